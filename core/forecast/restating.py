"""A book's claims in next year's money, and its period totals at next year's level."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..conventions import Array
from ..data.claims import Claims, LineClaims, Payments
from ..data.periods import MONTHS_IN
from ..data.whole_claims import WholeClaims
from . import patterns
from .assumptions import Assumptions
from .calendar import Calendar
from .outlook import LineOutlook, Outlook
from .prices import LinePrices, estimate_prices
from .volume import pooled_counts

_LEAST_REPORTED = 0.5
_LEAST_SWING = 0.05
"""A period's totals are divided by its swing, so one without claims must not have a nil one."""


@dataclass(frozen=True, eq=False)
class Restated:
    """`claims` are those of `recorded`, restated. `prices` has the modelled lines, if dated.

    `factors` took each recorded claim of every line to its restated amount.
    """

    recorded: WholeClaims
    claims: Claims
    prices: Mapping[str, LinePrices]
    factors: Mapping[str, Array]


def restate(recorded: WholeClaims, assumptions: Assumptions) -> Restated:
    claims = recorded.claims
    factors = {name: np.ones(1) for name in claims.lines}
    if claims.window is None:
        return Restated(recorded, claims, {}, factors)
    calendar, lines = Calendar(claims.window), [claims.line(name) for name in recorded.modelled]
    found = estimate_prices(lines, calendar, assumptions, claims.are_totals, claims.are_indexed)
    prices = dict(zip(recorded.modelled, found, strict=True))
    if all(each.restated is line for each, line in zip(found, lines, strict=True)):
        return Restated(recorded, claims, prices, factors)
    factors = {name: each.factors for name, each in prices.items()}
    for name, members in recorded.members.items():
        # A cover follows its whole claim. One that has none is at position -1: the average.
        factors[name] = np.append(found[0].factors, found[0].factors.mean())[members]
    if claims.total_line is not None and not recorded.members:
        factors[claims.total_line] = _following_parts(claims, claims.total_line, factors)
    by_line = {
        name: prices[name].restated if name in prices else _scaled(line, factors[name])
        for name, line in claims.by_line.items()
    }
    payments = {
        name: _payments(paid, claims.line(name), factors[name], calendar)
        for name, paid in claims.payments.items()
    }
    return Restated(recorded, replace(claims, by_line=by_line, payments=payments), prices, factors)


def _following_parts(claims: Claims, total: str, factors: Mapping[str, Array]) -> Array:
    """The factors that keep a total column the sum of its restated parts."""
    rows = np.asarray(claims.line(total).rows)
    last_row = max(int(np.asarray(line.rows).max()) for line in claims.by_line.values())
    before, after = np.zeros((2, last_row + 1))
    for line in map(claims.line, claims.book):
        before[line.rows] += line.amounts
        after[line.rows] += line.amounts * factors[line.name]
    return np.divide(after[rows], before[rows], out=np.ones(len(rows)), where=before[rows] > 0)


def _scaled(line: LineClaims, factors: Array) -> LineClaims:
    amounts = line.amounts * factors
    line = replace(line, amounts=amounts).at(amounts > 0)
    return replace(line, truncation=min(line.truncation, float(line.amounts.min())))


def _payments(paid: Payments, line: LineClaims, factors: Array, calendar: Calendar) -> Payments:
    """Payments that were summed into claims take the average factor of their year."""
    if len(paid.amounts) != len(line.amounts) and len(factors) > 1:
        claim_year, payment_year = (calendar.rows(dates) + 1 for dates in (line.dates, paid.dates))
        before, after = (
            np.bincount(claim_year, amounts, len(calendar.years) + 1)
            for amounts in (line.amounts, line.amounts * factors)
        )
        usual = np.full(len(before), after.sum() / before.sum())
        factors = np.divide(after, before, out=usual, where=before > 0)[payment_year]
    return replace(paid, amounts=paid.amounts * factors)


def levelled_totals(
    restated: Restated, outlook: Outlook, period: str, without_shock: bool = False
) -> pd.DataFrame:
    """Each line's period totals on next year's volume, in an average season.

    NaN marks a period that was not observed whole, or is mostly unreported. `without_shock` also
    takes out the events and the swings in the book's count, which the simulated years add back.
    """
    calendar, claims = outlook.calendar, restated.recorded.claims
    cells = MONTHS_IN[period] // calendar.step
    swing = _count_swings(outlook, cells) if without_shock else 1.0
    columns = {}
    for name in claims.book:
        line = claims.line(name)
        seen = outlook.lines.get(name) or outlook.lines[str(claims.total_line)]
        amounts = line.amounts * restated.factors[name]
        if without_shock and name in outlook.lines:
            amounts = amounts * ~seen.in_event
        money = calendar.tally(calendar.cells(line.dates), amounts) * seen.volume.trust
        if seen.prices.is_on_new_terms:
            money *= _to_new_terms(claims.line(seen.name), seen.prices, calendar)[:, None]
        totals = _by_period(money, cells)
        due = _by_period(seen.weights, cells) * swing * calendar.shape[1] / cells
        columns[name] = np.divide(
            totals, due, out=np.full_like(totals, np.nan), where=_usable(seen, cells)
        )
    index = pd.DatetimeIndex(calendar.edges[:-1:cells], name="Period")
    return pd.DataFrame(columns, index=index).dropna(how="all")


def _to_new_terms(line: LineClaims, prices: LinePrices, calendar: Calendar) -> Array:
    """For each year, the factor that gives its recorded claims the mean of its restated ones.

    The weights count the claims that new terms drop or add, so the money must not lose them too.
    """
    restated, recorded = (
        calendar.tally(calendar.cells(claims.dates), amounts).sum(axis=1)
        for claims, amounts in (
            (prices.restated, prices.restated.amounts),
            (line, line.amounts * prices.factors),
        )
    )
    wanted = restated * prices.recorded_share
    return np.divide(wanted, recorded, out=np.ones(len(wanted)), where=recorded > 0)


def _by_period(grid: Array, cells: int) -> Array:
    return np.asarray(grid.reshape(-1, cells).sum(axis=1))


def _usable(line: LineOutlook, cells: int) -> np.ndarray:
    volume = line.volume
    whole = (volume.written > volume.trust - 1e-9) & (
        volume.reported * volume.trust >= _LEAST_REPORTED
    )
    return np.asarray(whole.reshape(-1, cells).all(axis=1))


def _count_swings(outlook: Outlook, cells: int) -> Array:
    """For each period, the factor by which the book's count swung for more reason than chance.

    Dividing by the whole swing would take out the Poisson noise too, and make independent lines
    look opposed. A swing whose variance is d times the Poisson variance must keep 1 / sqrt(d) of
    its size for the lines to be left uncorrelated. That is done for the years, and then for the
    periods within them.
    """
    lines = list(outlook.lines.values())
    counts, due = pooled_counts(
        [line.volume.values for line in lines], [line.weights for line in lines]
    )
    counts, due = (_by_period(grid, cells).reshape(len(grid), -1) for grid in (counts, due))

    def over_due(claims: Array) -> Array:
        return np.divide(claims, due, out=np.ones_like(due), where=due > 0)

    year_level, period_level = over_due(patterns.yearly_fit(counts, due)), over_due(counts)
    dispersion_of_years = 1 + outlook.shock**2 * due.sum(axis=1, keepdims=True)
    dispersion_within_years = patterns.clustering(counts, due)
    of_year = (1 - dispersion_of_years**-0.5) * (year_level - 1)
    of_period = (1 - dispersion_within_years**-0.5) * (period_level - year_level)
    return np.asarray((1 + of_year + of_period).clip(_LEAST_SWING).ravel())
