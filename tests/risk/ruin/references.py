"""Ruin by routes that share nothing with the code under test."""

from itertools import pairwise

import mpmath
import numpy as np
from scipy import integrate, special


def exponential_ruin(u, loading):
    """Claims of mean 1."""
    return np.exp(-loading / (1 + loading) * np.asarray(u)) / (1 + loading)


def exponential_ruin_within(u, claims, loading):
    """Integrates Drekic and Willmot's density of the time of ruin, for claims of mean 1."""
    c = 1 + loading

    def density(t):
        z = 2 * np.sqrt(t * (u + c * t))
        bessels = special.ive(0, z) - c * t / (u + c * t) * special.ive(2, z)
        return np.exp(-((np.sqrt(u + c * t) - np.sqrt(t)) ** 2)) * bessels

    edges = np.unique([0, *np.geomspace(1e-6, 1, 60), *np.linspace(0, 1, 200)]) * claims
    return sum(integrate.fixed_quad(density, a, b, n=20)[0] for a, b in pairwise(edges))


def lomax_ruin(u, shape, loading):
    """Talbot's inversion in 30 digits, for a scale of 1. Ladder heights are Lomax(shape - 1)."""

    def transform(s):
        gap = s ** (shape - 1) * mpmath.exp(s) * mpmath.gammainc(2 - shape, s)
        return gap / (s * (loading + gap))

    with mpmath.workdps(30):
        return float(mpmath.invertlaplace(transform, u, method="talbot", degree=24))


def constant_claim_ruin(u, loading):
    """Erlang's formula, for claims of exactly 1."""
    with mpmath.workdps(80):
        q, u = 1 / (1 + mpmath.mpf(loading)), mpmath.mpf(u)
        terms = (
            (q * (k - u)) ** k / mpmath.factorial(k) * mpmath.exp(q * (u - k))
            for k in range(int(u) + 1)
        )
        return float(1 - (1 - q) * sum(terms))


def simulated_ruin(draw, premium, claims, surpluses, paths, seed=0):
    """Claim by claim, at one a year. Gives the shares ruined and their standard errors."""
    rng = np.random.default_rng(seed)
    most = int(claims + 7 * np.sqrt(claims) + 7)
    times = np.cumsum(rng.exponential(size=(paths, most)), axis=1)
    losses = np.cumsum(draw(paths * most, rng).reshape(paths, most), axis=1) - premium * times
    worst = np.where(times <= claims, losses, -np.inf).max(axis=1)
    shares = np.array([np.mean(worst > u) for u in surpluses])
    return shares, np.sqrt(shares * (1 - shares) / paths)
