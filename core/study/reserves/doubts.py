"""How much of the book's cost hangs on claims that are not final, and in which years.

Every function here is for dated claims that can be forecast, unless it says otherwise.
"""

from collections.abc import Sequence

import numpy as np

from ...conventions import Array
from ...data.claims import LineClaims
from ..next_year.results import calendar_of, modelled_lines
from ..study import Study
from .results import (
    development_of,
    estimated_factors,
    lines_awaiting_an_answer,
    open_shares,
    ultimates,
)

MATERIAL = 0.03
"""A share of the book's cost."""
_IMMATURE_SHARE = 0.1
"""A year is named as immature if this share of its claims is open, or of its cost is to come."""
_MOSTLY, _MANY = 0.5, 0.3


def recorded_line(study: Study, line: str) -> LineClaims:
    return study.restated.recorded.claims.line(line)


def lines_with_source(study: Study, *sources: str) -> tuple[str, ...]:
    """Those whose `Development.source` is one of these. Undated claims have none."""
    found = {line: development_of(study, line) for line in modelled_lines(study)}
    return tuple(line for line, each in found.items() if each and each.source in sources)


def snapshot_lines(study: Study) -> tuple[str, ...]:
    """Those whose final cost the user settles, by giving inflation or a pattern."""
    return lines_with_source(study, "assumed", "inflation", "given")


def share_of_book(study: Study, money: float) -> float:
    """Of the recorded cost. The claims may be undated."""
    return money / float(sum(recorded_line(study, n).amounts.sum() for n in modelled_lines(study)))


def given_factors(study: Study, line: str) -> Array:
    """For each year; NaN where the user gives none."""
    return study.next_year.of(line).column("development", calendar_of(study).years)


def of_open_claims(study: Study, line: str, amounts: Array | None = None) -> Array:
    """Each year's sum over its open claims, by default of their recorded amounts.

    It is zero where the file does not tell which are open.
    """
    claims, calendar = recorded_line(study, line), calendar_of(study)
    is_open = False if claims.is_open is None else claims.is_open
    money = (claims.amounts if amounts is None else amounts) * is_open
    return np.asarray(calendar.tally(calendar.cells(claims.dates), money).sum(axis=1))


def left_to_estimate(study: Study, line: str) -> np.ndarray:
    """Marks the years without a given factor, but not those older than a snapshot's pattern."""
    is_given = ~np.isnan(given_factors(study, line))
    if is_given.any() and line in snapshot_lines(study):
        return ~is_given & (np.cumsum(is_given) > 0)
    return ~is_given


def share_at_stake(study: Study, lines: Sequence[str]) -> float:
    """The share of the book's cost that the estimate for these lines decides.

    For each line it is the larger of what its open claims hold and what the estimate adds. A last
    year that may be mostly open also hides today's prices, however long the file is, and then the
    standard error of the line's cost counts too.
    """
    money, tells_open_claims = 0.0, bool(study.recorded.standing.open_claims)
    for line in lines:
        years, is_left = ultimates(study, line), left_to_estimate(study, line)
        developed, shares = development_of(study, line), open_shares(study, line)
        may_be_open = shares[-1] > _MOSTLY if shares is not None else not tells_open_claims
        hides_prices = is_left[-1] and may_be_open
        money += max(
            of_open_claims(study, line)[is_left].sum(),
            (years["covered"] - years["recorded"]).abs()[is_left].sum(),
            developed.error * years["recorded"].sum() if developed and hides_prices else 0.0,
        )
    return share_of_book(study, money)


def lines_to_ask_about(study: Study) -> tuple[str, ...]:
    """The lines that await inflation or a pattern, if together they matter."""
    lines = lines_awaiting_an_answer(study)
    return lines if share_at_stake(study, lines) > MATERIAL else ()


def immature_years(study: Study, lines: Sequence[str]) -> list[int]:
    """Those left to the estimate that are far from final in some line; else the latest left."""
    found: set[int] = set()
    for line in lines:
        years = ultimates(study, line)[left_to_estimate(study, line)]
        unfinished = np.fmax(years["open"] / years["claims"], 1 - 1 / years["factor"])
        found |= set(years.index[unfinished >= _IMMATURE_SHARE]) or set(years.index[-1:])
    return sorted(found)


def open_before_the_pattern(study: Study, line: str) -> np.ndarray:
    """Marks the years that the line's pattern leaves as recorded, though they are far from final.

    Many of such a year's claims are open. That is by count, since one large claim can hold most of
    an old year's money. Where the file does not tell, much of its cost is estimated to be to come.
    """
    is_given = ~np.isnan(given_factors(study, line))
    is_older = is_given.any() & (np.cumsum(is_given) == 0)
    if not is_older.any():
        return is_older
    if recorded_line(study, line).is_open is None:
        return is_older & (1 - 1 / estimated_factors(study, line) > _MANY).to_numpy()
    years = ultimates(study, line)
    return is_older & (years["open"] > _MANY * years["claims"]).to_numpy()
