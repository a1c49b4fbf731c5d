"""One-step VaR forecasts on moving windows, and the tests that judge them."""
