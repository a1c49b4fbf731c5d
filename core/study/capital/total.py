"""The whole underwriting risk: next year's claims and the reserves for past ones, in one year."""

from dataclasses import dataclass, replace

import numpy as np

from ...risk.years.totals import value_at_risk
from ..reserves.risk import reserve_capital, run_off
from ..study import Study
from ..years.results import reserve_years_of, year_totals
from .results import Capital, allocation, capital
from .view import View, standard_view


def total_view(study: Study, view: View | None = None) -> View:
    """The view with reserve risk, if any is known. It belongs to a year of the book as it is."""
    view = view or standard_view(study)
    can_join = view.horizon == "year" and view.is_plain_sum
    return replace(view, reserves=can_join and run_off(study) is not None)


@dataclass(frozen=True)
class BothRisks:
    """Each risk on its own, and the two `together`, which is the capital needed."""

    reserves: float
    premium_risk: float
    reserve_risk: float
    together: float


def both_risks(study: Study, view: View | None = None) -> BothRisks | None:
    """None where no reserves are known, or next year's claims have no capital."""
    view, held = total_view(study, view), run_off(study)
    if held is None or not view.reserves:
        return None
    premium, total = (capital(study, replace(view, reserves=each)) for each in (False, True))
    if premium.capital is None or total.capital is None:
        return None
    reserve_risk = reserve_capital(study, view.level) or 0.0
    return BothRisks(held.amount, premium.capital.value, reserve_risk, total.capital.value)


def allocated_to_reserves(study: Study, found: Capital) -> np.ndarray:
    """The part of each line's allocated capital that is for its reserves.

    Capital is shared by what each part adds to the mean in the worst years. A change in reserves
    has a mean of nil, so its average in those years is all that counts.
    """
    changes, view = reserve_years_of(study), found.view
    if changes is None or not view.reserves:
        return np.zeros(len(found.lines))
    total = year_totals(study, view.net).total + changes.total
    worst = np.flatnonzero(total >= value_at_risk(total, view.level))
    in_worst = [
        changes.columns[line][worst].mean() if line in changes.columns else 0.0
        for line in found.lines
    ]
    contributions, _, needed = allocation(found)
    excess = sum(part.value for part in contributions) - found.mean
    return np.array(in_worst) * needed.value / (excess or 1.0)
