"""From the sheets of a file to a checked book, with what the user is told and asked."""
