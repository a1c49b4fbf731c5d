"""A quick model of next year, for forecasting many past years without anyone to tune it.

The counts and prices are the forecast's own. Claim sizes are the restated claims themselves, with
a GPD on the largest tenth. The lines share the yearly shock and the events, but no vine.
"""

from dataclasses import dataclass

import numpy as np

from ..conventions import Array
from ..data.claims import LineClaims
from ..forecast.outlook import LineOutlook, Outlook
from ..forecast.restating import Restated, levelled_totals
from ..forecast.trend import SETS
from ..severity.tail.losses import order_losses
from ..severity.tail.posterior import draw_tails
from .years.book import Book, Line, Shared, simulate_years
from .years.limits import observed_limits
from .years.luck import Stream, gamma_factor
from .years.sizes import ClaimSizes, observed_sizes, repriced, sizes_with_tail_at

TAIL_SHARE = 0.1
_FEWEST_IN_TAIL = 15
_YEARS = 2**12


@dataclass(frozen=True, eq=False)
class QuickYears:
    """By line: the expected cost as fitted, and equally likely years with their uncertainty."""

    means: dict[str, float]
    years: dict[str, Array]


def quick_years(restated: Restated, seen: Outlook, headroom: float, seed: int) -> QuickYears:
    """A line without limits is capped at `headroom` times its largest claim."""
    if restated.claims.are_totals:
        return _from_totals(restated, seen, seed)
    in_events = sum(line.event_rate for line in seen.lines.values())
    lines, means = [], {}
    for name, line in seen.lines.items():
        fitted, drawn = _sizes(restated.recorded.claims.line(name), line, headroom)
        means[name] = line.rate * float(fitted.small_moments(np.positive, np.zeros(1))[0])
        rates = (line.rate - line.event_rate) * np.exp(line.errors)
        shocks = np.hypot(line.shock_draws, line.prices.own_shock)
        lines.append(Line(name, drawn, rates, shocks, line.event_rate / (in_events or 1)))
    prices = np.mean([line.prices.shock for line in seen.lines.values()])
    events = None if seen.events is None else seen.events.drawn
    shock = np.hypot(seen.shock_draws, prices)
    shared = Shared(len(lines), SETS, shock, events, None, Stream(_YEARS, seed))
    return QuickYears(means, simulate_years(Book(tuple(lines), shared)).columns)


def _sizes(
    recorded: LineClaims, line: LineOutlook, headroom: float
) -> tuple[ClaimSizes, ClaimSizes]:
    """As fitted, and for each set of parameters."""
    claims = line.prices.restated
    losses = order_losses(claims.amounts, claims.censored)
    limits = observed_limits(recorded)
    if limits.largest == np.inf:
        limits = limits.up_to(headroom * float(losses.values[-1]))
    above = max(int(TAIL_SHARE * len(losses)), _FEWEST_IN_TAIL)
    has_tail = 2 * above <= len(losses) and losses.can_fit(losses.values[-1 - above])
    threshold = float(losses.values[-1 - above]) if has_tail else None
    drawn = fitted = sizes_with_tail_at(losses, threshold, limits)
    if threshold is not None:
        exceedances = len(losses) - losses.count_up_to(threshold)
        drawn = observed_sizes(losses, draw_tails(losses, exceedances, SETS), limits)
    # Shuffled, since the draws of prices and of counts come in the same order of their kinds.
    errors = np.random.default_rng(0).permutation(line.prices.errors)
    return fitted, repriced(drawn, np.exp(errors), claims.truncation)


def _from_totals(restated: Restated, seen: Outlook, seed: int) -> QuickYears:
    """Each year is a draw of past periods, the same for every line, at the forecast's level."""
    random, per_year = np.random.default_rng(seed), seen.calendar.shape[1]
    totals = levelled_totals(restated, seen, restated.claims.periods[0])
    shares = (totals / totals.mean()).fillna(1.0)
    picks = random.integers(len(shares), size=(per_year, _YEARS))
    sets = np.arange(_YEARS) % SETS

    def shock(spreads: Array) -> Array:
        """Yearly totals hold their shocks already."""
        return gamma_factor(spreads[sets] * (per_year > 1), random.standard_normal(_YEARS))

    shared, years = shock(seen.shock_draws), {}
    for name, line in seen.lines.items():
        level = line.rate * np.exp(line.errors[sets]) * shared * shock(line.shock_draws)
        years[name] = level * shares[name].to_numpy()[picks].mean(axis=0)
    return QuickYears({name: line.rate for name, line in seen.lines.items()}, years)
