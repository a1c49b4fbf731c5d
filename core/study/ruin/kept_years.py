"""What a scenario keeps of the study's simulated years, and what its cover costs."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ...conventions import Array
from ...errors import InputError
from ...memo import remembered
from ...risk.programme import Programme
from ...risk.ruin.year_ends import Stress
from ...risk.years.book import Years, simulate_years
from ...risk.years.netting import NetYears, cede
from ...risk.years.totals import YearTotals
from ..reinsurance.net import net_totals, net_years, premiums, surplus_share
from ..reinsurance.prices import priced
from ..study import Study
from ..years.gross import as_expected, exposed_years, gross_totals


@dataclass(frozen=True, eq=False)
class KeptYears:
    """`outgo` is each year's net claims and reinstatement premiums, and `mean` is that as fitted.

    `premiums` are the up-front prices of the programme's covers, at 100%.
    """

    outgo: Array
    sets: np.ndarray
    mean: float
    premiums: tuple[float, ...]
    surplus_share: float


@remembered
def kept_years(study: Study, line: str | None, programme: Programme, stress: Stress) -> KeptYears:
    """For the book, or one of its lines, which pays for each cover as it shares its recoveries."""
    totals = net_totals(study, programme) if programme.cedes else gross_totals(study)
    if any(math.isinf(totals.means[at]) for at in _positions(totals, line)):
        raise InputError(
            "Expected claims are infinite, so there is nothing to base a premium on.",
            "Give a largest possible claim, or use the classical model.",
        )
    prices, net = premiums(study, programme), net_years(study, programme)
    ceded = surplus_share(net, gross_totals(study), line)
    if stress != Stress():
        net, fitted = (_stressed(each, programme, stress) for each in (study, as_expected(study)))
        before = net_years(as_expected(study), programme).outgo(prices)
        prices = net.premiums
        # The same luck lies under both, so the ratio of their averages has little noise.
        means = (
            mean * float(new.mean()) / (float(old.mean()) or 1.0)
            for mean, new, old in zip(totals.means, fitted.outgo(prices), before, strict=True)
        )
        totals = replace(totals, columns=net.outgo(prices), means=tuple(means))
    if line is None:
        return KeptYears(totals.total, totals.sets, totals.mean, prices, ceded)
    shares = (
        float(paid.columns[line].sum() / (paid.total.sum() or 1.0)) if line in paid.columns else 0.0
        for paid in net.paid
    )
    (at,) = _positions(totals, line)
    own = tuple(price * share for price, share in zip(prices, shares, strict=True))
    return KeptYears(totals.columns[at], totals.sets, totals.means[at], own, ceded)


def _positions(totals: YearTotals, line: str | None) -> list[int]:
    return [at for at, name in enumerate(totals.lines) if line in (None, name)]


def _stressed(study: Study, programme: Programme, stress: Stress) -> NetYears:
    exposed = exposed_years(study)
    own: Years | dict[str, Array]
    if isinstance(exposed.own, Years):
        own = simulate_years(stress.applied_to(exposed.own.book))
    else:
        own = {line: stress.sizes * column for line, column in exposed.own.items()}
    stressed = replace(exposed, own=own, catastrophes=exposed.catastrophes.scaled(stress.sizes))
    return cede(stressed, priced(study, programme))
