"""Events that the claims file never met, placed in the simulated years.

A set of events has a rate for each, or lists the events of equally likely periods. Either way it
becomes a list of losses, each in a year. Events are not picked at random: each occurs as often as
its rate says, to the nearest whole time, so the mean and the far tail carry almost no noise.

A large table has many small events a year, and drawing them all would cost more than the book. So
they are drawn for a shorter run of years, each of which then serves several simulated ones. See
docs/methods/catastrophes.md.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...conventions import Array
from .luck import FOR_CATASTROPHES, Stream

_RATE_DRAWN_IN_FULL = 1.0
"""The largest events, up to so many a year, are drawn afresh for every simulated year."""
_LOSSES_IN_A_SHORT_RUN = 2**17
_DEVIATIONS_IN_SIZE = 3
"""An event counts as large by its mean plus so many standard deviations."""


@dataclass(frozen=True, eq=False)
class EventSet:
    """The arrays have a value for each event, or for each row of a period table."""

    means: Array
    deviations: Array
    exposures: Array
    """The most that each can cost; zero where that is not known."""
    shares: Mapping[str, Array]
    """Each line's share of the loss: one for all the events, or one for each."""
    rates: Array
    period_numbers: np.ndarray | None = None
    periods: int = 0
    """The number of equally likely years in a period table, those without loss included."""

    def line_means(self) -> dict[str, float]:
        """Exact, and for one year."""
        yearly = self.rates * self.means
        return {line: float((yearly * share).sum()) for line, share in self.shares.items()}


@dataclass(frozen=True, eq=False)
class EventRun:
    """Losses in a run of `length` years. `serves` gives each simulated year its year of the run."""

    year: np.ndarray
    event: np.ndarray
    loss: Array
    shares: Mapping[str, Array]
    length: int
    serves: np.ndarray

    def parts_above(self, amount: float) -> tuple[np.ndarray, dict[str, Array]]:
        """The years of the losses above `amount`, and each line's part of them."""
        at = np.flatnonzero(self.loss > amount)
        event, loss = self.event[at], self.loss[at]
        parts = {line: loss * share.take(event, mode="clip") for line, share in self.shares.items()}
        return self.year[at], parts

    def columns(self) -> dict[str, Array]:
        if all(len(share) == 1 for share in self.shares.values()):
            total = _sums(self.year, self.loss, self.length)[self.serves]
            return {line: share * total for line, share in self.shares.items()}
        year, parts = self.parts_above(0.0)
        return {line: _sums(year, part, self.length)[self.serves] for line, part in parts.items()}

    def largest(self) -> Array:
        largest = np.zeros(self.length)
        np.maximum.at(largest, self.year, self.loss)
        return np.asarray(largest[self.serves])


@dataclass(frozen=True, eq=False)
class Catastrophes:
    """The events of every simulated year. With no runs, it adds nothing."""

    runs: tuple[EventRun, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.runs)

    @cached_property
    def columns(self) -> dict[str, Array]:
        """Each year's losses, for the lines that have any."""
        columns: dict[str, Array] = {}
        for run in self.runs:
            for line, column in run.columns().items():
                columns[line] = columns[line] + column if line in columns else column
        return columns

    @cached_property
    def total(self) -> Array:
        """With no events it is a single zero, which adds to any number of years."""
        return np.asarray(sum(self.columns.values(), np.zeros(1)))

    @cached_property
    def largest(self) -> Array:
        """Each year's largest event."""
        return np.max([run.largest() for run in self.runs] or [np.zeros(1)], axis=0)

    def added_to(self, columns: Mapping[str, Array]) -> dict[str, Array]:
        own = self.columns
        return {
            line: years + own[line] if line in own else years for line, years in columns.items()
        }

    def shared(self, kept: Mapping[str, float]) -> "Catastrophes":
        """With only a share `kept` of some lines' losses."""

        def of(run: EventRun) -> EventRun:
            shares = {line: kept.get(line, 1.0) * share for line, share in run.shares.items()}
            return replace(run, shares=shares)

        return Catastrophes(tuple(map(of, self.runs)))

    def scaled(self, factor: float) -> "Catastrophes":
        return Catastrophes(tuple(replace(run, loss=factor * run.loss) for run in self.runs))


def place_events(sets: Sequence[EventSet], stream: Stream) -> Catastrophes:
    """The sets are independent of each other, and of the claims."""
    runs: list[EventRun] = []
    for position, events in enumerate(sets):
        place = _periods_in_years if events.periods else _events_in_years
        runs += place(events, stream.draws, stream.random(FOR_CATASTROPHES, position))
    return Catastrophes(tuple(replace(run, serves=stream.repeated(run.serves)) for run in runs))


def _events_in_years(
    events: EventSet, years: int, random: np.random.Generator
) -> Iterator[EventRun]:
    """Given how many there are, the events of a Poisson process fall evenly on the years."""
    largest_first = np.argsort(-(events.means + _DEVIATIONS_IN_SIZE * events.deviations))
    in_full = np.searchsorted(np.cumsum(events.rates[largest_first]), _RATE_DRAWN_IN_FULL, "right")
    for chosen in np.split(largest_first, [in_full]):
        rates = events.rates[chosen]
        if not (rate := float(rates.sum())):
            continue
        length = years
        if rate > _RATE_DRAWN_IN_FULL:
            length = min(years, math.ceil(_LOSSES_IN_A_SHORT_RUN / rate))
        # Rounding the running total, and not each count, lets very rare events take turns.
        times = np.diff(np.rint(length * np.cumsum(rates)), prepend=0).astype(np.intp)
        event = np.repeat(chosen, times)
        year = random.integers(length, size=len(event))
        yield _run(events, event, year, length, years, random)


def _periods_in_years(
    events: EventSet, years: int, random: np.random.Generator
) -> Iterator[EventRun]:
    """A period keeps its events together. Uncertain losses are drawn for several copies of it."""
    assert events.period_numbers is not None
    rows, copies = len(events.means), 1
    if events.deviations.any():
        copies = max(min(_LOSSES_IN_A_SHORT_RUN // rows, years // events.periods), 1)
    year = np.add.outer(events.periods * np.arange(copies), events.period_numbers).ravel()
    event = np.tile(np.arange(rows), copies)
    yield _run(events, event, year, copies * events.periods, years, random)


def _run(
    events: EventSet,
    event: np.ndarray,
    year: np.ndarray,
    length: int,
    years: int,
    random: np.random.Generator,
) -> EventRun:
    """The simulated years pick evenly from the run's years, ranked by their cost."""
    loss = _losses(events, event, random)
    serves = random.permutation(years)
    if length != years:
        ranks = ((serves + 0.5) * (length / years)).astype(np.intp)
        serves = np.argsort(_sums(year, loss, length))[ranks]
    return EventRun(year, event, loss, events.shares, length, serves)


def _losses(events: EventSet, event: np.ndarray, random: np.random.Generator) -> Array:
    """Loss over exposure is a beta with the event's mean and deviation; without one, a gamma.

    With m the mean and v the variance of that ratio, the beta's shapes are m k and (1 - m) k, where
    k = m (1 - m) / v - 1.
    """
    loss = events.means[event]
    if not events.deviations.any():
        return np.asarray(loss)
    deviation, exposure = events.deviations[event], events.exposures[event]
    varies = (deviation > 0) & (loss > 0)
    # A row that admits no beta stays at its mean, as the reader's note says.
    beta = np.flatnonzero(varies & (deviation**2 < loss * (exposure - loss)))
    gamma = np.flatnonzero(varies & (exposure == 0))
    ratio = loss[beta] / exposure[beta]
    k = ratio * (1 - ratio) / (deviation[beta] / exposure[beta]) ** 2 - 1
    loss[beta] = exposure[beta] * random.beta(ratio * k, (1 - ratio) * k)
    shape = (loss[gamma] / deviation[gamma]) ** 2
    loss[gamma] *= random.gamma(shape) / shape
    return np.asarray(loss)


def _sums(year: np.ndarray, amounts: Array, length: int) -> Array:
    return np.asarray(np.bincount(year, amounts, length), float)
