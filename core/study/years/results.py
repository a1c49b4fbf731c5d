"""The simulated years of a study, and how far its 1-in-200 year could be from the true one."""

import math
from dataclasses import replace

import numpy as np

from ...conventions import Array
from ...memo import remembered
from ...progress import Progress, part, silent
from ...risk.reinsurance import Treaty
from ...risk.years.book import Book, Years, simulate_years
from ...risk.years.ceding import net_columns
from ...risk.years.luck import Stream
from ...risk.years.totals import YearTotals, quantiles_by_set
from ..annual.frequency import expected_count
from ..capital.settings import STANDARD_LEVEL
from ..capital.view import require_time_observed, standard_view, yearly_basis
from ..next_year.results import modelled_lines
from ..study import AnyStudy, Study
from . import periods
from .book import book_of, modelling_choices
from .sizes import mean_paid

RANGE = 0.05, 0.95
_RANGE_SETS, _RANGE_YEARS = 256, 1024


def as_fitted(study: AnyStudy) -> AnyStudy:
    return study.edit("model", uncertainty=False) if study.model.uncertainty else study


def claim_years(study: Study, progress: Progress = silent) -> Years:
    """The years with their large claims, whatever basis the capital is on."""
    require_time_observed(study)
    study = study.edit("capital", basis=None)
    return simulate_years(book_of(study, part(progress, 0, 0.6)), part(progress, 0.6, 1))


def year_totals(study: Study, net: bool = False, progress: Progress = silent) -> YearTotals:
    """The one set of years. Period totals have no claims to cede, so they are always gross."""
    require_time_observed(study)
    if yearly_basis(study) == "totals":
        return _from_periods(modelling_choices(study), progress)
    if net and study.reinsurance.treaty.cedes:
        return _net(modelling_choices(study), study.reinsurance.treaty, progress)
    return _gross(modelling_choices(study), progress)


@remembered
def _gross(study: Study, progress: Progress) -> YearTotals:
    years = claim_years(study, progress)
    means = [
        rate * mean_paid(study, line) if (rate := expected_count(study, line)) else 0.0
        for line in modelled_lines(study)
    ]
    if len(means) < len(years.columns):  # the covers share one claim
        averages = np.array([column.mean() for column in years.columns.values()])
        means = (means[0] * averages / max(averages.sum(), 1e-300)).tolist()
    return YearTotals(study.claims.book, tuple(years.columns.values()), tuple(means), years.sets)


@remembered
def _net(study: Study, treaty: Treaty, progress: Progress) -> YearTotals:
    gross = _gross(study, progress)
    is_capped = treaty.retention is not None and treaty.limit is None
    fitted = net_columns(claim_years(as_fitted(study)), treaty)
    means = [
        mean if math.isinf(mean) and not is_capped else float(column.mean())
        for mean, column in zip(gross.means, fitted, strict=True)
    ]
    columns = net_columns(claim_years(study), treaty) if study.model.uncertainty else fitted
    if not (study.model.shared_shock or study.model.uncertainty) and len(modelled_lines(study)) > 1:
        # Release 1.0 put the copula on the net years. In gross order, none exceeds its gross year.
        ranks = [column.argsort().argsort() for column in gross.columns]
        columns = [np.sort(column)[rank] for column, rank in zip(columns, ranks, strict=True)]
    return replace(gross, columns=tuple(columns), means=tuple(means))


@remembered
def _from_periods(study: Study, progress: Progress) -> YearTotals:
    run, no_vine = periods.period_run(study, standard_view(study), part(progress, 0, 0.3))
    columns = periods.horizon_columns(run, bool(no_vine), part(progress, 0.3, 1))
    stream, written = Stream(run.draws, study.seed), periods.still_written(study)
    sets = np.zeros(run.draws, np.intp)
    if study.model.uncertainty:
        columns, sets = periods.with_uncertainty(study, columns, stream), stream.sets(periods.SETS)
    means = [
        run.periods * float(m.mean()) if kept else 0.0
        for m, kept in zip(run.margins, written, strict=True)
    ]
    columns = [column * kept for column, kept in zip(columns, written, strict=True)]
    return YearTotals(study.claims.book, tuple(columns), tuple(means), sets)


def one_in_200_range(study: Study, net: bool = False) -> tuple[float, float]:
    """Where the true 1-in-200 year lies with 90% confidence, whether uncertainty is on or not.

    The same short run of years is repeated under each set of parameters and as fitted, so its own
    error cancels from their ratios.
    """
    treaty = study.reinsurance.treaty if net else Treaty()
    ratios = _ratios_by_set(modelling_choices(study.edit("model", uncertainty=True)), treaty)
    low, high = np.quantile(ratios, RANGE) * year_totals(as_fitted(study), net).var(STANDARD_LEVEL)
    return float(low), float(high)


@remembered
def _ratios_by_set(study: Study, treaty: Treaty) -> Array:
    stream = Stream(_RANGE_YEARS, study.seed, _RANGE_SETS)
    if yearly_basis(study) == "totals":
        # Years from every part of the distribution, so that the short run is a fair one.
        fitted = year_totals(as_fitted(study))
        stream = replace(stream, draws=4 * _RANGE_YEARS)
        picks = np.argsort(fitted.total)[(stream.even(20) * len(fitted.total)).astype(np.intp)]
        short = [column[picks] for column in fitted.columns]
        drawn, central = sum(periods.with_uncertainty(study, short, stream)), sum(short)
    else:
        drawn = _short_run(book_of(study), stream, treaty)
        central = _short_run(book_of(as_fitted(study)), replace(stream, repeats=1), treaty)
    usual = quantiles_by_set(np.asarray(central), 1, STANDARD_LEVEL)[0]
    return quantiles_by_set(np.asarray(drawn), _RANGE_SETS, STANDARD_LEVEL) / (usual or 1.0)


def _short_run(book: Book, stream: Stream, treaty: Treaty) -> Array:
    years = simulate_years(replace(book, shared=replace(book.shared, stream=stream)))
    return np.asarray(sum(net_columns(years, treaty))) if treaty.cedes else years.total
