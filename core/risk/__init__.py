"""Annual loss, reinsurance, capital, ruin and backtests."""
