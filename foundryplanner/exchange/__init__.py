"""Files in and out: order books, plans and projects."""
