"""From kilograms a day to the pours of each heat."""
