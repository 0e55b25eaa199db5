"""The closed days."""
