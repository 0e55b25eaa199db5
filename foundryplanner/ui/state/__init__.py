"""The open project, and the runs that plan it."""
