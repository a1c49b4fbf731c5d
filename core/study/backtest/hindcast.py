"""Each past year forecast from what was known before it, beside what it cost."""

import numpy as np
import pandas as pd

from ...data.claims import Claims
from ...data.whole_claims import WholeClaims
from ...errors import InputError
from ...forecast.assumptions import Assumptions
from ...forecast.calendar import Calendar
from ...forecast.hindsight import known_claims, without_hindsight
from ...forecast.outlook import Outlook, forecast
from ...forecast.restating import Restated, restate
from ...forecast.trend import FEWEST_YEARS
from ...memo import remembered
from ...progress import steps
from ...risk.hindcast import QuickYears, quick_years
from ..capital.settings import STANDARD_LEVEL
from ..next_year.premium import assumptions_in_force
from ..next_year.results import calendar_of, lines_in, outlook
from ..next_year.yearly import BAND
from ..study import Study
from ..years.settings import PLACEHOLDER_MULTIPLE

MOST_YEARS = 12
_LEAST_REPORTED = 0.5
_MOST_LIFTED = 1.15


def hindcast(study: Study, line: str | None) -> pd.DataFrame:
    """A row a year, in that year's money, for a modelled line or with None for the book.

    The columns are `outcome`, `reported` (the share of it that is in the file), `forecast`, `low`,
    `high`, `one_in_200`, `chance` (of a worse year) and `average`. A line that had no claims before
    a year is in neither its forecast nor its outcome.
    """
    calendar, book = calendar_of(study), study.restated
    assumptions, rows = without_hindsight(assumptions_in_force(study), book, calendar), {}
    targets = years_to_forecast(study, line)
    for row in steps(targets, lambda row: f"Forecasting {calendar.years[row]}"):
        known = known_claims(book, calendar.window, calendar.edges[row * calendar.shape[1]])
        names = [name for name in lines_in(study, line) if name in known.lines]
        if not names:
            continue
        model = _model(known, assumptions, study.seed)
        years = np.sum([model.years[name] for name in names], axis=0)
        paid, outcome = np.sum([_outcomes(study, name)[:, row] for name in names], axis=0)
        low, high, rare = np.quantile(years, [*BAND, STANDARD_LEVEL])
        rows[int(calendar.years[row])] = {
            "outcome": outcome,
            "reported": paid / outcome if outcome else 1.0,
            "forecast": sum(model.means[name] for name in names),
            "low": low,
            "high": high,
            "one_in_200": rare,
            "chance": np.mean(years > outcome),
            "average": sum(known.line(name).amounts.sum() for name in names) / known.years,
        }
    if not rows:
        raise InputError(
            f"No whole year of claims has {FEWEST_YEARS} years before it to be forecast from.",
            "Load a longer history.",
        )
    return pd.DataFrame.from_dict(rows, orient="index")


def years_to_forecast(study: Study, line: str | None) -> list[int]:
    """Rows of the calendar: the latest years that are whole, mostly reported and not in doubt."""
    seen = outlook(study)
    calendar = seen.calendar
    shares = calendar.observed.mean(axis=1)
    usable = (shares > 1 - 1e-9) & (np.cumsum(shares) - shares > FEWEST_YEARS - 0.1)
    ends = calendar.edges[calendar.shape[1] :: calendar.shape[1]]
    for name in lines_in(study, line):
        volume = seen.lines[name].volume
        usable &= volume.reported.mean(axis=1) >= _LEAST_REPORTED
        usable &= ~_is_set_by_the_trend(study, name)
        if volume.falls_from is not None and not study.next_year.of(name).complete:
            usable &= ends <= volume.falls_from
    return np.flatnonzero(usable)[-MOST_YEARS:].tolist()


def _is_set_by_the_trend(study: Study, name: str) -> np.ndarray:
    """A snapshot's young years are lifted to the level of the others, so they can test nothing."""
    prices, years = study.restated.prices[name], calendar_of(study).years
    is_estimated = np.isnan(study.next_year.of(name).column("development", years))
    is_lifted = np.abs(np.log(prices.development)) > np.log(_MOST_LIFTED)
    return is_estimated & is_lifted & (prices.developed.source in ("assumed", "inflation"))


def _forecast_from(known: Claims, assumptions: Assumptions) -> tuple[Restated, Outlook]:
    """Prices are restated afresh, so that nothing later leaks in."""
    assert known.window is not None
    restated = restate(WholeClaims(known, {}), assumptions)
    lines, prices = list(known.by_line.values()), list(restated.prices.values())
    return restated, forecast(lines, prices, Calendar(known.window), assumptions, known.are_totals)


@remembered
def _model(known: Claims, assumptions: Assumptions, seed: int) -> QuickYears:
    return quick_years(*_forecast_from(known, assumptions), PLACEHOLDER_MULTIPLE, seed)


def _outcomes(study: Study, name: str) -> np.ndarray:
    """Each year's money as recorded, and with what is known today to be still to come."""
    seen, claims = outlook(study), study.restated.recorded.claims.line(name)
    line, calendar = seen.lines[name], seen.calendar
    paid = calendar.tally(calendar.cells(claims.dates), claims.amounts).sum(axis=1)
    share = np.average(line.volume.reported, axis=1, weights=line.volume.season)
    return np.array([paid, paid * line.prices.development / share.clip(1e-9)])


def miss(years: pd.DataFrame, column: str) -> float:
    """The mean distance of a column from the outcome, over the mean outcome."""
    return float(
        (years[column] - years["outcome"]).abs().sum() / (years["outcome"].sum() or np.nan)
    )


def bias(years: pd.DataFrame, column: str) -> float:
    """By how much a column exceeded the outcome, over all the years."""
    return float(years[column].sum() / (years["outcome"].sum() or np.nan) - 1)
