"""The scenarios side by side with the plan."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QLineEdit, QMenu, QPushButton, QWidget

from foundryplanner.i18n import _, percent
from foundryplanner.model.book import Book
from foundryplanner.model.project import Project, Scenario
from foundryplanner.model.rules.validation import validate
from foundryplanner.planning.advice.scenarios import adopted, as_project, book_of, comparable_cost, with_book
from foundryplanner.planning.book.changes import describe
from foundryplanner.planning.explain.comparing import Move, moves, proof
from foundryplanner.planning.views.analysis import Analysis, analyse
from foundryplanner.solver.job import Options
from foundryplanner.solver.methods import METHODS
from foundryplanner.ui.board.gantt import Gantt
from foundryplanner.ui.common.background import Latest
from foundryplanner.ui.common.dialogs import ask_form, run_dialog, tell
from foundryplanner.ui.common.moves import MovesView, signed
from foundryplanner.ui.common.rows import Figure, Row, RowsView
from foundryplanner.ui.common.widgets import button, column, combo, label, panel, row, shrinkable, splitter
from foundryplanner.ui.scenarios import changing
from foundryplanner.ui.scenarios.solve_queue import ScenarioSolver
from foundryplanner.ui.state.document import Document
from foundryplanner.ui.state.page import Page
from foundryplanner.ui.state.planner import Planner


def _analysed(project: Project, earlier: dict[str, Analysis]) -> dict[str, Analysis]:
    """A scenario loses its plan when its book or the locks change, so the same plan has the same analysis."""
    found = {}
    for scenario in project.scenarios:
        known = earlier.get(scenario.name)
        if scenario.plan and not (known and known.project.plan is scenario.plan):
            known = analyse(as_project(project, scenario))
        if scenario.plan and known and known.forecast:
            found[scenario.name] = known
    return found


class ScenariosPage(Page):
    def __init__(self, document: Document, planner: Planner) -> None:
        super().__init__(document)
        self.options: Callable[[], Options] = Options
        self.solver = ScenarioSolver(document, planner, lambda: self.options(), self)
        self._analyst = Latest(self)
        self._analyses: dict[str, Analysis] = {}  # by name, of the scenarios that have a valid plan
        self._figures = [
            _("Deliveries on time"),
            _("At risk"),
            _("Late"),
            _("Days late"),
            _("Furnace fill"),
            _("Cost"),
            _("Against the plan"),
            _("Moved"),
        ]
        self.table = RowsView([_("Scenario"), *self._figures, _("Method")])
        self.changes = RowsView([_("Change")], _("Nothing is changed."))
        self.moves = MovesView()
        self.gantt = Gantt()
        self.gantt.placeholder = _("The heats of the selected scenario appear here.")
        self.new = button(_("New scenario…"), self._add)
        self.change = QPushButton(_("Try a change"))
        self.delete = button(_("Delete"), self._delete)
        self.adopt = button(_("Adopt"), self._adopt)
        self.sweep = button(_("Capacity sweep…"), self._sweep)
        self.change.setMenu(self._change_menu())
        hint = shrinkable(label(_("A scenario is a copy of the plan in which you can try anything."), quiet=True))
        details = {
            panel(label(_("What the scenario changes"), bold=True), self.changes): 1,
            panel(label(_("Orders that move"), bold=True), self.moves): 1,
        }
        body = splitter(
            "scenario parts", {self.table: 2, self.gantt: 3, splitter("scenario", details): 3}, vertical=True
        )
        top = row(self.new, self.change, self.delete, self.adopt, hint, self.sweep)
        top.setStretchFactor(hint, 1)
        self.setLayout(column(top, body))
        self.table.picked.connect(self._show_details)
        self.moves.picked.connect(self.gantt.highlight)
        self._analyst.finished.connect(self._show_analyses)
        self.solver.state_changed.connect(self.redraw)
        planner.state_changed.connect(self.redraw)

    def _change_menu(self) -> QMenu:
        menu = QMenu(self)
        for text, ask in (
            (_("Another furnace"), changing.second_furnace),
            (_("More heats a day"), changing.more_heats),
            (_("Work a Saturday"), changing.extra_day),
            (_("A breakdown"), changing.breakdown),
            (_("Priorities, or anything in the tables"), changing.any_table),
        ):
            menu.addAction(f"{text}…", partial(self._change_book, ask))
        menu.addAction(_("Another method") + "…", self._change_method)
        menu.addAction(_("Rename") + "…", self._rename)
        return menu

    @property
    def scenario(self) -> Scenario | None:
        return next((each for each in self.document.project.scenarios if each.name == self.table.key), None)

    def show_analysis(self, analysis: Analysis) -> None:
        self._show_details()
        self._analyst.submit(partial(_analysed, analysis.project, self._analyses))
        self.solver.go_on()

    def _show_analyses(self, found: dict[str, Analysis]) -> None:
        self._analyses = found
        project = self.document.project
        rows = [self._row("", _("The plan"), self.document.analysis, "")]
        for each in project.scenarios:
            state = _("Planning…") if each == self.solver.running else "" if each.plan else _("Waiting…")
            note = self.solver.notes.get(replace(each, plan=None), state)
            rows.append(self._row(each.name, each.name, found.get(each.name, Analysis()), note))
        self.table.show_rows(rows, refit=True)
        if self.scenario is None and project.scenarios and self.table.key is None:
            self.table.pick(project.scenarios[-1].name)
        self._show_details()

    def _row(self, key: str, name: str, analysis: Analysis, note: str) -> Row:
        plan = analysis.project.plan
        evaluation = analysis.evaluation
        ahead = analysis.forecast
        if not (plan and evaluation and ahead and analysis.shop):
            return Row(key, (name, *[None] * len(self._figures), note))
        base = self.document.analysis.evaluation
        method = _(METHODS[plan.method].label) if plan.method in METHODS else ""
        bound = None if analysis.project.out_of_date else plan.lower_bound
        cost = evaluation.cost.total
        if base and key:
            cost = comparable_cost(self.document.analysis.project, analysis.shop, cost)
        figures = (
            ahead.on_time,
            len(ahead.at_risk),
            len(ahead.late),
            ahead.days_late,
            Figure(evaluation.fill, percent(evaluation.fill)),
            round(cost),
            signed(cost - base.cost.total) if base and key else None,
            len(self._moves(analysis)) if key else None,
        )
        return Row(key, (name, *figures, note or " · ".join(filter(None, (method, proof(evaluation, bound))))))

    def _moves(self, analysis: Analysis) -> list[Move]:
        base = self.document.analysis.forecast
        return moves(base.dates, analysis.forecast.dates) if base and analysis.forecast else []

    def _show_details(self) -> None:
        scenario = self.scenario
        shop = self.document.analysis.shop
        shown = self._analyses.get(scenario.name, Analysis()) if scenario else self.document.analysis
        self.changes.show_rows([Row(None, (str(describe(edit)),)) for edit in (scenario.edits if scenario else ())])
        if shop:
            self.moves.show_moves(shop, self._moves(shown))
        if shown.timeline is not self.gantt.timeline:
            self.gantt.show_timeline(shown.timeline)
            self.gantt.select(None)
        for command in (self.change, self.delete):
            command.setEnabled(scenario is not None)
        self.adopt.setEnabled(scenario is not None and scenario.plan is not None and scenario.name in self._analyses)
        self.new.setEnabled(shop is not None)
        self.sweep.setEnabled(bool(shop and shop.furnaces))

    def _store(self, undo_label: str, old: Scenario | None, new: Scenario | None) -> None:
        """Scenarios are told apart by name, as a plan may have arrived for one while a question was open."""
        project = self.document.project
        found = [new if old and each.name == old.name else each for each in project.scenarios] + [None if old else new]
        self.document.edit(undo_label, replace(project, scenarios=tuple(filter(None, found))))
        if not (old and new and old.name == new.name):
            self.table.clearSelection()

    def _ask_name(self, title: str, suggestion: str) -> str | None:
        field = QLineEdit(suggestion)
        field.selectAll()
        if not (ask_form(self, title, {_("Name"): field}) and (name := field.text().strip())):
            return None
        if any(each.name == name for each in self.document.project.scenarios):
            tell(self, _("There is already a scenario “{name}”.").format(name=name))
            return None
        return name

    def _add(self) -> None:
        project = self.document.project
        if name := self._ask_name(_("New scenario"), _("Scenario {number}").format(number=len(project.scenarios) + 1)):
            self._store(_("New scenario"), None, Scenario(name, plan=None if project.out_of_date else project.plan))

    def _rename(self) -> None:
        if (scenario := self.scenario) and (name := self._ask_name(_("Rename"), scenario.name)):
            self._store(_("Rename"), scenario, replace(scenario, name=name))

    def _delete(self) -> None:
        self._store(_("Delete the scenario"), self.scenario, None)

    def _change_book(self, ask: Callable[[QWidget, Book], Book | None]) -> None:
        if not (scenario := self.scenario):
            return
        project = self.document.project
        book = book_of(project, scenario)
        if ask is not changing.any_table and (not book.furnaces or any(not p.warning for p in validate(book))):
            tell(self, _("The scenario needs a furnace, and tables without errors."))
        elif changed := ask(self, book):
            self._store(_("Change the scenario"), scenario, with_book(project, scenario, changed))

    def _change_method(self) -> None:
        if not (scenario := self.scenario):
            return
        field = combo((_(method.label) for method in METHODS.values()), list(METHODS).index(scenario.method))
        if ask_form(self, _("Another method"), {_("Method"): field}):
            changed = replace(scenario, method=list(METHODS)[field.currentIndex()], plan=None)
            self._store(_("Change the scenario"), scenario, changed)

    def _adopt(self) -> None:
        if (scenario := self.scenario) and scenario.plan:
            self.document.edit(_("Adopt {name}").format(name=scenario.name), adopted(self.document.project, scenario))

    def _sweep(self) -> None:
        from foundryplanner.ui.scenarios.sweep import SweepDialog  # the charts take a while to load

        run_dialog(SweepDialog(self, self.document.project.book, self.options()))
