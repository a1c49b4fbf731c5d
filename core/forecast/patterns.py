"""What a line's counts by period show: when it was written, its season, and how much it clusters.

`counts` and `weights` are grids of years by periods. A weight is how much of a usual period was
observed, so a cell's expected count is the line's rate times its weight. Each pattern is kept only
if a test finds it, since one that chance made would be carried into next year.
"""

import math

import numpy as np
import pandas as pd
from scipy import special

from ..conventions import Array
from .belief import belief

_ROUNDING = 1e-9
_DOUBTED, _SURE = 0.02, 0.002
"""The p-values between which a season or clustering is faded in."""

_CLAIMS_DUE = 12
"""A quiet stretch in which so many claims were due is no chance."""
_LEAST_LOG_LIKELIHOOD_GAIN = 6.0
_TRICKLE = 0.04
"""A line counts as not written while it has under this share of its usual claims."""
_CLAIMS_MISSED_BY_CHANCE = 3

_SEASON_ROUNDS = 5
_LEAST_SEASON_FACTOR = 1e-3

_SPIKE_DEVIATIONS = 2.5
_LEAST_SPIKE = 2.0
"""As a multiple of the neighbouring totals."""
_FEWEST_NEIGHBOURS = 6
_MEDIAN_TO_STANDARD_DEVIATION = 1.48


def span(counts: Array, weights: Array) -> tuple[int, int]:
    """The first cell in which the line was written, and the one after its last."""
    per_year = counts.shape[1]
    counts, weights = counts.ravel(), weights.ravel()
    start = _quiet_opening(counts, weights, per_year)
    quiet_close = _quiet_opening(counts[start:][::-1], weights[start:][::-1], per_year)
    return start, len(counts) - quiet_close


def _quiet_opening(counts: Array, weights: Array, per_year: int) -> int:
    """How many cells pass before the line is written: the likeliest change in a Poisson rate.

    The quiet must last a year, since a shorter one may be a season. It must also hold fewer claims
    than the rest, or a few claims in the file's last days would make a trickle of all before them.
    """
    early, early_time = np.cumsum(counts)[:-1], np.cumsum(weights)[:-1]
    late, late_time = counts.sum() - early, weights.sum() - early_time
    cuts = np.flatnonzero(
        (early_time >= per_year - _ROUNDING) & (late_time > _ROUNDING) & (late > early)
    )
    if not len(cuts):
        return 0
    # At its best rate, n claims in a time t have the log-likelihood n log(n / t), less n.
    two_rates = special.xlogy(early[cuts], early[cuts] / early_time[cuts])
    two_rates += special.xlogy(late[cuts], late[cuts] / late_time[cuts])
    one_rate = special.xlogy(counts.sum(), counts.sum() / weights.sum())
    cut = int(cuts[two_rates.argmax()])
    late_rate = late[cut] / late_time[cut]
    due_early = late_rate * early_time[cut]
    is_quiet = early[cut] <= _TRICKLE * due_early and due_early >= _CLAIMS_DUE
    if not is_quiet or two_rates.max() - one_rate < _LEAST_LOG_LIKELIHOOD_GAIN:
        return 0
    # The first claim seldom falls in the first period written, so prefer the start of its year.
    start = cut + 1
    into_year = start % per_year
    return start - into_year if late_rate * into_year < _CLAIMS_MISSED_BY_CHANCE else start


def season(counts: Array, weights: Array, least_dispersion: float = 1.0) -> Array:
    """Each period's share of claims over an even share, shrunk to one as far as chance explains.

    `least_dispersion` is the lowest to believe: for counts, that of a Poisson process.
    """
    per_year = counts.shape[1]
    no_season = np.ones(per_year)
    has_two_years = weights.sum() >= 2 * per_year - _ROUNDING
    if not has_two_years or per_year == 1 or not weights.any(axis=0).all():
        return no_season
    # Each year's level and each period's factor are fitted in turn, as part years confound them.
    factors, seen = no_season, np.where(weights > 0, counts, 0).sum(axis=0)
    for _ in range(_SEASON_ROUNDS):
        due = yearly_fit(counts, weights * factors).sum(axis=0)
        seen_over_due = np.divide(seen, due, out=no_season.copy(), where=due > 0)
        factors = (factors * seen_over_due).clip(_LEAST_SEASON_FACTOR)
    factors = factors / factors.mean()
    freedom = per_year - 1
    noise = np.maximum(dispersion(counts, weights * factors, fitted=freedom), least_dispersion)
    chi_square = yearly_fit(counts, weights).sum(axis=0) @ (factors - 1) ** 2 / noise
    believed = belief(np.nan_to_num(special.chdtrc(freedom, chi_square), nan=1.0), _DOUBTED, _SURE)
    if not believed:
        return no_season
    # Chance alone gives a chi-square of about its freedom, so only the rest is credited.
    credibility = believed * (1 - freedom / chi_square)
    return np.asarray(1 + credibility * (factors - 1))


def without_spikes(totals: Array) -> Array:
    """Period totals, held to a usual multiple of their neighbours: one large loss is no trend."""
    logs = pd.Series(np.log(np.where(totals > 0, totals, np.nan)).ravel())
    neighbours = max(2 * totals.shape[1], _FEWEST_NEIGHBOURS)
    usual = logs.rolling(neighbours + 1, center=True, min_periods=1).median()
    deviation = _MEDIAN_TO_STANDARD_DEVIATION * (logs - usual).abs().median()
    headroom = max(_SPIKE_DEVIATIONS * deviation, math.log(_LEAST_SPIKE))
    ceiling = np.exp(usual + headroom).to_numpy()
    return np.asarray(np.fmin(totals, ceiling.reshape(totals.shape)))


def yearly_fit(counts: Array, weights: Array) -> Array:
    """Each year's claims, spread over its periods by their weights."""
    whole = weights.sum(axis=1, keepdims=True)
    shares = np.divide(weights, whole, out=np.zeros_like(weights), where=whole > 0)
    return np.asarray(np.where(weights > 0, counts, 0).sum(axis=1, keepdims=True) * shares)


def dispersion(counts: Array, weights: Array, fitted: int = 0) -> float:
    """Variance over mean within the years: 1 for Poisson counts, NaN if nothing shows it.

    `fitted` is the number of parameters in `weights` that were taken from the same counts.
    """
    due = yearly_fit(counts, weights)
    used = due > 0
    cells, yearly_levels = used.sum(), used.any(axis=1).sum()
    freedom = cells - yearly_levels - fitted
    if freedom < 1:
        return math.nan
    # A ratio of sums, so that a period in which next to nothing was due cannot dominate.
    squares = ((counts - due)[used] ** 2).sum()
    return float(squares / due[used].sum() * cells / freedom)


def clustering(counts: Array, weights: Array) -> float:
    """The dispersion, where it is clearly above that of Poisson counts, and otherwise 1.

    Within less than two years it cannot be told from a season.
    """
    years, per_year = counts.shape
    freedom = int((weights > 0).sum()) - years - (per_year - 1)
    if weights.any(axis=1).sum() < 2 or freedom < per_year / 2:
        return 1.0
    ratio = dispersion(counts, weights)
    if math.isnan(ratio):
        return 1.0
    return 1 + belief(special.chdtrc(freedom, freedom * ratio), _DOUBTED, _SURE) * (ratio - 1)
