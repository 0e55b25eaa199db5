"""What the user settled for a file, kept for the next one that has the same headers."""

import json
from typing import Any

from PySide6.QtCore import QSettings

from foundryplanner.exchange.importing.arguments import ImportOptions, SheetChoice
from foundryplanner.exchange.importing.fields import ITEMS, ORDERS
from foundryplanner.exchange.importing.reading import Reading

_KEY = "import/layouts"
_MOST = 50
_ANSWERS = ("decimal", "date_order", "yield_percent")  # not hidden rows: each day's filter is another


class Memory:
    def __init__(self) -> None:
        try:
            stored = json.loads(str(QSettings().value(_KEY, "{}")))
            self._entries: dict[str, dict[str, Any]] = {
                signature: {
                    "table": str(entry["table"]),
                    "columns": {name: int(column) for name, column in entry["columns"].items()},
                    "answers": dict(entry["answers"]),
                }
                for signature, entry in stored.items()
            }
        except (ValueError, TypeError, KeyError, AttributeError):
            self._entries = {}

    def mappings(self) -> dict[str, SheetChoice]:
        return {key: SheetChoice(entry["table"], columns=entry["columns"]) for key, entry in self._entries.items()}

    def answers(self, reading: Reading) -> dict[str, Any]:
        """Earlier answers, only to the questions that this file raises too."""
        wanted = {"weight_unit", *(question.option for question in reading.open_questions)}
        entries = (self._entries[layout.header.signature] for layout in reading.layouts if layout.remembered)
        return {name: value for entry in entries for name, value in entry["answers"].items() if name in wanted}

    def keep(self, reading: Reading, options: ImportOptions) -> None:
        answers = {name: value for name in (*_ANSWERS, "encoding") if (value := getattr(options, name))}
        for layout in reading.layouts:
            if layout.table in (ORDERS, ITEMS) and layout.header.texts:
                earlier = self._entries.pop(layout.header.signature, {}).get("answers", {})
                earlier.pop("weight_unit", None)
                unit = {"weight_unit": options.weight_unit} if options.weight_unit else {}
                entry = {"table": layout.table.name, "columns": layout.columns, "answers": earlier | answers | unit}
                self._entries[layout.header.signature] = entry
        QSettings().setValue(_KEY, json.dumps(dict(list(self._entries.items())[-_MOST:])))
