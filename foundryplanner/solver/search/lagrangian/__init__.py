"""A Lagrangian decomposition by alloy, which bounds and plans books too large to branch on."""
