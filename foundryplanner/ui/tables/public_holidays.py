"""Offers a country's public holidays. The library that knows them is slow to load, so it waits until it is needed."""

import datetime as dt
import warnings

from babel import Locale
from PySide6.QtCore import QCollator, QLocale, QSettings, Qt
from PySide6.QtWidgets import QComboBox, QDialog, QFormLayout, QListWidget, QListWidgetItem, QWidget

from foundryplanner.i18n import _, language, long_date
from foundryplanner.model.book import Book
from foundryplanner.model.rules.calendar import holiday_names
from foundryplanner.ui.common.dialogs import allow_ok, button_box
from foundryplanner.ui.common.widgets import label

_COUNTRY = "calendar/country"
_REGION = "calendar/region"
_DATA = Qt.ItemDataRole.UserRole


def regions_by_country() -> dict[str, list[str]]:
    """The codes of each country's states or regions, by the country's two-letter code."""
    import holidays

    return holidays.list_supported_countries(include_aliases=False)


def public_holidays(country: str, region: str | None, first: dt.date) -> dict[dt.date, str]:
    """From `first` to the end of the next year, named in the planner's language where the library has it."""
    import holidays

    spoken = holidays.country_holidays(country).supported_languages
    tongue = next((code for code in spoken if code[:2] == language()[:2]), None)
    with warnings.catch_warnings(action="ignore"):  # about years for which a moving feast is only estimated
        found = holidays.country_holidays(country, region, (first.year, first.year + 1), language=tongue)
    return {date: name for date, name in sorted(found.items()) if date >= first}


class PublicHolidays(QDialog):
    """Lists those that fall on working days and are not yet in the book. It remembers the country."""

    def __init__(self, parent: QWidget, book: Book) -> None:
        super().__init__(parent)
        self.setWindowTitle(_("Public holidays"))
        self.resize(520, 520)
        self._book = book
        self._regions = regions_by_country()
        self.country = QComboBox()
        self.region = QComboBox()
        self.days = QListWidget()
        self._buttons = button_box(self, _("Add the holidays"))
        names = {code: Locale.parse(language()).territories.get(code, code) for code in self._regions}
        collator = QCollator(QLocale(language()))
        for code in sorted(names, key=lambda code: collator.sortKey(names[code])):
            self.country.addItem(names[code], code)
        form = QFormLayout(self)
        form.addRow(_("Country"), self.country)
        form.addRow(_("State or region"), self.region)
        form.addRow(label(_("Untick the days on which the shop works."), quiet=True))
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
        for code in self._regions[self.country.currentData()]:
            self.region.addItem(code, code)

    def _list_days(self) -> None:
        settings = self._book.settings
        known = holiday_names(self._book.holidays)
        self._offered = public_holidays(
            self.country.currentData(), self.region.currentData() or None, settings.start_date
        )
        self.days.clear()
        for date, name in self._offered.items():
            if date.weekday() in settings.working_days and date not in known:
                item = QListWidgetItem(f"{long_date(date)} · {name}")
                item.setData(_DATA, date.toordinal())
                item.setCheckState(Qt.CheckState.Checked)
                self.days.addItem(item)
        self._allow()

    def _allow(self) -> None:
        allow_ok(self._buttons, bool(self.chosen()))
