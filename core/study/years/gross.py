"""The simulated years of a study, before reinsurance."""

from dataclasses import replace

import numpy as np

from ...conventions import Array
from ...forecast.calendar import Calendar
from ...forecast.restating import Restated
from ...forecast.trend import SETS
from ...memo import remembered
from ...risk.years.book import Years, simulate_years
from ...risk.years.exposed import Exposed, Insured, sums_in_next_years_money
from ...risk.years.luck import Stream
from ...risk.years.totals import YearTotals
from ..annual.frequency import expected_count
from ..capital.view import require_time_observed, standard_view, yearly_basis
from ..catastrophes.results import catastrophe_means, catastrophe_years
from ..next_year.results import modelled_lines
from ..study import Study
from . import periods
from .book import as_fitted as as_fitted
from .book import book_of, modelling_choices, own_choices, replaced_rate
from .sizes import largest_claim, largest_in_mean, mean_paid


def claim_years(study: Study) -> Years:
    """The years with their large claims, whatever basis the capital is on.

    They are bulky, and kept only briefly. Remember whatever is read from them.
    """
    require_time_observed(study)
    study = study.edit("capital", basis=None)
    return simulate_years(book_of(study))


def as_expected(study: Study) -> Study:
    """The study whose years average its expected claims: as fitted, and capped as its mean is."""
    study = as_fitted(study)
    if yearly_basis(study) == "totals":
        return study
    given = study.next_year
    capped = {
        line: replace(given.of(line), largest_claim=cap)
        for line, cap in _caps_in_mean(modelling_choices(study)).items()
    }
    return study.edit("next_year", lines={**given.lines, **capped}) if capped else study


@remembered
def _caps_in_mean(study: Study) -> dict[str, float]:
    return {
        line: cap
        for line in modelled_lines(study)
        if (cap := largest_in_mean(study, line)) < largest_claim(study, line).amount
    }


def gross_totals(study: Study) -> YearTotals:
    if not study.catastrophes.has_events:
        return own_totals(study)
    return _with_catastrophes(modelling_choices(study))


@remembered
def _with_catastrophes(study: Study) -> YearTotals:
    return own_totals(study).plus(catastrophe_years(study).columns, catastrophe_means(study))


def own_totals(study: Study) -> YearTotals:
    """Of the kinds of claim that are on file."""
    require_time_observed(study)
    build = _from_periods if yearly_basis(study) == "totals" else _from_claims
    return build(own_choices(study))


def exposed_years(study: Study) -> Exposed:
    """What reinsurance is applied to. On the basis of period totals the years are only sums."""
    own = own_totals(study).by_line() if yearly_basis(study) == "totals" else claim_years(study)
    return Exposed(own, catastrophe_years(study), sums_insured(study))


def sums_insured(study: Study) -> dict[str, Insured]:
    """Of the modelled lines that have them."""
    return _sums_insured(study.restated)


@remembered
def _sums_insured(restated: Restated) -> dict[str, Insured]:
    found = {}
    for name in restated.recorded.modelled:
        line = restated.recorded.claims.line(name)
        if (sums := restated_sums(restated, name)) is not None:
            largest_first = np.argsort(-line.amounts, kind="stable")
            claims = line.amounts * restated.factors[name]
            found[name] = Insured(claims[largest_first], sums[largest_first])
    return found


def restated_sums(restated: Restated, name: str) -> Array | None:
    """The sum insured of each of a modelled line's recorded claims, in next year's money."""
    claims = restated.recorded.claims
    line = claims.line(name)
    if line.sums_insured is None or line.dates is None or claims.window is None:
        return line.sums_insured
    levels = restated.prices[name].index[Calendar(claims.window).rows(line.dates)]
    return sums_in_next_years_money(line.sums_insured, levels)


@remembered
def _from_claims(study: Study) -> YearTotals:
    years = claim_years(study)
    rates = {n: expected_count(study, n) - replaced_rate(study, n) for n in modelled_lines(study)}
    means = [rate * mean_paid(study, line) if rate else 0.0 for line, rate in rates.items()]
    if len(means) < len(years.columns):
        # The covers share one claim, whose exact mean is split as their simulated years are.
        averages = np.array([column.mean() for column in years.columns.values()])
        means = (means[0] * averages / max(averages.sum(), 1e-300)).tolist()
    return YearTotals(study.claims.book, tuple(years.columns.values()), tuple(means), years.sets)


@remembered
def _from_periods(study: Study) -> YearTotals:
    run, no_vine = periods.period_run(study, standard_view(study))
    columns = periods.horizon_columns(run, bool(no_vine))
    stream, written = Stream(run.draws, study.seed), periods.still_written(study)
    sets = np.zeros(run.draws, np.intp)
    if study.model.uncertainty:
        columns, sets = periods.with_uncertainty(study, columns, stream), stream.sets(SETS)
    means = [
        run.periods * float(margin.mean()) if is_written else 0.0
        for margin, is_written in zip(run.margins, written, strict=True)
    ]
    columns = [column * is_written for column, is_written in zip(columns, written, strict=True)]
    return YearTotals(study.claims.book, tuple(columns), tuple(means), sets)
