"""Next year's claim rate of each line, with its uncertainty, and the steps that lead to it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..conventions import Array
from ..data.claims import LineClaims
from . import history
from .assumptions import Assumptions
from .calendar import Calendar
from .delays import report_days
from .events import EventModel, find_events, fit_events
from .prices import LinePrices
from .trend import FEWEST_YEARS, UNOBSERVED, Prior, Trend, TrendFit, fit_trends
from .volume import Volume, measure_volume

BOOK_PRIOR = Prior(
    {
        Trend(): 0.72,
        Trend(0.04): 0.09,
        Trend(0.12): 0.14,
        Trend(0.05, bend=0.015): 0.025,
        Trend(0.15, bend=0.05): 0.006,
        Trend(0.02, walk=0.05): 0.014,
        Trend(0.05, walk=0.15): 0.004,
        Trend(0.4, walk=0.2, bend=0.15): 0.001,
    },
    {
        0.0: 0.51, 0.012: 0.06, 0.025: 0.07, 0.045: 0.09, 0.07: 0.085, 0.1: 0.075, 0.14: 0.055,
        0.19: 0.035, 0.26: 0.014, 0.36: 0.005, 0.55: 0.001,
    },
)  # fmt: skip
OWN_PRIOR = Prior(
    {
        Trend(): 0.85,
        Trend(0.08): 0.11,
        Trend(0.1, bend=0.04): 0.025,
        Trend(0.05, walk=0.12): 0.012,
        Trend(0.4, walk=0.2, bend=0.15): 0.003,
    },
    {0.0: 0.86, 0.04: 0.06, 0.1: 0.05, 0.22: 0.025, 0.5: 0.005},
)
STEPS = ("average", "span", "reported", "exposure", "floor", "trend")
# Logs are taken about a year's count, pulled to its trend with the weight of this many claims.
_STEADYING = 10.0
_ROUNDING_OF_TOTALS = 0.01
_SURE_OF_A_DECLINE = 0.9999


@dataclass(frozen=True, eq=False)
class LineOutlook:
    """Counts, or money where rows are period totals.

    `rates` holds the yearly figure after each of `STEPS`, and `event_rate` the part of the last
    that comes in events; `in_event` marks those claims. `level` is the trend in each year and then
    next year's 1; `trend_source` is "given", "estimated" or "none". `recorded` is each year's tally
    as the file has it. `errors` are draws of the log of the true steady rate over the estimate.
    `shock` is the standard deviation of the line's own yearly factor, and `shock_draws` are its
    draws.
    """

    name: str
    volume: Volume
    prices: LinePrices
    recorded: Array
    level: Array
    trend_source: str
    rates: Mapping[str, float]
    event_rate: float
    in_event: np.ndarray
    errors: Array
    shock: float
    shock_draws: Array

    @property
    def rate(self) -> float:
        return self.rates["trend"]

    @property
    def growth(self) -> float:
        """The trend's rise into next year."""
        return float(self.level[-1] / self.level[-2] - 1)

    @property
    def unreported(self) -> Array:
        """Each year's claims still to come, at the trend's rate: a young year may show none yet."""
        volume = self.volume
        due = volume.observed * (volume.relative_exposure * self.level[:-1])[:, None]
        due = due * self.prices.recorded_share[:, None]
        rate = volume.values[self.weights > 0].sum() / self.weights.sum()
        return np.asarray(rate * (due * (1 - volume.reported)).sum(axis=1))

    @property
    def weights(self) -> Array:
        """Years by periods: what each is expected to show, as a share of next year."""
        return _weights(self.volume, self.prices) * self.level[:-1, None]


@dataclass(frozen=True, eq=False)
class Events:
    """The events seen, by first day and claim count, and the model of next year's."""

    days: np.ndarray
    counts: np.ndarray
    fitted: EventModel
    drawn: EventModel


@dataclass(frozen=True, eq=False)
class Outlook:
    """`shock` is the standard deviation of the yearly factor that all lines share."""

    calendar: Calendar
    lines: Mapping[str, LineOutlook]
    shock: float
    shock_draws: Array
    events: Events | None


def forecast(
    lines: Sequence[LineClaims],
    prices: Sequence[LinePrices],
    calendar: Calendar,
    assumptions: Assumptions,
    are_totals: bool = False,
) -> Outlook:
    """From the claims as recorded, and their price levels."""
    cells = [calendar.cells(line.dates) for line in lines]
    amounts = [each.restated.amounts if are_totals else None for each in prices]
    recorded = [_tally(calendar, *pair) for pair in zip(cells, amounts, strict=True)]
    labels = [np.full(len(line.amounts), -1) for line in lines]
    if assumptions.events and not are_totals:
        labels = find_events(lines, calendar.window.resolution == "day")
    steady = [
        values - calendar.tally(np.where(label >= 0, cell, -1))
        for values, label, cell in zip(recorded, labels, cells, strict=True)
    ]
    # Where events are all that a line has, they are its usual claims.
    if not all(values.any() for values in steady):
        steady, labels = recorded, [np.full(len(line.amounts), -1) for line in lines]
    units = [_unit(values, calendar) if are_totals else 1.0 for values in steady]
    volumes = _volumes(lines, steady, units, calendar, assumptions)
    fit, levels, sources = _trends(lines, volumes, prices, units, calendar, assumptions, are_totals)
    outlooks = {}
    for row, line in enumerate(lines):
        volume, dated = volumes[row], np.mean(cells[row] >= 0) or 1.0
        rates = _rates(recorded[row] / dated, volume, prices[row], levels[row], calendar)
        if assumptions.of(line.name).run_off or (
            volume.exposure is not None and not volume.exposure[-1]
        ):
            rates |= dict.fromkeys(STEPS[STEPS.index("exposure") :], 0.0)
        seen = volume.weights > 0
        in_events = 1 - steady[row][seen].sum() / recorded[row][seen].sum()
        outlooks[line.name] = LineOutlook(
            line.name,
            volume,
            prices[row],
            calendar.tally(cells[row], line.amounts if are_totals else None).sum(axis=1),
            levels[row],
            sources[row],
            rates,
            rates["trend"] * in_events,
            labels[row] >= 0,
            fit.errors[row],
            float(fit.own_shock[row]),
            fit.own_shock_draws[row],
        )
    events = _events(lines, labels, list(outlooks.values()), calendar)
    return Outlook(calendar, outlooks, fit.shock, fit.shock_draws, events)


def _tally(calendar: Calendar, cells: np.ndarray, amounts: Array | None) -> Array:
    """A line with no dated claim at all is spread evenly over the time observed."""
    if (cells >= 0).any():
        return calendar.tally(cells, amounts)
    whole = len(cells) if amounts is None else amounts.sum()
    return np.asarray(whole * calendar.observed / calendar.observed.sum())


def _unit(totals: Array, calendar: Calendar) -> float:
    """The amount of money that varies as one claim's count does."""
    least = _ROUNDING_OF_TOTALS**2 * totals.sum() / calendar.observed.sum() * calendar.shape[1]
    pattern = calendar.observed * history.season(totals, calendar.observed, least)
    return float(np.fmax(history.dispersion(totals, pattern), least))


def _weights(volume: Volume, prices: LinePrices) -> Array:
    return volume.weights * prices.recorded_share[:, None]


def _volumes(
    lines: Sequence[LineClaims],
    values: Sequence[Array],
    units: Sequence[float],
    calendar: Calendar,
    assumptions: Assumptions,
) -> list[Volume]:
    reports = [line.reported for line in lines if line.reported is not None]
    known = np.concatenate(reports) if reports else np.array([], "datetime64[D]")
    valued_at = None if np.isnat(known).all() else np.nanmax(report_days(known))
    volumes = [
        measure_volume(line, counts, calendar, assumptions, valued_at, unit)
        for line, counts, unit in zip(lines, values, units, strict=True)
    ]
    said = [assumptions.of(line.name) for line in lines]
    doubted = [
        row
        for row, volume in enumerate(volumes)
        if assumptions.own_spans
        and volume.delays is None
        and volume.stops is None
        and not said[row].reported
    ]
    counts = {row: volumes[row].values / units[row] for row in doubted}
    if not doubted:
        return volumes
    # The book shows a fall that no single line has claims enough to show.
    pooled = pooled_counts(
        [counts[row] for row in doubted], [volumes[row].weights for row in doubted]
    )
    book_end = history.complete_cells(*pooled)
    for row in doubted:
        volume, end = volumes[row], book_end
        if end == calendar.observed.size and len(doubted) > 1:
            end = history.complete_cells(counts[row], volume.weights, len(doubted))
        if end < calendar.observed.size and (volume.values * volume.written).ravel()[:end].any():
            written = volume.written.copy()
            if not said[row].complete:
                written.ravel()[end:] = 0
            volumes[row] = replace(volume, written=written, falls_from=calendar.edges[end])
    return volumes


def pooled_counts(counts: Sequence[Array], weights: Sequence[Array]) -> tuple[Array, Array]:
    """The book's counts, and what each period would show if no line's rate had changed."""
    seen = [np.where(weight > 0, count, 0) for count, weight in zip(counts, weights, strict=True)]
    due = [weight * count.sum() / weight.sum() for count, weight in zip(seen, weights, strict=True)]
    return np.sum(seen, axis=0), np.sum(due, axis=0)


def _trends(
    lines: Sequence[LineClaims],
    volumes: Sequence[Volume],
    prices: Sequence[LinePrices],
    units: Sequence[float],
    calendar: Calendar,
    assumptions: Assumptions,
    are_totals: bool,
) -> tuple[TrendFit, list[Array], list[str]]:
    """The fit, and each line's level by year and where that comes from."""
    weights = [_weights(*pair) for pair in zip(volumes, prices, strict=True)]
    counts = [volume.values / unit for volume, unit in zip(volumes, units, strict=True)]
    pooled, due = pooled_counts(counts, weights)
    # Claims that cluster within years make the years vary too. Totals have that in their margins.
    extra = 0.0 if are_totals else history.clustering(pooled, due) - 1
    least_shock = float(np.sqrt(extra / due.sum(axis=1).max()))
    told = [assumptions.of(line.name) for line in lines]
    given = [said.trend for said in told]
    times = np.append(calendar.times, 0.0)
    levels = [(1 + (rate or 0.0)) ** times for rate in given]

    def fit(book: Prior, own: Prior, offsets: Sequence[Array]) -> TrendFit:
        parts = zip(counts, weights, offsets, volumes, strict=True)
        logs = np.array(
            [_log_rates(n, w * f[:-1, None], v, calendar.times) for n, w, f, v in parts]
        )
        return fit_trends(logs[:, 0], logs[:, 1], calendar.times, book, own, least_shock)

    long_enough = [weight.any(axis=1).sum() >= FEWEST_YEARS for weight in weights]
    is_free = np.array([assumptions.trend and rate is None for rate in given])
    sources = [
        "given" if rate is not None else "estimated" if free and enough else "none"
        for rate, free, enough in zip(given, is_free, long_enough, strict=True)
    ]
    if is_free.any():
        found = fit(BOOK_PRIOR, OWN_PRIOR, [np.ones(len(times))] * len(lines))
        # Reports thin out before a fall is plain, and that must not pass for a decline.
        is_cut = [
            volume.falls_from is not None and not said.complete
            for volume, said in zip(volumes, told, strict=True)
        ]
        is_doubtful = is_cut & (found.path[:, -2] > 0) & (found.trend_chance < _SURE_OF_A_DECLINE)
        found = replace(found, path=np.where(is_doubtful[:, None], 0.0, found.path))
    if not is_free.all():
        fixed = fit(BOOK_PRIOR.without_trend(), OWN_PRIOR.without_trend(), levels)
        if not is_free.any():
            return fixed, levels, sources
        found = replace(found, errors=np.where(is_free[:, None], found.errors, fixed.errors))
    return found, list(np.where(is_free[:, None], np.exp(found.path), levels)), sources


def _log_rates(counts: Array, weights: Array, volume: Volume, times: Array) -> tuple[Array, Array]:
    """Each year's log rate and its sampling variance, linearised so that a nil year counts."""
    seen, time = np.where(weights > 0, counts, 0).sum(axis=1), weights.sum(axis=1)
    nearby = np.exp(-np.abs(np.subtract.outer(times, times)) / 2)
    due = time * (nearby @ seen) / (nearby @ time)
    centre = np.where(time > 0, due * (seen + _STEADYING) / (due + _STEADYING), 1.0)
    logs = np.log(centre / np.where(time > 0, time, 1.0)) + seen / centre - 1
    variance = 1 / centre + (0.0 if volume.delays is None else volume.delays.variance)
    return np.where(time > 0, logs, logs[time > 0].mean()), np.where(
        time > 0, np.minimum(variance, UNOBSERVED), UNOBSERVED
    )


def _rates(
    values: Array, volume: Volume, prices: LinePrices, level: Array, calendar: Calendar
) -> dict[str, float]:
    """Each is the claims seen over the years that they stand for, so the trend only tilts them."""
    steps = (
        volume.observed,
        volume.reported,
        volume.relative_exposure[:, None],
        prices.recorded_share[:, None],
        level[:-1, None],
    )
    rates, weights = [values.sum() / calendar.window.years], np.ones(calendar.shape)
    for step in steps:
        weights = weights * step
        rates.append(values[weights > 0].sum() / weights.sum())
    return dict(zip(STEPS, map(float, rates), strict=True))


def _events(
    lines: Sequence[LineClaims],
    labels: Sequence[np.ndarray],
    outlooks: Sequence[LineOutlook],
    calendar: Calendar,
) -> Events | None:
    """Each event is sized on next year's volume."""
    label, dates = np.concatenate(labels), np.concatenate([line.dates for line in lines])
    inside = (label >= 0) & ~np.isnat(dates)
    yearly = sum(line.event_rate for line in outlooks)
    if not yearly:
        return None
    _, first, counts = np.unique(label[inside], return_index=True, return_counts=True)
    days = dates[inside][first]
    due = sum(line.weights * line.event_rate / line.volume.season for line in outlooks)
    cells = calendar.cells(days)
    volume = np.ravel(due)[cells] / calendar.observed.ravel()[cells] * calendar.shape[1] / yearly
    sizes = counts / volume.clip(0.2)
    return Events(days, counts, *fit_events(sizes, sizes.sum() / yearly))
