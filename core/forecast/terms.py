"""A lasting change of terms, such as a new deductible or a new practice of recording claims.

It moves the count and the sizes at once, and they then stay. A trend model can only read that as
huge yearly noise, or as growth, and either multiplies capital. So a step is looked for in the
yearly levels, and the years before it are restated to the terms since. The formulas are in
docs/methods/next-year.md, under "A change of terms".
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from ..conventions import Array
from ..data.claims import LineClaims
from .assumptions import LineAssumptions
from .belief import belief, ramp
from .calendar import Calendar
from .floor import complete_from_floor
from .trend import UNOBSERVED, even_chances

_FEWEST_ON_A_SIDE, _FEWEST_YEARS = 2, 5
_DOUBTED, _SURE = 0.02, 0.002
_SMALL_STEP, _CLEAR_STEP = 0.2, 0.3
"""In logs. A smaller step is left to the yearly shock, however plain it is."""
_USUAL_SHOCK, _YEARS_OF_USUAL_SHOCK = 0.04, 2
"""A few years can lie on a line by luck, so their scatter is blended with so many usual ones."""
_LEAST_FLOOR = 0.01
"""Where next year has no deductible, claims are filled in from this share of the highest."""
_FEWEST_NEAR, _STRAYS = 10, 0.05


@dataclass(frozen=True)
class Step:
    """The years from position `row` on lie `size` above those before, in logs, beyond the trend."""

    row: int
    size: float
    error: float
    belief: float = 1.0
    reach: float | None = None
    """For a change of deductible that was given: about how large a step it can make."""

    def within(self, reach: float) -> "Step":
        """Believed by its credibility, with `reach` as the standard deviation of its prior."""
        return replace(self, belief=reach**2 / (reach**2 + self.error**2), reach=reach)

    def offsets(self, years: int) -> Array:
        """Each year's level over that of the terms since, in logs."""
        return np.where(np.arange(years) < self.row, -self.belief * self.size, 0.0)


def find_step(logs: Array, variances: Array, times: Array, at: int | None = None) -> Step | None:
    """The best of a straight line with one step, if a t test finds it among all the years tried.

    A step that is known to be `at` a year is measured, and not tested.
    """
    seen = np.flatnonzero(variances < UNOBSERVED)
    rows = seen[_FEWEST_ON_A_SIDE : len(seen) - _FEWEST_ON_A_SIDE + 1]
    if at is not None:
        has_both_sides = (seen < at).any() and (seen >= at).any()
        return (
            _step_at(at, logs[seen], variances[seen], times[seen], seen) if has_both_sides else None
        )
    if len(seen) < _FEWEST_YEARS:
        return None
    steps = [_step_at(int(row), logs[seen], variances[seen], times[seen], seen) for row in rows]
    best = max(steps, key=lambda step: abs(step.size) / step.error)
    freedom = len(seen) - 3 + _YEARS_OF_USUAL_SHOCK
    p_value = 2 * special.stdtr(freedom, -abs(best.size) / best.error) * len(rows)
    believed = belief(p_value, _DOUBTED, _SURE) * ramp(abs(best.size), _SMALL_STEP, _CLEAR_STEP)
    return replace(best, belief=believed) if believed else None


def as_answered(step: Step | None, said: LineAssumptions) -> Step | None:
    """A step that the user has confirmed is believed in full."""
    return replace(step, belief=1.0) if step is not None and said.lasting_step else step


def _step_at(row: int, logs: Array, variances: Array, times: Array, rows: np.ndarray) -> Step:
    """By weighted least squares. With too few years for a slope as well, there is none."""
    columns = [rows >= row, np.ones(len(rows)), times][: 2 + (len(rows) >= _FEWEST_YEARS)]
    weights = 1 / np.sqrt(variances + _USUAL_SHOCK**2)
    design = np.column_stack(columns) * weights[:, None]
    inverse = np.linalg.pinv(design)
    coefficients = inverse @ (logs * weights)
    squares = ((logs * weights - design @ coefficients) ** 2).sum()
    freedom = len(rows) - len(columns)
    scatter = max((squares + _YEARS_OF_USUAL_SHOCK) / (freedom + _YEARS_OF_USUAL_SHOCK), 1.0)
    return Step(row, float(coefficients[0]), float(np.sqrt(scatter * (inverse[0] ** 2).sum())))


def with_small_claims_since(
    line: LineClaims, rows: np.ndarray, step: Step, years: int
) -> tuple[LineClaims, Array]:
    """The restated claims as if today's terms had always held, and each year's share of them.

    New terms change the small claims, and hardly the large ones. So an earlier year keeps its large
    claims, and takes small ones like those since the step, in their proportion to the large.
    """
    is_before, is_since = (rows >= 0) & (rows < step.row), rows >= step.row
    middles = [np.quantile(line.amounts[side], step.belief / 2) for side in (is_before, is_since)]
    is_large = line.amounts >= max(middles)
    small_since, large_since = is_since & ~is_large, max((is_since & is_large).sum(), 1)
    kept = np.flatnonzero(~is_before | is_large)
    picks, share = [kept], np.ones(years)
    for row in np.unique(rows[is_before]):
        members, large = np.flatnonzero(rows == row), int((is_large & (rows == row)).sum())
        small = round(large * small_since.sum() / large_since)
        picks.append(members[(even_chances(small) * len(members)).astype(int)])
        share[row] = len(members) / max(large + small, 0.5)
    filled, added = line.at(np.concatenate(picks)), sum(map(len, picks[1:]))
    if not added:
        return filled, share
    # One set of even quantiles is dealt among the years, so that no two claims are equal.
    chances = np.random.default_rng(0).permutation(even_chances(added))
    amounts = np.append(line.amounts[kept], np.quantile(line.amounts[small_since], chances))
    censored = filled.censored
    if censored is not None:
        censored = censored & (np.arange(len(censored)) < len(kept))
    return replace(filled, amounts=amounts, censored=censored), share


def given_deductibles(said: LineAssumptions, calendar: Calendar) -> Array | None:
    """For each year and then next year. One stays in force until the next that is given."""
    if not said.deductible:
        return None
    years, amounts = np.array(sorted((int(year), x) for year, x in said.deductible.items())).T
    wanted = np.append(calendar.years, calendar.next_year)
    return np.asarray(amounts[(np.searchsorted(years, wanted, "right") - 1).clip(0)])


def largest_change(deductibles: Array) -> int | None:
    """The position of the first year after the largest change within the years observed."""
    changes = np.abs(np.diff(deductibles[:-1]))
    return int(changes.argmax()) + 1 if changes.any() else None


def reach_of_change(line: LineClaims, rows: np.ndarray, deductibles: Array, at: int) -> float:
    """The log of the factor by which the higher deductible cuts the number of claims."""
    lower, higher = np.sort(deductibles[at - 1 : at + 1])
    amounts = line.amounts[(rows >= 0) & (deductibles[rows] <= lower)]
    losses = amounts + lower * is_net_of(line, rows, deductibles)
    return float(np.log((len(losses) + 1) / ((losses > higher).sum() + 1)))


def is_net_of(line: LineClaims, rows: np.ndarray, deductibles: Array) -> bool:
    """Amounts are net of the deductible, unless they stop at it: then it is only a floor.

    Net amounts run down to nil, so about as many lie below the deductible as up to twice it.
    """
    applies = (rows >= 0) & (deductibles[rows] > 0)
    multiples = line.amounts[applies] / deductibles[rows][applies]
    below, just_above = (multiples < 1).sum(), ((multiples >= 1) & (multiples < 2)).sum()
    return bool(just_above < _FEWEST_NEAR or below > _STRAYS * just_above)


def under_next_deductible(
    line: LineClaims, rows: np.ndarray, index: Array, deductibles: Array, is_net: bool
) -> tuple[LineClaims, Array, Array]:
    """The claims at next year's prices and deductible, each year's share of them, and the amount
    that each recorded claim comes to.

    The deductible is added back, the whole loss is indexed, and next year's is taken off. Losses
    that fell under a higher deductible then, and would not now, are filled in.
    """
    then, prices = deductibles[rows], index[rows]  # an undated claim, at -1, takes next year's
    taken_then, taken_now = (then, deductibles[-1]) if is_net else (0.0, 0.0)
    floors = np.maximum(line.truncation + taken_then, then) / prices
    floor = max(line.truncation + taken_now, deductibles[-1], _LEAST_FLOOR * floors.max())
    losses = np.where(line.amounts > 0, line.amounts + taken_then, 0.0) / prices
    whole = replace(line, amounts=losses, truncation=floor)
    filled, share = complete_from_floor(whole, floors, rows, len(index) - 1)
    filled = replace(filled, amounts=filled.amounts - taken_now, truncation=floor - taken_now)
    return filled.at(filled.amounts > 0), share, np.where(losses >= floor, losses - taken_now, 0.0)
