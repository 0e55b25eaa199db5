"""What it would take, and what if."""
