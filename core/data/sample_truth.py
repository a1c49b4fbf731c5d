"""The truth about the synthetic insurer. It shares no code with the models, so is a fair check.

Next year comes from the parameters alone. The past years come from the claims as they were drawn,
before late reports and case reserves hid their final cost.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd
from scipy import special

from ..conventions import Array
from .samples import ECONOMY, INSURER_LINES, SHOCK, WEATHER, SampleLine, past_claims

_POINTS = 2**15
_SPAN = 4
"""The grid ends at so many times the expected claims, which no year reaches."""
_SHOCK_NODES = 9


@dataclass(frozen=True, eq=False)
class TrueYear:
    """Next year's gross claims: their mean, and the chance of staying within each of `amounts`."""

    mean: float
    amounts: Array
    cdf: Array

    def quantile(self, level: float) -> float:
        return float(np.interp(level, self.cdf, self.amounts))


def _limited_means(line: SampleLine, caps: Array) -> Array:
    """The mean paid on a claim up to each of `caps`: a row for all, one for large claims' part."""
    size, limited = line.size, np.minimum.outer(caps, line.limits)
    low = np.clip(limited, 1e-300, size.threshold)
    score = np.log(low / size.median) / size.log_sd
    body = size.median * np.exp(size.log_sd**2 / 2) * special.ndtr(score - size.log_sd)
    stretched = 1 + size.xi * (limited - low) / size.sigma
    tail = size.tail_share * size.sigma / (1 - size.xi) * (1 - stretched ** (1 - 1 / size.xi))
    whole = body + low * special.ndtr(-score) + tail
    return np.asarray(np.mean([whole, low * size.tail_share + tail], axis=2))


def share_reported(line: SampleLine) -> float:
    """Of the last year's claims, by its end. They fall evenly, and delays are exponential."""
    return float(1 + line.delay * np.expm1(-1 / line.delay))


def true_ultimates() -> pd.Series:
    """What each past year of loss finally costs, with the claims that are not yet reported."""
    claims = past_claims()
    return claims["Amount"].groupby(claims["Date"].dt.year).sum()


@cache
def true_year() -> TrueYear:
    """By FFT. Given the yearly shock, each monthly driver makes a negative binomial count."""
    lines, no_cap = INSURER_LINES.values(), np.array([np.inf])
    mean = sum(line.claims_a_year * _limited_means(line, no_cap)[0, 0] for line in lines)
    step = _SPAN * mean / _POINTS
    edges = step * np.arange(_POINTS + 1)
    steady = weather = economy = np.zeros(_POINTS // 2 + 1, complex)
    for line in lines:
        beyond = np.diff(_limited_means(line, edges)) / step  # on the grid, with the mean kept
        every, large = line.claims_a_year * np.fft.rfft(np.diff(beyond, prepend=0))
        steady = steady + every - (line.weather + line.economy) * large
        weather, economy = weather + line.weather * large, economy + line.economy * large
    shocks, chances = _gamma_nodes(SHOCK)
    exponent = np.outer(shocks, steady)
    for sd, driven in ((WEATHER, weather), (ECONOMY, economy)):
        exponent += 12 / sd**2 * np.log(1 + sd**2 / 12 * np.outer(shocks, driven))
    masses = np.fft.irfft(chances @ np.exp(-exponent), _POINTS)
    return TrueYear(float(mean), edges[1:] - step / 2, np.cumsum(masses.clip(0)))


def _gamma_nodes(sd: float) -> tuple[Array, Array]:
    """Gauss-Hermite nodes, taken to a gamma factor with a mean of 1."""
    scores, weights = special.roots_hermitenorm(_SHOCK_NODES)
    return special.gammaincinv(sd**-2, special.ndtr(scores)) * sd**2, weights / weights.sum()
