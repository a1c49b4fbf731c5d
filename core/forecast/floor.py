"""Claims that were too small to be recorded then, and would pass the reporting threshold now.

Restating lifts each year's reporting threshold with its claims. Between next year's threshold (the
floor) and a past year's restated one, that year then has no claims, although it did have them. A
fit would take the gap for the shape of small claims, and the count's trend would take it for
growth. So the gap is filled in, from a GPD fitted just above the floor.
"""

from dataclasses import replace

import numpy as np

from ..conventions import Array
from ..data.claims import LineClaims
from ..errors import InputError
from ..severity.gpd import GPD
from .trend import even_chances

_LEAST_SHARE_RECORDED = 0.02
_NEAR_QUANTILE, _NEAR_MULTIPLE = 0.9, 1.5
"""Claims are near the floor up to this quantile, or this multiple of the highest restated floor."""
_LOG_CURVATURES = -8, 1
"""The range searched for the log of xi x floor / sigma: from exponential to very heavy."""


def complete_from_floor(
    line: LineClaims, floors: Array, rows: np.ndarray, years: int
) -> tuple[LineClaims, Array]:
    """The claims as if each year had been recorded from next year's floor, and each year's share.

    `line` is restated, `floors` are its claims' own restated thresholds and `rows` their years. A
    year's missing claims are even quantiles of the gap. Each copies another claim's other fields.
    """
    floor = line.truncation
    kept = np.flatnonzero(line.amounts >= floor)
    if len(kept) < 2:
        raise InputError(
            f"Restated, the claims of {line.name} fall below its reporting threshold.",
            "Check the index, the development factors and any deductible.",
        )
    shape = _near_floor(line.amounts[kept], np.maximum(floors[kept], floor), floor)
    picks, amounts, recorded_share = [kept], [line.amounts[kept]], np.ones(years)
    for row in np.unique(rows[rows >= 0]):
        members = np.flatnonzero(rows == row)
        above_own_floor = float(shape.sf(float(floors[members[0]])))
        if above_own_floor < _LEAST_SHARE_RECORDED:
            raise InputError(
                f"At this inflation, the early years of {line.name} recorded only a few of the "
                "claims that would now pass its reporting threshold.",
                "Start the period observed later on the Data page, or let inflation be estimated.",
            )
        chances = even_chances(round(len(members) * (1 / above_own_floor - 1)))
        picks.append(members[(chances * len(members)).astype(int)])
        amounts.append(shape.ppf(chances * (1 - above_own_floor)))
        # Where prices fall, a year loses claims instead. It keeps half a claim at the least.
        share_kept = max(float(np.mean(line.amounts[members] >= floor)), 0.5 / len(members))
        recorded_share[row] = above_own_floor / share_kept
    filled = line.at(np.concatenate(picks))
    censored = filled.censored
    if censored is not None:
        censored = censored & (np.arange(len(censored)) < len(kept))
    return replace(filled, amounts=np.concatenate(amounts), censored=censored), recorded_share


def _near_floor(amounts: Array, floors: Array, floor: float) -> GPD:
    """A GPD from the floor, fitted to claims that each start at their own year's restated floor.

    Claims above `top` are censored there, so that the tail has no say. With k = xi / sigma, the
    hazard at an excess x is 1 / (sigma (1 + k x)), and its integral is log(1 + k x) / (k sigma).
    Given k, the likeliest sigma is the summed integral (at sigma = 1) over the number of exact
    claims, which leaves a search in k alone.
    """
    from scipy.optimize import minimize_scalar

    top = max(_NEAR_MULTIPLE * floors.max(), np.quantile(amounts, _NEAR_QUANTILE))
    exact = amounts[amounts < top] - floor
    entries, exits = floors - floor, np.minimum(amounts, top) - floor

    def summed_hazard(k: float) -> float:
        return float((np.log1p(k * exits) - np.log1p(k * entries)).sum() / k)

    def misfit(log_curvature: float) -> float:
        k = np.exp(log_curvature) / floor
        return len(exact) * np.log(summed_hazard(k)) + np.log1p(k * exact).sum()

    k = np.exp(minimize_scalar(misfit, bounds=_LOG_CURVATURES, method="bounded").x) / floor
    sigma = summed_hazard(k) / len(exact)
    return GPD(k * sigma, sigma, floor)
