"""From the cells of each line to values, in pieces and kilograms."""
