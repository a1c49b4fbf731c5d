"""The number of claims in a year: Poisson, or negative binomial when it varies more."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from ..conventions import SIGNIFICANCE
from ..errors import InputError


@dataclass(frozen=True)
class ClaimCounts:
    """`dispersion` is variance over mean: 1 is Poisson, more is negative binomial."""

    mean: float
    dispersion: float = 1.0

    def __post_init__(self) -> None:
        if not 0 < self.mean < math.inf:
            raise InputError("The claim rate is not a positive number.", "Give claims a year.")
        if not 1 <= self.dispersion < math.inf:
            raise InputError("The counts' variance is below their mean.", "Use Poisson counts.")

    @property
    def label(self) -> str:
        return "Poisson" if self.dispersion == 1 else "Negative binomial"

    def log_pgf(self, shortfall: NDArray[np.complex128]) -> NDArray[np.complex128]:
        """log E[z^N] at z = 1 - shortfall, which keeps its digits when z is near 1."""
        extra = self.dispersion - 1
        if extra == 0:
            return -self.mean * shortfall
        # NumPy's complex log1p loses the real part of small arguments.
        return -self.mean / extra * special.log1p(extra * shortfall)

    def chance_of_any(self, share: float) -> float:
        """The chance of at least one claim of a kind that makes up `share` of all claims."""
        return -math.expm1(self.log_pgf(np.array([share], dtype=complex))[0].real)


@dataclass(frozen=True)
class Dispersion:
    """Fisher's test of whether counts in equal periods vary more than Poisson counts would."""

    ratio: float
    p_value: float
    periods: int

    @property
    def is_excessive(self) -> bool:
        return self.p_value < SIGNIFICANCE


def measure_dispersion(counts: ArrayLike) -> Dispersion:
    values = np.asarray(counts, dtype=float)
    if values.size < 2 or values.sum() == 0:
        raise InputError(
            "The spread of claim counts needs claims in at least two complete periods.",
            "Load a longer history.",
        )
    ratio = float(values.var(ddof=1) / values.mean())
    freedom = values.size - 1
    return Dispersion(ratio, float(special.chdtrc(freedom, freedom * ratio)), values.size)
