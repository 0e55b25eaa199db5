"""Simulated annealing on whole plans, with its inner loop compiled."""
