"""The strips above the pages: the top line, how firm the next days are, and locks that need a decision."""
