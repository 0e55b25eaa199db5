"""Draws the manual's screenshots again, in both languages: `python docs/screenshots.py`.

It works through the sample foundry as the guide does, on the display, or off screen with QT_QPA_PLATFORM=offscreen.
"""

import datetime as dt
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication, QDialog, QWidget

from foundryplanner import i18n
from foundryplanner.model.project import Project, Scenario
from foundryplanner.planning.advice.scenarios import with_book
from foundryplanner.planning.book import plant
from foundryplanner.sample import sample_book
from foundryplanner.solver import pool
from foundryplanner.ui.closing.close_form import SCRAP, CloseForm
from foundryplanner.ui.common.background import Background
from foundryplanner.ui.common.rows import EDIT
from foundryplanner.ui.common.storage import keep_files_in
from foundryplanner.ui.importing import import_file
from foundryplanner.ui.promising.promise_form import PromiseForm
from foundryplanner.ui.shell import app
from foundryplanner.ui.shell.window import MainWindow

MONDAY = dt.date.today() + dt.timedelta(7 - dt.date.today().weekday())
WORDS = {
    "en": ("Order;Customer;Part no.;Material;Gross weight (kg);Qty;Ship date", "Two more heats", "Breakdown"),
    "pt_BR": ("Nº Pedido;Cliente;Cód. Peça;Liga;Peso Bruto (kg);Qtde.;Data de Entrega", "Mais duas corridas", "Quebra"),
}


def wait(until: Callable[[], object] = lambda: True) -> None:
    loop = QEventLoop()
    while True:
        QTimer.singleShot(500, loop.quit)
        loop.exec()
        if until():
            return


class Tour:
    def __init__(self, scratch: Path) -> None:
        self.scratch, self.folder = scratch, Path(__file__).parent / "images" / i18n.language()
        self.folder.mkdir(parents=True, exist_ok=True)
        self.window = MainWindow()
        self.window.showNormal()
        self.window.resize(1366, 730)
        self.document, self.workspace = self.window.document, self.window.workspace

    def shoot(self, name: str, widget: QWidget | None = None) -> None:
        wait(lambda: self.document.up_to_date and not any(each.busy for each in self.window.findChildren(Background)))
        for _pause in range(3):  # the charts are drawn one by one
            wait()
        image = (widget or self.window).grab().toImage().convertToFormat(QImage.Format.Format_RGB888)
        image.save(str(self.folder / f"{name}.png"), quality=0)

    def plan(self) -> None:
        self.window.files.show_project(Project(sample_book(MONDAY)), i18n._("Sample foundry"))
        wait(lambda: self.document.project.plan)
        self.window.menus.optimise.trigger()
        self.shoot("plan")
        pages = {
            "overview": self.workspace.overview,
            "charge": self.workspace.charge,
            "moulding": self.workspace.moulding,
        }
        for name, page in pages.items():
            self.workspace.tabs.setCurrentWidget(page)
            self.shoot(name)
        self.workspace.tabs.setCurrentWidget(self.workspace.orders)
        self.workspace.orders.deliveries.selectRow(0)
        self.shoot("deliveries")

    def importing(self) -> None:
        book, path = self.document.project.book, self.scratch / "ERP.csv"
        items = {item.item: item for item in book.items}
        lines = [
            f"{o.order};{o.customer};{o.item};{items[o.item].alloy};{i18n.number(items[o.item].weight_kg)};"
            f"{o.quantity};{i18n.short_date(o.due_date)}"
            for o in book.orders
        ]
        path.write_text("\n".join(["Riverbend Steel Castings", "", WORDS[i18n.language()][0], *lines]), "utf-8")

        def look() -> None:
            wait(lambda: hasattr(QApplication.activeModalWidget(), "review"))
            wizard = QApplication.activeModalWidget()
            assert isinstance(wizard, QDialog)
            self.shoot("import", wizard)
            wizard.reject()

        QTimer.singleShot(3000, look)
        import_file(self.window, path, None)

    def promise(self) -> None:
        form = PromiseForm(self.window, self.document.project, self.document.settled().shop)
        form.show()
        form.customer.setText("Bluefen Pumps")
        form.lines[0].item.setText("BH-1358")
        form.lines[0].quantity.setValue(200)
        form.look.click()
        form.dates.pick(min(1, form.dates.rows.total - 1))
        self.shoot("promise", form)
        form.close()

    def close_form(self) -> None:
        form = CloseForm(self.window, self.document.project, self.document.settled().shop)
        form.show()
        form.heats.topLevelItem(0).child(0).setData(SCRAP, EDIT, 1)
        self.shoot("close", form)
        form.close()

    def scenarios(self) -> None:
        project = self.document.project
        books = (
            plant.with_more_heats(project.book, "IF-1000", 2),
            plant.with_breakdown(project.book, "IF-1000", MONDAY, 2),
        )
        names = WORDS[i18n.language()][1:]
        found = tuple(with_book(project, Scenario(name), book) for name, book in zip(names, books, strict=True))
        self.document.edit("", replace(project, scenarios=found))
        self.workspace.tabs.setCurrentWidget(self.workspace.scenarios)
        wait(lambda: all(each.plan for each in self.document.project.scenarios))
        self.workspace.scenarios.table.selectRow(2)
        self.shoot("scenarios")


def main() -> None:
    if len(sys.argv) == 1:  # a process for each language, so that each starts with no settings
        for language in i18n.LANGUAGES:
            env = {**os.environ, i18n.LANGUAGE_VARIABLE: language}
            subprocess.run([sys.executable, __file__, language], env=env, check=True)
        return
    with tempfile.TemporaryDirectory() as scratch:
        keep_files_in(Path(scratch))
        app.application()
        pool.warm_up()
        tour = Tour(Path(scratch))
        for step in (tour.plan, tour.importing, tour.promise, tour.close_form, tour.scenarios):
            step()
        tour.document.mark_saved(tour.document.project)
        tour.window.close()
        pool.cool_down()


if __name__ == "__main__":
    main()
