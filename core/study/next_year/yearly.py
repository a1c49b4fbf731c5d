"""Each past year as recorded and as restated, and the range of next year."""

from dataclasses import dataclass

import numpy as np

from ...forecast.as_if import PastYears, book_years, line_years
from ..study import Study
from ..years.results import claim_years, year_totals
from .bridge import expected_cost
from .results import lines_in, modelled_lines, outlook

BAND = 0.05, 0.95
_COUNT_DRAWS = 2**14


@dataclass(frozen=True)
class NextYear:
    expected: float
    low: float
    high: float


def past_years(study: Study, line: str | None, counts: bool = False) -> PastYears:
    seen, claims = outlook(study), study.restated.recorded.claims
    lines = [seen.lines[name] for name in lines_in(study, line)]
    found = [
        line_years(claims.line(each.name), each, seen.calendar, counts, claims.are_totals)
        for each in lines
    ]
    return book_years(found, [each.rate > 0 for each in lines])


def next_cost(study: Study, line: str | None) -> NextYear:
    """Gross, from the simulated years."""
    expected, totals = expected_cost(study, line), year_totals(study)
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
