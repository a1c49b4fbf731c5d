"""The random numbers of the simulated years. They depend on the seed, and on no parameter.

So a new threshold, rate or treaty moves every year a little, and no figure by chance.
"""

import functools
from dataclasses import dataclass

import numpy as np
from scipy import special

from ...conventions import Array
from ...memo import remembered

LARGE_CLAIMS = 12
"""Each line's largest claims of the year are drawn one by one, and the rest as one sum."""

_STRIDES_TRIED = 200


@dataclass(frozen=True)
class Stream:
    """`draws` is a power of two. With `repeats`, the years recur for each set of parameters."""

    draws: int
    seed: int
    repeats: int = 1

    @property
    def years(self) -> int:
        return self.draws * self.repeats

    def random(self, *purpose: int) -> np.random.Generator:
        return np.random.default_rng([self.seed, *purpose])

    def even(self, dimension: int) -> Array:
        """One uniform in every slice of probability: a dimension of a shifted rank-1 lattice."""
        stride = _strides(self.draws, dimension + 1)[-1]
        shift = self.random(0, dimension).integers(self.draws)
        return ((_shuffled(self.draws) * stride + shift) % self.draws + 0.5) / self.draws

    def repeated(self, values: np.ndarray) -> np.ndarray:
        return values if self.repeats == 1 else np.tile(values, self.repeats)

    def sets(self, count: int) -> np.ndarray:
        """Each year's set of parameters."""
        if self.repeats > 1:
            return np.repeat(np.arange(self.repeats) % count, self.draws)
        return (self.even(0) * count).astype(np.intp)


@functools.cache
def _strides(draws: int, dimensions: int) -> tuple[int, ...]:
    """Each is the one of those tried that spreads most evenly against its worst earlier partner.

    SciPy's Sobol points would serve, but importing them takes longer than simulating a book.
    """
    if dimensions == 1:
        return (1,)
    earlier = _strides(draws, dimensions - 1)
    tried = np.random.default_rng(dimensions).integers(draws, size=_STRIDES_TRIED) | 1
    ratios = np.outer(tried, [pow(stride, -1, draws) for stride in earlier]) % draws
    # Zaremba's index of each pair, by Euclid's algorithm.
    above, rest = np.full_like(ratios, draws), ratios
    before, multiple, index = np.zeros_like(ratios), np.ones_like(ratios), ratios
    while rest.any():
        quotient, remainder = np.divmod(above, np.maximum(rest, 1))
        before, multiple, above, rest = multiple, quotient * multiple + before, rest, remainder
        index = np.where(rest > 0, np.minimum(index, rest * multiple), index)
    return (*earlier, int(tried[index.min(axis=1).argmax()]))


@remembered
def _shuffled(draws: int) -> np.ndarray:
    return np.random.default_rng(0).permutation(draws)


@dataclass(frozen=True, eq=False)
class Luck:
    """One line's. Divided by the year's claim rate, `arrivals` are the chances of exceeding its
    largest claims, largest first: the points of a Poisson process. `small` and `shock` are normal.
    `marks` are uniform, one for each large claim."""

    arrivals: np.ndarray
    small: Array
    shock: Array
    marks: np.ndarray

    def taken(self, years: np.ndarray) -> "Luck":
        return Luck(*(part.take(years, axis=-1) for part in vars(self).values()))

    def repeated(self, stream: Stream) -> "Luck":
        return Luck(*map(stream.repeated, vars(self).values()))


@remembered
def line_luck(stream: Stream, position: int) -> Luck:
    random, shape = stream.random(1, position), (LARGE_CLAIMS, stream.draws)
    largest, small, shock = (stream.even(2 + 3 * position + part) for part in range(3))
    gaps = random.standard_exponential(shape, np.float32)
    gaps[0] = -np.log1p(-largest)
    for row in range(1, LARGE_CLAIMS):
        gaps[row] += gaps[row - 1]
    return Luck(gaps, special.ndtri(small), special.ndtri(shock), random.random(shape, np.float32))


@remembered
def book_luck(stream: Stream) -> Array:
    """The normal score of the shock that all lines share."""
    return stream.repeated(special.ndtri(stream.even(1)))


def gamma_factor(spread: Array, scores: Array) -> Array:
    """Gamma variables of mean 1 and this standard deviation, at these normal scores.

    By Wilson and Hilferty's cube, as the exact quantile costs more than a year's claims.
    """
    spread = np.broadcast_to(spread, scores.shape)
    root = np.maximum(1 + spread * (scores / 3 - spread / 9), 0)
    factor = root * root * root
    if (wide := spread > 0.5).any():
        shape = spread[wide] ** -2.0
        factor[wide] = special.gammaincinv(shape, special.ndtr(scores[wide])) / shape
    return np.maximum(factor, 1e-12)
