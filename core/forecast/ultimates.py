"""What each past year will finally cost, in its own money.

    ultimate = paid + case reserves + IBNER + IBNR

IBNER (incurred but not enough reported) is the growth still to come on claims that the file has.
IBNR (incurred but not reported) is the cost of those that it lacks.
"""

import numpy as np
import pandas as pd

from ..conventions import Array
from ..data.claims import LineClaims
from ..data.periods import DAY, month_numbers
from .assumptions import LineAssumptions
from .calendar import Calendar
from .outlook import LineOutlook


def ultimates(
    claims: LineClaims, line: LineOutlook, calendar: Calendar, said: LineAssumptions
) -> pd.DataFrame:
    """A row for each year of loss. NaN is what the file does not tell.

    The columns are `claims`, `open`, `paid`, `case`, `recorded`, `ibner`, `ibnr`, `ultimate`, and
    `covered`: the part of the ultimate that a development factor speaks of. Undated claims are in
    no year.
    """
    developed, run = line.prices.developed, claims.run
    unknown = np.full(len(calendar.years), np.nan)

    def by_year(dates: np.ndarray | None, values: np.ndarray | None) -> Array:
        if values is None:
            return unknown
        return np.asarray(calendar.tally(calendar.cells(dates), values.astype(float)).sum(axis=1))

    recorded, on_file = (
        by_year(claims.dates, each) for each in (claims.amounts, developed.amounts)
    )
    paid = unknown if run is None else by_year(run.dates, run.paid)
    covered = on_file / developed.share_on_file(calendar, said)
    reported, missing = covered, developed.missing
    if missing is not None and missing.kind == "unsettled":
        # The claims on file were made larger to stand for the slow ones, which is not their growth.
        is_closed_only = run is not None and run.maturity == "closed"
        reported = recorded if is_closed_only else on_file / missing.sizes
    ultimate = covered + _late_reports(covered, line, calendar, said)
    columns = {
        "claims": by_year(claims.dates, np.ones(len(claims.amounts))),
        "open": unknown if run is None else by_year(run.dates, run.is_open),
        "paid": paid,
        "case": recorded - paid,
        "recorded": recorded,
        "ibner": reported - recorded,
        "ibnr": ultimate - reported,
        "ultimate": ultimate,
        "covered": covered,
    }
    return pd.DataFrame(columns, index=calendar.years)


def _late_reports(
    covered: Array, line: LineOutlook, calendar: Calendar, said: LineAssumptions
) -> Array:
    """By Bornhuetter and Ferguson: the claims still to come, at the mean cost in that year's money.

    A share that the user gives scales the year's own claims instead.
    """
    given, missing = said.column("reported", calendar.years), line.volume.missing
    estimated = np.zeros(len(covered))
    if missing is None or missing.kind != "unsettled":
        prices = line.prices
        not_indexed = prices.restated.truncation if prices.on_excess else 0.0
        mean = not_indexed + (prices.restated.amounts.mean() - not_indexed) * prices.index[:-1]
        estimated = line.unreported * mean / prices.recorded_share
    return np.where(np.isnan(given), estimated, covered * (1 / given - 1))


def amounts_triangle(claims: LineClaims, calendar: Calendar) -> pd.DataFrame | None:
    """Cumulative amounts by year of loss, and by months from its start to each valuation.

    Closed claims count from their closing. None where the file shows one date only.
    """
    run = claims.run
    if run is None or run.valued_at is None or (run.valuations is None and run.entered is None):
        return None
    if run.valuations is not None:
        # A run that is drawn up a little off the anniversary still stands in its column.
        months = np.array(run.valued_on, "datetime64[M]")
        for step in np.flatnonzero(run.is_yearly_step)[::-1]:
            months[step] = months[step + 1] - 12
        values = pd.DataFrame(run.valuations).ffill(axis=1).fillna(0).to_numpy()
    else:
        last_month = np.array(run.valued_at, "datetime64[M]")
        months = last_month - 12 * np.arange(len(calendar.years))[::-1]
        ends = (months + 1).astype("datetime64[D]") - DAY
        values = run.amounts[:, None] * (np.asarray(run.entered)[:, None] <= ends)
    cells = calendar.cells(run.dates)
    totals = np.array([calendar.tally(cells, column).sum(axis=1) for column in values.T]).T
    year_starts = month_numbers(calendar.edges[: -1 : calendar.shape[1]])
    ages = month_numbers(months.astype("datetime64[D]")) + 1 - year_starts[:, None]
    year, column = np.nonzero(ages > 0)
    cells_seen = pd.Series(totals[year, column], [calendar.years[year], ages[year, column]])
    return cells_seen.unstack()
