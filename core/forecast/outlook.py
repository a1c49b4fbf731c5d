"""Next year's claim rate of each line, with its uncertainty, and the steps that lead to it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..conventions import Array
from ..data.claims import LineClaims
from . import history
from .assumptions import Assumptions
from .calendar import Calendar
from .counts import count_trends, count_weights
from .events import EventModel, find_events, fit_events
from .prices import LinePrices
from .trend import even_normals
from .volume import Volume, measure_volumes

STEPS = ("average", "span", "reported", "exposure", "floor", "trend")
_ROUNDING_OF_TOTALS = 0.01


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
        return count_weights(self.volume, self.prices) * self.level[:-1, None]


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

    def event_share(self, name: str) -> float:
        """The line's share of the claims that events bring."""
        rate = self.lines[name].event_rate
        return rate and rate / sum(line.event_rate for line in self.lines.values())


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
    if are_totals:
        steady = [history.without_spikes(values) for values in recorded]
    units = [_unit(values, calendar) if are_totals else 1.0 for values in steady]
    volumes = measure_volumes(lines, steady, units, calendar, assumptions)
    fit, levels, sources = count_trends(
        lines, volumes, prices, units, calendar, assumptions, are_totals
    )
    outlooks = {}
    for row, line in enumerate(lines):
        volume, dated = volumes[row], np.mean(cells[row] >= 0) or 1.0
        rates = _rates(recorded[row] / dated, volume, prices[row], levels[row], calendar)
        if assumptions.of(line.name).run_off or (
            volume.exposure is not None and not volume.exposure[-1]
        ):
            rates |= dict.fromkeys(STEPS[STEPS.index("exposure") :], 0.0)
        seen = volume.weights > 0
        apart = (recorded[row] - steady[row])[seen] / recorded[row][seen].sum()
        # The spikes of period totals are kept out of the trend, but they make the level unsure.
        spikes = np.sqrt(apart @ apart) * even_normals(7, row) if are_totals else 0.0
        outlooks[line.name] = LineOutlook(
            line.name,
            volume,
            prices[row],
            calendar.tally(cells[row], line.amounts if are_totals else None).sum(axis=1),
            levels[row],
            sources[row],
            rates,
            0.0 if are_totals else rates["trend"] * float(apart.sum()),
            labels[row] >= 0,
            fit.errors[row] + spikes,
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
