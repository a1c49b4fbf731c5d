"""Distributions of claim size, and their fitting."""
