"""What the menus do: files, the daily round, the method and the language."""
