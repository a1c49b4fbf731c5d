"""Searches over the retention of a treaty's layer, under the classical model.

A lower retention takes away the large claims, but also the profit that rebuilds the surplus. So
ruin first falls and then rises as the retention comes down. The searches walk a ladder of round
amounts, and then look more finely between two neighbours.
"""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ...errors import InputError
from ...memo import remembered
from ...progress import steps
from ..towers import rounded
from .classical import ClassicalRisk, lundberg
from .curve import ruin_at
from .inversion import ACCURATE_DOWN_TO
from .scales import ClaimScales

_FINER_RETENTIONS = 11
_MOST_DOUBLINGS = 20
_CLEARLY_LESS = 0.999  # ruin is good to 0.1%, so a smaller gain may be its error
_MOST_POWERS_ABOVE = 6
_LEAST_PROFIT_KEPT = 0.5
_ROUNDING = 1e-12


@remembered
def scan(risk: ClassicalRisk, surplus: float, amounts: tuple[float, ...]) -> dict[float, float]:
    """Ruin at round retentions, extended while it still falls, then refined at the minimum."""
    found = _ruin_by_retention(risk, surplus, amounts)
    if not found:
        ruin_at(risk.at_retention(amounts[-1]), surplus)  # raises the reason
    for factor, end in ((0.5, amounts[0]), (2.0, amounts[-1])):
        for _ in range(_MOST_DOUBLINGS):
            if _safest(found) != end:
                break
            end = rounded(factor * end)
            found |= _ruin_by_retention(risk, surplus, [end])
    best = _safest(found)
    low = max((retention for retention in found if retention < best), default=best / 2)
    high = min((retention for retention in found if retention > best), default=best)
    return found | _ruin_by_retention(risk, surplus, _between(low, high))


def safest_that_helps(
    risk: ClassicalRisk, surplus: float, scanned: Mapping[float, float]
) -> float | None:
    """The scanned retention with the least ruin; None if having no layer does as well."""
    best, without_layer = _safest(scanned), ruin_at(risk.at_retention(None), surplus)
    return best if max(scanned[best], ACCURATE_DOWN_TO) < _CLEARLY_LESS * without_layer else None


def cheapest(
    risk: ClassicalRisk, surplus: float, amounts: tuple[float, ...], target: float
) -> float | None:
    """The highest retention that meets the target; None if no layer is needed."""
    risk = risk.at_retention(None)
    if ruin_at(risk, surplus) <= target:
        return None
    scanned = scan(risk, surplus, amounts)
    if not (meeting := [retention for retention, ruin in scanned.items() if ruin <= target]):
        raise InputError("No retention meets the target on its own.")
    low = max(meeting)
    high = min((retention for retention in scanned if retention > low), default=2 * low)
    for _ in range(_MOST_DOUBLINGS):  # it may lie above every retention scanned
        if _ruin_by_retention(risk, surplus, [high]).get(high, 1.0) > target:
            break
        low, high = high, rounded(2 * high)
    finer = _ruin_by_retention(risk, surplus, _between(low, high))
    return max((retention for retention, ruin in finer.items() if ruin <= target), default=low)


def capping(risk: ClassicalRisk, scales: ClaimScales) -> float | None:
    """A retention with unlimited cover under which every approximation exists.

    None if they already do, or if no such cover leaves half the profit.
    """
    profit_without_layer = _profit(risk.at_retention(None))
    if _has_tijms(risk) or profit_without_layer <= 0:
        return None
    unlimited = replace(risk, treaty=replace(risk.treaty, limit=None))
    higher = [rounded(scales.amounts[-1] * 10**n) for n in range(1, _MOST_POWERS_ABOVE + 1)]
    for amount in (each for each in (*scales.amounts, *higher) if each >= scales.large):
        capped = unlimited.at_retention(amount)
        if _profit(capped) >= _LEAST_PROFIT_KEPT * profit_without_layer and _has_tijms(capped):
            return amount
    return None


def _ruin_by_retention(
    risk: ClassicalRisk, surplus: float, retentions: Iterable[float]
) -> dict[float, float]:
    found = {}
    for retention in steps(sorted(retentions), "Trying retentions"):
        with suppress(InputError):  # cover that costs more than the whole premium
            found[retention] = ruin_at(risk.at_retention(retention), surplus)
    return found


def _safest(found: Mapping[float, float]) -> float:
    """The retention with the least ruin. A tie goes to the highest, which cedes least profit."""
    return min(found, key=lambda retention: (max(found[retention], ACCURATE_DOWN_TO), -retention))


def _between(low: float, high: float) -> set[float]:
    return {rounded(amount) for amount in np.geomspace(low, high, _FINER_RETENTIONS)}


def _profit(risk: ClassicalRisk) -> float:
    """On one claim, and zero where it is only rounding error."""
    premium, mean = risk.premium_and_claims()
    return 0.0 if abs(premium - mean) <= _ROUNDING * abs(premium) else premium - mean


def _has_tijms(risk: ClassicalRisk) -> bool:
    try:
        return lundberg(risk).has_tijms
    except InputError:
        return False
