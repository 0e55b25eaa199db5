"""Promising a date for a new order."""
