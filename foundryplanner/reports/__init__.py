"""What goes on paper and into Excel."""
