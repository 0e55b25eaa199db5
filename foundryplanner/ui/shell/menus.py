"""The window's menus and toolbar, and which of their commands can run now."""

from collections.abc import Callable, Mapping
from functools import partial

from PySide6.QtCore import QSettings, QSize, Qt
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu, QWidget

from foundryplanner.i18n import LANGUAGES, _, system_language
from foundryplanner.ui.common.actions import action
from foundryplanner.ui.common.dialogs import run_dialog
from foundryplanner.ui.common.theme import THEME_SETTING, THEMES, apply_theme, chosen_theme, icon
from foundryplanner.ui.shell.bars.attention import Lead
from foundryplanner.ui.shell.commands.advanced import AdvancedMenu
from foundryplanner.ui.shell.commands.files import Files, recent_files
from foundryplanner.ui.shell.commands.language import LANGUAGE_SETTING, chosen_language
from foundryplanner.ui.shell.commands.routine import Routine
from foundryplanner.ui.shell.help.about import About
from foundryplanner.ui.shell.help.guide import Guide
from foundryplanner.ui.shell.help.problem_report import save_problem_report
from foundryplanner.ui.shell.workspace import Workspace


class Menus:
    def __init__(self, window: QMainWindow, workspace: Workspace, files: Files, speak: Callable[[str], None]) -> None:
        """`speak` changes the window's language."""
        self._window = window
        self._workspace = workspace
        self._files = files
        self._speak = speak
        self.advanced = AdvancedMenu(workspace.document, window)
        workspace.scenarios.options = lambda: self.advanced.options
        self.routine = Routine(workspace.document, workspace.planner, lambda: self.advanced.options, window)
        self._file_menu()
        self._edit_menu()
        self._plan_menu()
        window.menuBar().addMenu(workspace.board.heats.menu)
        self._view_menu()
        self._help_menu()
        self._toolbar()
        workspace.leads |= {
            Lead.IMPORT: self.bring_in.trigger,
            Lead.OPTIMISE: self.optimise.trigger,
            Lead.CLOSE: self.close_day.trigger,
            Lead.SET_UP: self.set_up.trigger,
        }

    def refresh(self) -> None:
        """Enables the commands that can run now."""
        document = self._workspace.document
        planner = self._workspace.planner
        is_open = bool(self._files.name)
        analysis = document.analysis
        plannable = is_open and analysis.shop is not None and not planner.searching
        for commands, enabled in (
            ((self.save, self.save_as), is_open),
            ((self.restore,), self._files.autosave.origin is not None),
            ((self._languages.menuAction(),), not planner.searching),
            ((self.preview, self.optimise), plannable and bool(document.project.book.orders)),
            ((self.stop,), planner.background.busy),
            ((self.set_up,), plannable),
            ((self.close_day, self.promise), plannable and not planner.background.busy),
            ((self.rest_of_day,), plannable and not planner.background.busy and analysis.evaluation is not None),
            ((self.reopen_day,), document.project.before_close is not None),
            ((self.export, self.pdf, self.print), analysis.evaluation is not None),
        ):
            for command in commands:
                command.setEnabled(enabled)
        self._workspace.board.heats.menu.setEnabled(is_open)

    def _file_menu(self) -> None:
        files = self._files
        command = partial(action, self._window)
        menu = self._window.menuBar().addMenu(_("&File"))
        self.open = command(_("Open…"), files.choose_and_open, "Ctrl+O", "open")
        self.bring_in = command(_("Import orders…"), self._import, "Ctrl+I", "import")
        self.set_up = command(_("Set up the shop…"), self._set_up)
        self.save = command(_("Save"), files.save, "Ctrl+S", "save")
        self.save_as = command(_("Save as…"), files.save_as, "Ctrl+Shift+S")
        self.restore = command(_("Restore a backup…"), files.restore)
        self.export = command(_("Export to Excel…"), partial(self._put_out, "export_excel"), "Ctrl+E", "export")
        self.pdf = command(_("Save as PDF…"), partial(self._put_out, "export_pdf"))
        self.print = command(_("Print…"), partial(self._put_out, "print_preview"), "Ctrl+P", "print")
        menu.addActions([command(_("New project"), files.new, "Ctrl+N"), self.open])
        recent = menu.addMenu(_("Recent files"))
        menu.aboutToShow.connect(partial(self._list_recent, recent))
        sample = command(_("Sample foundry"), files.open_sample, picture="sample")
        _add(menu, sample, None, self.bring_in, self.set_up, self.save, self.save_as, self.restore, None)
        _add(menu, self.export, self.pdf, self.print, None, command(_("Quit"), self._window.close, "Ctrl+Q"))

    def _import(self) -> None:
        if self.routine.ready_to_import():
            self._files.choose_and_import()

    def _set_up(self) -> None:
        from foundryplanner.ui.setup.dialog import set_up  # seldom used, so it does not slow the start

        set_up(self._window, self._workspace.document)

    def _put_out(self, how: str) -> None:
        from foundryplanner.ui.output import commands as output  # Excel and printing take a while to load

        getattr(output, how)(self._window, self._workspace.document)

    def _list_recent(self, menu: QMenu) -> None:
        menu.clear()
        for path in recent_files():
            menu.addAction(str(path).replace("&", "&&"), partial(self._files.open, path))
        menu.setEnabled(not menu.isEmpty())

    def _edit_menu(self) -> None:
        window = self._window
        stack = self._workspace.document.undo_stack
        self.undo = stack.createUndoAction(window, _("Undo"))
        self.redo = stack.createRedoAction(window, _("Redo"))
        for command, picture, keys in ((self.undo, "undo", "Ctrl+Z"), (self.redo, "redo", "Ctrl+Y; Ctrl+Shift+Z")):
            command.setShortcuts(QKeySequence.listFromString(keys))
            command.setIcon(icon(picture))
            command.setPriority(QAction.Priority.LowPriority)  # no text on the toolbar
        window.menuBar().addMenu(_("&Edit")).addActions([self.undo, self.redo])

    def _plan_menu(self) -> None:
        command = partial(action, self._window)
        planner = self._workspace.planner
        routine = self.routine
        self.preview = command(_("Quick plan"), planner.run, "F5", "preview")
        self.optimise = command(_("Optimise"), lambda: planner.run(self.advanced.options), "F9", "optimise")
        self.stop = command(_("Stop"), planner.background.stop, "Shift+F9", "stop")
        self.rest_of_day = command(_("Rest of the day…"), routine.rest_of_day, "F6", "replan")
        self.close_day = command(_("Close the day…"), routine.close_day, "F7", "close-day")
        self.reopen_day = command(_("Undo the last close…"), routine.reopen_day)
        self.promise = command(_("Promise a date…"), routine.promise, "F8", "promise")
        menu = self._window.menuBar().addMenu(_("&Plan"))
        _add(menu, self.preview, self.optimise, self.stop, None)
        _add(menu, self.promise, self.rest_of_day, self.close_day, self.reopen_day, None)
        _add(menu, *routine.actions, None)
        menu.addMenu(self.advanced)

    def _view_menu(self) -> None:
        window = self._window
        places = self._workspace.tabs
        menu = window.menuBar().addMenu(_("&View"))
        for index in range(places.tabs.count()):
            show = partial(places.show_place, index)
            menu.addAction(action(window, places.tabs.tabText(index), show, f"Ctrl+{index + 1}"))
        menu.addAction(action(window, _("Next page"), places.next_page, "Ctrl+PgDown"))
        menu.addSeparator()
        themes = {name: _(text) for name, text in THEMES.items()}
        self.themes = _choices(menu.addMenu(_("Theme")), themes, THEME_SETTING, chosen_theme(), apply_theme)
        self._languages = menu.addMenu(_("Language"))
        languages = {"": _("As the system"), **LANGUAGES}
        _choices(self._languages, languages, LANGUAGE_SETTING, chosen_language(), self._choose_language)

    def _choose_language(self, code: str) -> None:
        self._speak(code or system_language())

    def _help_menu(self) -> None:
        command = partial(action, self._window)
        guide = command(_("Guide"), self._show_guide, "F1")
        report = command(_("Save a problem report…"), self._report_problem)
        about = command(_("About FoundryPlanner"), lambda: run_dialog(About(self._window)))
        _add(self._window.menuBar().addMenu(_("&Help")), guide, None, report, about)

    def _show_guide(self) -> None:
        guide = self._window.findChild(Guide) or Guide(self._window)
        guide.show_page(self._workspace.tabs.title if self._files.name else "")

    def _report_problem(self) -> None:
        save_problem_report(self._window, self._workspace.document.project if self._files.name else None)

    def _toolbar(self) -> None:
        bar = self._window.addToolBar("FoundryPlanner")
        bar.setObjectName("commands")
        bar.setMovable(False)
        bar.setIconSize(QSize(20, 20))
        bar.toggleViewAction().setVisible(False)
        bar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        _add(bar, self.bring_in, self.save, self.undo, self.redo, None, self.preview, self.optimise, self.stop, None)
        _add(bar, self.promise, self.rest_of_day, self.close_day, None, self.print, self.export)


def _add(holder: QWidget, *commands: QAction | None) -> None:
    """None is a separator."""
    for command in commands:
        if command is None:
            command = QAction(holder)
            command.setSeparator(True)
        holder.addAction(command)


def _choices(
    menu: QMenu, texts: Mapping[str, str], setting: str, chosen: str, apply: Callable[[str], None]
) -> dict[str, QAction]:
    def choose(value: str) -> None:
        QSettings().setValue(setting, value)
        apply(value)

    group = QActionGroup(menu)
    found = {value: group.addAction(action(menu, text, partial(choose, value))) for value, text in texts.items()}
    for value, command in found.items():
        command.setCheckable(True)
        command.setChecked(value == chosen)
    return found
