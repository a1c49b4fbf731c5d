"""Margins joined by a copula: simulated totals, VaR and TVaR, and their allocation."""
