"""Period totals of the book, and the copulas fitted to them."""

from dataclasses import dataclass

import pandas as pd

from ...data.claims import Claims
from ...data.periods import PERIODS_PER_YEAR
from ...dependence.kendall import kendall_matrix
from ...dependence.ranks import pseudo_observations
from ...dependence.vine import MAX_LINES, Edge, Vine, fit_vine
from ...dependence.vine_checks import BreymannTest, breymann_test, fit_regular_vine
from ...dependence.vine_trend import Pattern, find_pattern
from ...errors import InputError
from ...formats import plural
from ...memo import remembered
from ..next_year.results import modelled_lines, next_year_totals
from ..study import Study

MIN_PERIODS = 12

_fit_vine = remembered(fit_vine)
_fit_regular_vine = remembered(fit_regular_vine)
_breymann_test = remembered(breymann_test)


def period_in_force(study: Study) -> str:
    periods = [period for period in PERIODS_PER_YEAR if period in study.claims.periods]
    if not periods:
        raise InputError(
            "Totals by month, quarter or year need dated claims that span whole periods.",
            "Choose a date column on the Data page, or load claims that have one.",
        )
    return study.vine.period if study.vine.period in periods else periods[0]


@remembered
def book_totals(claims: Claims, period: str) -> pd.DataFrame:
    return claims.period_totals(period)[list(claims.book)]


def observed_totals(study: Study) -> pd.DataFrame:
    """Each line's total in each complete period, if there are enough to fit anything to."""
    period = period_in_force(study)
    return _enough(book_totals(study.claims, period), period)


def _enough(totals: pd.DataFrame, period: str) -> pd.DataFrame:
    if len(totals) < MIN_PERIODS:
        raise InputError(
            f"There are too few periods: the lines share {plural(len(totals), f'whole {period}')}"
            f", and {MIN_PERIODS} are the least that can be modelled.",
            "Use a shorter period or a longer history.",
        )
    return totals


def patterns(study: Study) -> dict[str, Pattern]:
    """Each line's trend and season."""
    return _patterns(observed_totals(study), PERIODS_PER_YEAR[period_in_force(study)])


@remembered
def _patterns(totals: pd.DataFrame, periods_per_year: int) -> dict[str, Pattern]:
    return {line: find_pattern(totals[line], periods_per_year) for line in totals}


def is_without_shock(study: Study) -> bool:
    """Whether the vine joins only what is left once the book's shared shock is taken out."""
    on_claims = not study.claims.are_totals and study.capital.basis != "totals"
    is_shared = study.model.shared_shock and study.vine.remove_shock
    return on_claims and is_shared and len(modelled_lines(study)) > 1


def is_levelled(study: Study) -> bool:
    """Whether the totals are put on next year's volume and an average season."""
    return is_without_shock(study) or not study.next_year.is_past_average


def line_periods(study: Study, line: str) -> pd.Series:
    """One line's totals over its own span, as its margin sees them."""
    study = study.edit("capital", basis="totals")
    if is_levelled(study):
        return next_year_totals(study, period_in_force(study))[line].dropna()
    return modelled_totals(study)[line]


def modelled_totals(study: Study) -> pd.DataFrame:
    """The totals that the vine sees, over the periods in which every line was observed."""
    if is_levelled(study):
        period = period_in_force(study)
        return _enough(next_year_totals(study, period, is_without_shock(study)).dropna(), period)
    totals = observed_totals(study)
    if not study.vine.remove_trend:
        return totals
    adjusted = {line: pattern.adjusted for line, pattern in patterns(study).items()}
    return pd.DataFrame(adjusted, index=totals.index)


def vine_totals(study: Study) -> pd.DataFrame:
    """`modelled_totals`, if the book has a number of lines that a vine can join."""
    lines = len(study.claims.book)
    if lines < 2:
        raise InputError(
            "The book has one line, so there is no dependence between lines to model.",
            "Choose a line or cover column, or several amount columns, on the Data page.",
        )
    if lines > MAX_LINES:
        raise InputError(
            f"A vine joins at most {MAX_LINES} lines, and the book has {lines}.",
            "Merge or leave out the smallest lines.",
        )
    return modelled_totals(study)


def chosen_order(study: Study) -> tuple[str, ...] | None:
    """The user's order, unless it was made for other lines."""
    order = study.vine.order
    return order if order and set(order) == set(study.claims.book) else None


def vine_model(study: Study) -> Vine:
    return _fit_vine(vine_totals(study), chosen_order(study), study.vine.families)


def gaussian_model(study: Study) -> Vine:
    """A Gaussian copula, as a vine in the same order so that the two share random numbers."""
    return _fit_vine(vine_totals(study), vine_model(study).order, ("gaussian",))


def regular_vine(study: Study) -> tuple[Edge, ...]:
    ranks = pseudo_observations(vine_totals(study))
    return _fit_regular_vine(ranks, study.vine.families)


def fit_test(study: Study) -> BreymannTest:
    ranks = pseudo_observations(vine_totals(study))
    return _breymann_test(vine_model(study), ranks, study.seed)


@dataclass(frozen=True, eq=False)
class Correlations:
    pearson: pd.DataFrame
    kendall: pd.DataFrame


def correlations(study: Study) -> Correlations:
    totals = vine_totals(study)
    taus = kendall_matrix(pseudo_observations(totals))
    return Correlations(totals.corr(), pd.DataFrame(taus, totals.columns, totals.columns))
