"""The questions on the castings' way through the shop: moulding, finishing, and what is under way."""

from collections.abc import Sequence
from dataclasses import asdict, replace

from PySide6.QtWidgets import QCheckBox

from foundryplanner.i18n import N_, _, long_date
from foundryplanner.model.book import TABLES, Book
from foundryplanner.model.book.problems import InputError
from foundryplanner.model.project import Project
from foundryplanner.model.rules.calendar import Calendar
from foundryplanner.model.tables import FinishingLot, MouldsOnHand, PartDefault
from foundryplanner.planning.book.answers import Entry, with_entries
from foundryplanner.planning.book.usual_parts import usual_value, with_flask_classes, with_usual_value
from foundryplanner.ui.common.widgets import column, label, row, scrolling
from foundryplanner.ui.setup.fields import column_of
from foundryplanner.ui.setup.question import Answer, Question, asking, entries_of, hint, on_book, with_settings


class Moulds(Question):
    """How many moulds a day, how long before the pour, and in which flasks."""

    def __init__(self, book: Book) -> None:
        super().__init__(book)
        self.most = self.field(column_of("Settings", "moulds_per_day"), book.settings.moulds_per_day)
        self.days = self.field(column_of("Items", "moulding_days"), usual_value(book, "moulding_days"))
        columns = [
            column_of("Flasks", "flask"),
            column_of("Flasks", "count"),
            column_of("Part defaults", "up_to_kg", label=N_("For castings up to"), blank=N_("all heavier ones")),
            column_of("Items", "cooling_days"),
        ]
        classes = {each.flask: each for each in book.part_defaults if each.flask and not each.alloy}
        self._shown = []
        for each in book.flasks:
            usual = classes.get(each.flask, PartDefault())
            cells = {"up_to_kg": usual.up_to_kg, "cooling_days": usual.cooling_days or 0}
            self._shown.append(Entry(each.flask, asdict(each) | cells))
        self.flasks = self.rows(columns, self._shown)
        text = _(
            "If flasks can run short, give each size a row. A casting takes the smallest flask for its poured weight, "
            "and keeps it until it has cooled. These answers also hold for parts that are imported later."
        )
        self.arrange(
            self.most,
            asking(_("How many moulds can the shop make in a day?"), self.most),
            asking(_("How many working days before its pour is a mould made? The day before is 1."), self.days),
            label(_("Flasks"), bold=True),
            hint(text),
            self.flasks,
            None,
        )

    def answer(self) -> Answer:
        most = self.most.value()
        days = self.days.value()
        entries = self.flasks.entries()
        has_new_classes = _classes_by_origin(entries) != _classes_by_origin(self._shown)
        classes = _classes(entries) if has_new_classes else {}

        def give(project: Project) -> Project:
            project = with_entries(project, TABLES["Flasks"], entries)
            book = with_flask_classes(project.book, classes) if has_new_classes else project.book
            book = with_usual_value(book, "moulding_days", days)
            return replace(project, book=with_settings(book, {"moulds_per_day": most}))

        return give


def _classes_by_origin(entries: Sequence[Entry]) -> list[tuple[str, float | None, int]]:
    return [(entry.was, entry.cells["up_to_kg"], entry.cells["cooling_days"]) for entry in entries]


def _classes(entries: Sequence[Entry]) -> dict[float | None, tuple[str, int]]:
    found: dict[float | None, tuple[str, int]] = {}
    for _was, cells in entries:
        if other := found.get(cells["up_to_kg"]):
            text = _("{flask} and {other} are for the same castings. Give each a weight of its own.")
            raise InputError(text.format(flask=other[0], other=cells["flask"]))
        found[cells["up_to_kg"]] = cells["flask"], cells["cooling_days"]
    return found


class Finishing(Question):
    """Finishing time and scrap."""

    def __init__(self, book: Book) -> None:
        super().__init__(book)
        settings = book.settings
        self.days = self.field(column_of("Items", "finishing_days"), usual_value(book, "finishing_days"))
        self.scrap = self.field(column_of("Items", "scrap_percent"), usual_value(book, "scrap_percent"))
        self.late_scrap = self.field(column_of("Settings", "late_scrap_percent"), settings.late_scrap_percent)
        self.spread = self.field(column_of("Settings", "finishing_spread_days"), settings.finishing_spread_days)
        self.arrange(
            self.days,
            asking(_("How many working days does a casting usually take from its pour until it can ship?"), self.days),
            asking(_("How many castings in a hundred are usually scrapped?"), self.scrap),
            hint(_("A part that has figures of its own keeps them. Parts that are imported later get these.")),
            asking(_("How much of the scrap shows only after finishing?"), self.late_scrap),
            asking(_("By how many days is a lot usually early or late from finishing?"), self.spread),
            hint(_("If you are not sure of the last two, keep them. History will show your shop's real figures.")),
            None,
        )

    def answer(self) -> Answer:
        days = self.days.value()
        scrap = self.scrap.value()
        cells = {field.column.name: field.value() for field in (self.late_scrap, self.spread)}

        def give(book: Book) -> Book:
            book = with_usual_value(book, "finishing_days", days)
            book = with_usual_value(book, "scrap_percent", scrap)
            return with_settings(book, cells)

        return on_book(give)


class InProgress(Question):
    """What is already moulded or in finishing."""

    def __init__(self, book: Book) -> None:
        super().__init__(book)
        self.counted = QCheckBox(_("Only the moulds listed here are made. Plan the moulding of all others."))
        self.counted.setChecked(book.settings.count_moulds)
        self.counted.toggled.connect(self.changed)
        moulds = list(TABLES["Moulds on hand"].columns.values())
        lots = [column_of("In finishing", name) for name in ("item", "quantity", "ready_date")]
        self.moulds = self.rows(moulds, entries_of(book.moulds_on_hand, moulds))
        self.lots = self.rows(lots, entries_of(book.finishing, lots))
        self.moulds.changed.connect(lambda: self.counted.setChecked(True))
        sides = row()
        sides.setSpacing(24)
        sides.addLayout(column(label(_("Moulds on hand"), bold=True), scrolling(self.moulds)), 2)
        sides.addLayout(column(label(_("In finishing"), bold=True), scrolling(self.lots)), 3)
        text = _("Type or paste what is on the floor on the morning of {day}, so that the plan does not make it again.")
        self.arrange(self.moulds, hint(text.format(day=long_date(Calendar(book).days[0]))), self.counted, sides)

    def answer(self) -> Answer:
        moulds = tuple(MouldsOnHand(**entry.cells) for entry in self.moulds.entries())
        lots = tuple(FinishingLot(**entry.cells) for entry in self.lots.entries())
        cells = {"count_moulds": self.counted.isChecked()}
        return on_book(lambda book: replace(with_settings(book, cells), moulds_on_hand=moulds, finishing=lots))
