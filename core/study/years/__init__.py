"""The one set of simulated years."""
