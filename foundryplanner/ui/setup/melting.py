"""The questions on the melt shop: its furnaces, its hours and its changes of alloy."""

import statistics
from dataclasses import asdict, replace
from itertools import permutations

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QGridLayout

from foundryplanner.i18n import N_, _, ngettext, number, short_date
from foundryplanner.model.book import Book
from foundryplanner.model.columns import Column, Kind
from foundryplanner.model.project import Project
from foundryplanner.model.tables import Holiday
from foundryplanner.planning.book.answers import SHARES_WITH, Entry, sharing, with_furnaces
from foundryplanner.planning.book.plant import is_guessed
from foundryplanner.planning.charge.changeovers import doubtful_pairs, with_forbidden
from foundryplanner.ui.common.dialogs import run_dialog
from foundryplanner.ui.common.widgets import button, column, label, panel, row, scrolling
from foundryplanner.ui.setup.fields import column_of
from foundryplanner.ui.setup.question import Answer, Question, asking, entries_of, hint, on_book, with_settings
from foundryplanner.ui.tables.public_holidays import PublicHolidays
from foundryplanner.ui.tables.weekly_hours import HoursForm

_SHARES_WITH = Column(
    SHARES_WITH,
    Kind.CODE,
    N_("Shares power with"),
    N_("The name of another furnace. Furnaces that share power melt one at a time."),
    default="",
    blank=N_("no other"),
)
_HOURS_HEIGHT = 330  # which keeps the buttons near the seven days
_OPEN = Qt.CheckState.PartiallyChecked
_MOST_TICKED = 40  # alloys; of more, the ticks would be too many to read


class Furnaces(Question):
    """The furnaces, and which share power."""

    def __init__(self, book: Book) -> None:
        super().__init__(book)
        names = ("furnace", "capacity_kg", "heat_minutes", "min_charge_kg", "alloys", "last_alloy")
        columns = [column_of("Furnaces", name) for name in names]
        columns.insert(4, _SHARES_WITH)
        partners = sharing(book)
        own = (each for each in book.furnaces if not is_guessed(each))
        entries = (Entry(each.furnace, asdict(each) | {SHARES_WITH: partners[each.furnace]}) for each in own)
        self.furnaces = self.rows(columns, entries)
        self._switch = max((each.switch_minutes for each in book.supplies), default=0.0)
        self.switch = self.field(column_of("Supplies", "switch_minutes"), self._switch)
        text = _(
            "Give each furnace a row, with its name, the most that one heat pours and the time from charging to "
            "tapping. The rest may stay blank. Where two bodies have one power source, name the first in the "
            "row of the second."
        )
        switch = asking(_("Where furnaces share power, how long does it take to switch over?"), self.switch)
        self.arrange(self.furnaces, hint(text), self.furnaces, switch, None)

    def answer(self) -> Answer:
        entries = self.furnaces.entries()
        minutes = self.switch.value()
        is_new = minutes != self._switch

        def give(project: Project) -> Project:
            project = with_furnaces(project, entries) if entries else project
            supplies = tuple(replace(each, switch_minutes=minutes) for each in project.book.supplies)
            return replace(project, book=replace(project.book, supplies=supplies)) if is_new else project

        return give

    def remark(self, book: Book) -> str:
        ordered = {line.item for line in book.orders}
        weights = [(each.weight_kg * each.cavities, each.item) for each in book.items if each.item in ordered]
        if not weights:
            return ""
        kg, item = max(weights)
        sentences = [
            _("The heaviest casting on order is {item}, at {kg} kg.").format(item=item, kg=number(round(kg, 1) or kg))
        ]
        capacity = max((each.capacity_kg for each in book.furnaces), default=0.0)
        if count := sum(kg > capacity for kg, _item in weights):
            text = ngettext(
                "{count} item is too heavy for every furnace and will not be planned.",
                "{count} items are too heavy for every furnace and will not be planned.",
                count,
            )
            sentences.append(text.format(count=number(count)))
        return " ".join(sentences)


class Hours(Question):
    """The weekly melting hours, and the holidays."""

    def __init__(self, book: Book) -> None:
        super().__init__(book)
        self.week = HoursForm(book)
        self.week.changed.connect(self.changed)
        columns = [column_of("Holidays", name) for name in ("date", "to_date", "name")]
        self.holidays = self.rows(columns, entries_of(book.holidays, columns))
        self.public = button(_("Add public holidays…"), self._add_public)
        closed = hint(_("Type the days on which the whole shop is closed, or add those of your country."))
        sides = row()
        sides.setSpacing(24)
        sides.addLayout(column(self.week, row(self.week.same, None)), 1)
        sides.addLayout(column(closed, scrolling(self.holidays), row(self.public, None)), 1)
        monday = next((fields[0] for fields in self.week.hours.values()), self.public)
        both = panel(sides)
        both.setFixedHeight(_HOURS_HEIGHT)
        self.arrange(monday, both, None)

    def answer(self) -> Answer:
        typed = self.week.book()
        holidays = tuple(Holiday(**entry.cells) for entry in self.holidays.entries())
        cells = {"working_days": typed.settings.working_days, "shift_start": typed.settings.shift_start}
        return on_book(
            lambda book: replace(
                with_settings(book, cells), supplies=typed.supplies, shifts=typed.shifts, holidays=holidays
            )
        )

    def _add_public(self) -> None:
        listed = {fields[0].text() for fields in self.holidays.rows}
        dialog = PublicHolidays(self, self.book)
        for date, name in dialog.chosen().items() if run_dialog(dialog) else ():
            if short_date(date) not in listed:
                self.holidays.append({"date": date, "name": name})


class Alloys(Question):
    """Which alloys may not follow which, and what a change costs."""

    def __init__(self, book: Book) -> None:
        super().__init__(book)
        alloys = [each for each in book.alloys if not each.wash]
        self._usual_cost = statistics.mode([each.setup_cost for each in alloys] or [0.0])
        self.cost = self.field(column_of("Alloys", "setup_cost"), self._usual_cost)
        self.ticks: dict[tuple[str, str], QCheckBox] = {}
        forbidden = [
            (each.from_alloy, each.to_alloy) for each in book.changeovers if each.forbidden and not each.furnace
        ]
        self._proposed = doubtful_pairs(book)
        self._pairs = [*forbidden, *self._proposed]
        self.take_proposed = button(_("Tick the proposed pairs"), self._take_proposed)
        text = _("A half-filled box is a proposal. It does not count until you tick or clear it.")
        self._undecided = panel(row(self.take_proposed, label(text, quiet=True), None))
        self._undecided.hide()
        example = _(
            "One point is one kg that ships one day late. At 200 points, the plan changes alloy only where that "
            "saves more than 200 kg from being a day late."
        )
        if len(alloys) > _MOST_TICKED:
            self._pairs = forbidden
            pairs = [hint(_("With so many alloys, forbid the pairs in the Changeovers table."))]
        else:
            text = _(
                "Tick each alloy that may not be melted straight after the one on the left. The plan then puts a wash "
                "heat between them. The first ticks are proposed from the grades, so check them."
            )
            pairs = [hint(text), panel(row(self._grid([each.alloy for each in alloys]), None))]
        cost = asking(_("What does it cost to change a furnace to another alloy?"), self.cost)
        self.arrange(self.cost, *pairs, self._undecided, cost, hint(example), None)

    def leave_proposals_open(self) -> None:
        """Makes the proposed ticks wait for the planner, so that paging through changes no rule of a working shop."""
        for pair in self.ticks.keys() & self._proposed:
            self.ticks[pair].setCheckState(_OPEN)
            self._undecided.show()

    def _take_proposed(self) -> None:
        for box in self.ticks.values():
            if box.checkState() == _OPEN:
                box.setCheckState(Qt.CheckState.Checked)

    def _grid(self, names: list[str]) -> QGridLayout:
        grid = QGridLayout()
        grid.setHorizontalSpacing(20)
        centre = Qt.AlignmentFlag.AlignCenter
        for position, name in enumerate(names, 1):
            grid.addWidget(label(_("After {alloy}, not").format(alloy=name)), position, 0)
            grid.addWidget(label(name, bold=True), 0, position, centre)
        for (line, before), (position, after) in permutations(enumerate(names, 1), 2):
            box = self.ticks[before, after] = QCheckBox()
            box.setAccessibleName(f"{before} → {after}")
            box.setChecked((before, after) in self._pairs)
            box.checkStateChanged.connect(self.changed)
            grid.addWidget(box, line, position, centre)
        return grid

    def answer(self) -> Answer:
        usual = self._usual_cost
        cost = self.cost.value()
        has_ticks = bool(self.ticks)
        pairs = [pair for pair in self._pairs if pair not in self.ticks]
        pairs += [pair for pair, box in self.ticks.items() if box.checkState() == Qt.CheckState.Checked]
        undecided = {pair for pair, box in self.ticks.items() if box.checkState() == _OPEN}

        def give(book: Book) -> Book:
            book = with_forbidden(book, pairs) if has_ticks else book
            rules = (each for each in book.changeovers if (each.from_alloy, each.to_alloy) not in undecided)
            alloys = (
                replace(each, setup_cost=cost) if each.setup_cost == usual and not each.wash else each
                for each in book.alloys
            )
            return replace(book, alloys=tuple(alloys), changeovers=tuple(rules))

        return on_book(give)
