"""With a history of valuations: each open claim follows past claims like it, a year at a time.

One chain ladder factor on every claim gets a year's total right and its layers wrong, since claims
do not all grow alike. So an open claim takes one year's step (its growth, and whether it then
closed) from a past claim that was open at the same age and about as large, and so on until it
closes. That keeps the spread of outcomes, and how it depends on size. Age is counted from the
report, so the steps hold no late reports.

Each claim is run off many times. A year's open claims are then given evenly spaced values from all
their outcomes, so their total is the expected one and no figure hangs on one lucky draw. The
formulas are in docs/methods/reserves.md.
"""

from dataclasses import dataclass

import numpy as np

from ...conventions import GOLDEN_RATIO, Array
from ...data.loss_run import LossRun, years_before

NEIGHBOURS = 30
FEWEST_STEPS = 20
"""With fewer steps in its history, a line is developed as a snapshot is."""
_OUTCOMES_IN_ALL, _FEWEST_OUTCOMES, _MOST_OUTCOMES = 400_000, 4, 128


@dataclass(frozen=True, eq=False)
class _Steps:
    """One year in the life of past claims, sorted by their size at its start.

    Sizes are as written. Allowing for inflation in them did no better on books with 35% a year, and
    worse where small claims inflate faster than large ones.
    """

    sizes: Array
    growth: Array
    moves_on: np.ndarray
    """Whether the claim was still open at the year's end."""

    def taken(self, sizes: Array, uniforms: Array) -> tuple[Array, np.ndarray]:
        """For claims of these sizes, the growth and the next state of a neighbour of each."""
        neighbours = min(NEIGHBOURS, len(self.sizes))
        centres = np.searchsorted(self.sizes, sizes)
        first = (centres - neighbours // 2).clip(0, len(self.sizes) - neighbours)
        picks = first + (uniforms * neighbours).astype(np.intp)
        return self.growth[picks], self.moves_on[picks]


@dataclass(frozen=True, eq=False)
class History:
    """The steps of a run, and where its claims stand now."""

    steps: dict[tuple[int, bool], _Steps]
    """By age and state. The oldest ages of a state are pooled, to have enough neighbours."""
    ages: np.ndarray
    is_moving: np.ndarray
    """Whether a claim is open or, where the file does not tell, changed in the last year."""
    knows_status: bool
    oldest_age: int
    """Of any step. Claims stop there: its few steps, taken again and again, would run away."""

    @classmethod
    def of(cls, run: LossRun) -> "History | None":
        """None where the run shows too few steps."""
        valuations, knows_status = np.asarray(run.valuations), run.was_open is not None
        is_moving = _changed(valuations) if run.was_open is None else run.was_open
        before, after = valuations[:, :-1], valuations[:, 1:]
        is_step = (before > 0) & ~np.isnan(after) & run.is_yearly_step
        if knows_status:
            is_step &= is_moving[:, :-1]
        if (is_step & is_moving[:, :-1]).sum() < FEWEST_STEPS:
            return None
        claim, column = np.nonzero(is_step)
        years_back = years_before(run.valued_at, np.array(run.valued_on))
        ages_now = _ages_now(run, years_back)
        ages = (ages_now[claim] - years_back[column]).clip(0).astype(np.intp)
        sizes, growth = before[is_step], after[is_step] / before[is_step]
        state, next_state = is_moving[claim, column], is_moving[claim, column + 1]
        steps = {}
        for moving in np.unique(state):
            of_state = state == moving
            classes = np.minimum(ages, _oldest_with_neighbours(ages[of_state]))
            for age in np.unique(classes[of_state]):
                alike = np.flatnonzero(of_state & (classes == age))
                alike = alike[np.argsort(sizes[alike], kind="stable")]
                steps[int(age), bool(moving)] = _Steps(
                    sizes[alike], growth[alike], next_state[alike]
                )
        now = np.asarray(run.is_open) if knows_status else is_moving[:, -1]
        return cls(steps, ages_now.clip(0).astype(np.intp), now, knows_status, int(ages.max()))

    def outcomes(self, claims: np.ndarray, amounts: Array, limits: Array) -> Array:
        """Equally likely final costs of these claims, a row for each."""
        count = int(np.clip(_OUTCOMES_IN_ALL // len(claims), _FEWEST_OUTCOMES, _MOST_OUTCOMES))
        costs, limits, ages, is_moving = (
            np.repeat(each, count)
            for each in (amounts, limits, self.ages[claims], self.is_moving[claims])
        )
        random = np.random.default_rng(0)
        for year in range(self.oldest_age + 1):
            may_change = is_moving if self.knows_status else True
            at = np.flatnonzero((costs > 0) & (ages + year <= self.oldest_age) & may_change)
            evenly = random.permutation(count) * GOLDEN_RATIO
            uniforms = np.add.outer(random.random(len(claims)), evenly).ravel() % 1
            kinds = 2 * (ages[at] + year) + is_moving[at]  # age and state, as one number
            for kind in np.unique(kinds):
                alike = at[kinds == kind]
                if (steps := self._steps_for(int(kind) // 2, bool(kind % 2))) is not None:
                    growth, is_moving[alike] = steps.taken(costs[alike], uniforms[alike])
                    costs[alike] = np.minimum(costs[alike] * growth, limits[alike])
        return costs.reshape(len(claims), count)

    def _steps_for(self, age: int, is_moving: bool) -> _Steps | None:
        known = [each for each, state in self.steps if state == is_moving]
        if not known:
            return None
        return self.steps[min(known, key=lambda each: abs(each - age)), is_moving]


def _ages_now(run: LossRun, years_back: Array) -> Array:
    """Years since each claim's report, or since it entered the file."""
    first_column = (~np.isnan(np.asarray(run.valuations))).argmax(axis=1)
    half_the_gap = -np.diff(years_back, prepend=years_back[0] + 1) / 2
    ages = (years_back + half_the_gap)[first_column]

    def years_since(days: np.ndarray | None) -> Array:
        return np.full(len(ages), np.nan) if days is None else years_before(run.valued_at, days)

    # A claim in the first run may have been open for years, and only its loss tells how many.
    ages = np.where(first_column == 0, np.fmax(ages, years_since(run.dates)), ages)
    told = years_since(run.reported if run.entered is None else run.entered)
    return np.where(np.isnan(told), ages, told)


def _changed(valuations: Array) -> np.ndarray:
    """A claim that has just appeared counts as changed."""
    return np.asarray(np.diff(np.nan_to_num(valuations), axis=1, prepend=0) != 0)


def _oldest_with_neighbours(ages: np.ndarray) -> int:
    """The greatest age from which on there are enough steps to choose among."""
    return int(np.sort(ages)[-min(NEIGHBOURS, len(ages))])


def representative(outcomes: Array, paid: Array) -> Array:
    """One value for each claim, which together stand for all the claims' outcomes.

    The outcomes are sorted and cut into as many equal slices as there are claims. The claim with
    the largest expected cost takes the mean of the top slice, and so on down. The slices that are
    nil go to the claims on which least is paid.
    """
    slices = np.sort(outcomes, axis=None).reshape(outcomes.shape).mean(axis=1)
    expected, values = outcomes.mean(axis=1), np.empty(len(outcomes))
    expected[np.lexsort((expected, paid))[: (slices == 0).sum()]] = -np.inf
    values[np.argsort(expected, kind="stable")] = slices
    return values
