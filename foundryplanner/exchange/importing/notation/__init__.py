"""How people write headers, numbers and dates. Every later stage reads cells with these."""
