"""What to put in the furnace: least-cost charges, their correction, and the materials that they take."""
