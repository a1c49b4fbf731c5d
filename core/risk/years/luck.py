"""The random numbers of the simulated years, called their luck.

They depend on the seed, and on no parameter. So a new threshold, rate or treaty moves every year a
little, and no figure by chance. The numbers that matter most to a year come from a lattice rather
than at random, which gives the 1-in-200 year more digits from the same number of years. See "Random
numbers" in docs/methods/years.md.
"""

import functools
from dataclasses import dataclass

import numpy as np
from scipy import special

from ...conventions import Array
from ...memo import remembered_briefly

LARGE_CLAIMS = 12
"""Each line's largest claims of the year are drawn one by one, and the rest as one sum."""

# What each dimension of the lattice is for. From the first line's on, each line has three: for its
# largest claim, the sum of its small claims and its own shock.
SETS_DIMENSION, BOOK_SHOCK_DIMENSION, FIRST_LINE_DIMENSION = 0, 1, 2
_DIMENSIONS_PER_LINE = 3

# What each independent generator of a stream is for.
_FOR_LATTICE, _FOR_LINE, FOR_COPULA, FOR_CATASTROPHES = 0, 1, 2, 3

_STRIDES_TRIED = 200
_WIDEST_CUBED_SHOCK = 0.5
"""Up to this standard deviation, Wilson and Hilferty's cube is within 0.5% of the gamma."""
_LEAST_FACTOR = 1e-12


@dataclass(frozen=True)
class Stream:
    """A source of random numbers for `draws` years, which is a power of two.

    With `repeats`, the same years recur that often, each time under another set of parameters.
    """

    draws: int
    seed: int
    repeats: int = 1

    @property
    def years(self) -> int:
        return self.draws * self.repeats

    def random(self, *purpose: int) -> np.random.Generator:
        return np.random.default_rng([self.seed, *purpose])

    def even(self, dimension: int) -> Array:
        """A uniform for each year, with exactly one in each of `draws` equal slices of (0, 1).

        It is one dimension of a shifted rank-1 lattice: point i lies in slice (i * stride + shift)
        modulo `draws`. An odd stride visits every slice once. The points are in shuffled order, the
        same in every dimension, so that neighbouring years are unrelated.
        """
        stride = _strides(self.draws, dimension + 1)[-1]
        shift = self.random(_FOR_LATTICE, dimension).integers(self.draws)
        slices = (_shuffled(self.draws) * stride + shift) % self.draws
        return (slices + 0.5) / self.draws

    def repeated(self, values: np.ndarray) -> np.ndarray:
        """From a value for each draw, one for each year."""
        return values if self.repeats == 1 else np.tile(values, self.repeats)

    def sets(self, count: int) -> np.ndarray:
        """Which of `count` sets of parameters each year uses."""
        if self.repeats > 1:
            return np.repeat(np.arange(self.repeats) % count, self.draws)
        return (self.even(SETS_DIMENSION) * count).astype(np.intp)


@functools.cache
def _strides(draws: int, dimensions: int) -> tuple[int, ...]:
    """The lattice's stride in each dimension, chosen one dimension at a time.

    A poor pair of strides puts the points on a few lines across their square, which would tie two
    random numbers together. So of some odd candidates, the one is taken whose worst pairing with an
    earlier stride is best. SciPy's Sobol points would serve, but importing them takes longer than
    simulating a book.
    """
    if dimensions == 1:
        return (1,)
    earlier = _strides(draws, dimensions - 1)
    candidates = np.random.default_rng(dimensions).integers(draws, size=_STRIDES_TRIED) | 1
    # Strides (a, b) give the same points as (1, b / a), with the division taken modulo `draws`.
    ratios = np.outer(candidates, [pow(stride, -1, draws) for stride in earlier]) % draws
    worst_pairing = _zaremba_index(ratios, draws).min(axis=1)
    return (*earlier, int(candidates[worst_pairing.argmax()]))


def _zaremba_index(ratios: np.ndarray, draws: int) -> np.ndarray:
    """How evenly the lattice with strides (1, ratio) fills the square; higher is better.

    It is the least product of a multiple m and the distance of m * ratio from a multiple of
    `draws`. Only the m that Euclid's algorithm passes through can give the least, and its
    remainders are their distances.
    """
    previous_distance, distance = np.full_like(ratios, draws), ratios
    previous_multiple, multiple = np.zeros_like(ratios), np.ones_like(ratios)
    index = ratios
    while distance.any():
        quotient, remainder = np.divmod(previous_distance, np.maximum(distance, 1))
        previous_multiple, multiple = multiple, quotient * multiple + previous_multiple
        previous_distance, distance = distance, remainder
        index = np.where(distance > 0, np.minimum(index, distance * multiple), index)
    return index


@remembered_briefly
def _shuffled(draws: int) -> np.ndarray:
    return np.random.default_rng(0).permutation(draws)


@dataclass(frozen=True, eq=False)
class Luck:
    """One line's random numbers. The last axis of each array runs over the years."""

    arrivals: np.ndarray
    """The first `LARGE_CLAIMS` points of a Poisson process of rate 1. Divided by the year's claim
    rate, they are the chances of exceeding its largest claims, largest first."""
    small: Array
    """A normal score, for the sum of the small claims."""
    shock: Array
    """A normal score, for the line's own shock."""
    marks: np.ndarray
    """A uniform for each large claim, which picks its policy limit, its covers and its event."""

    def taken(self, years: np.ndarray) -> "Luck":
        """That of these years, in this order."""
        return Luck(*(part.take(years, axis=-1) for part in vars(self).values()))

    def repeated(self, stream: Stream) -> "Luck":
        return Luck(*map(stream.repeated, vars(self).values()))


@remembered_briefly
def line_luck(stream: Stream, position: int) -> Luck:
    """For the line at this position in the book, and for each draw rather than each repeat."""
    random, shape = stream.random(_FOR_LINE, position), (LARGE_CLAIMS, stream.draws)
    first = FIRST_LINE_DIMENSION + _DIMENSIONS_PER_LINE * position
    largest, small, shock = (stream.even(first + part) for part in range(_DIMENSIONS_PER_LINE))
    # The gaps between Poisson points are exponential. The first decides the largest claim, so it
    # comes from the lattice.
    arrivals = random.standard_exponential(shape, np.float32)
    arrivals[0] = -np.log1p(-largest)
    for row in range(1, LARGE_CLAIMS):
        arrivals[row] += arrivals[row - 1]
    marks = random.random(shape, np.float32)
    return Luck(arrivals, special.ndtri(small), special.ndtri(shock), marks)


@remembered_briefly
def book_luck(stream: Stream) -> Array:
    """Each year's normal score for the shock that all lines share."""
    return stream.repeated(special.ndtri(stream.even(BOOK_SHOCK_DIMENSION)))


def gamma_factor(spread: Array, scores: Array) -> Array:
    """Gamma variables of mean 1 and standard deviation `spread`, at these normal scores.

    The exact quantile costs more than a year's claims. But the cube root of such a variable is
    nearly normal, with mean 1 - spread² / 9 and standard deviation spread / 3 (Wilson and
    Hilferty), so only wide shocks need it.
    """
    spread = np.broadcast_to(spread, scores.shape)
    cube_root = np.maximum(1 + spread * (scores / 3 - spread / 9), 0)
    factor = cube_root * cube_root * cube_root
    if (wide := spread > _WIDEST_CUBED_SHOCK).any():
        shape = spread[wide] ** -2.0
        factor[wide] = special.gammaincinv(shape, special.ndtr(scores[wide])) / shape
    return np.maximum(factor, _LEAST_FACTOR)
