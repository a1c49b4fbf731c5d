"""Ruin and its scenarios."""
