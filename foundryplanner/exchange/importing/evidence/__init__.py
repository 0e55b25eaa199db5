"""Checks what the headers propose against the cells under them."""

from foundryplanner.exchange.importing.arguments import ImportOptions
from foundryplanner.exchange.importing.evidence.lookalikes import doubt_line_numbers, doubt_order_date
from foundryplanner.exchange.importing.evidence.owed import find_balance, find_status
from foundryplanner.exchange.importing.evidence.sample import Evidence
from foundryplanner.exchange.importing.evidence.scales import with_scales
from foundryplanner.exchange.importing.evidence.weights import find_line_total, find_poured_weight
from foundryplanner.exchange.importing.fields import ORDERS
from foundryplanner.exchange.importing.layout import Layout


def weighed(layout: Layout, options: ImportOptions) -> Layout:
    """The layout, corrected where the cells prove its headers wrong, and with a question where they raise a doubt."""
    evidence = Evidence(layout)
    if layout.table is ORDERS:
        find_status(evidence)
        doubt_line_numbers(evidence)
        doubt_order_date(evidence)
        find_line_total(evidence, options.weight_per)
        find_balance(evidence)
    find_poured_weight(evidence)
    return with_scales(evidence.result(), options)
