"""The command `self-test`, which shows that an installation has all its parts."""

import argparse
import os
import shutil
import tempfile
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Literal

from foundryplanner import api
from foundryplanner.cli.window import has_display
from foundryplanner.exchange.project_file import load_project, save_project
from foundryplanner.i18n import _, translations
from foundryplanner.model.plan import Plan
from foundryplanner.model.project import Project
from foundryplanner.model.rules.shop import Shop
from foundryplanner.paths import resource
from foundryplanner.reports.excel import write_export
from foundryplanner.sample import sample_book
from foundryplanner.solver.job import Options
from foundryplanner.solver.search import kernels
from foundryplanner.solver.solve import solve

_FAILED = 3
_LINES = 6  # of the sample: few enough for either solver to prove the optimum at once


def add_commands(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    commands.add_parser("self-test", help=_("check that this installation works")).set_defaults(run=_run)


def _run(_args: argparse.Namespace) -> int:
    window = _("The window")
    if not has_display():
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
        window = _("The window, off screen as there is no display")
    failed = False
    with _scratch_folder() as folder:
        checks = _Checks(folder)
        steps: dict[str, Callable[[], bool]] = {
            _("Sample, icons and translations"): checks.resources,
            _("Public holidays"): checks.holidays,
            _("The compiled search"): checks.compiled_search,
            "CBC": partial(checks.solver, "cbc"),
            "HiGHS": partial(checks.solver, "highs"),
            _("Excel workbook"): checks.excel,
            _("FoundryPlanner project"): checks.project_file,
            window: checks.window,
            "PDF": checks.pdf,
        }
        for name, step in steps.items():
            try:
                fault = "" if step() else _("wrong result")
            except Exception as error:
                fault = f"{type(error).__name__}: {error}"
            failed |= bool(fault)
            print(f"{name}:", _("FAILED ({cause})").format(cause=fault) if fault else _("OK"), flush=True)
    return _FAILED if failed else 0


@contextmanager
def _scratch_folder() -> Iterator[Path]:
    """One attempt. Where Windows denies access, `tempfile.mkdtemp` goes on trying other names almost for ever."""
    folder = Path(tempfile.gettempdir(), f"foundryplanner-{uuid.uuid4().hex}")
    folder.mkdir(mode=0o700)
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


class _Checks:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._project = Project()

    def resources(self) -> bool:
        book = sample_book()
        self._project = Project(replace(book, orders=book.orders[:_LINES], finishing=()))
        files = (("icons", "foundryplanner.svg"), ("legal", "LICENSE.txt"), ("legal", "NOTICES.txt"))
        return all(resource(*parts).is_file() for parts in files) and bool(translations("pt_BR"))

    def holidays(self) -> bool:
        import holidays

        names = (holidays.country_holidays("BR", language=code).get("2027-12-25") for code in ("pt_BR", "en_US"))
        return tuple(names) == ("Natal", "Christmas Day")

    def compiled_search(self) -> bool:
        kernels.prepare()
        return kernels.load()

    def solver(self, name: Literal["cbc", "highs"]) -> bool:
        result = solve(Shop(self._project.book), Options(seconds=20, solver=name))
        if result.messages:
            raise RuntimeError(" ".join(result.messages))
        self._project = replace(self._project, plan=result.plan)
        return bool(result.plan.heats) and result.plan.lower_bound is not None

    def excel(self) -> bool:
        path = self._folder / "plan.xlsx"
        write_export(path, Shop(self._project.book), self._project.plan or Plan())
        return api.read_book(path) == self._project.book

    def project_file(self) -> bool:
        save_project(self._folder / "project", self._project)
        return load_project(self._folder / "project").project == self._project

    def window(self) -> bool:
        from foundryplanner.ui.shell.trial_run import shows_every_page

        return shows_every_page(self._project, self._folder)

    def pdf(self) -> bool:
        from foundryplanner.reports.pdf import write_pdf

        write_pdf(self._folder / "plan.pdf", Shop(self._project.book), self._project.plan or Plan())
        return b"/FontFile" in (self._folder / "plan.pdf").read_bytes()  # without a font the pages would be blank
