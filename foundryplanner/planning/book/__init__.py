"""Changes to the tables: codes, order lines, the plant and the morning import."""
