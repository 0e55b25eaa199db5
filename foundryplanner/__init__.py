"""FoundryPlanner: heat planning for small make-to-order foundries. The public API is `foundryplanner.api`."""

__version__ = "1.0.0"
