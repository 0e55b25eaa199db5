"""Widgets, dialogs and threads that every page uses."""
