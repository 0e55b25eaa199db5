"""Finds the planner's own columns among those that no other field has taken."""

from dataclasses import replace

from foundryplanner.exchange.importing.notation.fields import OWN
from foundryplanner.exchange.importing.table.layout import Layout


def with_own_columns(layout: Layout) -> Layout:
    """As the exporter names them."""
    found = {texts[0]: at for at, texts in layout.header.texts.items() if layout.canonical and texts[0] in OWN}
    return replace(layout, columns=found | layout.columns)
