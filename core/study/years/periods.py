"""Years built from period totals: the paper's margins and D-vine, and their uncertainty."""

from dataclasses import replace

import numpy as np
from scipy import special

from ...conventions import Array
from ...errors import InputError
from ...forecast.trend import SETS, even_normals
from ...risk.years.luck import Stream, gamma_factor
from ..capital.engine import Run, simulate
from ..capital.margins import line_totals, period_margins
from ..capital.view import View, periods_in_horizon, simulations
from ..next_year.results import outlook
from ..study import Study
from ..vine.results import period_in_force, vine_model
from .book import book_shock, own_shock


def period_run(study: Study, view: View) -> tuple[Run, str | None]:
    """The run under the vine, or an independent one and the reason that there is no vine."""
    study = study.edit("capital", basis="totals")
    margins = period_margins(study)
    run = Run(margins, None, periods_in_horizon(study, view), simulations(study), study.seed)
    try:
        return replace(run, copula=vine_model(study)), None
    except InputError as refusal:
        return run, str(refusal)


def horizon_columns(run: Run, coincide: bool) -> list[Array]:
    """With `coincide`, the lines' bad horizons fall together, as is assumed without a vine."""
    simulation = simulate(run)
    columns = [simulation.over_horizon(losses) for losses in simulation.periods]
    if not coincide:
        return columns
    ranks = columns[0].argsort(kind="stable").argsort()
    return [np.sort(column)[ranks] for column in columns]


def still_written(study: Study) -> list[bool]:
    """For each line of the book, whether it has claims next year."""
    if study.next_year.is_past_average:
        return [True] * len(study.claims.book)
    lines = outlook(study).lines
    return [line not in lines or lines[line].rate > 0 for line in study.claims.book]


def with_uncertainty(study: Study, columns: list[Array], stream: Stream) -> list[Array]:
    """Each set has its own level and spread of the totals, and each year its own shock.

    Yearly totals hold their shocks already. The spread is as uncertain as a normal sample's.
    """
    seen, sets = outlook(study), stream.sets(SETS)
    has_shocks = period_in_force(study) != "year"

    def shock(spreads: Array, dimension: int) -> Array:
        scores = stream.repeated(special.ndtri(stream.even(dimension)))
        return gamma_factor(np.resize(spreads, SETS)[sets] * has_shocks, scores)

    shared, drawn = shock(book_shock(study), 1), []
    for position, (name, column) in enumerate(zip(study.claims.book, columns, strict=True)):
        source = name if name in seen.lines else str(study.claims.total_line)
        freedom = len(line_totals(study, name)) - 1
        chances = special.ndtr(even_normals(6, position))
        stretch = np.sqrt(freedom / special.chdtri(freedom, chances))[sets]
        centre = float(np.median(column))
        years = np.maximum(centre + (stream.repeated(column) - centre) * stretch, 0)
        level = np.exp(seen.lines[source].errors)[sets]
        drawn.append(years * level * shared * shock(own_shock(study, source), 2 + position))
    return drawn
