"""A project without its customers' names, for a problem report."""

import json
import re
from collections.abc import Iterator
from typing import Any

from foundryplanner.exchange.project_format import encode
from foundryplanner.model.book import TABLES
from foundryplanner.model.columns import Kind
from foundryplanner.model.project import Project

_CUSTOMER = "customer"
_PRIVATE = {"unit_price": None, "customer_order": "", "own_columns": ""}  # no plan needs them, so they are left blank
# These keys hold the program's own words, which a customer's name may happen to match.
_OWN_WORDS = {"format", "table", "method", "engine", "state"} | {
    column.name for table in TABLES.values() for column in table.columns.values() if column.kind is Kind.CHOICE
}


class Anonymous:
    """Each customer gets a number, wherever the name is written: also in a description or an order's number."""

    def __init__(self, project: Project) -> None:
        self._stored = json.loads(encode(project))
        names = dict.fromkeys(name.strip() for name in _customers(self._stored) if name.strip())
        spellings = dict.fromkeys(name.casefold() for name in names)
        self._aliases = {name: f"Customer {number}" for number, name in enumerate(spellings, 1)}
        # A name without a letter is an account number, and elsewhere would match dates and quantities.
        worded = sorted((name for name in names if any(map(str.isalpha, name))), key=len, reverse=True)
        self._pattern = re.compile(rf"(?<![^\W_])(?:{'|'.join(map(re.escape, worded)) or '(?!)'})(?![^\W_])", re.I)

    def text(self, text: str) -> str:
        """With every customer's name replaced."""
        return self._pattern.sub(lambda match: self._aliases.get(match[0].casefold(), "Customer"), text)

    def project_file(self) -> bytes:
        """The content of a file that opens and plans like the project's own."""
        return json.dumps(self._replaced(self._stored, ""), ensure_ascii=False).encode()

    def _replaced(self, value: Any, key: str) -> Any:
        if key in _PRIVATE:
            return _PRIVATE[key]
        if key == "value" and isinstance(value, float):  # a shipment's
            return 0.0
        if isinstance(value, dict):
            return {name: self._replaced(each, name) for name, each in value.items()}
        if isinstance(value, list):
            return [self._replaced(each, key) for each in value]
        if not isinstance(value, str) or key in _OWN_WORDS:
            return value
        return self._aliases.get(value.strip().casefold(), "") if key == _CUSTOMER else self.text(value)


def _customers(value: Any) -> Iterator[str]:
    if isinstance(value, dict):
        if isinstance(name := value.get(_CUSTOMER), str):
            yield name
        value = list(value.values())
    if isinstance(value, list):
        for each in value:
            yield from _customers(each)
