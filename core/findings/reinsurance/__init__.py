"""What reinsurance costs and buys, in words and tables."""
