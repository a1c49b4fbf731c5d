"""What the past claims will finally cost, in words and tables."""
