"""Expected and promised dates."""
