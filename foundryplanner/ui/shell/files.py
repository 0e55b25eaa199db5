"""Opening, importing and saving the project."""

import datetime as dt
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject, QSettings, Signal
from PySide6.QtWidgets import QWidget

from foundryplanner.exchange.atomic import WriteError
from foundryplanner.exchange.project_file import SUFFIX, ChangedElsewhereError, is_project, load_project, save_project
from foundryplanner.i18n import _, short_date
from foundryplanner.model.book import Book
from foundryplanner.model.problems import InputError
from foundryplanner.model.project import Project
from foundryplanner.model.tables import ROLLING, Settings
from foundryplanner.sample import sample_book
from foundryplanner.ui.common.dialogs import Button, ask, choose_to_open, choose_to_save, last_folder, tell, wait_for
from foundryplanner.ui.state.autosave import Autosave, abandoned_copies
from foundryplanner.ui.state.document import Document

_RECENT, _MOST_RECENT = "files/recent", 8
_BOOKS = "*.xlsx *.xlsm *.xls *.xlsb *.ods *.csv *.tsv *.txt"


def recent_files() -> list[Path]:
    names = QSettings().value(_RECENT, [], list)
    return [Path(name) for name in names] if isinstance(names, list) else []


class Files(QObject):
    renamed = Signal()  # `name` or the recent files are new

    def __init__(self, document: Document, window: QWidget) -> None:
        super().__init__(window)
        self._document, self._window = document, window
        self.autosave = Autosave(document, self)
        self.name = ""  # empty while nothing is open
        self._is_sample = False

    def new(self) -> None:
        if self.may_close():
            self.show_project(Project(Book(Settings(objective=ROLLING))), _("New project"))

    def open_sample(self) -> None:
        if self.may_close():
            self.show_project(Project(sample_book()), _("Sample foundry"))
            self._is_sample = True

    def choose_and_open(self) -> None:
        if path := choose_to_open(self._window, _("Open…"), f"{_('Projects and order books')} (*{SUFFIX} {_BOOKS})"):
            self.open(path)

    def choose_and_import(self) -> None:
        if path := choose_to_open(self._window, _("Import orders…"), f"{_('Order books')} ({_BOOKS})"):
            self.take(path)

    def open(self, path: Path) -> None:
        """In place of what is open."""
        if not self.may_close():
            return
        if not is_project(path):
            if project := self._import(path, None):
                self.show_project(project, path.stem)
                self._remember(path)
            return
        try:
            opened = wait_for(self._window, _("Opening…"), lambda _stop, _report: load_project(path))
        except InputError as error:
            tell(self._window, str(error))
            return
        if opened and path.suffix == ".bak":  # it is saved under a new name, and stays a backup
            self.show_project(opened.project, path.with_suffix("").stem, saved=False)
        elif opened:
            self.show_project(opened.project, path.stem, path, opened.fingerprint)
            self._remember(path)

    def take(self, path: Path) -> None:
        """An order book goes into the open project; a project, or any file while none is open, is opened."""
        if is_project(path) or not self.name or self._is_sample:
            self.open(path)
        elif project := self._import(path, self._document.project):
            now = self._document.project  # a preview may have arrived meanwhile
            self._document.edit(_("Import {name}").format(name=path.name), _with_plan_of(now, project))

    def _import(self, path: Path, into: Project | None) -> Project | None:
        from foundryplanner.ui.importing import import_file  # the readers take a while to load

        return import_file(self._window, path, into)

    def save(self) -> bool:
        path = self.autosave.origin
        return self._write(path, self.autosave.fingerprint) if path else self.save_as()

    def save_as(self) -> bool:
        suggestion = self.autosave.origin or last_folder() / f"{self.name}{SUFFIX}"
        path = choose_to_save(self._window, suggestion, _("FoundryPlanner project"))
        return path is not None and self._write(path, None)

    def _write(self, path: Path, expect: str | None) -> bool:
        project, window = self._document.project, self._window
        try:
            fingerprint = wait_for(window, _("Saving…"), lambda _s, _r: save_project(path, project, expect=expect))
        except (ChangedElsewhereError, WriteError) as error:
            theirs = isinstance(error, ChangedElsewhereError)
            labels = {Button.Save: _("Save as…")} | ({Button.Retry: _("Replace their version")} if theirs else {})
            answer = ask(window, str(error), Button.Save | Button.Retry | Button.Cancel, labels)
            if answer == Button.Retry:
                return self._write(path, None if theirs else expect)
            return answer == Button.Save and self.save_as()
        if fingerprint is None:  # the program is being shut down
            return False
        self.name, self.autosave.origin, self.autosave.fingerprint = path.stem, path, fingerprint
        self._is_sample = False
        self._document.mark_saved(project)
        self._remember(path)
        return True

    def may_close(self) -> bool:
        if not self._document.modified:
            return True
        text = _("Save the changes to “{name}”?").format(name=self.name)
        answer = ask(
            self._window, text, Button.Save | Button.Discard | Button.Cancel, {Button.Discard: _("Don't save")}
        )
        return answer == Button.Discard or (answer == Button.Save and self.save())

    def recover(self) -> bool:
        """Offers the work that a killed run left, and says whether some was opened."""
        for copy in abandoned_copies():
            (origin, fingerprint), when = copy.origin(), dt.datetime.fromtimestamp(copy.path.stat().st_mtime)
            name = origin.stem if origin else _("Recovered project")
            text = _("FoundryPlanner did not close properly. It has your unsaved work on “{name}” from {day}, {time}.")
            text = text.format(name=name, day=short_date(when.date()), time=f"{when:%H:%M}")
            labels = {Button.Open: _("Recover it"), Button.Discard: _("Discard it"), Button.Cancel: _("Later")}
            answer = ask(self._window, text, Button.Open | Button.Discard | Button.Cancel, labels)
            if answer == Button.Discard:
                copy.discard()
            elif answer == Button.Open:
                try:
                    self.show_project(load_project(copy.path).project, name, origin, fingerprint, saved=False)
                except InputError as error:
                    tell(self._window, str(error))
                    continue
                self.autosave.write_now()
                copy.discard()
                return True
        return False

    def show_project(
        self, project: Project, name: str, path: Path | None = None, fingerprint: str | None = None, saved: bool = True
    ) -> None:
        self.name, self.autosave.origin, self.autosave.fingerprint, self._is_sample = name, path, fingerprint, False
        self._document.open(project, saved)
        self.renamed.emit()

    def _remember(self, path: Path) -> None:
        paths = dict.fromkeys((path.resolve(), *recent_files()))
        QSettings().setValue(_RECENT, [str(each) for each in paths][:_MOST_RECENT])
        self.renamed.emit()


def _with_plan_of(now: Project, imported: Project) -> Project:
    return replace(
        now, book=imported.book, locks=imported.locks, taken_off=imported.taken_off, imported=imported.imported
    )
