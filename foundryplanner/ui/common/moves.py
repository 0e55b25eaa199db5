"""A list of the orders that move between two plans."""

from collections.abc import Sequence

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QWidget

from foundryplanner.i18n import _, number
from foundryplanner.model.rules.shop import Shop
from foundryplanner.planning.explain.comparing import Move
from foundryplanner.ui.common.dialogs import button_box
from foundryplanner.ui.common.rows import Figure, Row, RowsView
from foundryplanner.ui.common.widgets import column, label


class MovesView(RowsView):
    def __init__(self) -> None:
        headers = [_("Order"), _("Due date"), _("Moves"), _("From"), _("To"), _("Status"), _("Customer")]
        super().__init__(headers, _("No other order moves."))

    def show_moves(self, shop: Shop, moves: Sequence[Move]) -> None:
        """Those that slip and are late come first, as most moves leave their orders on time."""
        beyond = _("cannot be made")
        customers = {key: delivery.customer for key, delivery in shop.deliveries.items()}
        rows = [
            Row(
                move.key,
                (
                    *move.key,
                    _("later") if move.later else _("earlier"),
                    move.before or beyond,
                    move.after or beyond,
                    _("late") if move.is_late else _("on time"),
                    customers.get(move.key, ""),
                ),
            )
            for move in sorted(moves, key=lambda move: not (move.later and move.is_late))
        ]
        self.show_rows(rows, refit=True)


def signed(value: float) -> Figure:
    """A cell for a difference."""
    return Figure(value, "+" * (value >= 0.5) + number(value, 0))


class MovesDialog(QDialog):
    """With a `verb` it asks whether to go ahead."""

    def __init__(
        self, parent: QWidget, title: str, text: str, shop: Shop, moves: Sequence[Move], verb: str = ""
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.text = label(text, wrap=True)
        self.moves = MovesView()
        self.buttons = button_box(self, verb or _("OK"))
        self.buttons.button(QDialogButtonBox.StandardButton.Cancel).setVisible(bool(verb))
        self.moves.show_moves(shop, moves)
        details = self.moves if moves else label(_("Every order keeps its expected date."), quiet=True)
        self.setLayout(column(self.text, details, self.buttons))
        self.resize(740 if moves else 520, 440 if moves else self.heightForWidth(520))
