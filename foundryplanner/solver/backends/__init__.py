"""One small interface over CBC and HiGHS."""
