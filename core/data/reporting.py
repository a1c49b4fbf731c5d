"""The reporting threshold: the amount below which claims were not recorded."""

import math

import numpy as np
from scipy.special import bdtrc

MIN_CLAIMS = 30
# The share of claims that a complete sample may have in the lowest fifth of its lower half.
THIN_SHARE = 0.04
SIGNIFICANCE = 1e-4


def suggest_reporting_threshold(amounts: np.ndarray) -> float:
    """A round amount just under the smallest claim if claims crowd against it, else 0.

    On a log scale a complete sample thins out towards its smallest value; a truncated one
    stops dead. The range from the smallest claim to the median is cut in five, and the lowest
    part is tested for holding more than a thin share. A repeated amount counts once, since
    a fixed fee or coarse rounding is no threshold.
    """
    if len(amounts) < MIN_CLAIMS:
        return 0.0
    smallest = float(amounts.min())
    width = math.log(np.median(amounts) / smallest) / 5
    lowest = amounts[amounts < smallest * math.exp(width)]
    distinct, repeats = np.unique(lowest, return_counts=True)
    if len(distinct) < 5:
        return 0.0
    crowd = int(np.minimum(repeats, np.median(repeats)).sum())
    if bdtrc(crowd - 1, len(amounts), THIN_SHARE) > SIGNIFICANCE:
        return 0.0
    parts, _ = np.histogram(np.log(amounts / smallest), 5, range=(0, 5 * width))
    if parts.min() < crowd / 5:
        return 0.0  # a separate cluster of small claims
    # The smallest claim lies within a few typical gaps of the threshold.
    return _roundest(smallest * math.exp(-5 * width / len(distinct)), smallest)


def _roundest(low: float, high: float) -> float:
    """The number with the fewest significant digits from `low` to `high`."""
    top = math.floor(math.log10(high)) + 1
    for exponent in range(top, top - 12, -1):
        candidate = float(f"{math.floor(high / 10.0**exponent * (1 + 1e-12))}e{exponent}")
        if candidate >= low:
            return min(candidate, high)
    return high
