"""The reporting threshold: the amount below which claims were not recorded."""

import math

import numpy as np
from scipy.special import bdtrc

MIN_CLAIMS = 30
# The share of claims that a complete sample may have in the lowest fifth of its lower half.
THIN_SHARE = 0.04
FALSE_ALARMS = 1e-4
# Stopping just above an amount such as 250,000 is evidence in itself.
FALSE_ALARMS_IF_ROUND = 0.01
_ROUND = ("1.000000", "2.000000", "2.500000", "5.000000")
STRAY_SHARE = 0.02


def suggest_reporting_threshold(amounts: np.ndarray) -> float:
    """A round amount just under the smallest claim if claims crowd against it, else 0.

    On a log scale a complete sample thins out towards its smallest value; a truncated one
    stops dead. The range from the smallest claim to the median is cut in five, and the lowest
    part is tested for holding more than a thin share. A repeated amount counts once, since
    a fixed fee or coarse rounding is no threshold.
    """
    if len(amounts) < MIN_CLAIMS:
        return 0.0
    amounts = _without_strays(amounts)
    smallest = float(amounts.min())
    width = math.log(np.median(amounts) / smallest) / 5
    lowest = amounts[amounts < smallest * math.exp(width)]
    distinct, repeats = np.unique(lowest, return_counts=True)
    if len(distinct) < 5:
        return 0.0
    crowd = int(np.minimum(repeats, np.median(repeats)).sum())
    # The smallest claim lies within a few typical gaps of the threshold.
    threshold = _roundest(smallest * math.exp(-5 * width / len(distinct)), smallest)
    significance = FALSE_ALARMS_IF_ROUND if f"{threshold:e}"[:8] in _ROUND else FALSE_ALARMS
    if bdtrc(crowd - 1, len(amounts), THIN_SHARE) > significance:
        return 0.0
    parts, _ = np.histogram(np.log(amounts / smallest), 5, range=(0, 5 * width))
    if parts.min() < crowd / 5:
        return 0.0  # a separate cluster of small claims
    return threshold


def threshold_of_one_end(amounts: np.ndarray, dates: np.ndarray) -> float:
    """A threshold that the earliest or latest quarter of the claims shows and the rest break."""
    dated = ~np.isnat(dates)
    if not dated.any():
        return 0.0
    amounts, days = amounts[dated], dates[dated].astype(np.int64)
    early, late = np.quantile(days, (0.25, 0.75))
    found = max(map(suggest_reporting_threshold, (amounts[days <= early], amounts[days >= late])))
    # A chance gap above the true threshold holds only a few of the other claims.
    return found if np.mean(amounts < found) > 0.1 else 0.0


def _without_strays(amounts: np.ndarray) -> np.ndarray:
    """A list of large claims keeps a few that were later settled for less.

    They lie under a gap wider, on a log scale, than the next 30 distinct amounts span.
    """
    few = int(STRAY_SHARE * len(amounts))
    if not few:
        return amounts
    lowest = np.unique(np.partition(amounts, few + MIN_CLAIMS)[: few + MIN_CLAIMS + 1])
    logs = np.log(lowest)
    spans = logs[MIN_CLAIMS + 1 :] - logs[1:-MIN_CLAIMS]
    edges = np.flatnonzero(np.diff(logs)[: len(spans)] > spans)
    return amounts[amounts > lowest[edges[-1]]] if len(edges) else amounts


def _roundest(low: float, high: float) -> float:
    """The number with the fewest significant digits from `low` to `high`."""
    top = math.floor(math.log10(high)) + 1
    for exponent in range(top, top - 12, -1):
        candidate = float(f"{math.floor(high / 10.0**exponent * (1 + 1e-12))}e{exponent}")
        if candidate >= low:
            return min(candidate, high)
    return high
