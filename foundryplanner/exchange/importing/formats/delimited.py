"""Reads CSV, TSV and other text whose cells stand between separators or in aligned columns."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice

from foundryplanner.exchange.importing.formats.fixed_width import find_report
from foundryplanner.exchange.importing.grid import TOP_ROWS, Budget, ErrorCell, Sheet, SheetBuilder, too_many_lines
from foundryplanner.exchange.importing.notation.vocabulary import is_known

_MOST_ROWS, _MOST_COLUMNS = 2**21, 2**14  # blank ones included
_SEPARATORS = "\t;,|"
_ERROR = re.compile(
    r"#(N/[AD]|¡?(REF|VALUE|VALOR|DIV/0|N[UÚ]M|NULL|NULO|SPILL|DESPEJAR|CALC)!|¿?(NAME|NOME|NOMBRE)\?|###+)|Err:5\d\d"
)
_FORCED_TEXT = re.compile(r"""="(.*)"|'(\d.*)(?<!')""")  # how exporters make Excel keep a code's zeros


def text_cell(text: str) -> object:
    """A text file cannot tell an error value from text that looks like one, so it counts as the error."""
    text = text.strip()
    if text.startswith(("#", "Err:")) and _ERROR.fullmatch(text):
        return ErrorCell(text)
    if text.startswith(("=", "'")) and (found := _FORCED_TEXT.fullmatch(text)):
        return found[1] or found[2]
    return text


def read(name: str, text: str, budget: Budget) -> Sheet:
    sheet = SheetBuilder(name, budget)
    text = text.rstrip("\x1a").replace("\x00", "").replace("\f", "")
    if max(map(text.count, "\r\n")) > _MOST_ROWS:
        raise too_many_lines(name)
    declared = re.match(r'"?sep=([^\r\n])"?[^\r\n]*(\r\n?|\n|$)', text, re.I)
    top = list(islice(io.StringIO(text[:200_000], newline=None), 2 * TOP_ROWS))
    separator = declared[1] if declared else max(_SEPARATORS, key=lambda each: _fit(top, each))
    if declared:
        text = "\n" + text[declared.end() :]
    report = None if declared or _fit(top, separator)[0] >= 2 else find_report(top)
    rows = map(report.cut, io.StringIO(text, newline=None)) if report else _rows(text, separator)
    for row, cells in enumerate(rows, 1):
        budget.spend()
        for column, cell in enumerate(cells, 1):
            if cell:
                sheet.put(row, column, text_cell(cell))
    return sheet.build(delimited=True)


def _split(line: str, separator: str) -> list[str]:
    """A quote that is not closed on this line is an ordinary character."""
    with suppress(csv.Error):
        cells = next(csv.reader([line.rstrip("\n") + "\n"], delimiter=separator, skipinitialspace=True), [])
        if not any("\n" in cell for cell in cells):
            return cells
    return line.split(separator, _MOST_COLUMNS)


def _fit(lines: list[str], separator: str) -> tuple[int, int]:
    """The most headers that the separator gives on one line, and then how many lines it splits alike."""
    rows = [cells for line in lines if len(cells := _split(line, separator)) > 1]
    widths = [len(cells) for cells in rows]
    headers = max((sum(map(is_known, cells[:200])) for cells in rows), default=0)
    return headers if headers > 1 else 0, max((width * widths.count(width) for width in widths), default=0)


def _rows(text: str, separator: str) -> Iterator[list[str]]:
    """A quoted cell may run over several lines. A stray quote does not swallow the lines after it."""
    lines = io.StringIO(text, newline=None)
    while line := lines.readline():
        if '"' not in line:
            yield line.split(separator, _MOST_COLUMNS)
            continue
        after = lines.tell()
        try:
            following = chain([line], iter(lines.readline, ""))
            cells = next(csv.reader(following, delimiter=separator, skipinitialspace=True, strict=True))
            if any("\n" in cell and cell.count(separator) >= max(len(cells) - 1, 3) for cell in cells):
                raise csv.Error  # two stray quotes, with whole lines between them
        except csv.Error:
            lines.seek(after)
            cells = _split(line, separator)
        yield cells
