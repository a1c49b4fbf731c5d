"""How much of a usual next year each past period of a line shows.

    weight = share of the period written x season x share reported x exposure over next year's

A period's expected count is next year's rate times its weight. So the claims seen, over the sum of
the weights, estimate that rate whatever part years, late reports and growth the file has.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..conventions import Array
from ..data.claims import LineClaims
from ..data.valuations import at_period_end
from ..errors import InputError
from . import patterns
from .assumptions import Assumptions, LineAssumptions
from .calendar import Calendar
from .delays import Delays, estimate_delays, usable_reports
from .development.missing import Missing
from .late_fall import doubt_by_cell

_FEWEST_REPORTS = 20
FEWEST_TOTALS = 10
"""A margin needs so many period totals, so a late fall never takes them."""
_USUAL_TOTAL = 0.9
"""In finding a line's span, period totals are held to this quantile."""


@dataclass(frozen=True, eq=False)
class Volume:
    """Arrays are years by periods, unless they say otherwise."""

    values: Array
    """Counts, or money where rows are period totals."""
    written: Array
    """The share of each period in which the line was observed."""
    season: Array
    """A factor for each period of the year."""
    reported: Array
    exposure: Array | None = None
    """For each year, and then next year."""
    delays: Delays | None = None
    missing: Missing | None = None
    """The claims that the loss run shows to be lacking. `reported` allows for them."""
    starts: np.datetime64 | None = None
    """With `stops`, the days that bound a line which was not written throughout."""
    stops: np.datetime64 | None = None
    falls_from: np.datetime64 | None = None
    """The first day of the last periods, where they look incomplete."""
    trust: Array | float = 1.0
    """How far each period is believed to be complete. `values` and `written` are scaled by it."""

    @property
    def late_fall(self) -> float:
        """How far a fall at the end is believed, from 0 to 1."""
        return float(1 - np.min(self.trust))

    @property
    def estimated_reports(self) -> Delays | Missing | None:
        """What gives the share reported where the user gives none."""
        return self.missing if self.missing and self.missing.kind != "at nil" else self.delays

    @property
    def notified(self) -> Array:
        """The share reported, counting the claims that are still at nil."""
        is_at_nil = self.missing is not None and self.missing.kind == "at nil"
        return self.reported / self.missing.shares if self.missing and is_at_nil else self.reported

    @property
    def observed(self) -> Array:
        """Each period as a share of a year."""
        return self.written * self.season / len(self.season)

    @property
    def relative_exposure(self) -> Array:
        """Each year's exposure over next year's, or over the largest if next year has none."""
        if self.exposure is None:
            return np.ones(len(self.values))
        return self.exposure[:-1] / (self.exposure[-1] or self.exposure.max())

    @property
    def weights(self) -> Array:
        return self.observed * self.reported * self.relative_exposure[:, None]


def measure_volumes(
    lines: Sequence[LineClaims],
    values: Sequence[Array],
    units: Sequence[float],
    missing: Sequence[Missing | None],
    calendar: Calendar,
    assumptions: Assumptions,
) -> list[Volume]:
    """`values` over `units` vary about as Poisson counts do."""
    reports = [line.reported for line in lines if line.reported is not None]
    known = np.concatenate(reports) if reports else np.array([], "datetime64[D]")
    valued_at = None if np.isnat(known).all() else np.nanmax(at_period_end(known))
    volumes = [
        _line_volume(line, counts, calendar, assumptions, valued_at, unit, lacking)
        for line, counts, unit, lacking in zip(lines, values, units, missing, strict=True)
    ]
    if not assumptions.own_spans:
        return volumes
    return _without_late_falls(
        volumes, units, [assumptions.of(line.name) for line in lines], calendar
    )


def _without_late_falls(
    volumes: list[Volume], units: Sequence[float], said: list[LineAssumptions], calendar: Calendar
) -> list[Volume]:
    """Periods after a late fall count for less, or for nothing, until the user calls them complete.

    Only lines that have not stopped, and whose share reported is unknown, are in doubt.
    """
    doubted = [
        row
        for row, volume in enumerate(volumes)
        if volume.estimated_reports is None and volume.stops is None and not said[row].reported
    ]
    if not doubted:
        return volumes
    counts = {row: volumes[row].values / units[row] for row in doubted}
    kept = 0 if all(unit == 1 for unit in units) else FEWEST_TOTALS
    # The book shows a fall that no single line has claims enough to show.
    pooled = pooled_counts(
        [counts[row] for row in doubted], [volumes[row].weights for row in doubted]
    )
    of_book = doubt_by_cell(*pooled, fewest_kept=kept)
    for row in doubted:
        volume, doubt = volumes[row], of_book
        if len(doubted) > 1:
            doubt = np.maximum(
                doubt, doubt_by_cell(counts[row], volume.weights, len(doubted), kept)
            )
        if not doubt.any() or not (volume.values * volume.written * (1 - doubt)).any():
            continue
        # The fall is dated from the first period in at least half as much doubt as the last.
        falls_from = calendar.edges[np.argmax(doubt.ravel() >= doubt.max() / 2)]
        volumes[row] = replace(volume, falls_from=falls_from)
        if not said[row].complete:
            trust = 1 - doubt
            volumes[row] = replace(
                volumes[row],
                values=volume.values * trust,
                written=volume.written * trust,
                trust=trust,
            )
    return volumes


def pooled_counts(counts: Sequence[Array], weights: Sequence[Array]) -> tuple[Array, Array]:
    """The book's counts, and what each period would show if no line's rate had changed."""
    seen = [np.where(weight > 0, count, 0) for count, weight in zip(counts, weights, strict=True)]
    due = [weight * count.sum() / weight.sum() for count, weight in zip(seen, weights, strict=True)]
    return np.sum(seen, axis=0), np.sum(due, axis=0)


def _line_volume(
    line: LineClaims,
    values: Array,
    calendar: Calendar,
    assumptions: Assumptions,
    valued_at: np.datetime64 | None,
    unit: float,
    missing: Missing | None,
) -> Volume:
    said, written = assumptions.of(line.name), calendar.observed.copy()
    delays = None
    allows_for_late = assumptions.late_reports and said.late_reports
    if missing is not None and missing.kind == "unreported" and not allows_for_late:
        missing = None
    if valued_at is not None and allows_for_late and (missing is None or missing.kind == "at nil"):
        delays = _delays(line, calendar, valued_at)
    reported = _shares_reported(said, delays, missing, calendar)
    exposure = said.column("exposure", np.append(calendar.years, calendar.next_year))
    starts = stops = None
    if assumptions.own_spans:
        weights = written * reported * _unchecked_shares(exposure[:-1])[:, None]
        # Beside one ruinous total, every other period would pass for a trickle.
        ceiling = np.inf if unit == 1 else np.quantile(values[values > 0], _USUAL_TOTAL)
        start, stop = patterns.span(np.minimum(values, ceiling) / unit, weights)
        starts = calendar.edges[start] if start else None
        stops = calendar.edges[stop] if stop < written.size else None
        start, stop = _whole_years(start, stop, exposure, calendar.shape[1])
        written.ravel()[:start] = written.ravel()[stop:] = 0
    checked = None
    if said.exposure:
        checked = _checked_exposure(line.name, exposure, values * (written > 0), calendar)
        written[checked[:-1] == 0] = 0
    flat = Volume(values, written, np.ones(calendar.shape[1]), reported, checked)
    season = flat.season
    if assumptions.own_spans:
        # By the time written, since a book that has grown has seen no fewer seasons.
        weights = flat.weights / flat.weights.sum() * written.sum()
        season = patterns.season(values / unit, weights)
    return Volume(values, written, season, reported, checked, delays, missing, starts, stops)


def _unchecked_shares(exposure: Array) -> Array:
    """Exposure as a share of the most, with gaps that are yet to be checked filled in."""
    known = np.where(exposure > 0, exposure, np.nan)
    if np.isnan(known).all():
        return np.ones(len(known))
    return np.nan_to_num(known / np.nanmax(known), nan=1.0)


def _whole_years(start: int, stop: int, exposure: Array, per_year: int) -> tuple[int, int]:
    """Exposure that begins or ends with the line already says how much of that year was written."""
    first, last = start // per_year, (stop - 1) // per_year
    if first and exposure[first] > 0 and not exposure[first - 1] > 0:
        start = first * per_year
    if exposure[last] > 0 and not exposure[last + 1] > 0:
        stop = (last + 1) * per_year
    return start, stop


def _checked_exposure(name: str, exposure: Array, values: Array, calendar: Calendar) -> Array:
    """It may be left out before a line's first claim, after its last, and in a gap."""
    with_claims = values.sum(axis=1) > 0
    first, last = np.flatnonzero(with_claims)[[0, -1]]
    observed = np.flatnonzero(calendar.observed.any(axis=1))
    for row in [*observed[(observed >= first) & (observed <= last)], len(with_claims)]:
        year = calendar.years[0] + row
        if np.isnan(exposure[row]):
            raise InputError(
                f"The exposure of {name} is missing for {year}.",
                f"Give one for every year from {calendar.years[first]} to next year, "
                f"{calendar.next_year}, or for none.",
            )
        if exposure[row] == 0 and row < len(with_claims) and with_claims[row]:
            raise InputError(
                f"The exposure of {name} is zero in {year}, a year with claims.",
                "Give that year's volume, or leave the year out on the Data page.",
            )
    return np.nan_to_num(exposure)


def _delays(line: LineClaims, calendar: Calendar, valued_at: np.datetime64) -> Delays | None:
    if line.reported is None or line.dates is None:
        return None
    usable = usable_reports(line.dates, line.reported)
    if usable.sum() < _FEWEST_REPORTS:
        return None
    return estimate_delays(
        calendar, line.dates[usable], at_period_end(line.reported)[usable], valued_at
    )


def _shares_reported(
    said: LineAssumptions, delays: Delays | None, missing: Missing | None, calendar: Calendar
) -> Array:
    """A claim that is still at nil is reported, but like a late one it is in no count yet."""
    shares = np.ones(calendar.shape) if delays is None else delays.shares
    with_amount = np.ones(calendar.shape)
    if missing is not None and missing.kind == "at nil":
        with_amount = missing.shares
    elif missing is not None:
        shares = missing.shares
    given = said.column("reported", calendar.years)
    estimated = (shares * calendar.mix).sum(axis=1) / calendar.mix.sum(axis=1)
    # A given share keeps the estimated pattern within its year.
    pattern = np.divide(
        shares, estimated[:, None], out=np.ones_like(shares), where=estimated[:, None] > 0
    )
    return np.where(np.isnan(given)[:, None], shares, pattern * given[:, None]) * with_amount
