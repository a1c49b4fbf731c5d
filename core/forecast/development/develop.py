"""A line's claims at their final cost, by whichever method its loss run allows.

The result is what a file of final amounts would hold, so nothing after it needs to know of open
claims: prices, thresholds, tails and layers are all fitted to it. What the user gives comes last,
and is followed exactly.
"""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy.optimize import brentq

from ...conventions import Array
from ...data.claims import LineClaims
from ...data.loss_run import LossRun
from ..assumptions import LineAssumptions
from ..calendar import Calendar
from .lifts import Levels, estimate_shortfall, lifted, reshaped, upper_spread
from .missing import Missing, by_closing_dates, by_first_sightings, still_at_nil
from .steps import History, representative

Source = Literal["final", "off", "history", "delays", "given", "inflation", "assumed"]
"""What took the claims to their final cost. They were final; the estimate is off; the history of
valuations; the delays to settlement; the user's factors; the user's inflation; or, for want of any
of those, ordinary inflation."""

LEAST_SHARE_OPEN = 0.02
"""Open claims that hold less of a year's money cannot carry a factor for the whole year."""
_ERROR_OF_A_PATTERN = 0.2
"""The standard error of a log factor, relative to it: reserving practice changes."""
_MATURE = 0.25
"""A year shows the spread of final claims if its shortfall, or open share, is under this."""
_FEWEST_CLAIMS = 20
_WIDEST_FACTOR = 40.0
"""In logs: wide enough to take every amount to its bound."""


@dataclass(frozen=True, eq=False)
class Development:
    """`amounts` runs parallel to the line's claims. The other arrays have a value for each year."""

    source: Source
    amounts: Array
    """At their final cost; nil for a claim that is to close at nil."""
    variance: Array
    """What the estimate adds to that of each year's log level."""
    on_every_claim: Array
    """The part of a year's factor that fell on every claim, and so on its reporting threshold."""
    missing: Missing | None = None
    index: Array | None = None
    """Where a snapshot leaves prices to ordinary inflation: as `LinePrices.index`."""
    error: float = 0.0
    """What the estimate adds to the standard error of next year's log claim size."""

    def share_on_file(self, calendar: Calendar, said: LineAssumptions) -> Array:
        """Of the claims that a year's development factor covers, the share that has an amount."""
        if self.missing is None or self.missing.kind == "unreported":
            return np.ones(len(calendar.years))
        is_told = ~np.isnan(said.column("reported", calendar.years))
        is_replaced = is_told & (self.missing.kind == "unsettled")
        return np.where(is_replaced, 1.0, self.missing.yearly_shares(calendar))


def develop(
    line: LineClaims, calendar: Calendar, said: LineAssumptions, index: Array | None, is_on: bool
) -> Development:
    """`index` is the price index that the user gave. With `is_on` false nothing is estimated."""
    years, run = len(calendar.years), line.run
    given = said.column("development", calendar.years)
    found = Development("final", line.amounts, np.zeros(years), np.ones(years))
    if run is not None and not is_on:
        found = replace(found, source="off")
    elif run is not None:
        found = _estimated(found, line, run, calendar, given, index)
    if not said.development and said.tail_factor is None:
        return found
    return _as_given(found, line, calendar, given, said)


def _estimated(
    found: Development,
    line: LineClaims,
    run: LossRun,
    calendar: Calendar,
    given: Array,
    index: Array | None,
) -> Development:
    rows = calendar.rows(line.dates)
    if run.valuations is not None and (history := History.of(run)) is not None:
        amounts = _run_off(history, line, run, rows)
        has_report_delays = run.reported is not None and not run.is_paid_only
        missing = (
            still_at_nil(run, calendar)
            if has_report_delays
            else by_first_sightings(run, amounts, calendar)
        )
        found = replace(found, source="history", amounts=amounts, missing=missing)
    elif run.entered is not None and (missing := by_closing_dates(run, line.amounts, calendar)):
        found = replace(found, source="delays", missing=missing)
    else:
        found = replace(found, missing=still_at_nil(run, calendar))
        return _from_snapshot(found, line, run, calendar, given, index)
    if missing is not None and missing.kind == "unsettled":
        found = replace(found, amounts=_with_slow_claims(found.amounts, line, rows, missing))
    return _with_errors(found, line, calendar)


def yearly_factors(amounts: Array, line: LineClaims, calendar: Calendar) -> Array:
    """Each year's `amounts` over its recorded ones; 1 for a year without claims."""
    rows, years = calendar.rows(line.dates) + 1, len(calendar.years)
    after, before = (np.bincount(rows, each, years + 1)[1:] for each in (amounts, line.amounts))
    return np.divide(after, before, out=np.ones(years), where=before > 0)


def share_open(line: LineClaims, calendar: Calendar) -> Array | None:
    """Of each year's claims or of its money, whichever is more: little may be paid on them yet."""
    if line.is_open is None:
        return None
    rows, years = calendar.rows(line.dates) + 1, len(calendar.years)
    shares = [
        np.bincount(rows, weights * line.is_open, years + 1)
        / np.maximum(np.bincount(rows, weights, years + 1), np.finfo(float).tiny)
        for weights in (np.ones(len(rows)), line.amounts)
    ]
    return np.asarray(np.max(shares, axis=0)[1:])


def _with_errors(found: Development, line: LineClaims, calendar: Calendar) -> Development:
    """Next year's level leans on the later years, so it takes the error of their joint factor."""
    factors = yearly_factors(found.amounts, line, calendar).clip(np.finfo(float).eps)
    recorded = calendar.tally(calendar.cells(line.dates), line.amounts).sum(axis=1)
    final = recorded * factors
    if found.source == "delays" and found.missing is not None:
        # Nothing at all is known of the missing claims, so all of their cost is in doubt.
        final = final / found.missing.yearly_shares(calendar)
    later = slice(len(factors) // 2, None)
    joint = final[later].sum() / recorded[later].sum() if final[later].any() else 1.0
    return replace(
        found,
        variance=(_ERROR_OF_A_PATTERN * np.log(factors)) ** 2,
        error=_ERROR_OF_A_PATTERN * abs(float(np.log(joint))),
    )


def _bounds(line: LineClaims) -> tuple[Array, Array]:
    """What each claim can come to: from what is paid on it, to its limit."""
    size = len(line.amounts)
    paid = None if line.run is None else line.run.paid
    least = np.zeros(size) if paid is None else np.minimum(paid[:size], line.amounts).clip(0)
    most = np.full(size, np.inf) if line.limits is None else np.maximum(line.limits, line.amounts)
    if line.censored is not None and line.limits is None:
        most = np.where(line.censored, line.amounts, most)
    return least, most


def _run_off(history: History, line: LineClaims, run: LossRun, rows: np.ndarray) -> Array:
    amounts, (least, most) = line.amounts.copy(), _bounds(line)
    is_open = np.ones(len(amounts), bool) if line.is_open is None else line.is_open
    if not is_open.any():
        return amounts
    claims = np.flatnonzero(is_open)
    outcomes = history.outcomes(claims, amounts[claims], most[claims])
    if not history.knows_status:  # the steps then hold the recoveries of paid claims too
        least = np.zeros(len(least))
    for row in np.unique(rows[claims]):
        of_year = rows[claims] == row
        at = claims[of_year]
        values = representative(outcomes[of_year], least[at])
        amounts[at] = _to_total(values, max(values.sum(), least[at].sum()), least[at], most[at])
    return amounts


def _to_total(amounts: Array, total: float, least: Array, most: Array) -> Array:
    """The amounts times one factor, each within its bounds, so that they come to `total`.

    The total comes first: where the bounds do not allow it, they give way.
    """

    def gap(log_factor: float) -> float:
        return float((np.exp(log_factor) * amounts).clip(least, most).sum() - total)

    if gap(-_WIDEST_FACTOR) < 0 < gap(_WIDEST_FACTOR):
        factor = np.exp(brentq(gap, -_WIDEST_FACTOR, _WIDEST_FACTOR, xtol=1e-14))
        return np.asarray((factor * amounts).clip(least, most))
    bound = least if gap(-_WIDEST_FACTOR) >= 0 else np.where(amounts > 0, most, least)
    return np.asarray(bound * (total / bound.sum()) if total else 0 * amounts)


def _with_slow_claims(
    amounts: Array, line: LineClaims, rows: np.ndarray, missing: Missing
) -> Array:
    """Each year's claims on file, made larger and more spread to stand for the missing too."""
    amounts, most = amounts.copy(), _bounds(line)[1]
    immaturity = np.abs(np.log(missing.sizes)).clip(max=1)
    members = [np.flatnonzero((rows == row) & (amounts > 0)) for row in range(len(immaturity))]
    spread = _mature_spread([amounts[at] for at in members], immaturity)
    for at, weight, factor in zip(members, immaturity, missing.sizes, strict=True):
        if len(at):
            wider = reshaped(amounts[at], np.ones(len(at), bool), spread, weight)
            amounts[at] = _to_total(wider, factor * amounts[at].sum(), np.zeros(len(at)), most[at])
    return amounts


def _mature_spread(years: list[Array], immaturity: Array) -> float:
    """Of the mature years, or else of the one that is most so."""
    seen = [row for row, sizes in enumerate(years) if len(sizes)]
    mature = [row for row in seen if immaturity[row] < _MATURE]
    mature = mature or [min(seen, key=immaturity.__getitem__)]
    return upper_spread(np.concatenate([years[row] / np.median(years[row]) for row in mature]))


def _from_snapshot(
    found: Development,
    line: LineClaims,
    run: LossRun,
    calendar: Calendar,
    given: Array,
    index: Array | None,
) -> Development:
    """A pattern that is given ends where it stops, so the years before it are final."""
    rows, years = calendar.rows(line.dates), len(calendar.years)
    is_given, shares = ~np.isnan(given), share_open(line, calendar)
    is_known = is_given | (is_given.any() & (np.cumsum(is_given) == 0))
    if shares is not None:
        is_known |= shares < LEAST_SHARE_OPEN
    if is_known.all():
        return replace(found, source="given" if is_given.any() else "final")

    # Above a reporting threshold only the excess shows the level, and given prices move the
    # threshold too. So all years are measured from the highest of them.
    prices = np.ones(years) if index is None else index[:-1]
    floors = line.truncation * (prices / prices.min())[rows]
    known_factors = np.nan_to_num(given, nan=1.0)[rows]
    sizes = (line.amounts * known_factors - floors) / prices[rows]
    used = (rows >= 0) & (sizes > 0)
    source: Source = "assumed" if index is None else "inflation"
    if used.sum() < _FEWEST_CLAIMS or not np.ptp(sizes[used]):
        return replace(found, source="assumed")
    levels = Levels.of(sizes[used], rows[used], years)
    is_paid = run.maturity != "snapshot" and run.is_paid_only
    shortfall = estimate_shortfall(
        levels, calendar.times, shares, is_known, is_paid, are_prices_given=index is not None
    )

    amounts, (least, most) = line.amounts.copy(), _bounds(line)
    may_change = np.ones(len(rows), bool) if line.is_open is None else line.is_open
    # Without the user's word, a year that looks dear is taken at its own figures.
    logs = shortfall.logs.clip(0) if index is None else shortfall.logs
    immaturity = (np.abs(logs).clip(max=1) if shares is None else shares**2) * ~is_known
    members = [np.flatnonzero(used & (rows == row)) for row in range(years)]
    spread = _mature_spread([sizes[at] for at in members], immaturity)
    for row in np.flatnonzero(~is_known & (logs != 0)):
        if len(at := members[row]):
            final = reshaped(sizes[at], may_change[at], spread, immaturity[row])
            final = lifted(final, may_change[at], levels, levels.logs[row] + logs[row])
            final = (floors[at] + final * prices[row]).clip(least[at], most[at])
            amounts[at] = np.where(may_change[at], final, amounts[at])
    return replace(
        found,
        source=source,
        amounts=amounts,
        variance=shortfall.variances,
        index=np.exp(shortfall.prices) if index is None else None,
        error=shortfall.error,
    )


def _as_given(
    found: Development, line: LineClaims, calendar: Calendar, given: Array, said: LineAssumptions
) -> Development:
    """A factor takes a year's reported claims to their final total, and its open claims bear it.

    That total includes the claims that the file lacks or lists at nil. The count allows for those
    already, so the claims on file take only their share of it.
    """
    rows, amounts = calendar.rows(line.dates), found.amounts.copy()
    estimated = yearly_factors(amounts, line, calendar)
    factors = np.where(np.isnan(given), estimated, given * found.share_on_file(calendar, said)) * (
        said.tail_factor or 1.0
    )
    on_every_claim, (least, most) = np.ones(len(given)), _bounds(line)
    for row in np.flatnonzero(factors != estimated):
        of_year = rows == row
        total = factors[row] * line.amounts[of_year].sum()
        bears = of_year & (False if line.is_open is None else line.is_open)
        closed = line.amounts[of_year & ~bears].sum()
        holds_enough = line.amounts[bears].sum() >= LEAST_SHARE_OPEN * line.amounts[of_year].sum()
        if bears.any() and holds_enough and total > closed and amounts[bears].any():
            amounts[bears] = _to_total(amounts[bears], total - closed, least[bears], most[bears])
        elif found.source in ("history", "delays"):
            amounts[of_year] *= factors[row] / estimated[row]
        else:
            amounts[of_year] = line.amounts[of_year] * factors[row]
            on_every_claim[row] = factors[row]
    if line.run is None:  # an undated claim takes the average factor
        counts = np.bincount(rows[rows >= 0], minlength=len(factors))
        amounts[rows < 0] *= np.average(factors, weights=counts + 1e-9)
    variance = np.where(np.isnan(given), found.variance, 0.0)
    error = found.error * np.sqrt(variance.sum() / (found.variance.sum() or 1.0))
    return replace(
        found, amounts=amounts, variance=variance, on_every_claim=on_every_claim, error=error
    )
