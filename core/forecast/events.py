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
from .trend import SETS

FEWEST_CLAIMS = 6
_TIMES_USUAL = 4
_FALSE_EVENTS = 0.01
_DAYS_AROUND = 61
# The log of an event's claim count has a standard deviation near 1; this prior allows 0.5 to 2.
_SPREADS = np.geomspace(0.25, 2.5, 25)
_SPREAD_PRIOR = -((np.log(_SPREADS) / 0.35) ** 2) / 2
_LARGEST_MULTIPLE = 20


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
        beyond = chances * special.ndtr((mu - np.log(self.smallest)) / sigma)
        return np.minimum(np.exp(mu - sigma * special.ndtri(beyond)), self.largest)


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
    for _ in range(3):
        quiet = pd.Series(np.where(crowded, np.nan, counts))
        usual = quiet.rolling(_DAYS_AROUND, center=True, min_periods=1).mean().fillna(0)
        usual = np.maximum(usual.to_numpy(), quiet.mean() / 2)
        chance = special.pdtrc(np.maximum(counts - 1, 0), usual) * len(counts)
        crowded = (chance < _FALSE_EVENTS) & (
            counts >= np.maximum(_TIMES_USUAL * usual, FEWEST_CLAIMS)
        )
    crowded &= ~_booking_days(first + np.arange(len(counts)), crowded)
    runs = np.where(crowded, np.cumsum(np.diff(crowded, prepend=False) & crowded), -1)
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
        booked |= ((times > 2) & (special.bdtrc(times - 1, crowded.sum(), share) < 1e-4))[kinds]
    return booked


def fit_events(sizes: Array, years: float) -> tuple[EventModel, EventModel]:
    """The model as fitted, which keeps the observed claims a year, and its posterior draws."""
    logs, smallest = np.log(sizes), float(sizes.min()) * (1 - 0.5 / len(sizes))
    largest = _LARGEST_MULTIPLE * float(sizes.max())
    mu, sigma = np.meshgrid(np.log(smallest) + np.linspace(-1, 5, 61), _SPREADS)
    squares = logs.var() + (logs.mean() - mu) ** 2
    each = (
        squares / (2 * sigma**2) + np.log(sigma) + special.log_ndtr((mu - np.log(smallest)) / sigma)
    )
    chances = special.softmax(_SPREAD_PRIOR[:, None] - len(sizes) * each)
    evenly = (np.arange(SETS) + 0.5) / SETS
    random = np.random.default_rng(2)
    picks = random.permutation(np.searchsorted(np.cumsum(chances), evenly))
    rates = special.gammaincinv(len(sizes), random.permutation(evenly)) / years
    drawn = EventModel(rates, mu.ravel()[picks], sigma.ravel()[picks], smallest, largest)
    spread = np.median(drawn.sigma)
    tried = np.log(smallest) + np.linspace(-20, 8, 281) * spread
    trial = EventModel(tried, tried, np.full(len(tried), spread), smallest, largest)
    means = trial.sizes(np.arange(len(tried))[:, None], evenly).mean(axis=1)
    centre = np.interp([sizes.mean()], means, tried)
    rate = np.array([sizes.sum() / years / np.interp(centre[0], tried, means)])
    return EventModel(rate, centre, np.array([spread]), smallest, largest), drawn
