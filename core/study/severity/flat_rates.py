"""The flat rates of a line, as recorded and in next year's money."""

from dataclasses import dataclass

import numpy as np

from ...conventions import Array
from ...data.claims import LineClaims
from ...memo import remembered
from ...severity.flat_rates import find_flat_rates
from ...severity.observations import tally
from ..study import Study


@dataclass(frozen=True)
class FlatRates:
    """Restating turns each `recorded` amount into one of `amounts` for every year that has it."""

    recorded: tuple[float, ...] = ()
    amounts: tuple[float, ...] = ()
    share: float = 0.0


def flat_rates(study: Study, line: str) -> FlatRates:
    """Whether or not the study gives them point masses."""
    restated = study.restated
    if restated.claims.are_totals:
        return FlatRates()
    recorded = restated.recorded.claims.line(line)
    return _flat_rates(recorded, restated.factors[line], restated.claims.line(line))


@remembered
def _flat_rates(recorded: LineClaims, factors: Array, restated: LineClaims) -> FlatRates:
    exact = np.ones(recorded.amounts.size, bool)
    if recorded.censored is not None:
        exact = ~recorded.censored
    years = None if recorded.dates is None else recorded.dates[exact].astype("M8[Y]").astype(int)
    rates = find_flat_rates(recorded.amounts[exact], years)
    if not rates.size:
        return FlatRates()
    is_flat = exact & np.isin(recorded.amounts, rates)
    wanted = np.unique((recorded.amounts * factors)[is_flat])
    # The product may differ from the restated claim in its last digit.
    values, counts = tally(np.sort(restated.amounts))
    first, past = (np.searchsorted(wanted, values * (1 + gap)) for gap in (-1e-12, 1e-12))
    amounts = values[(past > first) & (counts > 1)]
    return FlatRates(tuple(rates.tolist()), tuple(amounts.tolist()), float(is_flat.mean()))
