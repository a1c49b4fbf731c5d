"""The simulation, remembered in stages so that each change redoes only what follows from it.

A new level or weight reuses the simulated losses, and a new margin reuses the copula's draws.
"""

from dataclasses import dataclass

from ...conventions import Array
from ...dependence.vine import Vine
from ...memo import remembered
from ...progress import Progress, part, silent
from ...risk.capital.measures import Risk, exact_risks, simulated_risks, stand_alone_risks
from ...risk.capital.simulation import (
    Margin,
    Simulation,
    copula_uniforms,
    independent_uniforms,
    line_losses,
    period_offsets,
)


@dataclass(frozen=True)
class Run:
    """Everything that decides the simulated losses. Without a copula, lines are independent."""

    margins: tuple[Margin, ...]
    copula: Vine | None
    periods: int
    draws: int
    seed: int


def simulate(run: Run, progress: Progress = silent) -> Simulation:
    lines = len(run.margins)
    periods = []
    for position, margin in enumerate(run.margins):
        # The first line waits for the copula, which is most of the work.
        start = 0.7 + 0.3 * position / lines if position else 0.0
        step = part(progress, start, 0.7 + 0.3 * (position + 1) / lines)
        source = _Source(run.copula, lines, run.draws, run.seed)
        periods.append(_losses(margin, source, position, progress=step))
    return Simulation(run.margins, periods, period_offsets(run.periods, run.draws, run.seed))


@remembered
def total_risks(
    run: Run, weights: tuple[float, ...], levels: tuple[float, ...], *, progress: Progress = silent
) -> list[Risk]:
    return simulated_risks(simulate(run, progress), weights, levels)


@remembered
def line_risks(
    run: Run, levels: tuple[float, ...], *, progress: Progress = silent
) -> list[list[Risk]]:
    """Each line's stand-alone figures, by line and then by level."""
    if run.periods == 1:
        return [exact_risks(margin, levels) for margin in run.margins]
    return stand_alone_risks(simulate(run, progress), levels)


@dataclass(frozen=True)
class _Source:
    copula: Vine | None
    lines: int
    draws: int
    seed: int


@remembered
def _uniforms(source: _Source, *, progress: Progress) -> Array:
    if source.copula is None:
        return independent_uniforms(source.lines, source.draws, source.seed)
    return copula_uniforms(source.copula, source.draws, source.seed, progress=progress)


@remembered
def _losses(margin: Margin, source: _Source, position: int, *, progress: Progress) -> Array:
    uniforms = _uniforms(source, progress=part(progress, 0, 0.9))
    return line_losses(margin, uniforms[position], progress=part(progress, 0.9, 1))
