"""Offers a country's public holidays. The library that knows them is slow to load, so it waits until it is needed."""

import datetime as dt
import warnings

from babel import Locale
from PySide6.QtCore import QCollator, QLocale, QSettings, Qt
from PySide6.QtWidgets import QComboBox, QDialog, QFormLayout, QListWidget, QListWidgetItem, QWidget

from foundryplanner.i18n import N_, _, language, long_date
from foundryplanner.model.book import Book
from foundryplanner.model.rules.calendar import holiday_names
from foundryplanner.ui.common.dialogs import allow_ok, button_box
from foundryplanner.ui.common.widgets import label

_COUNTRY = "calendar/country"
_REGION = "calendar/region"
_DATA = Qt.ItemDataRole.UserRole
_PUBLIC = N_("Public holidays")
_OTHER = N_("Other special days")  # such as those of one religion
_HEADINGS = {  # by the library's categories
    "public": _PUBLIC,
    "optional": N_("Optional holidays"),
    "de_facto": N_("Optional holidays"),
    "half_day": N_("Half days"),
    "bank": N_("Days on which banks or public offices close"),
    "government": N_("Days on which banks or public offices close"),
    "school": N_("School holidays"),
}


def countries() -> list[str]:
    """Their two-letter codes."""
    import holidays

    return list(holidays.list_supported_countries(include_aliases=False))


def regions_of(country: str) -> dict[str, str]:
    """The name of each state or region, by its code. Among the library's aliases, further codes are in capitals."""
    import holidays

    aliases = holidays.country_holidays(country).get_subdivision_aliases()
    return {code: next((name for name in names if not name.isupper()), code) for code, names in aliases.items()}


def holidays_by_kind(country: str, region: str | None, first: dt.date) -> dict[str, dict[dt.date, str]]:
    """From `first` to the end of the next year, named in the planner's language where the library has it.

    A date stands once, under the first of the headings that it belongs to.
    """
    import holidays

    calendar = holidays.country_holidays(country)
    tongue = next((code for code in calendar.supported_languages if code[:2] == language()[:2]), None)
    years = (first.year, first.year + 1)
    kinds: dict[str, dict[dt.date, str]] = {}
    for heading in dict.fromkeys([*_HEADINGS.values(), _OTHER]):
        categories = [each for each in calendar.supported_categories if _HEADINGS.get(each, _OTHER) == heading]
        if not categories:
            continue
        with warnings.catch_warnings(action="ignore"):  # about years for which a moving feast is only estimated
            found = holidays.country_holidays(country, region, years, language=tongue, categories=categories)
        listed = {date for days in kinds.values() for date in days}
        kinds[heading] = {date: name for date, name in sorted(found.items()) if date >= first and date not in listed}
    return kinds


class PublicHolidays(QDialog):
    """Lists those that fall on working days and are not yet in the book. It remembers the country.

    Only the statutory ones are ticked to begin with. Many shops also close on others, such as Carnival in Brazil.
    """

    def __init__(self, parent: QWidget, book: Book) -> None:
        super().__init__(parent)
        self.setWindowTitle(_("Public holidays"))
        self.resize(580, 560)
        self._book = book
        self.country = QComboBox()
        self.region = QComboBox()
        self.days = QListWidget()
        self._buttons = button_box(self, _("Add the holidays"))
        names = {code: Locale.parse(language()).territories.get(code, code) for code in countries()}
        _add_by_name(self.country, names)
        hint = _("Tick the days on which the shop is closed. Optional holidays follow the public ones.")
        form = QFormLayout(self)
        form.addRow(_("Country"), self.country)
        form.addRow(_("State or region"), self.region)
        form.addRow(label(hint, quiet=True, wrap=True))
        form.addRow(self.days)
        form.addRow(self._buttons)

        settings = QSettings()
        home = QLocale.territoryToCode(QLocale.system().territory()) or QLocale(language()).name()[-2:]
        self.country.setCurrentIndex(max(0, self.country.findData(settings.value(_COUNTRY, home))))
        self._list_regions()
        self.region.setCurrentIndex(max(0, self.region.findData(settings.value(_REGION))))
        self._list_days()
        self.country.currentIndexChanged.connect(self._list_regions)
        self.region.currentIndexChanged.connect(self._list_days)
        self.days.itemChanged.connect(self._allow)

    def chosen(self) -> dict[dt.date, str]:
        """The ticked holidays, with their names."""
        items = (self.days.item(index) for index in range(self.days.count()))
        ticked = (item.data(_DATA) for item in items if item.checkState() == Qt.CheckState.Checked)
        return {date: self._offered[date] for date in map(dt.date.fromordinal, ticked)}

    def accept(self) -> None:
        settings = QSettings()
        settings.setValue(_COUNTRY, self.country.currentData())
        settings.setValue(_REGION, self.region.currentData())
        super().accept()

    def _list_regions(self) -> None:
        self.region.clear()
        self.region.addItem(_("the whole country"), "")
        _add_by_name(self.region, regions_of(self.country.currentData()))

    def _list_days(self) -> None:
        settings = self._book.settings
        known = holiday_names(self._book.holidays)
        kinds = holidays_by_kind(self.country.currentData(), self.region.currentData() or None, settings.start_date)
        self._offered = {date: name for days in kinds.values() for date, name in days.items()}
        self.days.clear()
        for heading, days in kinds.items():
            if dates := [date for date in days if date.weekday() in settings.working_days and date not in known]:
                self._list_kind(heading, dates)
        self._allow()

    def _list_kind(self, heading: str, dates: list[dt.date]) -> None:
        title = QListWidgetItem(_(heading))
        title.setFlags(Qt.ItemFlag.ItemIsEnabled)
        bold = self.days.font()
        bold.setBold(True)
        title.setFont(bold)
        self.days.addItem(title)
        for date in dates:
            item = QListWidgetItem(f"{long_date(date)} · {self._offered[date]}")
            item.setData(_DATA, date.toordinal())
            item.setCheckState(Qt.CheckState.Checked if heading == _PUBLIC else Qt.CheckState.Unchecked)
            self.days.addItem(item)

    def _allow(self) -> None:
        allow_ok(self._buttons, bool(self.chosen()))


def _add_by_name(box: QComboBox, names: dict[str, str]) -> None:
    """Adds each code under its name, in the alphabetical order of the planner's language."""
    collator = QCollator(QLocale(language()))
    for code in sorted(names, key=lambda code: collator.sortKey(names[code])):
        box.addItem(names[code], code)
