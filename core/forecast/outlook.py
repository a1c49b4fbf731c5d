"""Next year's claim rate of each line, with its uncertainty, and the steps that lead to it.

Claims that came in events are set apart, since they would pass for a yearly shock. The steady rest
gives each line's volume (`volume.py`) and trend (`counts.py`). The rate is then all the claims seen
over the next years that they stand for.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..conventions import Array
from ..data.claims import LineClaims
from . import patterns
from .assumptions import Assumptions
from .calendar import Calendar
from .counts import count_trends, count_weights
from .events import EventModel, find_events, fit_events
from .prices import LinePrices
from .terms import Step
from .trend import even_normals
from .volume import Volume, measure_volumes

STEPS = ("average", "span", "reported", "exposure", "floor", "terms", "trend")
_LEAST_NOISE_IN_TOTALS = 0.01
"""A year's total is taken to vary by at least this share, however steady the file's are."""
_LEAST_VOLUME_OF_AN_EVENT = 0.2
"""So no past event is scaled up more than fivefold to next year's volume."""
_SPIKE_DRAWS = 7
"""Seeds the order of the draws that stand for the spikes of period totals."""


@dataclass(frozen=True, eq=False)
class LineOutlook:
    """Counts, or money where rows are period totals."""

    name: str
    volume: Volume
    prices: LinePrices
    recorded: Array
    """Each year's tally as the file has it."""
    level: Array
    """The trend in each year, and then next year's 1."""
    trend_source: str
    """One of "given", "estimated" and "none"."""
    rates: Mapping[str, float]
    """The yearly figure after each of `STEPS`."""
    event_rate: float
    """The part of next year's rate that comes in events."""
    in_event: np.ndarray
    """Marks the recorded claims that came in events."""
    errors: Array
    """Draws of the log of the true steady rate over the estimate."""
    shock: float
    """The standard deviation of the line's own yearly factor."""
    shock_draws: Array
    step: Step | None
    """A change of terms, as it shows in the count."""
    fall_held: float
    """The yearly fall that the count shows, where it is too steep to be projected unasked."""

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
        yearly = volume.relative_exposure * self.level[:-1] * self.prices.recorded_share
        due = volume.observed * yearly[:, None]
        rate = volume.values[self.weights > 0].sum() / self.weights.sum()
        return np.asarray(rate * (due * (1 - volume.notified)).sum(axis=1))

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
    steady = [patterns.without_spikes(totals) for totals in recorded] if are_totals else recorded
    if assumptions.events and not are_totals:
        window = calendar.window
        in_events = find_events(lines, window.resolution == "day" and not window.in_batches)
        without_events = [
            counts - calendar.tally(np.where(event >= 0, cell, -1))
            for counts, event, cell in zip(recorded, in_events, cells, strict=True)
        ]
        # Where events are all that a line has, they are its usual claims.
        if all(counts.any() for counts in without_events):
            steady, labels = without_events, in_events
    units = [_unit(values, calendar) if are_totals else 1.0 for values in steady]
    missing = [each.developed.missing for each in prices]
    volumes = measure_volumes(lines, steady, units, missing, calendar, assumptions)
    trends = count_trends(lines, volumes, prices, units, calendar, assumptions, are_totals)
    fit, levels = trends.fit, trends.levels
    outlooks = {}
    for row, line in enumerate(lines):
        volume, share_dated = volumes[row], np.mean(cells[row] >= 0) or 1.0
        values, terms = recorded[row] / share_dated, trends.terms[row]
        rates = _rates(values, volume, prices[row], terms, levels[row], calendar)
        has_no_volume = volume.exposure is not None and not volume.exposure[-1]
        if assumptions.of(line.name).run_off or has_no_volume:
            rates |= dict.fromkeys(STEPS[STEPS.index("exposure") :], 0.0)
        # What each period's events or spikes hold, as a share of all that the line has.
        seen = volume.weights > 0
        set_apart = ((recorded[row] - steady[row]) * volume.trust)[seen]
        set_apart = set_apart / (recorded[row] * volume.trust)[seen].sum()
        errors = fit.errors[row]
        if are_totals:
            # Spikes are kept out of the trend, but they make the level unsure. As a compound
            # Poisson sum, their variance is the sum of their squares.
            errors = errors + np.sqrt(set_apart @ set_apart) * even_normals(_SPIKE_DRAWS, row)
        outlooks[line.name] = LineOutlook(
            name=line.name,
            volume=volume,
            prices=prices[row],
            recorded=calendar.tally(cells[row], line.amounts if are_totals else None).sum(axis=1),
            level=levels[row],
            trend_source=trends.sources[row],
            rates=rates,
            event_rate=0.0 if are_totals else rates["trend"] * float(set_apart.sum()),
            in_event=labels[row] >= 0,
            errors=errors,
            shock=float(fit.own_shock[row]),
            shock_draws=fit.own_shock_draws[row],
            step=trends.steps[row],
            fall_held=trends.falls_held[row],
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
    """The unit of money in which the totals vary as Poisson counts do: their variance over mean."""
    yearly_total = totals.sum() / calendar.observed.sum() * calendar.shape[1]
    least = _LEAST_NOISE_IN_TOTALS**2 * yearly_total
    pattern = calendar.observed * patterns.season(totals, calendar.observed, least)
    return float(np.fmax(patterns.dispersion(totals, pattern), least))


def _rates(
    values: Array,
    volume: Volume,
    prices: LinePrices,
    terms: Array,
    level: Array,
    calendar: Calendar,
) -> dict[str, float]:
    """Each is the claims seen over the years that they stand for, so the trend only tilts them."""
    steps = (
        volume.observed,
        volume.reported,
        volume.relative_exposure[:, None],
        prices.recorded_share[:, None],
        terms[:-1, None],
        (level / terms)[:-1, None],
    )
    rates, weights = [values.sum() / calendar.window.years], np.ones(calendar.shape)
    for step in steps:
        weights = weights * step
        rates.append((values * volume.trust)[weights > 0].sum() / weights.sum())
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
    # The season makes events more frequent, not larger, so it is no part of the volume.
    due_then = np.ravel(
        sum(line.weights * line.event_rate / line.volume.season for line in outlooks)
    )
    due_next_year = calendar.observed.ravel() * yearly / calendar.shape[1]
    cells = calendar.cells(days)
    volume = due_then[cells] / due_next_year[cells]
    sizes = counts / volume.clip(_LEAST_VOLUME_OF_AN_EVENT)
    years_observed = sizes.sum() / yearly
    return Events(days, counts, *fit_events(sizes, years_observed))
