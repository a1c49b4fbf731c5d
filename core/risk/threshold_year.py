"""A quantile of a line's year under each of many tails, for the steps of the threshold slider.

`yearly_quantile` widens or narrows its grid until the quantile lies well inside, so a good first
guess saves most of its work. A bad year of a heavy tail is one large claim on top of a busy year of
ordinary ones, and that is the guess. It moves the result only by the width of the grid.
"""

import math

import numpy as np

from ..conventions import Array
from ..severity.tail.expected import Sample
from ..severity.tail.fit import excess_quantile
from .quick_year import EVENT_CHANCES, YearlyCount, yearly_quantile
from .years.limits import Limits

_BUSY_DEVIATIONS = 2  # of the yearly shocks, above the expected count


def yearly_quantile_by_tail(
    sample: Sample, tails: Array, count: YearlyCount, limits: Limits, level: float
) -> Array:
    """`tails` has a row of threshold, xi and sigma for each. Below it claims are as observed."""
    losses, chance = sample.losses, 1 - level
    in_events = count.event_rate * np.trapezoid(count.event_sizes, EVENT_CHANCES)
    claims = count.rate + in_events + 1  # the one keeps a line of rare claims from a guess of zero
    in_rare_event = np.interp(chance / (count.event_rate or 1), EVENT_CHANCES, count.event_sizes)
    busy_count = claims * (1 + _BUSY_DEVIATIONS * math.hypot(*count.shocks)) + in_rare_event
    found = []
    for threshold, xi, sigma in tails.tolist():
        exceedances = claims * losses.survival[losses.count_up_to(threshold)]
        excess = float(excess_quantile(xi, sigma, min(chance / exceedances, 1)))
        large_claim = min(threshold + excess, limits.largest)
        limited_mean = sample.limited_mean(threshold, xi, sigma)
        guess = large_claim + busy_count * float(limited_mean(np.array(large_claim)))
        found.append(yearly_quantile(count, limited_mean, limits, level, guess))
    return np.array(found)
