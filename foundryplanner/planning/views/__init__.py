"""What the pages show, worked out without Qt."""
