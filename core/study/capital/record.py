"""The book's years as recorded, adjusted only by what the user gave.

The headline is checked against these, so nothing here may read an estimate of the forecast or of
the reserves: a wrong estimate would then agree with itself.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...conventions import Array
from ...data.claims import Claims, LineClaims
from ...data.periods import DAY
from ...data.valuations import at_period_end
from ...forecast.assumptions import Assumptions, LineAssumptions
from ...forecast.calendar import Calendar
from ...forecast.terms import given_deductibles, is_net_of
from ...memo import remembered
from ...risk.record import (
    MOST_ROOM,
    RECENT,
    STEEPEST_FALL,
    Span,
    plain_span,
    steady_fall,
    steady_slope,
    tamed_total,
)
from ..next_year.premium import assumptions_in_force
from ..next_year.results import outlook
from ..study import Study

_LEAST_SEEN = 0.4
"""A year that shows less of its claims than this is not scaled up to a whole one."""
_WHOLE = 0.9
_MATURE = 0.85
"""A year is mature once this share of its claims is on file and settled."""
_FEWEST_MATURE = 3
_CLAIMS_DUE = 12
"""A line started late if so many claims were due before its first."""
_FEWEST_DELAYS = 20
_ABOUT_THE_SAME = 1.25


@dataclass(frozen=True, eq=False)
class LineRecord:
    """The arrays have a value for each year of the file."""

    totals: Array
    """With what the user gave, and nothing else. NaN where the line had other terms."""
    is_adjusted: bool
    recent: float
    """The yearly mean of the last `years` of `totals`, with part years made whole."""
    years: int
    span: Span
    shrinkage: Array
    """What a steady fall in the line since would leave of each year."""


@dataclass(frozen=True, eq=False)
class Record:
    """It has the modelled lines that go on next year and have years to compare with."""

    lines: dict[str, LineRecord]
    years: pd.DataFrame
    """By year: the book's `total`, that total `shrunk` by any steady fall, and `is_part`."""

    @property
    def is_adjusted(self) -> bool:
        return any(line.is_adjusted for line in self.lines.values())


def record_of(study: Study) -> Record | None:
    whole = study.restated.recorded
    steps = {name: _confirmed_step(study, name) for name in whole.modelled}
    return _record(whole.claims, steps, assumptions_in_force(study))


def _confirmed_step(study: Study, name: str) -> int:
    """The position of the first year since a change of terms that the user has confirmed."""
    if not study.next_year.of(name).lasting_step or not study.claims.has_dates:
        return 0
    line = outlook(study).lines[name]
    return step.row if (step := line.step or line.prices.step) else 0


@remembered
def _record(claims: Claims, steps: dict[str, int], assumptions: Assumptions) -> Record | None:
    if claims.window is None:
        return _undated(claims, tuple(steps))
    calendar = Calendar(claims.window)
    found = {
        name: _line_record(
            claims.line(name), calendar, assumptions.of(name), claims.are_totals, step
        )
        for name, step in steps.items()
    }
    lines = {name: line for name, line in found.items() if line is not None}
    if not lines:
        return None
    years = {
        "total": sum(line.totals for line in lines.values()),
        "shrunk": sum(line.totals * line.shrinkage for line in lines.values()),
        "is_part": calendar.observed.mean(axis=1) < _WHOLE,
    }
    return Record(lines, pd.DataFrame(years, index=calendar.years).dropna())


def _undated(claims: Claims, names: tuple[str, ...]) -> Record | None:
    """Only the yearly average is known."""
    if claims.years is None:
        return None
    lines, none = {}, np.array([])
    for name in names:
        mean = float(claims.line(name).amounts.sum() / claims.years)
        span = plain_span(np.array([-1.0]), np.array([mean]), 0.0)
        lines[name] = LineRecord(none, False, mean, 0, span, none)
    return Record(lines, pd.DataFrame({"total": none, "shrunk": none, "is_part": none}))


def _line_record(
    line: LineClaims, calendar: Calendar, said: LineAssumptions, are_totals: bool, step: int
) -> LineRecord | None:
    rows, years, times = calendar.rows(line.dates), len(calendar.years), calendar.times
    if said.run_off or said.exposure.get(str(calendar.next_year)) == 0 or (rows < 0).all():
        return None
    on_size, on_count = _given_factors(said, calendar)
    deductibles = None if are_totals else given_deductibles(said, calendar)
    amounts = _under_next_deductible(line, rows, on_size, deductibles)
    if line.limits is not None:  # limits do not rise with prices
        amounts = np.minimum(amounts, np.maximum(line.limits, line.amounts))
    by_year = [amounts[rows == row] for row in range(years)]
    totals = on_count * [each.sum() for each in by_year]
    totals[~_on_todays_terms(said, calendar, step)] = np.nan

    seen = _share_of_year(line, calendar, are_totals) * np.mean(rows >= 0)
    seen[said.column("exposure", calendar.years) == 0] = 0
    is_used = np.isfinite(totals) & (seen >= min(_LEAST_SEEN, seen.max())) & (seen > 0)
    if not is_used.any():
        return None
    scale = np.divide(1, seen, out=np.zeros(years), where=is_used)
    whole, tamed = totals * scale, on_count * scale * [tamed_total(each) for each in by_year]
    recent = whole[is_used][-RECENT:]

    lift, doubt, is_used = _completion(line, calendar, said, by_year, is_used)
    whole, tamed = (whole * lift)[is_used], (tamed * lift)[is_used]
    steepest = -np.inf if said.complete else STEEPEST_FALL  # the user has called a fall real
    span = plain_span(times[is_used], whole, steady_slope(times[is_used], tamed, steepest))
    if (lift[is_used] * _MATURE > 1).any() or doubt > 1:
        span = Span(span.low, span.high * doubt, MOST_ROOM)
    is_adjusted = bool((on_size * on_count != 1).any()) or deductibles is not None
    shrinkage = np.exp(-steady_fall(times[is_used], tamed, steepest) * times)
    return LineRecord(totals, is_adjusted, float(recent.mean()), len(recent), span, shrinkage)


def _given_factors(said: LineAssumptions, calendar: Calendar) -> tuple[Array, Array]:
    """What the user's assumptions multiply each year's claim sizes by, and its count."""
    years, ahead = calendar.years, -calendar.times

    def given(column: str) -> Array:
        return np.nan_to_num(said.column(column, years), nan=1.0)

    prices = (1 + (said.inflation or 0.0)) ** ahead
    if said.index:
        known = sorted((int(year), level) for year, level in said.index.items())
        at, logs = np.array([year for year, _ in known]), np.log([level for _, level in known])
        last_rate = (logs[-1] - logs[-2]) / (at[-1] - at[-2]) if len(at) > 1 else 0.0
        rate = last_rate if said.inflation is None else np.log1p(said.inflation)
        beyond = max(calendar.next_year - at[-1], 0)
        then = np.interp(calendar.next_year, at, logs) + rate * beyond
        prices = np.exp(then - np.interp(years, at, logs))
    exposure = said.column("exposure", np.append(years, calendar.next_year))
    is_known = (exposure[:-1] > 0) & (exposure[-1] > 0)
    volume = np.divide(exposure[-1], exposure[:-1], out=np.ones(len(years)), where=is_known)
    on_size = prices * given("development") * (said.tail_factor or 1.0)
    return on_size, volume * (1 + (said.trend or 0.0)) ** ahead / given("reported")


def _on_todays_terms(said: LineAssumptions, calendar: Calendar, step: int) -> np.ndarray:
    """The years from `step` on, but not those in which a higher deductible hid claims."""
    is_since = np.arange(len(calendar.years)) >= step
    if (deductibles := given_deductibles(said, calendar)) is None:
        return is_since
    highest = _ABOUT_THE_SAME * max(deductibles[-1], deductibles[:-1].min())
    return np.asarray(is_since & (deductibles[:-1] <= highest))


def _under_next_deductible(
    line: LineClaims, rows: np.ndarray, on_size: Array, deductibles: Array | None
) -> Array:
    if deductibles is None:
        return np.asarray(line.amounts * on_size[rows])
    if is_net_of(line, rows, deductibles):
        losses = (line.amounts + deductibles[rows]) * on_size[rows]
        return np.asarray((losses - deductibles[-1]).clip(0))
    losses = line.amounts * on_size[rows]
    return np.where(losses >= deductibles[-1], losses, 0.0)


def _share_of_year(line: LineClaims, calendar: Calendar, are_totals: bool) -> Array:
    """How much of each year the line was observed for, by the season of its whole years."""
    observed, cells = calendar.observed.copy(), calendar.cells(line.dates)
    first, counts = cells[cells >= 0].min(), calendar.tally(cells)
    due = observed.ravel()[:first].sum() * counts.sum() / observed.ravel()[first:].sum()
    if due >= _CLAIMS_DUE or are_totals:
        observed.ravel()[:first] = 0
    is_whole = observed.mean(axis=1) >= _WHOLE
    if not is_whole.any():
        return np.asarray(observed.mean(axis=1))
    if are_totals:
        counts = calendar.tally(cells, line.amounts)
    season = counts[is_whole].sum(axis=0)
    # As if each period had one more claim, so that a thin line's season has no empty period.
    season = season + (counts.sum() / len(cells) or 1.0)
    return np.asarray(observed @ season / season.sum())


def _completion(
    line: LineClaims,
    calendar: Calendar,
    said: LineAssumptions,
    by_year: list[Array],
    is_used: np.ndarray,
) -> tuple[Array, float, np.ndarray]:
    """Allows for the years that the file itself shows to be immature.

    Such a year is taken to have the claims that past delays imply, of the mature years' mean size.
    It gives what that multiplies each year by, how far even the oldest years may yet grow, and the
    years that show enough to be used.
    """
    run, years, times = line.run, calendar.years, calendar.times
    has_factor = ~np.isnan(said.column("development", years))
    reported = _share_arrived(line.dates, line.reported, calendar)
    on_file = reported
    if run is not None and run.entered is not None:
        on_file = np.where(has_factor, reported, _share_arrived(run.dates, run.entered, calendar))
    on_file = np.where(np.isnan(said.column("reported", years)), on_file, 1.0)
    if (is_used & (on_file >= _LEAST_SEEN)).any():
        is_used = is_used & (on_file >= _LEAST_SEEN)
    lift = 1 / on_file.clip(0.01)
    if run is None:
        return lift, 1.0, is_used

    # Claims that are still at nil count, unless the delays to a first payment allow for them.
    rows = calendar.rows(line.dates if run.entered is not None else run.dates) + 1
    counts = np.bincount(rows, minlength=len(years) + 1)[1:].clip(1)
    if run.is_open is not None:
        open_rows = calendar.rows(run.dates) + 1
        still_open, every = (
            np.bincount(open_rows, weights, len(years) + 1)[1:] for weights in (run.is_open, None)
        )
        settled = 1 - still_open / every.clip(1)
    elif run.maturity == "closed":
        settled = on_file**2  # the slow claims are the large ones, so money lags the count
    else:  # the file does not tell which claims are open, so only its older half is trusted
        settled = np.where(np.arange(len(years)) < len(years) // 2, 1.0, 0.5)
    settled = np.where(has_factor, 1.0, settled)
    is_basis = is_used & ((settled >= _MATURE) | (np.cumsum(is_used) <= _FEWEST_MATURE))
    sizes = np.array([each.sum() for each in by_year]) / counts
    slope = steady_slope(
        times[is_basis], (np.array([*map(tamed_total, by_year)]) / counts)[is_basis]
    )
    growth = np.exp(max(slope, 0.0) * times)
    usual = (sizes / growth)[is_basis][-RECENT:].mean() * growth
    is_short = (settled < _MATURE) & (sizes > 0) & (usual > sizes)
    lift = lift * np.divide(usual, sizes, out=np.ones(len(years)), where=is_short)
    share_settled = max(float(settled[is_basis].mean()), 0.1)
    return lift, max(_MATURE / share_settled, 1.0), is_used


def _share_arrived(
    dates: np.ndarray | None, arrivals: np.ndarray | None, calendar: Calendar
) -> Array:
    """Of each year's claims, the share on file by now if they are as slow as the older half's."""
    if dates is None or arrivals is None:
        return np.ones(len(calendar.years))
    arrivals = at_period_end(arrivals)
    is_known = arrivals >= dates
    if is_known.sum() < _FEWEST_DELAYS:
        return np.ones(len(calendar.years))
    dates, arrivals = dates[is_known], arrivals[is_known]
    is_old = dates <= dates.min() + (dates.max() - dates.min()) // 2
    delays = np.sort((arrivals - dates)[is_old] / DAY)
    middles = calendar.edges[:-1] + np.diff(calendar.edges) // 2
    shares = np.searchsorted(delays, (arrivals.max() - middles) / DAY, "right") / len(delays)
    return np.asarray(np.average(shares.reshape(calendar.shape), 1, calendar.mix))
