"""Dependence between two lines or covers."""
