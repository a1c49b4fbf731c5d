"""Events that bring many claims at once, such as storms: how often they come, and how large.

Yearly counts alone would hide them. Ten years hold too few bad ones to show how bad one can be.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from ..conventions import Array
from ..data.claims import LineClaims
from .trend import SETS, even_chances

FEWEST_CLAIMS = 6
_TIMES_USUAL = 4
_FALSE_EVENTS = 0.01
"""The chance that a file of steady claims shows any event."""
_DAYS_AROUND = 61
_ROUNDS = 3
_FALSE_BOOKING_DAYS = 1e-4
_FEWEST_RECURRENCES = 3
# The log of an event's claim count has a standard deviation near 1; this prior allows 0.5 to 2.
_SPREADS = np.geomspace(0.25, 2.5, 25)
_SPREAD_PRIOR = -((np.log(_SPREADS) / 0.35) ** 2) / 2
_MEANS_ABOVE_SMALLEST = np.linspace(-1, 5, 61)
"""The means of the log count that the posterior weighs, from the log of the smallest event."""
_MEANS_TO_MATCH = np.linspace(-20, 8, 281)
"""The same in standard deviations, and wide enough to give any average size of event."""
_LARGEST_MULTIPLE = 20
"""No event brings more than so many times the claims of the largest seen."""


@dataclass(frozen=True, eq=False)
class EventModel:
    """Poisson events whose claim counts are lognormal from `smallest` to `largest`.

    The arrays have one value for each set of parameters.
    """

    rate: Array
    mu: Array
    sigma: Array
    smallest: float
    largest: float

    def sizes(self, sets: np.ndarray, chances: Array) -> Array:
        """The claim counts that are exceeded with these chances."""
        mu, sigma = self.mu[sets], self.sigma[sets]
        above_smallest = special.ndtr((mu - np.log(self.smallest)) / sigma)
        scores = -special.ndtri(chances * above_smallest)
        return np.minimum(np.exp(mu + sigma * scores), self.largest)


def find_events(lines: Sequence[LineClaims], by_day: bool) -> list[np.ndarray]:
    """For each line, each claim's event, numbered from 0; -1 for a claim on its own."""
    if any(line.events is not None for line in lines):
        labels = np.concatenate(
            [
                np.full(len(line.amounts), -1) if line.events is None else line.events
                for line in lines
            ]
        )
        crowded = np.bincount(labels + 1)[labels + 1] >= FEWEST_CLAIMS
        labels = np.where(crowded, labels, -1)
    elif by_day:
        labels = _crowded_days(np.concatenate([line.dates for line in lines]))
    else:
        labels = np.full(sum(len(line.amounts) for line in lines), -1)
    labels[labels >= 0] = np.unique(labels[labels >= 0], return_inverse=True)[1]
    return np.split(labels, np.cumsum([len(line.amounts) for line in lines])[:-1])


def _crowded_days(dates: np.ndarray) -> np.ndarray:
    """Runs of days with several times the claims of the days around them, beyond any chance."""
    known = ~np.isnat(dates)
    first = dates[known].min()
    days = (dates[known] - first).astype(np.intp)
    counts = np.bincount(days)
    crowded = np.zeros(len(counts), dtype=bool)
    # An event raises the usual level around it, so each round leaves out those found so far.
    for _ in range(_ROUNDS):
        quiet = pd.Series(np.where(crowded, np.nan, counts))
        usual = quiet.rolling(_DAYS_AROUND, center=True, min_periods=1).mean().fillna(0)
        # A lull does not make an ordinary day look crowded.
        usual = np.maximum(usual.to_numpy(), quiet.mean() / 2)
        chance_of_so_many = special.pdtrc(np.maximum(counts - 1, 0), usual)
        is_large = counts >= np.maximum(_TIMES_USUAL * usual, FEWEST_CLAIMS)
        crowded = is_large & (chance_of_so_many * len(counts) < _FALSE_EVENTS)
    crowded &= ~_booking_days(first + np.arange(len(counts)), crowded)
    starts_a_run = np.diff(crowded, prepend=False) & crowded
    runs = np.where(crowded, np.cumsum(starts_a_run), -1)
    labels = np.full(len(dates), -1)
    labels[known] = runs[days]
    return labels


def _booking_days(days: np.ndarray, crowded: np.ndarray) -> np.ndarray:
    """Claims heap on the first or last of a month, or on one weekday, where that is how they are
    booked. Such a day recurs far more often among the crowded ones than chance allows."""
    index = pd.DatetimeIndex(days)
    booked = np.zeros(len(days), dtype=bool)
    for kinds in (np.where(index.is_month_end, 0, index.day), np.asarray(index.day_of_week)):
        times, share = np.bincount(kinds, crowded).astype(int), np.bincount(kinds) / len(days)
        chance_of_so_many = special.bdtrc(times - 1, crowded.sum(), share)
        recurs = (times >= _FEWEST_RECURRENCES) & (chance_of_so_many < _FALSE_BOOKING_DAYS)
        booked |= recurs[kinds]
    return booked


def fit_events(sizes: Array, years: float) -> tuple[EventModel, EventModel]:
    """The model as fitted, which keeps the observed claims a year, and its posterior draws."""
    # The true lower bound lies a little under the smallest seen, and the nearer the more there are.
    smallest = float(sizes.min()) * (1 - 0.5 / len(sizes))
    largest = _LARGEST_MULTIPLE * float(sizes.max())
    drawn = _posterior(sizes, years, smallest, largest)
    return _matching_average(sizes, years, drawn), drawn


def _posterior(sizes: Array, years: float, smallest: float, largest: float) -> EventModel:
    """The lognormal, truncated at `smallest`, is weighed on a grid. The rate is gamma."""
    logs = np.log(sizes)
    mu, sigma = np.meshgrid(np.log(smallest) + _MEANS_ABOVE_SMALLEST, _SPREADS)
    mean_square = logs.var() + (logs.mean() - mu) ** 2
    log_above_smallest = special.log_ndtr((mu - np.log(smallest)) / sigma)
    loglik = -len(sizes) * (mean_square / (2 * sigma**2) + np.log(sigma) + log_above_smallest)
    chances = special.softmax(_SPREAD_PRIOR[:, None] + loglik)
    random = np.random.default_rng(2)
    picks = random.permutation(np.searchsorted(np.cumsum(chances), even_chances(SETS)))
    rates = special.gammaincinv(len(sizes), random.permutation(even_chances(SETS))) / years
    return EventModel(rates, mu.ravel()[picks], sigma.ravel()[picks], smallest, largest)


def _matching_average(sizes: Array, years: float, drawn: EventModel) -> EventModel:
    """At the median spread, the one model whose events are on average as large as those seen."""
    sigma, smallest, largest = np.median(drawn.sigma), drawn.smallest, drawn.largest
    tried = np.log(smallest) + _MEANS_TO_MATCH * sigma
    trials = EventModel(np.ones(len(tried)), tried, np.full(len(tried), sigma), smallest, largest)
    averages = trials.sizes(np.arange(len(tried))[:, None], even_chances(SETS)).mean(axis=1)
    mu = np.interp(sizes.mean(), averages, tried)
    rate = sizes.sum() / years / np.interp(mu, tried, averages)
    return EventModel(np.array([rate]), np.array([mu]), np.array([sigma]), smallest, largest)
