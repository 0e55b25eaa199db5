"""The guide, the version, and what happens when the program fails."""
