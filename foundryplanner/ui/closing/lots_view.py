"""A list of lots with their heats and dates."""

from collections.abc import Iterable

from foundryplanner.i18n import _
from foundryplanner.planning.closing.whereabouts import Lot, Stage
from foundryplanner.ui.common.rows import Row, RowsView


class LotsView(RowsView):
    """A row's key is its Lot."""

    def __init__(self, placeholder: str) -> None:
        heat = [_("Poured on"), _("Furnace"), _("Heat"), _("Melt log no.")]
        super().__init__([_("Where"), _("Pieces"), _("Order"), *heat, _("Ready or gone on"), _("Note")], placeholder)

    def show_lots(self, lots: Iterable[Lot]) -> None:
        """In the order of their stages."""
        stages = list(Stage)
        self.show_rows([_row(lot) for lot in sorted(lots, key=lambda lot: stages.index(lot.stage))], refit=True)


def _row(lot: Lot) -> Row:
    source = lot.source
    poured = source.date or (_("no heat yet") if lot.stage is Stage.TO_MOULD else _("not recorded"))
    heat = poured, source.furnace, source.number or None, source.melt_log
    return Row(lot, (_(lot.stage), source.quantity, lot.order, *heat, lot.date, lot.note))
