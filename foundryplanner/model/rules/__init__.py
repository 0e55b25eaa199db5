"""What a book allows: its working time, its limits on pours, and whether it is valid at all."""
