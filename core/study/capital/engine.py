"""The simulation, remembered in stages so that each change redoes only what follows from it.

A new level or weight reuses the simulated losses, and a new margin reuses the copula's draws.
"""

from dataclasses import dataclass

from ...conventions import Array
from ...dependence.vine import Vine
from ...memo import remembered
from ...progress import steps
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


def simulate(run: Run) -> Simulation:
    lines = len(run.margins)
    periods = []
    for position, margin in enumerate(steps(run.margins)):
        source = _Source(run.copula, lines, run.draws, run.seed)
        periods.append(_losses(margin, source, position))
    return Simulation(run.margins, periods, period_offsets(run.periods, run.draws, run.seed))


@remembered
def total_risks(run: Run, weights: tuple[float, ...], levels: tuple[float, ...]) -> list[Risk]:
    return simulated_risks(simulate(run), weights, levels)


@remembered
def line_risks(run: Run, levels: tuple[float, ...]) -> list[list[Risk]]:
    """Each line's stand-alone figures, by line and then by level."""
    if run.periods == 1:
        return [exact_risks(margin, levels) for margin in run.margins]
    return stand_alone_risks(simulate(run), levels)


@dataclass(frozen=True)
class _Source:
    copula: Vine | None
    lines: int
    draws: int
    seed: int


@remembered
def _uniforms(source: _Source) -> Array:
    if source.copula is None:
        return independent_uniforms(source.lines, source.draws, source.seed)
    return copula_uniforms(source.copula, source.draws, source.seed)


@remembered
def _losses(margin: Margin, source: _Source, position: int) -> Array:
    uniforms = _uniforms(source)
    return line_losses(margin, uniforms[position])
