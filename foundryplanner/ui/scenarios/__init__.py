"""Scenarios and the capacity sweep."""
