"""Descriptive statistics of amounts."""

import math
from dataclasses import dataclass

import numpy as np

UPPER_LEVEL = 0.95
MIN_REPEATS, MIN_REPEATED_SHARE = 10, 0.02


@dataclass(frozen=True)
class Description:
    """NaN stands for a statistic that too few or constant values do not have.

    Skewness and kurtosis are the plain moment ratios that Jarque and Bera use: 0 and 3 for a
    normal distribution. `upper` is the smallest value with 95% of the sample at or below it.
    """

    count: int
    mean: float
    median: float
    smallest: float
    largest: float
    deviation: float
    skewness: float
    kurtosis: float
    upper: float
    mean_above_upper: float
    jarque_bera: float
    jarque_bera_p: float


def describe(values: np.ndarray) -> Description:
    size = len(values)
    deviation = skewness = kurtosis = math.nan
    if (reach := float(np.ptp(values))) > 0:
        centred = (values - values.mean()) / reach
        squares = centred**2
        variance = squares.mean()
        deviation = reach * math.sqrt(variance * size / (size - 1))
        skewness = (squares * centred).mean() / variance**1.5
        kurtosis = (squares**2).mean() / variance**2
    upper = float(np.quantile(values, UPPER_LEVEL, method="inverted_cdf"))
    above = values[values > upper]
    statistic = size / 6 * (skewness**2 + (kurtosis - 3) ** 2 / 4)
    return Description(
        count=size,
        mean=float(values.mean()),
        median=float(np.median(values)),
        smallest=float(values.min()),
        largest=float(values.max()),
        deviation=deviation,
        skewness=skewness,
        kurtosis=kurtosis,
        upper=upper,
        mean_above_upper=float(above.mean()) if len(above) else math.nan,
        jarque_bera=statistic,
        jarque_bera_p=math.exp(-statistic / 2),  # chi-square with two degrees of freedom
    )


def repeated_amounts(amounts: np.ndarray, most: int = 5) -> list[tuple[float, int]]:
    """Amounts that recur far too often for chance, such as flat fees, commonest first."""
    values, counts = np.unique(amounts, return_counts=True)
    heavy = np.flatnonzero(counts >= max(MIN_REPEATS, MIN_REPEATED_SHARE * len(amounts)))
    commonest = heavy[np.argsort(-counts[heavy], kind="stable")][:most]
    return [(float(values[position]), int(counts[position])) for position in commonest]


def log_histogram(amounts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Counts in bins of equal width on a log scale, and the bins' edges in money."""
    bins = int(np.clip(2 * len(amounts) ** (1 / 3), 5, 80))
    counts, edges = np.histogram(np.log(amounts), bins)
    return counts, np.exp(edges)
