"""Flows bands onto pages, each with the foundry's name, the revision, the time and its number."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from PySide6.QtGui import QPainter

from foundryplanner.i18n import _, long_date, number, percent, short_date
from foundryplanner.model.tables import Item
from foundryplanner.reports.canvas import UNITS_PER_POINT, Band, Box, Mark, Style, Text
from foundryplanner.reports.listing import Field, Listing, Row, Value
from foundryplanner.reports.report import Report

BODY = Style()
STRONG = Style(bold=True)
SMALL = Style(7.5)
HEADING = Style(11, bold=True)
TITLE = Style(15, bold=True)
_HEADER = Style(7.5, bold=True)
PAD = 3.0
_HEAD = 44.0  # points, like the next two
_FOOT = 16.0
_GAP = 9.0
_MOST_LINES = 8  # in one cell


class Pages:
    def __init__(self, report: Report, width: float, height: float) -> None:
        self.width = width
        self.body_height = height - _HEAD - _FOOT
        self._report = report
        self._stamp = report.stamp()
        self._pages: list[list[tuple[float, Band]]] = []
        self._titles = ("", "")
        self._used = 0.0

    def __len__(self) -> int:
        return len(self._pages)

    def start(self, title: str, subtitle: str = "") -> None:
        """Starts a page. The pages that follow from it repeat its titles."""
        self._titles = (title, subtitle)
        self._used = 0.0
        stamp_width = BODY.width(self._stamp)
        subtitle_width = HEADING.width(subtitle)
        marks: list[Mark] = [
            Text(0, 0, STRONG.wrap(self._report.foundry, self.width - stamp_width - _GAP)[0], STRONG),
            Text(self.width, 0, self._stamp, BODY, right=True),
            Text(0, 15, TITLE.wrap(title, self.width - subtitle_width - _GAP)[0], TITLE),
            Text(self.width, 19, subtitle, HEADING, right=True),
            Box(0, 36, self.width, 0, line=1.2),
        ]
        self._pages.append([(0, Band(_HEAD, marks))])

    def add_block(
        self,
        head: Sequence[Band],
        rows: Sequence[Band],
        repeat: Sequence[Band],
        whole: bool,
        gap: float = _GAP,
        top: Sequence[Band] = (),
    ) -> None:
        """Rows under a head, with `repeat` as the head on further pages. `whole` avoids a break where it can.

        `top` stands above the block if that moves to a new page.
        """
        height = sum(band.height for band in (*head, *rows))
        if not whole or height > self.body_height:
            height = sum(band.height for band in (*head, *rows[:2]))
        if self._used and self._used + height > self.body_height:
            self.start(*self._titles)
            self._place(*top)
        self._place(*head)
        for band in rows:
            if self._used + band.height > self.body_height:
                self.start(*self._titles)
                self._place(*repeat)
            self._place(band)
        self._used += gap

    def add_note(self, text: str) -> None:
        self._place(self.heading(text))

    def add_listing(self, listing: Listing, subtitle: str = "") -> None:
        self.start(listing.printed_title or listing.title, subtitle)
        end = sum(not field.remark for field in listing.fields)
        fields = self.fitted(listing.fields[1:end], [row[1:] for row in listing.rows])

        def band_of(row: Row) -> Band:
            remarks = zip(listing.fields[end:], row[end:], strict=True)
            text = " · ".join(f"{field.label}: {_shown(field, value)}" for field, value in remarks if value)
            band = self.row(fields, row[1:end])
            return band.above(self.row([Field("")], [text], SMALL, least=11)) if text else band

        def heading_of(row: Row) -> str:
            first = row[0]
            return long_date(first) if isinstance(first, dt.date) else str(first or "—")

        for name, group in groupby(listing.rows, key=heading_of):
            head = [self.heading(name), self.header(fields)]
            self.add_block(head, list(map(band_of, group)), head, whole=False)
        if not listing.rows:
            self.add_note(_("Nothing to list."))

    def fitted(self, fields: Sequence[Field], rows: Sequence[Row]) -> list[Field]:
        """Widens each column to its longest word or date, at the cost of the columns that have room to spare."""
        unit = self.width / sum(field.width for field in fields)
        least = []
        for index, field in enumerate(fields):
            values = {row[index] for row in rows}
            words = {w for each in values for w in (each.split() if isinstance(each, str) else [_shown(field, each)])}
            widest = max([0.0, *map(_HEADER.width, field.label.split()), *map(BODY.width, words)])
            least.append(min(widest + 2 * PAD + 0.5, self.width / 5))
        spare = [max(0.0, field.width * unit - need) for field, need in zip(fields, least, strict=True)]
        share = max(0.0, self.width - sum(least)) / (sum(spare) or 1)
        return [replace(f, width=need + more * share) for f, need, more in zip(fields, least, spare, strict=True)]

    def part_note(self, item: Item) -> list[Band]:
        """The item's note, if it has one, as a row that stands out."""
        text = f"{_('Note')} · {item.item}: {item.part_note}"
        return [self.row([Field("")], [text], STRONG, least=13)] if item.part_note else []

    def heading(self, text: str) -> Band:
        return Band(17, [Text(0, 1, HEADING.wrap(text, self.width)[0], HEADING)])

    def header(self, fields: Sequence[Field]) -> Band:
        band = self.row(fields, [field.label for field in fields], _HEADER, least=13)
        return Band(band.height, [Box(0, 0, self.width, band.height, line=0, shade=0.08), *band.marks])

    def row(self, fields: Sequence[Field], values: Row, style: Style = BODY, least: float = 17) -> Band:
        """One ruled row of a table, as tall as its longest cell needs."""
        unit = self.width / sum(field.width for field in fields)
        cells = [
            style.wrap(_shown(field, value), field.width * unit - 2 * PAD, _MOST_LINES)
            for field, value in zip(fields, values, strict=True)
        ]
        text_height = max(map(len, cells)) * style.leading
        height = max(least, text_height + PAD)
        marks: list[Mark] = []
        left = 0.0
        top = (height - text_height) / 2
        for field, lines in zip(fields, cells, strict=True):
            width = field.width * unit
            right = field.decimals is not None
            x = left + width - PAD if right else left + PAD
            marks.append(Box(left, 0, width, height))
            marks += [Text(x, top + index * style.leading, line, style, right) for index, line in enumerate(lines)]
            left += width
        return Band(height, marks)

    def paint(self, painter: QPainter, index: int) -> None:
        """The painter must be scaled to `UNITS_PER_POINT`."""
        page = _("Page {page} of {pages}").format(page=index + 1, pages=len(self))
        foot = Band(_FOOT, [Text(0, 4, self._report.warning, STRONG), Text(self.width, 4, page, BODY, right=True)])
        for top, band in (*self._pages[index], (_HEAD + self.body_height, foot)):
            painter.save()
            painter.translate(0, top * UNITS_PER_POINT)
            for mark in band.marks:
                mark.paint(painter)
            painter.restore()

    def _place(self, *bands: Band) -> None:
        for band in bands:
            self._pages[-1].append((_HEAD + self._used, band))
            self._used += band.height


def _shown(field: Field, value: Value) -> str:
    match value:
        case dt.date():
            return short_date(value)
        case dt.time():
            return f"{value:%H:%M}"
        case int() | float() if field.share:
            return percent(value)
        case int() | float():
            return number(value, field.decimals)
    return value or ""
