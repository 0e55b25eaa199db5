"""Finding the table in a sheet: its header, its lines and the headings above them."""
