"""What a line's counts by period show: when it was written, its season, and a fall at the end.

`counts` and `weights` are years by periods. A weight is how much of a usual period was observed.
"""

import math

import numpy as np
import pandas as pd
from scipy import special

from ..conventions import Array

# A quiet stretch in which this many claims were due is no chance.
_CLAIMS_DUE = 12
# A line counts as not written while it has under this share of its usual claims.
_TRICKLE = 0.04
_SPIKE = 2.5  # robust standard deviations
_FALSE_FALLS = 0.002
_LEAST_FALL = 0.1
_LEAST_YEARLY_NOISE = 0.03


def span(counts: Array, weights: Array) -> tuple[int, int]:
    """The first cell in which the line was written, and the one after its last."""
    per_year = counts.shape[1]
    counts, weights = counts.ravel(), weights.ravel()
    start = _quiet_opening(counts, weights, per_year)
    quiet_close = _quiet_opening(counts[start:][::-1], weights[start:][::-1], per_year)
    return start, len(counts) - quiet_close


def _quiet_opening(counts: Array, weights: Array, per_year: int) -> int:
    """It must last a year: a shorter one may be a season."""
    seen, time = np.cumsum(counts)[:-1], np.cumsum(weights)[:-1]
    later, remaining = counts.sum() - seen, weights.sum() - time
    possible = np.flatnonzero((time >= per_year - 1e-9) & (remaining > 1e-9) & (later > 0))
    seen, time, later, remaining = (part[possible] for part in (seen, time, later, remaining))
    due = later / remaining * time
    likelihood = special.xlogy(seen, seen / time) + special.xlogy(later, later / remaining)
    if not len(possible):
        return 0
    best = int(likelihood.argmax())
    surprise = likelihood[best] - special.xlogy(counts.sum(), counts.sum() / weights.sum())
    if seen[best] > _TRICKLE * due[best] or due[best] < _CLAIMS_DUE or surprise < _CLAIMS_DUE / 2:
        return 0
    start = int(possible[best]) + 1
    # The first claim seldom falls in the first period written, so prefer the start of its year.
    into_year = start % per_year
    return start - into_year if later[best] / remaining[best] * into_year < 3 else start


def season(counts: Array, weights: Array, least_noise: float = 1.0) -> Array:
    """Each period's share of claims over an even share, shrunk to one as far as chance explains.

    `least_noise` is the lowest dispersion to believe: for counts, that of a Poisson process.
    """
    flat = np.ones(counts.shape[1])
    if weights.sum() < 2 * len(flat) - 1e-9 or len(flat) == 1 or not weights.any(axis=0).all():
        return flat
    factors = flat
    for _ in range(5):
        due = yearly_fit(counts, weights * factors).sum(axis=0)
        seen = np.where(weights > 0, counts, 0).sum(axis=0)
        factors = (factors * np.divide(seen, due, out=flat.copy(), where=due > 0)).clip(1e-3)
    factors = factors / factors.mean()
    noise = np.maximum(dispersion(counts, weights * factors, fitted=len(flat) - 1), least_noise)
    strength = yearly_fit(counts, weights).sum(axis=0) @ (factors - 1) ** 2
    if not special.chdtrc(len(flat) - 1, strength / noise) < 0.01:
        return flat
    return np.asarray(1 + (factors - 1) * (1 - (len(flat) - 1) * noise / strength))


def without_spikes(totals: Array) -> Array:
    """Period totals, held to a usual multiple of their neighbours: one large loss is no trend."""
    logs = pd.Series(np.log(np.where(totals > 0, totals, np.nan)).ravel())
    usual = logs.rolling(max(2 * totals.shape[1], 6) + 1, center=True, min_periods=1).median()
    spread = 1.48 * (logs - usual).abs().median()
    ceiling = np.exp(usual + max(_SPIKE * spread, math.log(2))).to_numpy()
    return np.asarray(np.fmin(totals, ceiling.reshape(totals.shape)))


def yearly_fit(counts: Array, weights: Array) -> Array:
    """Each year's claims, spread over its periods by their weights."""
    whole = weights.sum(axis=1, keepdims=True)
    shares = np.divide(weights, whole, out=np.zeros_like(weights), where=whole > 0)
    return np.asarray(np.where(weights > 0, counts, 0).sum(axis=1, keepdims=True) * shares)


def dispersion(counts: Array, weights: Array, fitted: int = 0) -> float:
    """Variance over mean within the years: 1 for Poisson counts, NaN if nothing shows it."""
    due = yearly_fit(counts, weights)
    used = due > 0
    freedom = used.sum() - used.any(axis=1).sum() - fitted
    if freedom < 1:
        return math.nan
    # A ratio of sums, so that a period in which next to nothing was due cannot dominate.
    return float(((counts - due)[used] ** 2).sum() / due[used].sum() * used.sum() / freedom)


def clustering(counts: Array, weights: Array) -> float:
    """The dispersion, where it is clearly above that of Poisson counts, and otherwise 1.

    Within less than two years it cannot be told from a season.
    """
    per_year, freedom = counts.shape[1], int((weights > 0).sum()) - sum(counts.shape) + 1
    if weights.any(axis=1).sum() < 2 or freedom < per_year / 2:
        return 1.0
    ratio = dispersion(counts, weights)
    return ratio if special.chdtrc(freedom, freedom * ratio) < 0.01 else 1.0


def complete_cells(counts: Array, weights: Array, tries: int = 1) -> int:
    """How many cells come before a fall at the end, such as unreported claims would make.

    `tries` is the number of series that are examined, and share the false alarms.
    """
    per_year, spread = counts.shape[1], clustering(counts, weights)
    counts, weights = counts.ravel(), weights.ravel()
    seen = np.flatnonzero(weights)
    end, earliest = int(seen[-1]) + 1, seen[0] + max(per_year, len(seen) // 2)

    def chance(start: int, stop: int, skipped: int = 0) -> float:
        if start < earliest:
            return 1.0
        return _chance_of_fall(counts[:stop], weights[:stop], start, per_year, spread, skipped)

    lengths = {math.ceil(per_year * share) for share in (1 / 12, 1 / 6, 1 / 4, 1 / 2, 1)}
    least, length = min((chance(end - length, end), length) for length in lengths)
    if least > _FALSE_FALLS / tries:
        return len(counts)
    end -= length
    # Reports thin out gradually. So the periods before a clear fall get less benefit of the doubt,
    # and the two years before them are not trusted to show the trend.
    while shorter := [n for n in lengths if n >= length and chance(end - n, end, 2) < 0.15]:
        end -= min(shorter)
    return end


def _chance_of_fall(
    counts: Array, weights: Array, start: int, per_year: int, spread: float, skipped: int
) -> float:
    """The chance of so few claims from `start` on, given a straight trend in the years before."""
    years_back = (start - 1 - np.arange(start)) // per_year
    seen, time = (np.bincount(years_back, part[:start])[:8] for part in (counts, weights))
    age = np.flatnonzero(time > 0.5 * time.max())
    age = age[min(skipped, max(len(age) - 4, 0)) :]
    if not weights[start:].any() or not seen[age].any():
        return 1.0
    logs, sampling = np.log((seen[age] + 0.5) / time[age]), spread / (seen[age].mean() + 0.5)
    late = counts[start:].sum() + 0.5
    latest = math.log(late / weights[start:].sum())
    if not skipped and latest > logs[0] + math.log1p(-_LEAST_FALL):
        return 1.0
    design = np.vander(np.append(age, -0.5 - (len(counts) - start) / per_year / 2), 2)
    design = design if len(age) >= 4 else design[:, 1:]
    gains = design @ np.linalg.pinv(design[:-1])
    due, freedom = gains[-1] @ logs, len(age) - design.shape[1]
    scatter = ((logs - gains[:-1] @ logs) ** 2).sum() / max(freedom, 1)
    shock = max(scatter - sampling, _LEAST_YEARLY_NOISE**2)
    # The log of a small count has a long lower tail, which this blend of due and seen allows for.
    own = spread / ((math.exp(due) * weights[start:].sum()) ** (2 / 3) * late ** (1 / 3))
    variance = shock + own + (shock + sampling) * (gains[-1] ** 2).sum()
    # Only the shock's part of the variance rests on those few years.
    freedom = max(freedom, 2) * (1 + own / (shock + sampling)) ** 2
    return float(special.stdtr(freedom, (latest - due) / math.sqrt(variance)))
