"""What each column means: its header proposes, and its cells decide."""
