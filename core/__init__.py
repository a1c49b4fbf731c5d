"""Tailwright's models, for the dashboard and for notebooks."""
