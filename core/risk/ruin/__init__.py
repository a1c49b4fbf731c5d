"""Ruin of a compound Poisson surplus."""
