"""The simulated years of a study, and how far its 1-in-200 year could be from the true one."""

from dataclasses import replace

import numpy as np

from ...conventions import Array
from ...memo import remembered
from ...risk.programme import NO_COVER, Programme
from ...risk.years.book import Book, simulate_years
from ...risk.years.luck import Stream
from ...risk.years.netting import NetYears, cede, net_of
from ...risk.years.totals import YearTotals, quantiles_by_set
from ..capital.settings import STANDARD_LEVEL
from ..capital.view import yearly_basis
from ..reinsurance.net import applicable, net_totals
from ..study import Study
from . import periods
from .book import book_of, modelling_choices
from .gross import as_fitted as as_fitted
from .gross import claim_years as claim_years
from .gross import gross_totals

RANGE = 0.05, 0.95
_RANGE_SETS, _RANGE_YEARS = 256, 1024


def year_totals(study: Study, net: bool = False) -> YearTotals:
    """The one set of years. Net of the programme in force, they hold reinstatement premiums too."""
    programme = study.reinsurance.programme
    if net and programme.cedes:
        return net_totals(study, programme)
    return gross_totals(study)


def one_in_200_range(study: Study, net: bool = False) -> tuple[float, float]:
    """Where the true 1-in-200 year lies with 90% confidence, whether uncertainty is on or not.

    The same short run of years is repeated under each set of parameters and as fitted, so its own
    error cancels from their ratios.
    """
    programme = applicable(study, study.reinsurance.programme if net else NO_COVER)
    ratios = _ratios_by_set(modelling_choices(study.edit("model", uncertainty=True)), programme)
    low, high = np.quantile(ratios, RANGE) * year_totals(as_fitted(study), net).var(STANDARD_LEVEL)
    return float(low), float(high)


@remembered
def _ratios_by_set(study: Study, programme: Programme) -> Array:
    stream = Stream(_RANGE_YEARS, study.seed, _RANGE_SETS)
    if yearly_basis(study) == "totals":
        # Years from every part of the distribution, so that the short run is a fair one.
        fitted = year_totals(as_fitted(study))
        stream = replace(stream, draws=4 * _RANGE_YEARS)
        picks = np.argsort(fitted.total)[(stream.even(20) * len(fitted.total)).astype(np.intp)]
        short = [column[picks] for column in fitted.columns]
        drawn, central = (
            net_of(dict(zip(fitted.lines, columns, strict=True)), programme, ())
            for columns in (periods.with_uncertainty(study, short, stream), short)
        )
    else:
        drawn = _short_run(book_of(study), stream, programme)
        central = _short_run(book_of(as_fitted(study)), replace(stream, repeats=1), programme)
    varied, usual = (np.asarray(sum(run.outgo(drawn.premiums))) for run in (drawn, central))
    central_year = quantiles_by_set(usual, 1, STANDARD_LEVEL)[0]
    return quantiles_by_set(varied, _RANGE_SETS, STANDARD_LEVEL) / (central_year or 1.0)


def _short_run(book: Book, stream: Stream, programme: Programme) -> NetYears:
    return cede(
        simulate_years(replace(book, shared=replace(book.shared, stream=stream))), programme
    )
