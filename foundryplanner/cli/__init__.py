"""The command line. Only the window and the PDF load Qt, and only when they are asked for."""
