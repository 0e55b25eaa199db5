"""Chooses what to print, and paints it on a printer or into a PDF file."""

import enum
import sys
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import QLocale, QMarginsF
from PySide6.QtGui import QPagedPaintDevice, QPageLayout, QPageSize, QPainter, QPdfWriter
from PySide6.QtWidgets import QApplication

from foundryplanner.exchange.atomic import WriteError, replacing
from foundryplanner.i18n import N_, _, long_date
from foundryplanner.model.numbering import Sheet
from foundryplanner.model.plan import Locks, Plan
from foundryplanner.model.rules.shop import Shop
from foundryplanner.reports import shop_lists
from foundryplanner.reports.canvas import UNITS_PER_POINT
from foundryplanner.reports.charge_lists import daily_needs, purchase_list
from foundryplanner.reports.finishing_list import finishing_list
from foundryplanner.reports.gantt_page import add_gantt
from foundryplanner.reports.heat_sheets import add_heat_sheets
from foundryplanner.reports.moulding_sheets import add_moulding_sheets
from foundryplanner.reports.pages import Pages
from foundryplanner.reports.report import ALL_DAYS, Days, Report

_LETTER_COUNTRIES = (QLocale.Country.UnitedStates, QLocale.Country.Canada, QLocale.Country.Mexico)
_DAYS_ACROSS = 5  # on a page of the purchase list
_INSET = 1.0  # points kept clear, so that the margin does not clip the outer rules


class Section(enum.Enum):
    HEAT_SHEETS = N_("Heat sheets")
    GANTT = N_("Gantt")
    MOULDING = N_("Moulding list")
    FINISHING = N_("Finishing list")
    METAL = N_("Metal needed")
    PURCHASES = N_("Purchase list")
    SHIPPING = N_("Shipping list")
    LATE = N_("Late orders")


class Paper(enum.Enum):
    A4 = QPageSize.PageSizeId.A4
    Letter = QPageSize.PageSizeId.Letter


def usual_paper() -> Paper:
    locale = QLocale.system()
    return Paper.Letter if locale.territory() in _LETTER_COUNTRIES else Paper.A4


@dataclass(frozen=True)
class Printout:
    sections: tuple[Section, ...] = (Section.HEAT_SHEETS,)
    days: Days = ALL_DAYS
    paper: Paper | None = None  # None for what is usual in the user's country
    sheets: frozenset[Sheet] | None = None  # the only heat sheets to print

    def page_layout(self) -> QPageLayout:
        size = QPageSize((self.paper or usual_paper()).value)
        return QPageLayout(size, QPageLayout.Orientation.Portrait, QMarginsF(36, 36, 36, 32))


def write_pdf(
    path: Path, shop: Shop, plan: Plan, revision: int = 0, printout: Printout | None = None, locks: Locks | None = None
) -> None:
    """The heat sheets, unless `printout` says otherwise. Needs no display."""
    if QApplication.instance() is None:  # fonts need one; Qt keeps it alive
        QApplication(["foundryplanner", *(["-platform", "offscreen"] if sys.platform == "linux" else [])])
    write_report(path, Report(shop, plan, revision, locks), printout or Printout())


def write_report(path: Path, report: Report, printout: Printout) -> None:
    with replacing(path) as temporary:
        writer = QPdfWriter(str(temporary))
        writer.setTitle(report.foundry)
        writer.setCreator("FoundryPlanner")
        writer.setPageLayout(printout.page_layout())
        paint(writer, report, printout)
        del writer
        if b"%%EOF" not in temporary.read_bytes()[-16:]:  # Qt does not report a full disk
            raise WriteError(_("{path} could not be written in full.").format(path=path))


def paint(device: QPagedPaintDevice, report: Report, printout: Printout) -> bool:
    """Lays the pages out for the device's paper and paints those in its page range. False if the device fails."""
    area = device.pageLayout().paintRect(QPageLayout.Unit.Point)
    pages = _lay_out(report, printout, area.width() - 2 * _INSET, area.height() - 2 * _INSET)
    ranges = device.pageRanges()
    wanted = [index for index in range(len(pages)) if ranges.isEmpty() or ranges.contains(index + 1)]
    painter = QPainter()
    if not painter.begin(device):
        return False
    try:
        painter.scale(device.logicalDpiX() / 72 / UNITS_PER_POINT, device.logicalDpiY() / 72 / UNITS_PER_POINT)
        painter.translate(_INSET * UNITS_PER_POINT, _INSET * UNITS_PER_POINT)
        for index in wanted:
            if index != wanted[0] and not device.newPage():
                return False
            pages.paint(painter, index)
    finally:
        painter.end()
    return True


def _lay_out(report: Report, printout: Printout, width: float, height: float) -> Pages:
    pages = Pages(report, width, height)
    days = printout.days
    for section in printout.sections:
        match section:
            case Section.HEAT_SHEETS:
                add_heat_sheets(pages, report, days, printout.sheets)
            case Section.GANTT:
                add_gantt(pages, report, days)
            case Section.MOULDING:
                add_moulding_sheets(pages, report, days)
            case Section.FINISHING:
                pages.add_listing(finishing_list(report, days), long_date(report.shop.calendar.days[0]))
            case Section.METAL:
                pages.add_listing(shop_lists.metal_list(report, days))
            case Section.PURCHASES if report.shop.book.materials:
                dates = [date for date in report.charges.dates if date in days]
                pages.add_listing(purchase_list(report.charges, by_day=False))
                for first in range(0, len(dates), _DAYS_ACROSS):
                    pages.add_listing(daily_needs(report.charges, dates[first : first + _DAYS_ACROSS]))
            case Section.SHIPPING:
                pages.add_listing(shop_lists.shipping_list(report, days))
            case Section.LATE:
                pages.add_listing(shop_lists.late_list(report))
    return pages
