"""What the user settled for a file, kept for the next one that has the same headers."""

from dataclasses import replace
from typing import Annotated, Any, Literal

import msgspec

from foundryplanner.exchange.importing.book.reading import Reading
from foundryplanner.exchange.importing.book.totals import Totals
from foundryplanner.exchange.importing.notation.fields import ITEMS, ORDERS
from foundryplanner.exchange.importing.options import MOST_FINISHING_DAYS, PAIRED, ImportOptions, SheetChoice

_MOST = 50
# These hold for every file of the layout; the other answers only for one that raises their question too.
_ALWAYS = ("weight_unit", "weight_per", "priority", "scrap", "headings", *PAIRED)


class _Answers(msgspec.Struct):
    """What is stored. Hidden rows are not among it, as each day's filter is another."""

    decimal: Literal[".", ","] | None = None
    date_order: Literal["dmy", "mdy"] | None = None
    encoding: str | None = None
    yield_percent: Annotated[float, msgspec.Meta(gt=1, le=100)] | None = None
    finishing_days: Annotated[int, msgspec.Meta(ge=0, le=MOST_FINISHING_DAYS)] | None = None
    year: Annotated[str, msgspec.Meta(pattern=r"^(nearest|(19|2[012])\d\d)$")] | None = None
    sheets: tuple[str, ...] = ()
    weight_unit: Literal["kg", "g", "t", "lb"] | None = None
    weight_per: Literal["piece", "line"] | None = None
    priority: Literal["rank", "multiplier"] | None = None
    scrap: Literal["percent", "fraction", "pieces"] | None = None
    statuses: tuple[str, ...] = ()
    alloys: tuple[str, ...] = ()
    units: tuple[Annotated[str, msgspec.Meta(pattern=r"=[1-9][0-9]{0,6}$")], ...] = ()
    kept: tuple[str, ...] = ()
    one_alloy: str | None = None
    headings: Literal["order", "customer", "item", "alloy"] | None = None


class _Entry(msgspec.Struct):
    table: str
    columns: dict[str, int]
    answers: dict[str, Any]
    totals: Totals | None = None


class Memory:
    """Raises ValueError for a text that `text` did not give."""

    def __init__(self, text: str = "{}") -> None:
        try:
            self._entries = msgspec.json.decode(text, type=dict[str, _Entry])
            for entry in self._entries.values():
                checked = msgspec.convert(entry.answers, _Answers)
                entry.answers = {name: getattr(checked, name) for name in entry.answers if hasattr(checked, name)}
        except msgspec.MsgspecError as error:
            raise ValueError(str(error)) from error

    def text(self) -> str:
        return msgspec.json.format(msgspec.json.encode(dict(list(self._entries.items())[-_MOST:]))).decode()

    def mappings(self) -> dict[str, SheetChoice]:
        return {key: SheetChoice(entry.table, columns=entry.columns) for key, entry in self._entries.items()}

    def _own(self, reading: Reading) -> list[_Entry]:
        return [entry for layout in reading.layouts if (entry := self._entries.get(layout.header.signature))]

    def recall(self, reading: Reading, options: ImportOptions) -> ImportOptions:
        """The options, with the earlier answers where they give none."""
        wanted = {*_ALWAYS, *(question.option for question in reading.questions if not question.answered)}
        earlier = {
            name: value for entry in self._own(reading) for name, value in entry.answers.items() if name in wanted
        }
        sheets = {value for each in reading.questions if each.option == "sheets" for value, _rows in each.choices}
        if not sheets.issuperset(earlier.get("sheets", ())):
            del earlier["sheets"]
        return replace(options, **_combined(earlier, options))

    def totals(self, reading: Reading) -> Totals | None:
        return next((entry.totals for entry in self._own(reading) if entry.totals), None)

    def keep(self, reading: Reading, options: ImportOptions, totals: Totals) -> None:
        for layout in reading.layouts:
            if layout.table in (ORDERS, ITEMS) and layout.header.texts:
                earlier = self._entries.pop(layout.header.signature, None)
                kept = {name: each for name, each in earlier.answers.items() if name not in _ALWAYS} if earlier else {}
                answers = _combined(kept, options)
                # A column that a command only assumed something about is to be asked about again.
                doubted = {each.spot for each in reading.questions if each.option == "columns"}
                settled = {name: at for name, at in layout.columns.items() if layout.header_spot(at) not in doubted}
                columns = dict.fromkeys(layout.chosen, 0) | settled
                self._entries[layout.header.signature] = _Entry(layout.table.name, columns, answers, totals)


def _combined(earlier: dict[str, Any], options: ImportOptions) -> dict[str, Any]:
    given = {name: value for name in _Answers.__struct_fields__ if (value := getattr(options, name)) not in (None, ())}
    pairs = {
        name: (*(each for each in earlier.get(name, ()) if each not in given[name]), *given[name])
        for name in PAIRED
        if name in given
    }
    return earlier | given | pairs
