"""Which table each sheet of a file holds."""

from dataclasses import dataclass, field, replace

from foundryplanner.exchange.importing.columns.matching import find_layout, named_columns
from foundryplanner.exchange.importing.findings import Finding, Question, Spot
from foundryplanner.exchange.importing.grid import Budget, Sheet, cell_text
from foundryplanner.exchange.importing.notation.codes import Known, plain
from foundryplanner.exchange.importing.notation.fields import ITEMS, ORDERS, fields_of, spellings, table_named
from foundryplanner.exchange.importing.options import ImportOptions
from foundryplanner.exchange.importing.table.headers import Header
from foundryplanner.exchange.importing.table.layout import Layout
from foundryplanner.exchange.importing.values.element_grids import grid_layouts
from foundryplanner.i18n import N_, _, ngettext, number
from foundryplanner.model.book import CHARGE_TABLES, SETTINGS, TABLES

# The sheets of an exported plan that only report on it.
_REPORTS = (
    *(N_("Summary"), N_("Gantt"), N_("Heats"), N_("Pours"), N_("Deliveries"), N_("Assembly list")),
    *(N_("Moulding list"), N_("Metal needed"), N_("Shipping list"), N_("Late orders")),
    *(N_("Charges"), N_("Purchase list"), N_("Finishing list")),
)


@dataclass
class Roles:
    layouts: list[Layout] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)


def assign_roles(sheets: tuple[Sheet, ...], options: ImportOptions, known: Known, budget: Budget) -> Roles:
    roles = Roles()
    filled = [sheet for sheet in sheets if not sheet.grid.empty]
    wanted = _wanted_sheets(filled, options, roles)
    names = {sheet.name for sheet in filled}
    exported = {"Settings", "Orders", "Gantt"} <= names
    guesses: list[Layout] = []
    silent = {name for name, choice in options.choices.items() if not choice.table}
    for sheet in filled:
        budget.spend()
        if sheet.name not in wanted and not _is_our_own(sheet, exported) and (grid := grid_layouts(sheet, options)):
            roles.layouts += grid
        elif sheet.name in options.choices:
            if table := TABLES.get(options.choices[sheet.name].table):
                roles.layouts.append(
                    _settings(sheet) if table is SETTINGS else find_layout(sheet, table, options, known)
                )
        elif sheet.name in wanted:
            roles.layouts.append(find_layout(sheet, ORDERS, options, known))
        elif _is_our_own(sheet, exported):
            silent.add(sheet.name)
        elif (not exported or sheet.name in TABLES) and (guess := _guess(sheet, options, known)):
            guesses.append(guess)
    guesses = _without_strays(guesses, roles)
    guesses = [each for each in guesses if not _is_idle_master(each, [*guesses, *roles.layouts])]
    for table in TABLES.values():
        found = [layout for layout in guesses if layout.table is table]
        if table is ORDERS:
            _choose_orders(found, wanted, roles)
        elif not any(layout.table is table for layout in roles.layouts):
            roles.layouts += _preferred(found)
    if not any(layout.table is ORDERS for layout in roles.layouts):
        _add_nearest([sheet for sheet in filled if sheet.name not in silent], options, known, roles)
    roles.layouts = _with_own_parts(roles.layouts, options, known)
    silent |= {layout.sheet.name for layout in roles.layouts}
    for sheet in filled:
        if sheet.name not in silent:
            text = _("This hidden sheet was not read.") if sheet.hidden else _("This sheet was not read.")
            roles.findings.append(Finding(text, Spot(sheet.name), warning=True))
    _check_wishes(options, roles)
    return roles


def _without_strays(guesses: list[Layout], roles: Roles) -> list[Layout]:
    """Beside an order list, a sheet called Materials or Specifications is seldom about the charge."""
    tables = {layout.table.name for layout in (*guesses, *roles.layouts) if not layout.missing}
    if ORDERS.name not in tables or "Compositions" in tables:
        return guesses
    return [each for each in guesses if each.table.name not in CHARGE_TABLES or (each.canonical and not each.missing)]


def _is_idle_master(layout: Layout, layouts: list[Layout]) -> bool:
    """A sheet of parts and weights with no alloy may be any summary. It is read if the orders need its weights."""
    if layout.table is not ITEMS or not layout.lacks_alloy:
        return False
    if any(each.table is ITEMS and not each.missing and not each.lacks_alloy for each in layouts):
        return True
    needed = any(each.table is ORDERS and not each.weight and each.new_share for each in layouts)
    return not needed and table_named(layout.sheet.name) is not ITEMS


def _wanted_sheets(sheets: list[Sheet], options: ImportOptions, roles: Roles) -> set[str]:
    names = {sheet.name.strip().casefold(): sheet.name for sheet in sheets}
    for name in options.sheets:
        if name.strip().casefold() not in names:
            text = _("There is no sheet “{name}”. The file has: {names}.")
            roles.findings.append(Finding(text.format(name=name, names=", ".join(names.values())), Spot()))
    return {names[key] for name in options.sheets if (key := name.strip().casefold()) in names}


def _is_our_own(sheet: Sheet, exported: bool) -> bool:
    """A report in an exported plan, or the notes of the template."""
    if exported:
        return any(sheet.name in spellings(title) for title in _REPORTS)
    return sheet.name in spellings(N_("Notes")) and cell_text(sheet.row(1).get(3)) in spellings(N_("Meaning"))


def _settings(sheet: Sheet) -> Layout:
    return Layout(sheet, SETTINGS, Header((), {}), {})


def _guess(sheet: Sheet, options: ImportOptions, known: Known) -> Layout | None:
    """Content counts for more than the name: a sheet called Parts or Produtos is often the part master."""
    named = table_named(sheet.name)
    if named is SETTINGS:
        return _settings(sheet)
    by_name = find_layout(sheet, named, options, known) if named else None
    if by_name and not by_name.missing and (named is ORDERS or by_name.canonical):
        return by_name
    for table in (ORDERS, ITEMS):
        layout = find_layout(sheet, table, options, known)
        if not layout.missing and (table is ORDERS or not _has_order_lines(sheet, named is ITEMS, options)):
            return layout
    return by_name if by_name and (not by_name.missing or (by_name.columns and not sheet.hidden)) else None


def _has_order_lines(sheet: Sheet, named_items: bool, options: ImportOptions) -> bool:
    """A flat list that lacks a column must not pass for a part master."""
    found = find_layout(sheet, ORDERS, options)
    of_a_line = {"order", "quantity", "due_date", "delivered"} & found.columns.keys()
    return not named_items and len(of_a_line) >= 2 and bool(of_a_line - found.guessed)


def _preferred(layouts: list[Layout]) -> list[Layout]:
    """Those with all their columns, then visible ones, then those named after their table."""

    def rank(layout: Layout) -> tuple[bool, bool, bool]:
        return bool(layout.missing), layout.sheet.hidden, table_named(layout.sheet.name) is not layout.table

    return [layout for layout in layouts if rank(layout) == min(map(rank, layouts))]


def _choose_orders(found: list[Layout], wanted: set[str], roles: Roles) -> None:
    chosen = [layout for layout in roles.layouts if layout.table is ORDERS]
    if chosen and not wanted:
        return
    rivals = _preferred([layout for layout in (*chosen, *found) if _line_count(layout)] or found)
    if len(rivals) > 1:
        choices = tuple(
            (each.sheet.name, ngettext("{count} row", "{count} rows", count).format(count=number(count)))
            for each in sorted(rivals, key=lambda each: each.sheet.name)
            for count in [_line_count(each)]
        )
        text = _("Several sheets hold orders. Which is to be read?")
        roles.questions.append(Question("sheets", text, Spot(), choices, answered=bool(wanted)))
    if not wanted:
        roles.layouts += rivals[:1]
        if rivals and rivals[0].sheet.hidden:
            roles.findings.append(Finding(_("The orders come from a hidden sheet."), Spot(rivals[0].sheet.name), True))


def _line_count(layout: Layout) -> int:
    return int((layout.sheet.grid.index > layout.header.last_row).sum())


def _add_nearest(sheets: list[Sheet], options: ImportOptions, known: Known, roles: Roles) -> None:
    """The sheet that is most like an order list, so that the fault names the columns that it lacks."""
    taken = {layout.sheet.name for layout in roles.layouts}
    others = [find_layout(sheet, ORDERS, options, known) for sheet in sheets if sheet.name not in taken]
    nearest = max(others, key=lambda layout: (layout.score, not layout.sheet.hidden), default=None)
    tables = {layout.table.name for layout in roles.layouts} - {SETTINGS.name}
    wide = nearest and nearest.sheet.grid.shape[1] >= 4 and not nearest.sheet.hidden and "Furnaces" not in tables
    if nearest and (not tables or wide or len(nearest.missing) <= 2):
        roles.layouts.append(nearest)
    elif not roles.layouts:
        roles.findings.append(Finding(_("No table was found in the file."), Spot()))


def _with_own_parts(layouts: list[Layout], options: ImportOptions, known: Known) -> list[Layout]:
    """Reads the orders again, now that the file's own part master is known."""
    masters = [each for each in layouts if each.table is ITEMS and not each.missing]
    codes = (each.sheet.column(each.columns["item"], each.header.last_row).values() for each in masters)
    items: dict[str, float | None] = {plain(code): None for column in codes for code in column if code is not None}
    known = replace(known, items=items | known.items)
    return [
        find_layout(each.sheet, ORDERS, options, known) if items and each.table is ORDERS else each for each in layouts
    ]


def _check_wishes(options: ImportOptions, roles: Roles) -> None:
    for wish in options.columns:
        if "=" in wish and any(named_columns(each.sheet, each.table, each.header, [wish]) for each in roles.layouts):
            continue
        if "=" in wish and any(wish.partition("=")[0].strip() in fields_of(name) for name in TABLES):
            text = _("--column {value}: no column has that header or letter.").format(value=wish)
        else:
            text = _("--column {value}: write FIELD=HEADER, with one of these fields: {fields}.")
            text = text.format(value=wish, fields=", ".join(fields_of(ORDERS.name)))
        roles.findings.append(Finding(text, Spot()))
