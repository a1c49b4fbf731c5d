"""Each past year as recorded and as restated, and the range of next year."""

from dataclasses import dataclass

import numpy as np

from ...conventions import Array
from ...forecast.calendar import Calendar
from ...forecast.outlook import LineOutlook
from ..study import Study
from ..years.results import claim_years, year_totals
from .bridge import FITTED, bridge, lines_in
from .results import modelled_lines, outlook

BAND = 0.05, 0.95
# Scaled up from less than this share of its claims, a year is mostly noise.
_LEAST_SEEN = 0.15
_COUNT_DRAWS = 2**14


@dataclass(frozen=True, eq=False)
class PastYears:
    """`restated` is a whole year, fully reported, at next year's prices and exposure.

    The trend in the count is left in it, and `trend` is the smooth level, next year's last.
    """

    years: np.ndarray
    recorded: Array
    restated: Array
    trend: Array


@dataclass(frozen=True)
class NextYear:
    expected: float
    low: float
    high: float


def past_years(study: Study, line: str | None, counts: bool = False) -> PastYears:
    """In the book, a line stands at its trend in a year in which it was not observed."""
    seen = outlook(study)
    lines = [seen.lines[name] for name in lines_in(study, line)]
    found = [_line_years(study, each, seen.calendar, counts) for each in lines]
    going_on = [years for years, each in zip(found, lines, strict=True) if each.rate] or found
    restated = np.array([years.restated for years in going_on])
    trend = np.array([years.trend for years in going_on])
    filled = np.where(np.isnan(restated), trend[:, :-1], restated).sum(axis=0)
    return PastYears(
        seen.calendar.years,
        np.sum([years.recorded for years in found], axis=0),
        np.where(np.isnan(restated).all(axis=0), np.nan, filled),
        trend.sum(axis=0),
    )


def _line_years(study: Study, line: LineOutlook, calendar: Calendar, counts: bool) -> PastYears:
    recorded, restated = (
        calendar.tally(calendar.cells(claims.dates), None if counts else claims.amounts)
        for claims in (study.restated.recorded.claims.line(line.name), line.prices.restated)
    )
    volume, claims = line.volume, line.prices.restated
    dated = np.mean(calendar.cells(claims.dates) >= 0)
    weights = volume.weights.sum(axis=1)
    is_seen = (volume.observed * volume.reported).sum(axis=1) >= _LEAST_SEEN
    whole = np.divide(
        (restated * (volume.weights > 0)).sum(axis=1),
        weights * dated,
        out=np.full(len(weights), np.nan),
        where=is_seen & (weights * dated > 0),
    )
    size = 1.0 if counts or study.claims.are_totals else claims.amounts.mean()
    return PastYears(calendar.years, recorded.sum(axis=1), whole, line.level * line.rate * size)


def next_cost(study: Study, line: str | None) -> NextYear:
    """Gross, from the simulated years."""
    expected, totals = bridge(study, line)[FITTED], year_totals(study)
    is_whole = lines_in(study, line) == modelled_lines(study)
    years = totals.total if is_whole else totals.columns[totals.lines.index(str(line))]
    return NextYear(expected, *map(float, np.quantile(years, BAND)))


def next_count(study: Study, line: str | None) -> NextYear:
    """Poisson counts at the rates of the simulated years."""
    names = lines_in(study, line)
    years = dict(zip(modelled_lines(study), claim_years(study).lines, strict=True))
    rates = np.sum([years[name].rate[:_COUNT_DRAWS] for name in names], axis=0)
    counts = np.random.default_rng(study.seed).poisson(rates)
    return NextYear(expected_count(study, line), *map(float, np.quantile(counts, BAND)))


def expected_count(study: Study, line: str | None) -> float:
    return sum(outlook(study).lines[name].rate for name in lines_in(study, line))
