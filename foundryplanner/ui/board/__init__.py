"""The plan on screen."""

from foundryplanner.ui.board.plan_board import PlanBoard

__all__ = ["PlanBoard"]
