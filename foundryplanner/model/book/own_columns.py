"""The planner's own columns, which plans ignore. An order line holds them as one text: `Rep: Ann | Cert: 3.1`."""

from collections.abc import Iterable, Mapping

from foundryplanner.i18n import _
from foundryplanner.model.tables import OrderLine

_BETWEEN = " | "


def own_text(cells: Mapping[str, str]) -> str:
    """The filled cells, each after its header. A bar of their own is doubled, and a header loses its colons."""
    named = (f"{header.replace(':', '')}: {text}" for header, text in cells.items() if text)
    return _BETWEEN.join(each.replace("|", "||") for each in named)


def own_cells(line: OrderLine) -> dict[str, str]:
    """The line's cells by their headers. What was typed without a header stands under the column's own label."""
    cells: dict[str, str] = {}
    for part in filter(None, line.own_columns.split(_BETWEEN)):
        header, colon, text = part.replace("||", "|").partition(": ")
        if not colon:
            text = header
            header = _("Own columns")
        cells[header] = f"{cells[header]}, {text}" if header in cells else text
    return cells


def own_headers(lines: Iterable[OrderLine]) -> list[str]:
    """The headers that any of the lines has, in the order in which they are met."""
    return list(dict.fromkeys(header for line in lines for header in own_cells(line)))
