"""Simulated losses: quasi-random points, through the copula, through the margins."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from ...conventions import Array
from ...dependence.vine import Vine
from ...progress import steps
from .estimate import REPLICATES
from .sobol import digital_shift, sobol_points

CHUNK = 2**14
"""Draws per task. Fixed, so that the number of threads cannot change a result."""
THREADS = min(os.cpu_count() or 1, 8)


class Margin(Protocol):
    """What capital needs to know of one line's loss, which is never negative."""

    def ppf(self, p: Any, /) -> Any: ...
    def stop_loss(self, d: Any, /) -> Any: ...
    def mean(self) -> float: ...


def independent_uniforms(lines: int, draws: int, seed: int) -> Array:
    """Lines by draws: REPLICATES blocks of Sobol points, each shifted and shuffled afresh."""
    size = draws // REPLICATES
    uniforms = np.empty((lines, draws))
    random = np.random.default_rng(seed)
    points = sobol_points(size, lines)
    for start in range(0, draws, size):
        shift = digital_shift(lines, random.integers(2**31, size=4).tolist())
        uniforms[:, start : start + size] = (points[random.permutation(size)] ^ shift).T
    uniforms += 0.5  # the middle of each step, so that none is zero
    uniforms /= 2**32
    return uniforms


def copula_uniforms(vine: Vine, draws: int, seed: int) -> Array:
    """The same points as `independent_uniforms`, given the vine's dependence."""
    uniforms = independent_uniforms(len(vine.columns), draws, seed)

    def transform(chunk: slice) -> None:
        uniforms[:, chunk] = vine.from_independent(uniforms[:, chunk])

    _in_chunks(transform, draws, "Simulating the copula")
    _stratify(uniforms, seed)
    return uniforms


def _stratify(uniforms: Array, seed: int) -> None:
    """Give each line one draw in every slice of probability, keeping each replicate's ranks.

    The copula undoes the evenness of Sobol points, just where a heavy tail needs it most. A draw
    has the same place within its slice in every line, so joint extremes stay joint.
    """
    size = uniforms.shape[1] // REPLICATES
    places = np.random.default_rng([seed, 0, 1]).uniform(1e-9, 1 - 1e-9, (REPLICATES, size))
    for blocks in uniforms.reshape(-1, REPLICATES, size):
        np.put_along_axis(blocks, blocks.argsort(axis=1), np.arange(size), axis=1)
        blocks += places
        blocks /= size


def line_losses(margin: Margin, uniforms: Array) -> Array:
    losses = np.empty(len(uniforms))

    def invert(chunk: slice) -> None:
        losses[chunk] = margin.ppf(uniforms[chunk])

    _in_chunks(invert, len(uniforms), "Simulating losses")
    return losses


def _in_chunks(task: Callable[[slice], None], draws: int, step: str) -> None:
    chunks = [slice(start, start + CHUNK) for start in range(0, draws, CHUNK)]
    pool = ThreadPoolExecutor(THREADS)
    try:
        for running in steps([pool.submit(task, chunk) for chunk in chunks], step):
            running.result()
    finally:
        # A page that is left half-way interrupts `steps`; the queue must not run on.
        pool.shutdown(cancel_futures=True)


def period_offsets(periods: int, draws: int, seed: int) -> tuple[int, ...]:
    """How far apart, within a replicate, the periods that make up one horizon lie."""
    steps = np.random.default_rng([seed, periods]).permutation(draws // REPLICATES - 1) + 1
    return (0, *steps[: periods - 1].tolist())


@dataclass(frozen=True)
class Simulation:
    """Simulated periods of each line, and the horizons assembled from them.

    Horizon i is the sum of periods i + offset, wrapping round within i's replicate. The draws are
    shuffled, so these are unrelated periods; each serves in as many horizons as there are offsets.
    """

    margins: Sequence[Margin]
    periods: Sequence[Array]
    offsets: tuple[int, ...] = (0,)

    @property
    def draws(self) -> int:
        return len(self.periods[0])

    def total(self, weights: Sequence[float]) -> Array:
        """The weighted sum of the lines over each horizon."""
        per_period = np.zeros(self.draws)
        for weight, losses in zip(weights, self.periods, strict=True):
            if weight:
                per_period += weight * losses
        return self.over_horizon(per_period)

    def over_horizon(self, per_period: Array) -> Array:
        blocks = per_period.reshape(REPLICATES, -1)
        total = np.zeros_like(blocks)
        for offset in self.offsets:
            total += np.roll(blocks, -offset, axis=1)
        return total.ravel()

    def periods_of(self, horizons: NDArray[np.intp]) -> NDArray[np.intp]:
        """For each horizon, the positions of its periods."""
        size = self.draws // REPLICATES
        replicate, within = np.divmod(horizons[:, None], size)
        return replicate * size + (within + np.array(self.offsets)) % size

    def replicate_of(self, horizons: NDArray[np.intp]) -> NDArray[np.intp]:
        return horizons // (self.draws // REPLICATES)
