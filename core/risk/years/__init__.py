"""The simulated years, which capital, ruin and reinsurance all read."""
