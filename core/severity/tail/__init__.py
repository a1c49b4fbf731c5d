"""The generalised Pareto tail: fit, threshold scan, threshold choice and intervals."""
