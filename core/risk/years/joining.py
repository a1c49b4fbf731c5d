"""How a copula joins the lines: by their luck, not by their results.

Each line's draws of luck are sorted by how bad a year they give under fixed reference parameters,
and dealt out to the years by the copula's ranks. Dealing only reorders them, so each line keeps its
distribution. And since the reference ignores the user's threshold, one line can be drawn again on
its own and keep its place among the others. See "What joins the lines" in docs/methods/years.md.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from ...conventions import SIGNIFICANCE, Array
from ...dependence.vine import Vine
from ...memo import remembered_briefly
from .line import LEAST_RATE, simulate_line
from .luck import FIRST_LINE_DIMENSION, FOR_COPULA, Luck, Stream, gamma_factor, line_luck
from .sizes import ClaimSizes

_COPULA_POINTS = 2**14


@dataclass(frozen=True, eq=False)
class Reference:
    """A line as fitted, whatever threshold the user chose."""

    sizes: ClaimSizes
    rate: float
    shock: float


@remembered_briefly
def dealt_luck(
    reference: Reference, position: int, copula: Vine | float, lines: int, stream: Stream
) -> Luck:
    """The luck of the line at `position`. A `copula` that is a number is a Gaussian correlation."""
    luck: Luck = line_luck(stream, position)
    rate = max(reference.rate, LEAST_RATE) * gamma_factor(np.array([reference.shock]), luck.shock)
    years = simulate_line(reference.sizes, rate, np.zeros(stream.draws, np.intp), luck)
    best_to_worst = np.argsort(years.total)
    return luck.taken(best_to_worst[_ranks(copula, lines, stream)[position]])


@remembered_briefly
def _ranks(copula: Vine | float, lines: int, stream: Stream) -> np.ndarray:
    """Lines by years: the rank of each year in each line, with 0 the best.

    A vine is slow to draw from, so each of its points serves several years. These copies take
    neighbouring ranks, so that every line still has each rank once.
    """
    points = min(stream.draws, _COPULA_POINTS)
    copies = stream.draws // points
    ranks = _copula_points(copula, lines, points, stream).argsort(axis=1).argsort(axis=1)
    # The points are laid out from worst to best along one dimension of the lattice, so that the bad
    # ones meet every shock and every set of parameters evenly. The first line's dimension is free
    # for this, since its random numbers are about to be put in a new order anyway.
    ranks = ranks[:, np.argsort(-ranks.max(axis=0), kind="stable")]
    slots = (stream.even(FIRST_LINE_DIMENSION) * stream.draws).astype(np.intp)
    point, copy = np.divmod(slots, copies)
    return np.asarray(ranks[:, point] * copies + copy)


def _copula_points(copula: Vine | float, lines: int, points: int, stream: Stream) -> Array:
    """Lines by points, on any scale: only their ranks are used."""
    if isinstance(copula, Vine):
        lattice = Stream(points, stream.seed)
        return copula.from_independent(np.array([lattice.even(line) for line in range(lines)]))
    common, *own = stream.random(FOR_COPULA).standard_normal((lines + 1, points))
    return np.asarray(np.sqrt(copula) * common + np.sqrt(1 - copula) * np.array(own))


def shows_dependence(ranks: Array) -> bool:
    """Bartlett's test that the normal scores of `ranks`, periods by lines, are uncorrelated.

    If they are, minus the log determinant of their correlation matrix, times about the number of
    periods, is chi-square with a degree of freedom for each pair of lines.
    """
    periods, lines = ranks.shape
    sign, log_determinant = np.linalg.slogdet(np.corrcoef(special.ndtri(ranks).T))
    if sign <= 0:  # one line follows exactly from the others
        return True
    corrected_periods = periods - 1 - (2 * lines + 5) / 6
    statistic, pairs = max(-corrected_periods * log_determinant, 0), lines * (lines - 1) / 2
    return bool(special.chdtrc(pairs, statistic) < SIGNIFICANCE)
