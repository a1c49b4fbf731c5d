"""The forecast of a study's claim counts, and the money that its claims are in."""

import pandas as pd

from ...data.claims import Claims
from ...errors import InputError
from ...forecast.assumptions import Assumptions
from ...forecast.calendar import Calendar
from ...forecast.outlook import Outlook, forecast
from ...forecast.restating import Restated, levelled_totals
from ...memo import remembered
from ..study import Study
from .premium import assumptions_in_force


def outlook(study: Study) -> Outlook:
    """It has the lines whose claims are modelled: the whole claim, where covers share one."""
    return _outlook(study.restated, assumptions_in_force(study))


@remembered
def _outlook(restated: Restated, assumptions: Assumptions) -> Outlook:
    claims = restated.recorded.claims
    lines = [claims.line(name) for name in restated.prices]
    prices = list(restated.prices.values())
    return forecast(lines, prices, _calendar(claims), assumptions, claims.are_totals)


def calendar_of(study: Study) -> Calendar:
    return _calendar(study.recorded)


def _calendar(claims: Claims) -> Calendar:
    if claims.window is None:
        raise InputError(
            "The claims have no dates, so they show no trend, inflation or season.",
            "Choose a date column on the Data page. Without one, next year is the average year.",
        )
    return Calendar(claims.window)


def forecast_refusal(study: Study) -> InputError | None:
    """Why dated claims cannot be forecast, as when exposure does not cover them."""
    try:
        if study.claims.has_dates:
            outlook(study)
    except InputError as refusal:
        return refusal
    return None


def modelled_lines(study: Study) -> tuple[str, ...]:
    """The lines that are counted and simulated, and so those whose thresholds matter."""
    return study.restated.recorded.modelled


def lines_in(study: Study, line: str | None) -> tuple[str, ...]:
    """A modelled line, or with None all of them."""
    return modelled_lines(study) if line is None else (line,)


def claim_rate(study: Study, line: str) -> float | None:
    """Next year's expected count. For undated claims it is the average, else as typed, else None.

    A cover of a whole claim, or a total of the lines, grows as the modelled lines do.
    """
    claims = study.restated.recorded.claims
    if claims.years is None:
        # One typed rate tells how long the file took to gather, and so every line's rate.
        typed = study.annual.claim_rates
        known = next((name for name in (line, *claims.lines) if name in typed), None)
        sizes = {name: each.amounts.size for name, each in claims.by_line.items()}
        return None if known is None else typed[known] * (sizes[line] / sizes[known])
    average = claims.line(line).amounts.size / claims.years
    if claims.window is None or claims.are_totals:
        return average
    lines = outlook(study).lines
    if line in lines:
        return lines[line].rate
    past, coming = (
        sum(each.rates[step] for each in lines.values()) for step in ("average", "trend")
    )
    return average * coming / past


def money_year(study: Study) -> int | None:
    """The year whose money the claims are in; None if they are as the file wrote them."""
    window, indexing = study.claims.window, study.data.preparation.indexing
    if window is None:
        return None
    if any((prices.index != 1).any() for prices in study.restated.prices.values()):
        return Calendar(window).next_year
    return None if indexing.method == "none" else indexing.base_year or window.calendar_years[-1]


def next_year_totals(study: Study, period: str, without_shock: bool = False) -> pd.DataFrame:
    """Period totals as next year would have had them; NaN where a line was not observed."""
    return _levelled(study.restated, assumptions_in_force(study), period, without_shock)


@remembered
def _levelled(
    restated: Restated, assumptions: Assumptions, period: str, without_shock: bool
) -> pd.DataFrame:
    return levelled_totals(restated, _outlook(restated, assumptions), period, without_shock)
