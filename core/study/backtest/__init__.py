"""The backtest of VaR methods."""
