"""Keeps docs/tables.md in step with the schema. `python -m tests.test_table_reference` rewrites its tables."""

import calendar
from pathlib import Path

from foundryplanner.model.book import SETTINGS, TABLES
from foundryplanner.model.columns import Kind

PAGE = Path(__file__).parent.parent / "docs" / "tables.md"
MARK = "<!-- The rest is generated: python -m tests.test_table_reference -->\n"


def holds(column):
    if column.refers_to:
        return f"{column.kind.name.lower()} in {' or '.join(column.refers_to)}"
    if column.choices:
        return " or ".join(f"`{choice}`" for choice in column.choices)
    kind = column.kind.name.lower().replace("_", " or ")
    return f"{kind}, {column.unit}" if column.unit else kind


def default(column):
    if column.required or column.blank:
        return column.blank or "**required**"
    match column.kind:
        case Kind.YES_NO:
            return "yes" if column.default else "no"
        case Kind.WEEKDAYS:
            return ", ".join(calendar.day_abbr[day] for day in column.default)
        case Kind.TIME:
            return f"{column.default:%H:%M}"
        case Kind.NUMBER:
            return f"{column.default:g}"
    return str(column.default)


def section(table):
    settings = table is SETTINGS
    note = " The sheet has the columns `setting` and `value`, and a row for each setting." if settings else ""
    rows = [f"| `{name}` | {holds(each)} | {default(each)} | {each.help} |" for name, each in table.columns.items()]
    head = f"| {'Setting' if settings else 'Column'} | Holds | When blank | Meaning |\n|---|---|---|---|"
    return "\n".join([f"\n### {table.name}\n\n{table.help}{note}\n\n{head}", *rows, ""])


def current_page():
    written, _, _ = PAGE.read_text(encoding="utf-8").partition(MARK)
    return written + MARK + "".join(map(section, TABLES.values()))


def test_the_reference_page_is_current():
    assert PAGE.read_text(encoding="utf-8") == current_page(), __doc__


if __name__ == "__main__":
    PAGE.write_text(current_page(), encoding="utf-8")
