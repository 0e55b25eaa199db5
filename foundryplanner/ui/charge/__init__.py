"""The charge in the window: its page, the correction at the furnace and the suggested changeovers."""
