"""The editors for the tables."""
