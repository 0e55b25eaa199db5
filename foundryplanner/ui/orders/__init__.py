"""The Orders page: every delivery, how far it has got, and why it is late."""
