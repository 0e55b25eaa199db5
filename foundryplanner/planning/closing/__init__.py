"""Booking what the shop really did."""
