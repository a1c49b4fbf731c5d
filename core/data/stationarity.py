"""Whether period totals keep a steady level: Phillips-Perron and KPSS."""

from dataclasses import dataclass

import numpy as np

from ..conventions import SIGNIFICANCE
from ..errors import InputError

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
