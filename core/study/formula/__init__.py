"""The regulator's standard formula, as a comparison."""
