"""The simulated years of a study, and how far its 1-in-200 year could be from the true one."""

from dataclasses import replace

import numpy as np

from ...conventions import Array
from ...memo import remembered, side_case
from ...risk.programme import NO_COVER, Programme
from ...risk.reserves.run_off import ReserveYears, reserve_years
from ...risk.years.book import Book, simulate_years
from ...risk.years.luck import Stream
from ...risk.years.netting import NetYears, cede
from ...risk.years.totals import RANGE, YearTotals, quantiles_by_set
from ..capital.settings import STANDARD_LEVEL
from ..capital.view import yearly_basis
from ..catastrophes.results import catastrophe_years
from ..reinsurance.net import applicable, net_totals
from ..reserves.risk import run_off
from ..study import Study
from . import periods
from .book import book_of, modelling_choices
from .gross import as_fitted as as_fitted
from .gross import claim_years as claim_years
from .gross import gross_totals, own_totals

_RANGE_SETS, _RANGE_YEARS = 256, 1024
_RANGE_YEARS_FROM_PERIODS = 4 * _RANGE_YEARS
_PICKING_DIMENSION = 20
"""A dimension of the lattice that no line's shock uses, up to 18 lines. In a larger book one line's
shock goes with the pick, which can only move the range a little."""


def year_totals(study: Study, net: bool = False) -> YearTotals:
    """The one set of years. Net of the programme in force, they hold reinstatement premiums too."""
    programme = study.reinsurance.programme
    if net and programme.cedes:
        return net_totals(study, programme)
    return gross_totals(study)


def reserve_years_of(study: Study) -> ReserveYears | None:
    """The change in the reserves in each of those years. None where no reserves are known."""
    if (held := run_off(study)) is None:
        return None
    return reserve_years(held, gross_totals(study).total, study.seed)


def one_in_200_range(study: Study, net: bool = False) -> tuple[float, float]:
    """Where the true 1-in-200 year lies with 90% confidence, whether uncertainty is on or not.

    The same short run of years is repeated under each set of parameters and as fitted, so its own
    error cancels from their ratios.
    """
    programme = applicable(study, study.reinsurance.programme if net else NO_COVER)
    fitted = year_totals(as_fitted(study), net).var(STANDARD_LEVEL)
    ratios = _ratios_by_set(modelling_choices(study.edit("model", uncertainty=True)), programme)
    low, high = np.quantile(ratios, RANGE) * fitted
    return float(low), float(high)


@remembered
def _ratios_by_set(study: Study, programme: Programme) -> Array:
    """Each set's 1-in-200 year over that as fitted."""
    short_runs = _period_runs if yearly_basis(study) == "totals" else _claim_runs
    drawn, fitted = short_runs(study, programme)
    # The cover is bought before the parameters are known, so it has one price in every run.
    drawn_outgo, fitted_outgo = (
        np.asarray(sum(run.outgo(drawn.premiums))) for run in (drawn, fitted)
    )
    fitted_year = quantiles_by_set(fitted_outgo, 1, STANDARD_LEVEL)[0]
    return quantiles_by_set(drawn_outgo, _RANGE_SETS, STANDARD_LEVEL) / (fitted_year or 1.0)


def _claim_runs(study: Study, programme: Programme) -> tuple[NetYears, NetYears]:
    """The short run under every set in turn, and once as fitted."""

    def short_run(book: Book, repeats: int) -> NetYears:
        with side_case():
            stream = Stream(_RANGE_YEARS, study.seed, repeats)
            years = simulate_years(book.sharing(stream=stream))
            return cede(years, programme, catastrophe_years(study, stream))

    return short_run(book_of(study), _RANGE_SETS), short_run(book_of(as_fitted(study)), 1)


def _period_runs(study: Study, programme: Programme) -> tuple[NetYears, NetYears]:
    """As `_claim_runs`. The short run picks evenly from the ranked years, to be a fair one."""
    fitted = own_totals(as_fitted(study))
    stream = Stream(_RANGE_YEARS_FROM_PERIODS, study.seed, _RANGE_SETS)
    ranks = (stream.even(_PICKING_DIMENSION) * len(fitted.total)).astype(np.intp)
    picked = np.argsort(fitted.total)[ranks]
    short = [column[picked] for column in fitted.columns]

    def net(columns: list[Array], repeats: int) -> NetYears:
        catastrophes = catastrophe_years(study, replace(stream, repeats=repeats))
        return cede(dict(zip(fitted.lines, columns, strict=True)), programme, catastrophes)

    return net(periods.with_uncertainty(study, short, stream), _RANGE_SETS), net(short, 1)
