"""Changes to a plan by hand, and its locks."""
