"""A year's total by one plain FFT, to check the product's simulated years against."""

import numpy as np

from core.study.annual.frequency import count_dispersion, expected_count
from core.study.severity.results import severity_model

POINTS = 2**19


class Compound:
    """Poisson counts, or negative binomial ones whose variance is `dispersion` times their mean."""

    def __init__(self, rate, severity, dispersion=1.0):
        self.rate, self.severity = rate, severity
        large = severity.isf(min(1e-3 / rate, 0.01))
        step = 4 * (large + (rate + 8 * np.sqrt(rate * dispersion)) * severity.lev(large)) / POINTS
        edges, tilt = step * np.arange(POINTS + 1), np.exp(-16 * np.arange(POINTS) / POINTS)
        beyond = np.diff(severity.lev(edges)) / step
        shortfall, extra = np.fft.rfft(np.diff(beyond, prepend=0) * tilt), dispersion - 1
        exponent = np.log(1 + extra * shortfall) / extra if extra else shortfall
        masses = np.fft.irfft(np.exp(-rate * exponent), POINTS) / tilt
        self.amounts, self.levels = (
            edges[: POINTS // 2] + step / 2,
            np.cumsum(masses[: POINTS // 2]),
        )

    def mean(self):
        return self.rate * self.severity.mean()

    def ppf(self, level):
        return np.interp(level, np.maximum.accumulate(self.levels), self.amounts)

    def tvar(self, level):
        var = self.ppf(level)
        limited = (1 - self.levels)[self.amounts < var].sum() * 2 * self.amounts[0]
        return var + (self.mean() - limited) / (1 - level)


def annual_loss(study, line):
    severity = severity_model(study, line).dist
    return Compound(expected_count(study, line), severity, count_dispersion(study, line))
