"""Opening, importing and saving the project."""

import datetime as dt
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject, QSettings, Signal
from PySide6.QtWidgets import QWidget

from foundryplanner.exchange import backups
from foundryplanner.exchange.atomic import WriteError, writing
from foundryplanner.exchange.project_file import (
    SUFFIX,
    ChangedElsewhereError,
    DamagedProjectError,
    Opened,
    is_project,
    is_unchanged,
    load_project,
    save_project,
    set_aside,
)
from foundryplanner.exchange.project_lock import InUseError, ProjectLock
from foundryplanner.i18n import _, short_date
from foundryplanner.model.book import Book
from foundryplanner.model.book.problems import InputError
from foundryplanner.model.project import Project
from foundryplanner.model.tables import ROLLING, Settings
from foundryplanner.sample import sample_book
from foundryplanner.ui.common.dialogs import (
    Button,
    ask,
    choose_to_open,
    choose_to_save,
    confirm,
    last_folder,
    remember_folder,
    tell,
    wait_for,
)
from foundryplanner.ui.shell.commands.restoring import choose_backup
from foundryplanner.ui.state.autosave import Autosave, abandoned_copies
from foundryplanner.ui.state.document import Document

_RECENT = "files/recent"
_ORDERS_FOLDER = "import/folder"
_MOST_RECENT = 8
_BOOKS = "*.xlsx *.xlsm *.xls *.xlsb *.ods *.csv *.tsv *.txt"


def recent_files() -> list[Path]:
    """The latest first."""
    names = QSettings().value(_RECENT, [], list)
    return [Path(name) for name in names] if isinstance(names, list) else []


class Files(QObject):
    """The open project's file. Its lock is held for as long as it is open, unless it is `read_only`."""

    renamed = Signal()  # `name`, `read_only` or the recent files are new

    def __init__(self, document: Document, window: QWidget) -> None:
        super().__init__(window)
        self._document = document
        self._window = window
        self.autosave = Autosave(document, self)
        self.name = ""  # empty while nothing is open
        self._is_sample = False
        self._lock: ProjectLock | None = None
        self._unsaved_days: dict[int, Project] = {}  # by the number of closed days, for their backups

    @property
    def read_only(self) -> bool:
        """Whether someone else had the file when it was opened."""
        return self.autosave.origin is not None and self._lock is None

    def follow(self) -> None:
        """Starts to watch the document, for the autosave and the backups."""
        self._document.changed.connect(self.autosave.schedule)
        self._document.changed.connect(self._note_day)

    def close(self) -> None:
        """Lets go of the file and of the autosave."""
        self.autosave.close()
        self._hold(None)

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
        if path := choose_to_open(self._window, _("Import orders…"), f"{_('Order books')} ({_BOOKS})", _ORDERS_FOLDER):
            self.take(path)

    def open(self, path: Path) -> None:
        """In place of what is open."""
        if not self.may_close():
            return
        if original := backups.original_of(path):  # it is saved under a new name, and stays a backup
            if opened := self._load(path):
                self.show_project(opened.project, original.stem, saved=False)
        elif is_project(path):
            self._open_project(path)
        elif project := self._import(path, None):
            self.show_project(project, path.stem)
            self._remember(path)

    def _open_project(self, path: Path) -> None:
        lock = None
        try:
            lock = self._take_lock(path)
        except InUseError as error:
            text = f"{error}\n\n" + _("Opened read-only, it can be read, printed and saved under another name.")
            labels = {Button.Open: _("Open read-only"), Button.Retry: _("Try again")}
            answer = ask(self._window, text, Button.Open | Button.Retry | Button.Cancel, labels)
            if answer == Button.Retry:
                self._open_project(path)
            if answer != Button.Open:
                return
        if opened := self._load(path, or_backup=True):
            whole = bool(opened.fingerprint)
            self.show_project(opened.project, path.stem, path, opened.fingerprint or None, saved=whole, lock=lock)
            self._remember(path)
        else:
            self._let_go(lock)

    def _load(self, path: Path, or_backup: bool = False) -> Opened | None:
        """A backup that stands in for a damaged file has no fingerprint."""
        try:
            return wait_for(self._window, _("Opening…"), lambda _stop, _report: load_project(path))
        except InputError as error:
            if not (or_backup and isinstance(error, DamagedProjectError) and backups.backups_of(path)):
                tell(self._window, str(error))
            elif confirm(self._window, str(error), _("Restore a backup…")) and (project := self._backup(path)):
                return Opened(project, "")
        return None

    def restore(self) -> None:
        """A backup takes the project's place, as one undo step."""
        if self.autosave.origin and (project := self._backup(self.autosave.origin)):
            revision = max(project.revision, self._document.project.revision + 1)  # so no two printed plans share one
            self._document.edit_as_is(_("Restore a backup"), replace(project, revision=revision))

    def _backup(self, path: Path) -> Project | None:
        chosen = choose_backup(self._window, backups.backups_of(path))
        opened = self._load(chosen) if chosen else None
        return opened.project if opened else None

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
        project = self._document.project
        lock = None
        try:
            lock = self._take_lock(path)
            fingerprint = wait_for(self._window, _("Saving…"), lambda _s, _r: self._store(path, project, expect, lock))
        except (ChangedElsewhereError, InUseError, WriteError) as error:
            self._let_go(lock)
            theirs = isinstance(error, ChangedElsewhereError)
            labels = {
                Button.Save: _("Save as…"),
                Button.Retry: _("Replace their version") if theirs else _("Try again"),
            }
            answer = ask(self._window, str(error), Button.Save | Button.Retry | Button.Cancel, labels)
            if answer == Button.Retry:
                return self._write(path, None if theirs else expect)
            return answer == Button.Save and self.save_as()
        if fingerprint is None:  # the program is being shut down
            self._let_go(lock)
            return False
        self._belong_to(path.stem, path, fingerprint, lock)
        self._document.mark_saved(project)
        self._remember(path)
        return True

    def _store(self, path: Path, project: Project, expect: str | None, lock: ProjectLock | None) -> str:
        """On a worker thread. A file other than the one that was opened is someone's work, and is set aside."""
        with writing(path):
            if expect is None and path.is_file() and not is_unchanged(path, self.autosave.fingerprint):
                set_aside(path, with_backups=path != self.autosave.origin)
        fingerprint = save_project(path, project, expect=expect, lock=lock)
        for days, earlier in list(self._unsaved_days.items()):
            if days < len(project.history) and earlier.history == project.history[:days]:
                backups.keep_closed_day(path, earlier)
        return fingerprint

    def _note_day(self) -> None:
        self._unsaved_days[len(self._document.project.history)] = self._document.project

    def _take_lock(self, path: Path) -> ProjectLock | None:
        if self._lock and self._lock.guards(path):
            return self._lock
        return wait_for(self._window, _("Opening…"), lambda _stop, _report: ProjectLock(path).acquire())

    def _let_go(self, lock: ProjectLock | None) -> None:
        """Releases a lock that was taken in vain."""
        if lock and lock is not self._lock:
            lock.release()

    def _hold(self, lock: ProjectLock | None) -> None:
        before, self._lock = self._lock, lock
        self._let_go(before)

    def _belong_to(self, name: str, path: Path | None, fingerprint: str | None, lock: ProjectLock | None) -> None:
        if path and path != self.autosave.origin:
            remember_folder(path)
        self.name = name
        self.autosave.origin = path
        self.autosave.fingerprint = fingerprint
        self._is_sample = False
        self._unsaved_days.clear()
        self._hold(lock)

    def may_close(self) -> bool:
        """Asks about unsaved work."""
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
            origin, fingerprint = copy.origin()
            when = dt.datetime.fromtimestamp(copy.path.stat().st_mtime)
            name = origin.stem if origin else _("Recovered project")
            text = _("FoundryPlanner did not close properly. It has your unsaved work on “{name}” from {day}, {time}.")
            text = text.format(name=name, day=short_date(when.date()), time=f"{when:%H:%M}")
            labels = {Button.Open: _("Recover it"), Button.Discard: _("Discard it"), Button.Cancel: _("Later")}
            answer = ask(self._window, text, Button.Open | Button.Discard | Button.Cancel, labels)
            if answer == Button.Discard:
                copy.discard()
            elif answer == Button.Open and (opened := self._load(copy.path)):
                lock = None
                with suppress(InUseError):  # saving will say who has it
                    lock = self._take_lock(origin) if origin else None
                self.show_project(opened.project, name, origin, fingerprint, saved=False, lock=lock)
                self.autosave.write_now()
                copy.discard()
                return True
        return False

    def show_project(
        self,
        project: Project,
        name: str,
        path: Path | None = None,
        fingerprint: str | None = None,
        saved: bool = True,
        lock: ProjectLock | None = None,
    ) -> None:
        """In place of what is open, without asking."""
        self._belong_to(name, path, fingerprint, lock)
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
