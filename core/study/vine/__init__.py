"""Dependence between the period totals of several lines."""
