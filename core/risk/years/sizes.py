"""Claim sizes as tables of quantiles, a row for each set of parameters.

Looking a claim up costs the same whatever its distribution, and the sum of the claims below any
size follows from the same table. The columns run from the largest claim to the smallest, at even
steps in the log odds of being exceeded, which spaces them closely in both tails. A "place" is an
index into the flattened table plus a fraction, so one number names a set and a claim size.
See "The table of claim sizes" in docs/methods/years.md.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import optimize, special

from ...conventions import Array
from ...severity.distribution import Distribution
from ...severity.tail.fit import excess_quantile, fit_tail
from ...severity.tail.losses import OrderedLosses
from ...severity.tail.posterior import TailDraws, draw_tails
from ...severity.tail.rivals import LognormalTails, Rival
from .limits import NO_LIMITS, Limits

_FIRST_LOG_ODDS, _STEP, _COLUMNS = -30.0, 1 / 16, 625
CHANCES = special.expit(_FIRST_LOG_ODDS + _STEP * np.arange(_COLUMNS))
"""The chance of exceeding each column's claim: from 1 in 10¹³ to 99.99%."""

_WIDTHS = CHANCES * (1 - CHANCES) * _STEP
"""The probability that each column stands for, since dp = p (1 - p) d(log odds)."""

_HUGE = 1e35  # stands for infinity in single precision
_NO_TAIL_SHARE = 1e-12
_ORDINARY_UP_TO = 0.95
_FOR_TAIL_ORDER = 3  # seeds the shuffle of the tail's draws apart from those of the forecast
_TYPICAL_OF = 63  # so many draws of a rival give its median


@dataclass(frozen=True, eq=False)
class ClaimSizes:
    """`table` holds claims before `limits`: one row as fitted, or a row for each set."""

    table: Array
    limits: Limits = NO_LIMITS

    def claims_at(self, chances: np.ndarray, sets: np.ndarray) -> tuple[np.ndarray, Array]:
        """The claims exceeded with these chances, and the places of their last row.

        `chances` has a column for each year, and `sets` gives each year's row of the table. The
        claims are interpolated in single precision, which halves the time.
        """
        odds = chances.clip(float(CHANCES[0]), float(CHANCES[-2]))
        odds /= 1 - odds
        # Rounding can put the first column a hair below zero.
        positions = np.abs((np.log(odds) - _FIRST_LOG_ODDS) / _STEP)
        columns = np.floor(positions)
        fractions = np.subtract(positions, columns, out=positions)
        cells = columns.astype(np.intp)
        if len(self.table) > 1:
            cells += sets * _COLUMNS
        values, slopes = self._in_single_precision
        return values.take(cells) + fractions * slopes.take(cells), cells[-1] + fractions[-1]

    @cached_property
    def _in_single_precision(self) -> tuple[np.ndarray, np.ndarray]:
        """The flattened table, and the step from each cell to the next."""
        flat = self.table.ravel()
        return flat.astype(np.float32), np.diff(flat).astype(np.float32)

    def mean_beyond(self, chance: float) -> float:
        """The mean of the claims that are rarer than this, in the first row."""
        costs = self.table[0] * _WIDTHS
        cost_beyond = np.cumsum(costs) - costs / 2  # by the trapezium rule
        return float(np.interp(chance, CHANCES, cost_beyond) / chance)

    def lev(self, amounts: Array) -> Array:
        """The mean of min(claim, amount) before `limits`, in the first row."""
        return np.asarray(np.minimum(self.table[0], amounts[:, None]) @ _WIDTHS / _WIDTHS.sum())

    def small_moments(self, function: Callable[[Array], Array], places: np.ndarray) -> Array:
        """E[function(paid claim); claim below each place], from one claim of any size."""
        return look_up(self._integrals(function, _first_column(places)), places)

    def small_powers(self, places: np.ndarray) -> list[Array]:
        """`small_moments` of the claim, its square and its cube."""
        first, cells = _first_column(places), places.astype(np.intp)
        fractions = places - cells
        return [
            _interpolated(self._integrals(power, first), cells, fractions)
            for power in (np.positive, np.square, _cube)
        ]

    def _integrals(self, function: Callable[[Array], Array], first: int) -> Array:
        """For each cell from column `first` on, the integral over all smaller claims."""
        terms = self.limits.average(function, self.table[:, first:]) * _WIDTHS[first:]
        to_last_column = np.cumsum(terms[:, ::-1], axis=1)[:, ::-1] - terms / 2
        # Claims smaller than the last column are taken to equal it. With p that column's chance,
        # they have the chance 1 - p, which is nearly its width p (1 - p) _STEP over _STEP. The
        # trapezium rule wants half of the last term and the sum has it whole, hence the 0.5.
        rest = terms[:, -1:] * (1 / _STEP - 0.5)
        integrals = np.zeros(self.table.shape)
        integrals[:, first:] = to_last_column + rest
        return integrals


def _cube(claims: Array) -> Array:
    return claims * claims * claims


def _first_column(places: np.ndarray) -> int:
    """The leftmost that any place is in. The larger claims before it need no integral."""
    cells = places.astype(np.int32)
    return int((cells - cells // _COLUMNS * _COLUMNS).min())  # NumPy's remainder is far slower


def look_up(table: Array, places: np.ndarray) -> Array:
    """The value at each place, by linear interpolation."""
    cells = places.astype(np.intp)
    return _interpolated(table, cells, places - cells)


def _interpolated(table: Array, cells: np.ndarray, fractions: np.ndarray) -> Array:
    flat = table.ravel()
    at_cell, found = flat.take(cells), flat[1:].take(cells)
    found -= at_cell  # in place, as these arrays are as long as the years
    found *= fractions
    found += at_cell
    return np.asarray(found)


def fitted_sizes(severity: Distribution, limits: Limits = NO_LIMITS) -> ClaimSizes:
    return ClaimSizes(np.minimum(severity.isf(CHANCES), _HUGE)[None], limits)


def mean_claim(severity: Distribution | ClaimSizes, limits: Limits) -> float:
    """The mean amount paid, exactly. It is infinite only where nothing limits the claims."""
    is_unlimited = limits.largest == math.inf
    if is_unlimited and isinstance(severity, Distribution) and severity.tail_index() <= 1:
        return math.inf
    return float(limits.chances @ severity.lev(limits.amounts))


def cap_for_mean(
    severity: Distribution | ClaimSizes, limits: Limits, mean: float, least: float
) -> float:
    """The cap on a claim that brings the mean paid down to `mean`, from `least` to the limit."""

    def gap(cap: float) -> float:
        return mean_claim(severity, limits.up_to(cap)) - mean

    if gap(limits.largest) <= 0:
        return limits.largest
    if gap(least) >= 0:
        return least
    return float(optimize.brentq(gap, least, limits.largest, xtol=1e-9 * least))


def observed_sizes(
    losses: OrderedLosses, tails: TailDraws, limits: Limits = NO_LIMITS
) -> ClaimSizes:
    """A row for each draw: the claims themselves up to its threshold, and its GPD above."""
    threshold, share, xi, sigma = (np.asarray(part)[:, None] for part in vars(tails).values())
    table = np.tile(_observed_quantiles(losses), (len(share), 1))
    in_some_tail = slice(int(np.searchsorted(CHANCES, share.max())))
    chances = CHANCES[in_some_tail]
    with np.errstate(over="ignore"):
        tail = threshold + excess_quantile(xi, sigma, chances / share)
    table[:, in_some_tail] = np.where(chances < share, tail, table[:, in_some_tail])
    return ClaimSizes(np.minimum(table, _HUGE), limits)


def _observed_quantiles(losses: OrderedLosses) -> Array:
    """Averaged over each column's cell, so that the table keeps the mean of the claims."""
    chances = losses.survival[::-1]
    cost_beyond = np.append(0.0, np.cumsum(losses.values[::-1] * np.diff(chances)))
    edges = special.expit(_FIRST_LOG_ODDS + _STEP * (np.arange(_COLUMNS + 1) - 0.5))
    means = np.diff(np.interp(edges, chances, cost_beyond)) / np.diff(edges)
    # Capped claims can leave a chance beyond the largest, of which only that amount is known.
    return np.where(edges[:-1] > chances[0], means, losses.values[-1])


def sizes_with_tail_at(
    losses: OrderedLosses, threshold: float | None, limits: Limits
) -> ClaimSizes:
    """One row: the claims themselves, with a GPD fitted above the threshold if there is one."""
    tail = (losses.values[-1], _NO_TAIL_SHARE, 0.0, 0.0)
    if threshold is not None:
        fit = fit_tail(losses, threshold)
        tail = (threshold, fit.tail_share, fit.xi, fit.sigma)
    return observed_sizes(losses, TailDraws(*np.array(tail)[:, None]), limits)


def shuffled_tails(losses: OrderedLosses, above: int, sets: int, shuffle: int) -> TailDraws:
    """Draws from the posterior of the tail, in the order that `shuffle` names.

    They come sorted, so unshuffled every line would have its heaviest tail in the same set. Lines
    that share one tail are given the same `shuffle`.
    """
    order = _tail_order(sets, shuffle)
    return TailDraws(*(part[order] for part in vars(draw_tails(losses, above, sets)).values()))


def _tail_order(sets: int, shuffle: int) -> np.ndarray:
    return np.random.default_rng([_FOR_TAIL_ORDER, shuffle]).permutation(sets)


def rival_rows(
    losses: OrderedLosses, rivals: Sequence[Rival], sets: int, shuffle: int
) -> tuple[np.ndarray, Array]:
    """The sets that go to the GPD's rivals, and their rows. Each takes its weight of those left.

    The sets are picked evenly from the GPD's draws, so those that remain still span its posterior.
    """
    in_turn = np.argsort(_tail_order(sets, shuffle) * math.sqrt(2) % 1)
    rows = np.empty((0, _COLUMNS))
    for rival in rivals:
        draws = rival.draws(round(rival.weight * (sets - len(rows))))
        rows = np.vstack([rows, _lognormal_rows(losses, draws)])
    return in_turn[: len(rows)], rows


def _lognormal_rows(losses: OrderedLosses, tails: LognormalTails) -> Array:
    """The claims themselves up to each threshold, and its lognormal above."""
    below = np.minimum(_observed_quantiles(losses), tails.threshold[:, None])
    return np.where(tails.share[:, None] > CHANCES, tails.quantiles(CHANCES), below)


def blended_sizes(
    fitted: ClaimSizes, tail_share: float, losses: OrderedLosses, rival: Rival
) -> ClaimSizes:
    """One row: each claim of the fitted tail moves towards the rival's median, by its weight."""
    typical = np.median(_lognormal_rows(losses, rival.draws(_TYPICAL_OF)), axis=0)
    table, in_tail = fitted.table.copy(), tail_share > CHANCES
    typical = typical[in_tail].clip(table[0, ~in_tail].max(initial=0))
    table[0, in_tail] += rival.weight * (typical - table[0, in_tail])
    return ClaimSizes(table, fitted.limits)


def drawn_sizes(
    losses: OrderedLosses,
    tails: TailDraws,
    rivals: tuple[np.ndarray, Array],
    limits: Limits,
    body: Distribution,
    tail_share: float,
    price_factors: Array,
    floor: float,
) -> ClaimSizes:
    """A row for each set, with its own tail and its own price level.

    Below the largest `tail_share` of the claims, every row follows the fitted `body`. From there
    up to the set's own threshold the claims stand as observed. `rivals` are from `rival_rows`.
    """
    table, in_body = observed_sizes(losses, tails).table, tail_share <= CHANCES
    rival_sets, rows = rivals
    table[rival_sets] = rows.clip(body.isf(tail_share))  # no tail starts inside the body
    table[:, in_body] = body.isf(CHANCES[in_body])
    return repriced(ClaimSizes(table, limits), price_factors, floor)


def repriced(sizes: ClaimSizes, factors: Array, floor: float = 0.0) -> ClaimSizes:
    """A row for each factor, which scales the part of every claim above `floor`."""
    table = floor + (sizes.table - floor) * factors[:, None]
    return ClaimSizes(np.minimum(table, _HUGE), sizes.limits)


def error_of_mean_claim(losses: OrderedLosses, floor: float) -> float:
    """The relative standard error of the mean claim above `floor`.

    Large claims are cut down first, since the draws of the tail carry their error.
    """
    ordinary = np.minimum(losses.values, losses.quantile(np.asarray(_ORDINARY_UP_TO))) - floor
    variation = ordinary.std() / max(ordinary.mean(), 1e-300)
    return float(variation / math.sqrt(len(losses)))
