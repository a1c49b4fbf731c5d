"""A line's past as if it were next year's: year by year, and as steps from the observed average."""

from dataclasses import dataclass

import numpy as np

from ..conventions import Array
from ..data.claims import LineClaims
from .calendar import Calendar
from .outlook import LineOutlook

ADJUSTMENTS = ("span", "reported", "development", "run_off", "exposure", "trend", "prices", "terms")
_LEAST_SEEN = 0.15
"""Scaled up from less than this share of its claims, a year is mostly noise."""


@dataclass(frozen=True, eq=False)
class PastYears:
    """`restated` is a whole year, fully reported, at next year's prices and exposure.

    The trend in the count is left in it, and `trend` is the smooth level, next year's last.
    """

    years: np.ndarray
    recorded: Array
    restated: Array
    trend: Array


def line_years(
    recorded: LineClaims, line: LineOutlook, calendar: Calendar, counts: bool, are_totals: bool
) -> PastYears:
    """Of the line's claim counts, or of its money."""
    volume, claims = line.volume, line.prices.restated
    as_recorded, as_restated = (
        calendar.tally(calendar.cells(each.dates), None if counts else each.amounts)
        for each in (recorded, claims)
    )
    share_dated = np.mean(calendar.cells(claims.dates) >= 0)
    share_of_next_year = volume.weights.sum(axis=1) * share_dated
    is_seen = (volume.observed * volume.reported).sum(axis=1) >= _LEAST_SEEN
    whole = np.divide(
        (as_restated * volume.trust * (volume.weights > 0)).sum(axis=1),
        share_of_next_year,
        out=np.full(len(calendar.years), np.nan),
        where=is_seen & (share_of_next_year > 0),
    )
    size = 1.0 if counts or are_totals else claims.amounts.mean()
    return PastYears(calendar.years, as_recorded.sum(axis=1), whole, line.level * line.rate * size)


def book_years(lines: list[PastYears], are_written: list[bool]) -> PastYears:
    """The sum of lines. One stands at its trend in a year in which it was not observed.

    A line that is no longer written counts as recorded, but has no part in next year.
    """
    going_on = [line for line, written in zip(lines, are_written, strict=True) if written] or lines
    restated = np.array([line.restated for line in going_on])
    trend = np.array([line.trend for line in going_on])
    filled = np.where(np.isnan(restated), trend[:, :-1], restated).sum(axis=0)
    return PastYears(
        lines[0].years,
        np.sum([line.recorded for line in lines], axis=0),
        np.where(np.isnan(restated).all(axis=0), np.nan, filled),
        trend.sum(axis=0),
    )


def adjustment_factors(recorded: LineClaims, line: LineOutlook, calendar: Calendar) -> list[float]:
    """For each of `ADJUSTMENTS`, what it multiplies the line's yearly cost by."""
    rates, prices = line.rates, line.prices
    if not line.rate:
        return [float(step != "run_off") for step in ADJUSTMENTS]
    money = calendar.tally(calendar.cells(recorded.dates), recorded.amounts).sum(axis=1)
    development = float(np.average(prices.development, weights=money if money.any() else None))
    dearer = prices.restated.amounts.mean() / recorded.amounts.mean() / development
    # Claims that prices lift over a reporting floor count as a change in prices.
    lifted_over_floor = rates["floor"] / rates["exposure"]
    restating = of_prices = float(dearer * lifted_over_floor)
    if prices.is_on_new_terms:
        final = money * prices.development
        of_prices = float(np.average(1 / prices.index[:-1], weights=final if final.any() else None))
    factors = {
        "span": rates["span"] / rates["average"],
        "reported": rates["reported"] / rates["span"],
        "development": development,
        "run_off": 1.0,
        "exposure": rates["exposure"] / rates["reported"],
        "trend": rates["trend"] / rates["terms"],
        "prices": of_prices,
        "terms": rates["terms"] / rates["floor"] * restating / of_prices,
    }
    return [factors[step] for step in ADJUSTMENTS]
