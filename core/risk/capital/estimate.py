"""A simulated figure that carries its own simulation error."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

REPLICATES = 16
"""Independent randomisations of the quasi-random points. Their spread is the error."""


@dataclass(frozen=True)
class Estimate:
    """A figure, and to first order how far each replicate alone would have moved it.

    Sums and differences are taken replicate by replicate, so the error of a difference between
    two models reflects their common random numbers. An exact figure has no deviations.
    """

    value: float
    deviations: NDArray[np.float64] = field(
        default_factory=lambda: np.zeros(REPLICATES), compare=False, repr=False
    )

    @property
    def error(self) -> float:
        """The standard error due to simulation; zero where it is only rounding."""
        error = float(self.deviations.std(ddof=1) / np.sqrt(REPLICATES))
        return error if error > 1e-12 * abs(self.value) else 0.0

    def __add__(self, other: "Estimate") -> "Estimate":
        return Estimate(self.value + other.value, self.deviations + other.deviations)

    def __sub__(self, other: "Estimate") -> "Estimate":
        return Estimate(self.value - other.value, self.deviations - other.deviations)

    def __mul__(self, factor: float) -> "Estimate":
        return Estimate(self.value * factor, self.deviations * factor)


ZERO = Estimate(0.0)
