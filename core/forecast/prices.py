"""Each year's price level, and the claims restated in next year's money.

Above a fixed reporting floor, inflation lifts small claims over the floor. The count then grows,
and under a GPD only the scale of the excess over the floor changes. So there it is the excess
that is measured and restated, and the count's trend carries the rest. An index that the user
gives is applied to the whole claim, and the claims that it would have lifted over the floor are
filled in (`floor.py`), which takes that growth out of the count's trend.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..conventions import Array
from ..data.claims import LineClaims
from ..errors import InputError
from .assumptions import Assumptions, LineAssumptions
from .calendar import Calendar
from .development.develop import Development, develop, yearly_factors
from .floor import complete_from_floor
from .terms import (
    Step,
    as_answered,
    find_step,
    given_deductibles,
    is_net_of,
    largest_change,
    reach_of_change,
    under_next_deductible,
    with_small_claims_since,
)
from .trend import SETS, UNOBSERVED, Prior, Trend, even_normals, fit_trends

BOOK_PRIOR = Prior(
    {
        Trend(): 0.52,
        Trend(0.05): 0.32,
        Trend(0.05, bend=0.012): 0.035,
        Trend(0.05, walk=0.05): 0.015,
        Trend(0.25): 0.04,
        Trend(0.25, bend=0.05): 0.07,
    },
    {0.0: 0.66, 0.015: 0.08, 0.03: 0.07, 0.06: 0.06, 0.12: 0.05, 0.25: 0.08},
    # Above the prior chance of a trend, since restating changes every amount on the screen.
    ignored_below=0.53,
)
OWN_PRIOR = Prior(
    {Trend(): 0.9, Trend(0.04): 0.09, Trend(0.1, bend=0.03): 0.01},
    {0.0: 0.95, 0.05: 0.035, 0.15: 0.015},
)
_WINSORISED = 0.4, 0.97
"""Log amounts are held within these quantiles, so the larger claims lead and no single one does."""
_FEWEST_IN_A_YEAR = 3
_ROUNDS = 4
_CLAIMS_FOR_A_QUANTILE = 50_000
_LEAST_SHARE_FREE = 0.3
_LEAST_VARIANCE = 1e-6
_MOST_RESTATED = 1e12
_NEARLY = 1 - 1e-9
_DEVELOPMENT_DRAWS = 8
"""Seeds the order of the draws that stand for the error in the final costs."""


@dataclass(frozen=True, eq=False)
class LinePrices:
    restated: LineClaims
    index: Array
    """A value for each year, and then next year's 1."""
    developed: Development
    development: Array
    """For each year, the factor by which that changed its claims' total."""
    source: str
    """Of the index: "given", "estimated", "assumed" where open claims hide it, "indexed" where
    the file's amounts already are, or "none"."""
    on_excess: bool
    """Whether the index is that of the part of a claim above the reporting threshold."""
    recorded_share: Array
    """Each year's claims over those that it has once restated."""
    factors: Array
    """What took each recorded claim to its restated amount."""
    errors: Array
    """Draws of the log of true over estimated prices."""
    shock: float = 0.0
    """The book's yearly noise in claim sizes, as a share of the line's cost."""
    own_shock: float = 0.0
    step: Step | None = None
    """A change of terms that the sizes show, or that the deductibles given make."""
    is_on_new_terms: bool = False
    """Whether restating also took the claims to another deductible or practice."""
    fall_ignored: Array | float = 0.0
    """For each year and next year: how much larger its claims seem than next year's, in logs."""

    @property
    def inflation(self) -> float:
        """The rise into next year."""
        return float(self.index[-1] / self.index[-2] - 1)


def estimate_prices(
    lines: Sequence[LineClaims],
    calendar: Calendar,
    assumptions: Assumptions,
    are_totals: bool,
    are_indexed: bool = False,
) -> list[LinePrices]:
    """Claims are taken to their final cost first, since immature years pass for falling prices.

    Period totals do not show the size of claims, so their trend stands for prices too. Amounts
    that `are_indexed` already are inflated again only by what the user gives.
    """
    given = [_given_index(line, assumptions.of(line.name), calendar) for line in lines]
    developments = [
        develop(line, calendar, assumptions.of(line.name), index, assumptions.open_claims)
        for line, index in zip(lines, given, strict=True)
    ]
    series = [_levels(*pair, calendar) for pair in zip(lines, developments, strict=True)]
    levels, variances = np.array(series).swapaxes(0, 1)
    steps = [
        None if are_totals else _step_in_sizes(line, *pair, assumptions, calendar)
        for line, pair in zip(lines, series, strict=True)
    ]
    for position, step in enumerate(steps):
        levels[position] -= 0.0 if step is None else step.offsets(len(calendar.years))
    fit = None
    if assumptions.inflation and not are_totals:
        fit = fit_trends(levels, variances, calendar.times, BOOK_PRIOR, OWN_PRIOR)
    found = []
    for position, (line, developed) in enumerate(zip(lines, developments, strict=True)):
        # Every line takes the same draws, since one claims department reserves for them all.
        errors = developed.error * even_normals(_DEVELOPMENT_DRAWS)
        if (index := given[position]) is not None:
            source = "given"
        elif fit is None or are_indexed:
            index, source = np.ones(len(calendar.years) + 1), "none" if fit is None else "indexed"
        elif developed.index is not None:
            index, source = developed.index, "assumed"
        else:
            index, source = _without_falls(fit.path[position]), "estimated"
            # Without a year that shows its level, a line's draws would be those of the prior.
            if variances[position].min() < UNOBSERVED:
                errors = errors + fit.errors[position]
        deductibles = None if are_totals else given_deductibles(assumptions.of(line.name), calendar)
        prices = _restated(line, developed, calendar, index, source, deductibles)
        if (step := steps[position]) is not None:
            prices = replace(prices, step=step)
            if step.reach is None:
                prices = _on_todays_terms(prices, step, calendar)
        if fit is not None:
            # The shocks are those of the excess over the floor, which is only part of the cost.
            share = 1 - line.truncation / float(line.amounts.mean())
            prices = replace(
                prices,
                shock=share * fit.shock,
                own_shock=share * fit.own_shock[position],
                fall_ignored=fit.path[position].clip(0),
            )
        found.append(replace(prices, errors=errors))
    return found


def _without_falls(path: Array) -> Array:
    """The index of a fitted path: no year is taken as dearer than next year.

    Claims that seem to shrink usually mean that more small ones are recorded, or that the latest
    are not yet at their final cost. Prices that really fall can be given. The dearer years offset
    the cheaper ones, so a dip in a path that falls on the whole lifts nothing.
    """
    gaps = path[:-1] - max(path[-1], path[-2])
    cheaper = gaps.clip(max=0)
    share = max(gaps.sum() / cheaper.sum(), 0.0) if cheaper.any() else 0.0
    return np.exp(np.append(share * cheaper, 0.0))


def _step_in_sizes(
    line: LineClaims, levels: Array, variances: Array, assumptions: Assumptions, calendar: Calendar
) -> Step | None:
    said = assumptions.of(line.name)
    deductibles = given_deductibles(said, calendar)
    if deductibles is not None and (at := largest_change(deductibles)) is not None:
        step = find_step(levels, variances, calendar.times, at)
        reach = reach_of_change(line, calendar.rows(line.dates), deductibles, at)
        return None if step is None else step.within(reach)
    if not assumptions.own_spans or said.lasting_step is False:
        return None
    # A jump in an index that the user gave is no change of terms.
    index = said.column("index", calendar.years)
    explained = np.log(index) if np.isfinite(index).all() else 0.0
    return as_answered(find_step(levels - explained, variances, calendar.times), said)


def _on_todays_terms(prices: LinePrices, step: Step, calendar: Calendar) -> LinePrices:
    rows, years = calendar.rows(prices.restated.dates), len(calendar.years)
    restated, share = with_small_claims_since(prices.restated, rows, step, years)
    share = prices.recorded_share * share
    return replace(prices, restated=restated, recorded_share=share, is_on_new_terms=True)


def _given_index(line: LineClaims, said: LineAssumptions, calendar: Calendar) -> Array | None:
    """An index that stops short of next year runs on at the rate given, else at its own last."""
    years = np.append(calendar.years, calendar.next_year)
    levels = said.column("index", years)
    known = np.flatnonzero(~np.isnan(levels))
    if not len(known):
        return None if said.inflation is None else (1 + said.inflation) ** (years - years[-1] + 0.0)
    rows = calendar.rows(line.dates)
    needed = np.append(np.unique(rows[rows >= 0]), len(years) - 1)
    can_run_on = said.inflation is not None or len(known) > 1
    gaps = [row for row in needed if row not in known and (row < known[-1] or not can_run_on)]
    if gaps:
        raise InputError(
            f"The price index of {line.name} is missing for {years[gaps[0]]}.",
            "Give a level for every year with claims, or clear the column.",
        )
    logs = np.interp(np.arange(len(years)), known, np.log(levels[known]))
    last = known[-1]
    rate = logs[last] - logs[last - 1] if said.inflation is None else np.log1p(said.inflation)
    logs[last:] += rate * np.arange(len(years) - last)
    return np.asarray(np.exp(logs - logs[-1]))


def _levels(line: LineClaims, developed: Development, calendar: Calendar) -> tuple[Array, Array]:
    """Each year's typical log amount and its variance, by a winsorised mean about a moving centre.

    This is Huber's M-estimate of location, found by Newton's steps. Only the claims that are not
    winsorised follow the centre, so their share is the slope of each step, and the variance is that
    of the scores over the slope squared. A claim at a limit takes the mean of the scores above it.
    """
    years, rows = len(calendar.years), calendar.rows(line.dates)
    excess = developed.amounts - line.truncation
    used = (rows >= 0) & (excess > 0)
    logs, rows = np.log(excess[used]), rows[used]
    capped = np.zeros(len(logs), dtype=bool) if line.censored is None else line.censored[used]
    counts, levels = np.bincount(rows, minlength=years), np.zeros(years)
    seen = counts >= _FEWEST_IN_A_YEAR
    if seen.sum() < 2 or np.ptp(logs) == 0:
        return levels, np.full(years, UNOBSERVED)
    every = 1 + len(logs) // _CLAIMS_FOR_A_QUANTILE
    for _ in range(_ROUNDS):
        centred = logs - levels[rows]
        low, high = np.quantile(centred[::every], _WINSORISED)
        scores = centred.clip(low, high)
        if capped.any():
            ordered = np.sort(scores)
            mean_above = np.cumsum(ordered[::-1])[::-1] / np.arange(len(ordered), 0, -1)
            scores[capped] = mean_above[np.searchsorted(ordered, scores[capped])]
        slope = max(np.mean((centred >= low) & (centred <= high) & ~capped), _LEAST_SHARE_FREE)
        levels += np.bincount(rows, scores - scores.mean(), years) / np.maximum(counts, 1) / slope
    variance = max(scores.var(), _LEAST_VARIANCE) / slope**2 / np.maximum(counts, 1)
    return levels, np.where(seen, variance + developed.variance, UNOBSERVED)


def at_final_cost(line: LineClaims, developed: Development) -> LineClaims:
    """Claims that close at nil keep their place. One that has grown to its limit is capped."""
    censored, amounts = line.censored, developed.amounts
    if line.run is not None and line.limits is not None:
        was_capped = False if censored is None else censored
        is_capped = np.where(amounts == line.amounts, was_capped, amounts >= line.limits * _NEARLY)
        censored = is_capped if is_capped.any() else None
    return replace(line, amounts=amounts, censored=censored, run=None)


def _restated(
    line: LineClaims,
    developed: Development,
    calendar: Calendar,
    index: Array,
    source: str,
    deductibles: Array | None,
) -> LinePrices:
    years, rows, floor = len(calendar.years), calendar.rows(line.dates), line.truncation
    on_excess = bool(floor) and source in ("estimated", "assumed") and deductibles is None
    prices = LinePrices(
        restated=line,
        index=index,
        developed=developed,
        development=yearly_factors(developed.amounts, line, calendar),
        source=source,
        on_excess=on_excess,
        recorded_share=np.ones(years),
        factors=np.ones(1),
        errors=np.zeros(SETS),
    )
    has_deductible = deductibles is not None and deductibles.any()
    if (
        not has_deductible
        and (index == 1).all()
        and np.array_equal(developed.amounts, line.amounts)
    ):
        return prices
    if not (index.min() > 1 / _MOST_RESTATED and index.max() < _MOST_RESTATED):
        raise InputError(
            f"Restating {line.name} changes amounts more than a trillionfold.",
            "Check the index and the rate of inflation.",
        )
    counts = np.bincount(rows[rows >= 0], minlength=years)

    def by_claim(yearly: Array) -> Array:
        """An undated claim takes the average."""
        return np.append(yearly, np.average(yearly, weights=counts + 1e-9))[rows]

    final = at_final_cost(line, developed)
    if deductibles is not None and has_deductible:
        is_net = is_net_of(line, rows, deductibles)
        restated, share, amounts = under_next_deductible(final, rows, index, deductibles, is_net)
        return replace(
            prices,
            restated=restated,
            recorded_share=share,
            factors=amounts / line.amounts,
            is_on_new_terms=True,
        )
    not_indexed = np.minimum(final.amounts, floor) if on_excess else 0.0
    amounts = not_indexed + (final.amounts - not_indexed) * by_claim(1 / index[:-1])
    restated, share = replace(final, amounts=amounts), prices.recorded_share
    if floor and not (on_excess and (amounts >= floor).all()):
        lifts = np.ones(years) if on_excess else developed.on_every_claim / index[:-1]
        restated, share = complete_from_floor(restated, floor * by_claim(lifts), rows, years)
    elif not amounts.all():
        kept = np.bincount(rows[(rows >= 0) & (amounts > 0)], minlength=years)
        # A year keeps half a claim at the least, so that its rate has a logarithm.
        restated, share = restated.at(amounts > 0), counts.clip(0.5) / kept.clip(0.5)
    return replace(prices, restated=restated, recorded_share=share, factors=amounts / line.amounts)
