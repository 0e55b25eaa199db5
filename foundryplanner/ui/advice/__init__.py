"""What it would take to have an order on time."""
