"""Maximum likelihood GARCH(1,1) for each window of a batch."""

from dataclasses import dataclass

import numpy as np

from ....conventions import Array
from ..windows import Windows
from .errors import ErrorLaw
from .likelihood import BETA, MU, OMEGA, K, Likelihood, alpha_of
from .newton import maximise
from .starts import starting_points

# As a share of the window's variance. Many equal losses let h shrink to nothing around them.
_COLLAPSED = 1e-7


@dataclass(frozen=True)
class GarchFits:
    """A row for each window, NaN where the fit failed.

    `points` and `next_variance` are on the window's own scale, (loss - `mean`) / `sd`.
    """

    law: ErrorLaw
    mean: Array
    sd: Array
    points: Array
    next_variance: Array
    loglik: Array

    def parameters(self) -> dict[str, Array]:
        """In the unit of the losses; `nu` only where the law has one."""
        found = {
            "mu": self.mean + self.sd * self.points[:, MU],
            "omega": self.sd**2 * self.points[:, OMEGA],
            "alpha": alpha_of(self.points),
            "beta": self.points[:, BETA],
        }
        if max(self.law.k_range) > 0:
            found["nu"] = 2 + 1 / self.points[:, K]
        return found | {"loglik": self.loglik}

    def volatility(self, later: Array) -> Array:
        """The forecast standard deviation of each of the losses that follow each window."""
        scale = np.where(self.sd > 0, self.sd, np.nan)[:, None]
        squares = ((later - self.mean[:, None]) / scale - self.points[:, MU, None]) ** 2
        inputs = self.points[:, OMEGA, None] + alpha_of(self.points)[:, None] * squares
        variance = np.empty_like(later)
        variance[:, 0] = self.next_variance
        for step in range(1, later.shape[1]):
            variance[:, step] = inputs[:, step - 1] + self.points[:, BETA] * variance[:, step - 1]
        return scale * np.sqrt(variance)

    def residuals(self, windows: Windows) -> Windows:
        """The standardised residuals of the fitted windows; zeros where the fit failed."""
        _, _, values = windows.standardised()
        rows = np.flatnonzero(np.isfinite(self.loglik))
        residuals = np.zeros_like(values)
        if len(rows):
            h = Likelihood(values, windows.sizes, self.law).variances(rows, self.points[rows])
            residuals[rows] = (values[rows] - self.points[rows, MU, None]) / np.sqrt(h)
        return Windows(residuals * windows.observed, windows.sizes, windows.ends)


def fit_garch(windows: Windows, law: ErrorLaw) -> GarchFits:
    """A fit fails if its window is constant, its variance collapses, or it does not converge."""
    mean, sd, values = windows.standardised()
    points = np.full((len(sd), 5), np.nan)
    next_variance, loglik = np.full((2, len(sd)), np.nan)
    varied = np.flatnonzero(sd > 0)
    if len(varied):
        sizes = windows.sizes[varied]
        likelihood = Likelihood(values[varied], sizes, law)
        maxima = maximise(likelihood, *starting_points(likelihood))
        found, rows = maxima.points, np.arange(len(varied))
        h = likelihood.variances(rows, found)
        least = h.min(axis=1, where=windows.observed[varied], initial=np.inf)
        last_square = (values[varied, sizes - 1] - found[:, MU]) ** 2
        ahead = (
            found[:, OMEGA] + alpha_of(found) * last_square + found[:, BETA] * h[rows, sizes - 1]
        )
        good = maxima.converged & (least > _COLLAPSED)
        points[varied[good]], next_variance[varied[good]] = found[good], ahead[good]
        loglik[varied[good]] = (maxima.loglik - sizes * np.log(sd[varied]))[good]
    return GarchFits(law, mean, sd, points, next_variance, loglik)
