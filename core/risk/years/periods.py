"""Years built from period totals, and their uncertainty.

Totals have no claims to draw again under other parameters. So the years as fitted are stretched
and scaled instead, by as much as so few periods leave in doubt. See "Period totals" in
docs/methods/years.md.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from ...conventions import Array
from ...forecast.trend import SETS, even_normals
from .luck import BOOK_SHOCK_DIMENSION, FIRST_LINE_DIMENSION, Stream, gamma_factor

_FOR_SPREAD, _FOR_UNSEEN, _FOR_FALL = 6, 10, 11  # the purposes of `even_normals`

UNSEEN_CHANCE, UNSEEN_SHOCK = 0.04, 0.35
"""A dozen calm years do not rule out a wild one. This share of the sets has such a shock too."""
ERROR_OF_A_FALL = 0.6
"""Where premium falls, claims often do not. The log level is out by this share of the log fall."""


@dataclass(frozen=True, eq=False)
class PeriodLine:
    years: Array
    """As fitted, one for each draw of the stream."""
    periods_observed: int
    level_errors: Array
    """For each set, the log error in next year's level."""
    shock: Array
    """The standard deviation of the line's own yearly factor: one value, or one for each set."""


def unseen_shock() -> Array:
    """For each set, the standard deviation of a yearly factor that the totals on file never met."""
    return UNSEEN_SHOCK * (special.ndtr(even_normals(_FOR_UNSEEN)) < UNSEEN_CHANCE)


def errors_from_a_fall(exposure: Array | None) -> Array:
    """For each set, the log error in the level from a fall in `exposure` into next year."""
    if exposure is None or not exposure[-2:].all():
        return np.zeros(SETS)
    fall = max(float(np.log(exposure[-2] / exposure[-1])), 0.0)
    # At worst the claims do not fall at all.
    return fall * (ERROR_OF_A_FALL * even_normals(_FOR_FALL)).clip(max=1)


def coinciding(columns: Sequence[Array]) -> list[Array]:
    """Every line's years in the order of the first's, so that their bad years fall together."""
    ranks = columns[0].argsort(kind="stable").argsort()
    return [np.sort(column)[ranks] for column in columns]


def uncertain_years(lines: Sequence[PeriodLine], book_shock: Array, stream: Stream) -> list[Array]:
    """Each set has its own level and spread of the totals, and each year its own shocks."""
    sets = stream.sets(SETS)

    def yearly_factor(shock: Array, dimension: int) -> Array:
        scores = stream.repeated(special.ndtri(stream.even(dimension)))
        return gamma_factor(np.resize(shock, SETS)[sets], scores)

    shared_factor, columns = yearly_factor(book_shock, BOOK_SHOCK_DIMENSION), []
    for position, line in enumerate(lines):
        stretch = _spread_ratios(line.periods_observed, position)[sets]
        median = float(np.median(line.years))
        stretched = np.maximum(median + (stream.repeated(line.years) - median) * stretch, 0)
        level = np.exp(line.level_errors)[sets]
        own_factor = yearly_factor(line.shock, FIRST_LINE_DIMENSION + position)
        columns.append(stretched * level * shared_factor * own_factor)
    return columns


def _spread_ratios(periods: int, position: int) -> Array:
    """For each set, the true standard deviation over the observed one, as for a normal sample.

    There the observed variance over the true one is a chi-square over its degrees of freedom.
    """
    freedom, chances = periods - 1, special.ndtr(even_normals(_FOR_SPREAD, position))
    return np.asarray(np.sqrt(freedom / special.chdtri(freedom, chances)))
