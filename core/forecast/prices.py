"""Each year's price level, and the claims restated in next year's money.

Above a fixed reporting floor, inflation lifts small claims over the floor. The count then grows,
and under a GPD only the scale of the excess over the floor changes. So there it is the excess
that is measured and restated, and the count's trend carries the rest. An index that the user
gives is applied to the whole claim, and the claims that it would have lifted over the floor are
filled in, which takes that growth out of the count's trend.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..conventions import Array
from ..data.claims import LineClaims
from ..errors import InputError
from ..severity.gpd import GPD
from .assumptions import Assumptions, LineAssumptions
from .calendar import Calendar
from .trend import SETS, UNOBSERVED, Prior, Trend, fit_trends

BOOK_PRIOR = Prior(
    {
        Trend(): 0.6,
        Trend(0.05): 0.35,
        Trend(0.05, bend=0.012): 0.035,
        Trend(0.05, walk=0.05): 0.01,
        Trend(0.25, bend=0.05): 0.005,
    },
    {0.0: 0.8, 0.015: 0.08, 0.03: 0.06, 0.06: 0.04, 0.12: 0.015, 0.25: 0.005},
    # Higher than for counts, since restating changes every amount on the screen.
    ignored_below=0.45,
)
OWN_PRIOR = Prior(
    {Trend(): 0.9, Trend(0.04): 0.09, Trend(0.1, bend=0.03): 0.01},
    {0.0: 0.95, 0.05: 0.035, 0.15: 0.015},
)
# Prices are read from the larger claims, which hold the money.
_WINSORISED = 0.4, 0.97
# Claims that seem to shrink usually mean that more small ones are recorded, so it takes more proof.
_SURE_OF_A_FALL = 0.95
_FEWEST_IN_A_YEAR = 3
_LEAST_SHARE_RECORDED = 0.02


@dataclass(frozen=True, eq=False)
class LinePrices:
    """`index` has a value a year and ends with next year's 1; `development` has one a year.

    `source` is "given", "estimated", or "none" where nothing is given or estimated. With
    `on_excess`, the index is that of the part of a claim above the reporting floor.
    `recorded_share` is each year's claims over those it has once restated. `factors` took each
    recorded claim to its restated amount. `errors` are draws of the log of true over estimated
    prices. `shock` and `own_shock` are the yearly noise in claim sizes, the book's and the line's,
    as shares of its cost.
    """

    restated: LineClaims
    index: Array
    development: Array
    source: str
    on_excess: bool
    recorded_share: Array
    factors: Array
    errors: Array
    shock: float = 0.0
    own_shock: float = 0.0

    @property
    def inflation(self) -> float:
        """The rise into next year."""
        return float(self.index[-1] / self.index[-2] - 1)


def estimate_prices(
    lines: Sequence[LineClaims], calendar: Calendar, assumptions: Assumptions, are_totals: bool
) -> list[LinePrices]:
    """Period totals do not show the size of claims, so their trend stands for prices too."""
    rows = [calendar.cells(line.dates) // calendar.shape[1] for line in lines]
    given = [assumptions.of(line.name) for line in lines]
    development = [
        np.nan_to_num(said.column("development", calendar.years), nan=1.0) for said in given
    ]
    fit = None
    if assumptions.inflation and not are_totals:
        levels = np.array([_levels(*parts) for parts in zip(lines, rows, development, strict=True)])
        fit = fit_trends(levels[:, 0], levels[:, 1], calendar.times, BOOK_PRIOR, OWN_PRIOR)
    found = []
    for position, (line, said) in enumerate(zip(lines, given, strict=True)):
        index, source, errors = (
            _given_index(line.name, said, calendar, rows[position]),
            "given",
            None,
        )
        if index is None and fit is not None:
            index, source, errors = np.exp(fit.path[position]), "estimated", fit.errors[position]
            if index[0] > 1 and fit.trend_chance[position] < _SURE_OF_A_FALL:
                index = np.ones(len(index))
            if levels[position, 1].min() >= UNOBSERVED:  # its draws would be those of a free level
                errors = None
        elif index is None:
            index, source = np.ones(len(calendar.years) + 1), "none"
        prices = _restated(line, rows[position], index, development[position], source)
        if fit is not None:
            moving = 1 - line.truncation / float(line.amounts.mean())
            prices = replace(
                prices, shock=moving * fit.shock, own_shock=moving * fit.own_shock[position]
            )
        found.append(prices if errors is None else replace(prices, errors=errors))
    return found


def _given_index(
    name: str, said: LineAssumptions, calendar: Calendar, rows: np.ndarray
) -> Array | None:
    """An index that stops short of next year runs on at the rate given, else at its own last."""
    years = np.append(calendar.years, calendar.next_year)
    levels = said.column("index", years)
    known = np.flatnonzero(~np.isnan(levels))
    if not len(known):
        return None if said.inflation is None else (1 + said.inflation) ** (years - years[-1] + 0.0)
    needed = np.append(np.unique(rows[rows >= 0]), len(years) - 1)
    can_run_on = said.inflation is not None or len(known) > 1
    gaps = [row for row in needed if row not in known and (row < known[-1] or not can_run_on)]
    if gaps:
        raise InputError(
            f"The price index of {name} is missing for {years[gaps[0]]}.",
            "Give a level for every year with claims, or clear the column.",
        )
    logs = np.interp(np.arange(len(years)), known, np.log(levels[known]))
    last = known[-1]
    rate = logs[last] - logs[last - 1] if said.inflation is None else np.log1p(said.inflation)
    logs[last:] += rate * np.arange(len(years) - last)
    return np.asarray(np.exp(logs - logs[-1]))


def _levels(line: LineClaims, rows: np.ndarray, development: Array) -> tuple[Array, Array]:
    """Each year's typical log amount and its variance, by a winsorised mean about a moving centre.

    So one large claim moves nothing, and a claim at a limit stands for the larger ones.
    """
    years = len(development)
    excess = line.amounts * development[rows] - line.truncation
    used = (rows >= 0) & (excess > 0)
    logs, rows = np.log(excess[used]), rows[used]
    capped = np.zeros(len(logs), dtype=bool) if line.censored is None else line.censored[used]
    counts, levels = np.bincount(rows, minlength=years), np.zeros(years)
    seen = counts >= _FEWEST_IN_A_YEAR
    if seen.sum() < 2 or np.ptp(logs) == 0:
        return levels, np.full(years, UNOBSERVED)
    for _ in range(4):
        centred = logs - levels[rows]
        low, high = np.quantile(centred[:: 1 + len(logs) // 50_000], _WINSORISED)
        scores = centred.clip(low, high)
        if capped.any():
            ordered = np.sort(scores)
            mean_above = np.cumsum(ordered[::-1])[::-1] / np.arange(len(ordered), 0, -1)
            scores[capped] = mean_above[np.searchsorted(ordered, scores[capped])]
        moving = max(np.mean((centred >= low) & (centred <= high) & ~capped), 0.3)
        levels += np.bincount(rows, scores - scores.mean(), years) / np.maximum(counts, 1) / moving
    variance = max(scores.var(), 1e-6) / moving**2 / np.maximum(counts, 1)
    return levels, np.where(seen, variance, UNOBSERVED)


def _restated(
    line: LineClaims, rows: np.ndarray, index: Array, development: Array, source: str
) -> LinePrices:
    years, floor = len(development), line.truncation
    on_excess = bool(floor) and source == "estimated"
    whole = np.ones(years)
    prices = LinePrices(
        line, index, development, source, on_excess, whole, np.ones(1), np.zeros(SETS)
    )
    if (index == 1).all() and (development == 1).all():
        return prices
    if not (index.min() > 1e-12 and index.max() < 1e12):
        raise InputError(
            f"Restating {line.name} changes amounts more than a trillionfold.",
            "Check the index and the rate of inflation.",
        )
    counts = np.bincount(rows[rows >= 0], minlength=years)

    def each(yearly: Array) -> Array:
        """An undated claim takes the average."""
        return np.append(yearly, np.average(yearly, weights=counts + 1e-9))[rows]

    amounts = line.amounts * each(development)
    fixed = np.minimum(amounts, floor) if on_excess else 0.0
    amounts = fixed + (amounts - fixed) * each(1 / index[:-1])
    prices = replace(
        prices, restated=replace(line, amounts=amounts), factors=amounts / line.amounts
    )
    if not floor or (on_excess and (development >= 1).all()):
        return prices
    floors = np.full(len(amounts), floor) if on_excess else floor * each(development / index[:-1])
    restated, share = _complete_from_floor(prices.restated, floors, rows, counts)
    return replace(prices, restated=restated, recorded_share=share)


def _complete_from_floor(
    line: LineClaims, floors: Array, rows: np.ndarray, counts: np.ndarray
) -> tuple[LineClaims, Array]:
    """The claims as if each year had been recorded from next year's floor, and each year's share.

    A year's missing claims are even quantiles of the gap. Each copies another claim's other fields.
    """
    floor, kept = line.truncation, np.flatnonzero(line.amounts >= line.truncation)
    if len(kept) < 2:
        raise InputError(
            f"Restated, the claims of {line.name} fall below its reporting threshold.",
            "Check the index and the development factors.",
        )
    shape = _near_floor(line.amounts[kept], np.maximum(floors[kept], floor), floor)
    picks, amounts, share = [kept], [line.amounts[kept]], np.ones(len(counts))
    for row in np.flatnonzero(counts):
        members = np.flatnonzero(rows == row)
        share[row] = shape.sf(float(floors[members[0]]))
        if share[row] < _LEAST_SHARE_RECORDED:
            raise InputError(
                f"At this inflation, the early years of {line.name} recorded only a few of the "
                "claims that would now pass its reporting threshold.",
                "Start the period observed later on the Data page, or let inflation be estimated.",
            )
        missing = round(len(members) * (1 / share[row] - 1))
        evenly = (np.arange(missing) + 0.5) / max(missing, 1)
        picks.append(members[(evenly * len(members)).astype(int)])
        amounts.append(shape.ppf(evenly * (1 - share[row])))
        share[row] /= max(np.mean(line.amounts[members] >= floor), 0.5 / len(members))
    chosen = np.concatenate(picks)
    fields: dict[str, Any] = {
        name: value[chosen] for name, value in vars(line).items() if isinstance(value, np.ndarray)
    }
    fields["amounts"] = np.concatenate(amounts)
    if "censored" in fields:
        fields["censored"][len(kept) :] = False
    return replace(line, **fields), share


def _near_floor(amounts: Array, floors: Array, floor: float) -> GPD:
    """A GPD from the floor, fitted to claims that each start at their own year's restated floor."""
    from scipy.optimize import minimize_scalar

    top = max(1.5 * floors.max(), np.quantile(amounts, 0.9))
    exact = amounts[amounts < top] - floor
    ends, starts = np.minimum(amounts, top) - floor, floors - floor

    def hazard(log_rate: float) -> float:
        rate = np.exp(log_rate) / floor
        return float((np.log1p(rate * ends) - np.log1p(rate * starts)).sum() / rate)

    def misfit(log_rate: float) -> float:
        return (
            len(exact) * np.log(hazard(log_rate)) + np.log1p(np.exp(log_rate) / floor * exact).sum()
        )

    best = minimize_scalar(misfit, bounds=(-8, 1), method="bounded").x
    sigma = hazard(best) / len(exact)
    return GPD(sigma * np.exp(best) / floor, sigma, floor)
