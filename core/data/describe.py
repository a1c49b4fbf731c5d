"""Descriptive statistics of amounts, and whether period totals keep a steady level."""

import math
from dataclasses import dataclass

import numpy as np

from ..conventions import SIGNIFICANCE
from ..errors import InputError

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


MIN_PERIODS = 20


@dataclass(frozen=True)
class Stationarity:
    """The two tests have opposite null hypotheses: a unit root, and a steady level."""

    phillips_perron: float
    phillips_perron_p: float
    kpss: float
    kpss_p: float
    lags: int

    @property
    def verdict(self) -> str:
        reverts, drifts = self.phillips_perron_p < SIGNIFICANCE, self.kpss_p < SIGNIFICANCE
        if reverts:
            return "Shocks fade, but the level drifts" if drifts else "Stationary"
        return "Not stationary" if drifts else "Undecided: neither test rejects"


def stationarity_of(totals: np.ndarray) -> Stationarity:
    """Both tests are about a constant level, with Schwert's short rule for the lags."""
    if len(totals) < MIN_PERIODS:
        raise InputError(f"Needs {MIN_PERIODS} periods.", f"There are {len(totals)}.")
    if len(np.unique(np.round(np.diff(totals) / (np.ptp(totals) or 1), 9))) < 5:
        raise InputError("Too little variation to test.")
    from arch.unitroot import KPSS, PhillipsPerron

    standard = (totals - totals.mean()) / totals.std()
    lags = int(4 * (len(totals) / 100) ** 0.25)
    unit_root, level = PhillipsPerron(standard, lags=lags), KPSS(standard, lags=lags)
    return Stationarity(
        float(unit_root.stat), float(unit_root.pvalue), float(level.stat), float(level.pvalue), lags
    )
