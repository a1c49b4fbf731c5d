"""Capital and diversification."""
