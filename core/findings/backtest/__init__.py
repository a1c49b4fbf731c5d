"""What the backtests say."""
