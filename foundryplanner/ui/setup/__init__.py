"""Setting up the shop by answering questions, one short page each."""
