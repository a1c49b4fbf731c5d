"""A simulation of period totals, remembered in stages so that a change redoes only what follows.

A new level or weight reuses the simulated losses, and a new margin reuses the copula's draws.
"""

from dataclasses import dataclass

from ...conventions import Array
from ...dependence.vine import Vine
from ...memo import remembered, remembered_briefly
from ...progress import steps
from .measures import Risk, exact_risks, simulated_risks, stand_alone_risks
from .simulation import (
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
    source = _Source(run.copula, len(run.margins), run.draws, run.seed)
    periods = [_losses(margin, source, at) for at, margin in enumerate(steps(run.margins))]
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
    """The part of a run that decides its uniforms."""

    copula: Vine | None
    lines: int
    draws: int
    seed: int


@remembered_briefly
def _uniforms(source: _Source) -> Array:
    if source.copula is None:
        return independent_uniforms(source.lines, source.draws, source.seed)
    return copula_uniforms(source.copula, source.draws, source.seed)


@remembered_briefly
def _losses(margin: Margin, source: _Source, position: int) -> Array:
    return line_losses(margin, _uniforms(source)[position])
