"""How many claims a year brings."""
