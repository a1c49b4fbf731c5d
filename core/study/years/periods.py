"""Years built from period totals: the paper's margins and D-vine, and their uncertainty."""

from dataclasses import replace

import numpy as np

from ...conventions import Array
from ...errors import InputError
from ...risk.capital.run import Run, simulate
from ...risk.years.luck import Stream
from ...risk.years.periods import (
    PeriodLine,
    coinciding,
    errors_from_a_fall,
    uncertain_years,
    unseen_shock,
)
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
    return coinciding(columns) if coincide else columns


def still_written(study: Study) -> list[bool]:
    """For each line of the book, whether it has claims next year."""
    if study.next_year.is_past_average:
        return [True] * len(study.claims.book)
    lines = outlook(study).lines
    return [line not in lines or lines[line].rate > 0 for line in study.claims.book]


def with_uncertainty(study: Study, columns: list[Array], stream: Stream) -> list[Array]:
    """The lines' years as fitted, under each set's level and spread and each year's shocks."""
    forecast, lines = outlook(study), []
    is_yearly = period_in_force(study) == "year"  # yearly totals hold their own shocks
    for name, years in zip(study.claims.book, columns, strict=True):
        # A cover has no forecast of its own, and follows that of the whole claim.
        source = name if name in forecast.lines else str(study.claims.total_line)
        seen = forecast.lines[source]
        errors = seen.errors + errors_from_a_fall(seen.volume.exposure)
        shock = np.zeros(1) if is_yearly else own_shock(study, source)
        lines.append(PeriodLine(years, len(line_totals(study, name)), errors, shock))
    return uncertain_years(lines, unseen_shock() if is_yearly else book_shock(study), stream)
