"""Finds a sheet's header, and the column of each field."""

import re
from collections.abc import Iterable
from dataclasses import replace
from functools import cache

from foundryplanner.exchange.importing.columns.balance import find_balance, find_status
from foundryplanner.exchange.importing.columns.evidence import Evidence
from foundryplanner.exchange.importing.columns.lookalikes import (
    check_line_numbers,
    doubt_line_numbers,
    doubt_order_date,
)
from foundryplanner.exchange.importing.columns.own import with_own_columns
from foundryplanner.exchange.importing.columns.poured_weight import find_line_total, find_poured_weight
from foundryplanner.exchange.importing.columns.scales import with_scales
from foundryplanner.exchange.importing.columns.unread import check_stock, doubt_unread, find_more_deliveries, find_packs
from foundryplanner.exchange.importing.grid import Cell, ErrorCell, Sheet, cell_text, column_number
from foundryplanner.exchange.importing.notation.codes import Known
from foundryplanner.exchange.importing.notation.dates import are_weeks, as_week, full_dates, looks_like_date
from foundryplanner.exchange.importing.notation.fields import ITEMS, LOOSE, ORDERS, WEIGHTS, fields_of, fits, spellings
from foundryplanner.exchange.importing.notation.numbers import amounts
from foundryplanner.exchange.importing.notation.vocabulary import meaning, status_of
from foundryplanner.exchange.importing.options import ImportOptions
from foundryplanner.exchange.importing.table.headers import Header, headers_ending_at, possible_headers
from foundryplanner.exchange.importing.table.layout import Layout, is_canonical
from foundryplanner.exchange.importing.table.shapes import with_shapes
from foundryplanner.model.columns import Kind, Table
from foundryplanner.words import folded, meanings

_SAMPLE = 60  # cells of a column that tell what it holds
_WEIGHTS = ("weight_kg", "net_weight")
_CODES = ("item", "alloy", "order")


def find_layout(sheet: Sheet, table: Table, options: ImportOptions, known: Known | None = None) -> Layout:
    """The headers propose, and then the cells decide, above all those that the project knows."""
    layout = _by_headers(sheet, table, options, known or Known())
    if table not in (ORDERS, ITEMS):
        return layout
    if not layout.canonical:
        layout = _weighed(with_shapes(layout, options.headings) if table is ORDERS else layout, options)
    return with_own_columns(layout, options)


def _by_headers(sheet: Sheet, table: Table, options: ImportOptions, known: Known) -> Layout:
    choice = options.choices.get(sheet.name)
    row = choice.header_row if choice else options.header_row if table is ORDERS else None
    headers = list(possible_headers(sheet) if row is None else headers_ending_at(sheet, row))
    picked = dict(choice.columns or {}) if choice else {}
    for header in headers if options.remembered else ():
        last = options.remembered.get(header.signature) if header.texts else None
        if last and last.table == table.name:
            named = named_columns(sheet, table, header, options.columns) | picked
            earlier = {name: at for name, at in (last.columns or {}).items() if name in fields_of(table.name)}
            if any(named.get(name) for name in WEIGHTS):
                earlier = {name: at for name, at in earlier.items() if name not in WEIGHTS}
            kept = {name: at for name, at in earlier.items() if not at or at not in named.values()}
            return replace(_mapped(sheet, table, header, kept | named, known), remembered=True)
    best = None
    wordiest = [max(headers, key=_words_in)] if headers else []  # it is the header if none has a known word
    for header in (*wordiest, *headers):
        named = named_columns(sheet, table, header, options.columns) | picked
        if row is None and best and len(_candidates(table, header)) + len(named) < 2:
            continue
        layout = _mapped(sheet, table, header, named, known)
        if not best or layout.score > best.score or (layout.score == best.score and _precedes(header, best)):
            best = layout
        if layout.canonical and not layout.missing:
            break
    return best or Layout(sheet, table, Header((), {}), {})


def _words_in(header: Header) -> int:
    return sum(not re.search(r"\d\d", texts[0]) for texts in header.texts.values()) if len(header.rows) == 1 else 0


def _precedes(header: Header, best: Layout) -> bool:
    """Of two headers that fit equally well, the one that adds a row to the other is taken, or else the upper one."""
    other = best.header
    extends = len(other.rows) == 1 and len(header.rows) == 2 and other.last_row in header.rows
    return extends or (not best.missing and header.last_row < other.last_row)


def named_columns(sheet: Sheet, table: Table, header: Header, wishes: Iterable[str]) -> dict[str, int]:
    """The `--column` options that apply here. Column 0 stands for none."""
    found = {}
    for wish in wishes:
        name, _equals, wanted = map(str.strip, wish.partition("="))
        if name not in fields_of(table.name):
            continue
        key = folded(wanted) or wanted
        titled = [at for at, texts in header.texts.items() if key in (folded(text) or text for text in texts)]
        letter = wanted.removeprefix(f"{sheet.name}!")
        if titled or not wanted:
            found[name] = titled[0] if wanted else 0
        elif re.fullmatch("[A-Z]{1,3}", letter) and (table is ORDERS or letter != wanted):
            found |= {name: column_number(letter)} if column_number(letter) in sheet.grid.columns else {}
    return found


def _candidates(table: Table, header: Header) -> dict[str, dict[int, float]]:
    """For each field, the rank of each column whose header could name it."""
    found: dict[str, dict[int, float]] = {}
    for column, texts in header.texts.items():
        for index, text in enumerate(texts):
            here = fits(table.name, text)
            for fit in here:
                ranks = found.setdefault(fit.field, {})
                ranks[column] = min(fit.rank + 0.1 * index, ranks.get(column, 99))
            if any(fit.rank < LOOSE and fit.field != "order" for fit in here):
                break
    return found


def _mapped(sheet: Sheet, table: Table, header: Header, named: dict[str, int], known: Known) -> Layout:
    @cache
    def cells(column: int) -> list[Cell]:
        below = sheet.column(column, header.last_row, 2000).values()
        return [cell for cell in below if cell is not None and cell not in header.texts.get(column, ())]

    def sample(column: int) -> list[Cell]:
        found = cells(column)[:_SAMPLE]
        return (
            list(map(as_week, found)) if "week" in meaning(header.text(column)).concepts or are_weeks(found) else found
        )

    candidates = _candidates(table, header)
    if table in (ORDERS, ITEMS) and not is_canonical(sheet, table, header):
        spare_material = len(candidates.get("alloy", ())) > 1
        for name, ranks in candidates.items():
            filled = {at: rank for at, rank in ranks.items() if cells(at)} or ranks
            judged = {
                at: _judged(name, rank, sample(at), spare_material)
                for at, rank in filled.items()
                if not _are_counts(name, rank, header.text(at), sample(at))
            }
            candidates[name] = {at: rank for at, rank in judged.items() if rank is not None}
        if "ordered" in candidates and not (candidates.get("quantity") or named.keys() & {"quantity", "ordered"}):
            candidates["quantity"] = candidates.pop("ordered")
        if table is ORDERS and header.rows:
            _recognise(sheet, header, known, candidates)
    columns = {name: column for name, column in named.items() if column}
    guessed = set()
    rivals = {}
    for name, column in fields_of(table.name).items():
        ranks = {at: rank for at, rank in candidates.get(name, {}).items() if at not in columns.values()}
        if name in named or not ranks:
            continue
        best = min(ranks, key=lambda at: (ranks[at], at))
        columns[name] = best
        if ranks[best] >= LOOSE:
            guessed.add(name)
        close = [at for at, rank in ranks.items() if _rivals(name, rank, ranks[best]) and cells(at) != cells(best)]
        if close and (column.required or name in ("alloy", *_WEIGHTS)):
            rivals[name] = (best, *close)
    return Layout(sheet, table, header, columns, frozenset(guessed), rivals, frozenset(named), known=known)


def _are_counts(name: str, rank: float, header: str, cells: list[Cell]) -> bool:
    """Small numbers are no parts or alloys if a zero is among them, or if the header is only a guess."""
    texts = set(map(cell_text, cells))
    if name not in ("item", "alloy") or not texts or not all(re.fullmatch(r"0|[1-9]\d{0,2}", text) for text in texts):
        return False
    own_name = folded(header) in map(folded, spellings(ITEMS.columns[name].label))
    return not own_name and ("0" in texts or (rank >= LOOSE and max(map(int, texts)) < 100))


def _recognise(sheet: Sheet, header: Header, known: Known, candidates: dict[str, dict[int, float]]) -> None:
    """A column of known parts, alloys or orders is that, whatever its header proposes."""
    columns = _cells_of_lines(sheet, header) if known.items or known.alloys else {}
    sure = {at for name, ranks in candidates.items() for at in ranks if name not in _CODES and ranks[at] < 3}
    for name in _CODES:
        proposed = candidates.get(name, {})
        shares = {at: _share_known(name, cells, known, at in sure) for at, cells in columns.items()}
        mostly = [at for at, share in shares.items() if share >= 0.5]
        partly = [at for at, share in shares.items() if share] if min(proposed.values(), default=99) >= 2 else []
        if best := max(mostly or partly, key=lambda at: (-proposed.get(at, 99), shares[at]), default=None):
            del columns[best]
            for ranks in candidates.values():
                ranks.pop(best, None)
            candidates[name] = {best: 0}
            if name == "item":  # known parts have their alloys, so a `Type` beside them is none
                candidates["alloy"] = {at: rank for at, rank in candidates.get("alloy", {}).items() if rank < 4}


def _cells_of_lines(sheet: Sheet, header: Header) -> dict[int, set[Cell]]:
    """The distinct cells of each column, without those of headings."""
    columns: dict[int, set[Cell]] = {}
    for row in sheet.column(int(sheet.grid.columns[0]), header.last_row, 200):
        cells = sheet.row(row)
        for at in cells if len(cells) > 2 else ():
            columns.setdefault(at, set()).add(cells[at])
    return dict(sorted(columns.items()))


def _share_known(name: str, cells: set[Cell], known: Known, has_other_header: bool) -> float:
    """0 where it may be chance: a count can equal a code, and so can any number under another field's header."""
    found = [cell for cell in cells if known.holds(name, cell)]
    telling = [cell for cell in found if not amounts(cell) or (min(amounts(cell)) >= 100 and not has_other_header)]
    share = len(found) / len(cells)
    return share if len(telling) > 2 or (telling and share >= 0.5) else 0


def _rivals(name: str, rank: float, best: float) -> bool:
    """A header that may be the open balance, the poured weight or a revised date is not passed over unasked."""
    if LOOSE <= rank < LOOSE + 1 and best < LOOSE:
        return name == "due_date" or (name in ("quantity", "weight_kg") and best > 1)
    return rank - best < (0.15 if name == "item" and best > 4 else 0.01)


def _judged(name: str, rank: float, cells: list[Cell], spare_material: bool) -> float | None:
    """The header's rank, corrected by what stands under it. None where that cannot be the field."""
    if not cells:
        if name in ("closed", "line"):
            return None
        return rank + 5 if name in ("order", "item", "quantity", "due_date", "alloy", *_WEIGHTS) else rank
    texts = list(map(cell_text, cells))
    wordy = sum(not re.search(r"\d", text) or text.count(" ") > 1 for text in texts) > len(texts) / 2
    if (
        name == "quantity"
        and rank < 1
        and all(text.isalpha() and folded(text) in meanings("answers") for text in texts)
    ):
        return None  # `Open?`
    if name == "due_date" and not any(map(looks_like_date, cells)):
        return rank + 5 if rank < 1 else None
    if name in ("closed", "delivered", "cancelled", "hold", "status", "order_status"):
        return _judged_mark(name, rank, cells)
    if name == "weight_unit":
        return rank if all(folded(text) in meanings("mass_units") for text in texts) else None
    if name == "unit":
        return None if all(map(amounts, cells)) else rank
    if name == "line":
        return rank if all(re.fullmatch(r"\d{1,6}([./-]\d{1,3})?", text) for text in texts) else None
    if name == "priority" and all(folded(text) in meanings("priorities") for text in texts):
        return rank
    if name == "delivery":
        return rank if any(folded(text)[:4] in ("comp", "part", "parc") for text in texts) else None
    if name == "item" and 0 < rank < 4:
        if all(text.isdecimal() and len(text.lstrip("0")) <= 4 for text in texts) and min(map(int, texts)) <= 10:
            return rank + (3.5 if spare_material else 2.3)  # it may only number the lines of each order
        return rank + 2.2 if wordy else rank
    if name == "description" and rank >= 3:
        return rank if wordy else None
    kind = fields_of(ORDERS.name)[name].kind
    if kind is Kind.DATE and not any(map(looks_like_date, cells)):
        return None
    numeric = kind in (Kind.INTEGER, Kind.NUMBER)
    if numeric and all(map(full_dates, cells)):
        return rank + 5 if name in ("quantity", *_WEIGHTS) else None
    if numeric and not any(isinstance(cell, ErrorCell) or re.search(r"\d", cell_text(cell)) for cell in cells):
        return rank + 5 if name in ("quantity", *_WEIGHTS) else None
    return rank


def _judged_mark(name: str, rank: float, cells: list[Cell]) -> float | None:
    """`Shipped` may hold pieces, a date or a tick, and `State` may hold an address."""
    texts = [folded(cell_text(cell)) or "x" for cell in cells]
    ticks = all(text in meanings("answers") for text in texts)
    dates = all(map(full_dates, cells))
    numbers = any(isinstance(cell, ErrorCell) or re.search(r"\d", cell_text(cell)) for cell in cells)
    if name == "closed":
        return rank if ticks or dates or rank >= LOOSE else None
    if name == "cancelled":
        return rank if numbers and not dates else None
    if name == "delivered":
        return None if dates or (ticks and not numbers) else rank if numbers else rank + 5
    if name == "hold":
        return None if dates else rank
    return rank if rank < 2 or any(map(status_of, texts)) else None


def _weighed(layout: Layout, options: ImportOptions) -> Layout:
    """The layout, corrected where the cells prove its headers wrong, and with a question where they raise a doubt."""
    evidence = Evidence(layout)
    if layout.table is ORDERS:
        find_status(evidence)
        doubt_line_numbers(evidence)
        doubt_order_date(evidence)
        find_line_total(evidence, options.weight_per)
        find_balance(evidence)
        check_line_numbers(evidence)
        find_packs(evidence)
        check_stock(evidence)
        find_more_deliveries(evidence)
        doubt_unread(evidence)
    find_poured_weight(evidence)
    return with_scales(evidence.result(), options)
