"""What the rolling objective charges for the work that a plan leaves."""
