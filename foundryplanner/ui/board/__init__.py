"""The plan on screen, and steering it by hand."""
