"""What the numbers under Priority and Scrap are measured in."""

import re
from dataclasses import replace

from foundryplanner.exchange.importing.findings import Finding, Question
from foundryplanner.exchange.importing.grid import cell_text
from foundryplanner.exchange.importing.notation.numbers import amounts
from foundryplanner.exchange.importing.notation.vocabulary import says_percent
from foundryplanner.exchange.importing.options import ImportOptions
from foundryplanner.exchange.importing.table.layout import Layout
from foundryplanner.i18n import _

NAMED_PRIORITIES = {"urgent": 4.0, "high": 2.0, "normal": 1.0, "low": 0.5}
_MOST_FRACTION = 0.3  # no shop expects more scrap than this, nor as little as 0.3%


def with_scales(layout: Layout, options: ImportOptions) -> Layout:
    """Under the tables' own column names, numbers mean what the tables say, unless an option says otherwise."""
    if "priority" in layout.columns:
        layout = _with_priority(layout, options.priority)
    return _with_scrap(layout, options.scrap) if "scrap_percent" in layout.columns else layout


def multiplier(rank: float) -> float:
    """The first rank counts as much as an urgent order, and later ones ever closer to a normal one."""
    return round(1 + (NAMED_PRIORITIES["urgent"] - 1) / rank, 3) if rank >= 1 else 1.0


def _bare_numbers(layout: Layout, name: str) -> dict[int, float]:
    cells = layout.sheet.column(layout.columns[name], layout.header.last_row)
    known = {
        cell: min(found) for cell in set(cells.values()) if (found := amounts(cell)) and "%" not in cell_text(cell)
    }
    return {row: known[cell] for row, cell in cells.items() if cell in known}


def _asking(layout: Layout, name: str, option: str, text: str, choices: dict[str, str], answer: str | None) -> Layout:
    column = layout.columns[name]
    text = text.format(header=layout.short_title(column))
    spot = layout.header_spot(column)
    assumed = choices.get("multiplier") or choices["percent"]  # as the tables have it
    question = Question(option, text, spot, tuple(choices.items()), bool(answer), assumed=assumed)
    return replace(layout, questions=(*layout.questions, question))


def _with_priority(layout: Layout, answer: str | None) -> Layout:
    numbers = set(_bare_numbers(layout, "priority").values())
    own_names = (
        all(texts[0].islower() for texts in layout.header.texts.values()) and layout.title("priority") == "priority"
    )
    if "rank" in layout.concepts("priority") or re.search(
        r"(?i)\b1 ?[=:] ?(high|first|top|urg|alt|ma[ixi])", layout.title("priority")
    ):
        answer = answer or "rank"
    elif (
        numbers - {1}
        and all(each % 1 == 0 for each in numbers)
        and not own_names
        and "factor" not in layout.concepts("priority")
    ):
        choices = {"rank": _("1 comes first"), "multiplier": _("the highest number comes first")}
        text = _("Is the priority under “{header}” a rank or a multiplier?")
        layout = _asking(layout, "priority", "priority", text, choices, answer)
    return replace(layout, ranked=answer == "rank")


def _with_scrap(layout: Layout, answer: str | None) -> Layout:
    title, column = layout.title("scrap_percent"), layout.columns["scrap_percent"]
    numbers = _bare_numbers(layout, "scrap_percent")
    most = max(numbers.values(), default=0)
    in_percent = says_percent(title)
    items = layout.sheet.column(layout.columns.get("item", 0), layout.header.last_row)
    varies = len({(items.get(row), value) for row, value in numbers.items()}) > len({items.get(row) for row in numbers})
    counts = (
        all(value % 1 == 0 for value in numbers.values())
        and not in_percent
        and "rate" not in layout.concepts("scrap_percent")
    )
    found = None
    if title == "scrap_percent" or not most or (most > _MOST_FRACTION if in_percent else most >= 1 and not counts):
        found = "percent"
    elif most <= _MOST_FRACTION and not in_percent:
        found = "fraction"
    elif counts and (varies or most > 99):
        found = "pieces"
    else:
        choices = {"percent": _("a percentage: 5 is 5%")}
        choices |= {"pieces": _("pieces, which are not read")} if counts else {"fraction": _("a fraction: 0.05 is 5%")}
        layout = _asking(layout, "scrap_percent", "scrap", _("What is the scrap under “{header}”?"), choices, answer)
    kind = answer or found
    if kind == "fraction":
        text = _("“{header}” was read as a fraction: 0.05 is 5%.").format(header=layout.short_title(column))
        note = Finding(text, layout.header_spot(column), warning=True)
        return replace(layout, scales=layout.scales | {"scrap_percent": 100}, notes=(*layout.notes, note))
    if kind == "pieces":
        return replace(layout, columns={name: at for name, at in layout.columns.items() if at != column})
    return layout
