"""The simulated years of a study, and how far its 1-in-200 year could be from the true one."""

import numpy as np

from ...conventions import Array
from ...memo import remembered, side_case
from ...risk.programme import NO_COVER, Programme
from ...risk.reserves.run_off import ReserveYears, reserve_years
from ...risk.years.netting import cede
from ...risk.years.totals import RANGE, YearTotals, quantiles_by_set
from ..capital.settings import STANDARD_LEVEL
from ..reinsurance.net import net_totals
from ..reinsurance.prices import priced
from ..reserves.risk import run_off
from ..study import Study
from .book import modelling_choices
from .gross import as_fitted as as_fitted
from .gross import claim_years as claim_years
from .gross import gross_totals
from .short_runs import short_runs

_RANGE_SETS = 256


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
    programme = priced(study, study.reinsurance.programme if net else NO_COVER)
    fitted = year_totals(as_fitted(study), net).var(STANDARD_LEVEL)
    ratios = _ratios_by_set(modelling_choices(study.edit("model", uncertainty=True)), programme)
    low, high = np.quantile(ratios, RANGE) * fitted
    return float(low), float(high)


@remembered
def _ratios_by_set(study: Study, programme: Programme) -> Array:
    """Each set's 1-in-200 year over that as fitted."""
    with side_case():
        drawn, fitted = (cede(run, programme) for run in short_runs(study, _RANGE_SETS))
    # The cover is bought before the parameters are known, so it has one price in every run.
    drawn_outgo, fitted_outgo = (
        np.asarray(sum(run.outgo(drawn.premiums))) for run in (drawn, fitted)
    )
    fitted_year = quantiles_by_set(fitted_outgo, 1, STANDARD_LEVEL)[0]
    return quantiles_by_set(drawn_outgo, _RANGE_SETS, STANDARD_LEVEL) / (fitted_year or 1.0)
