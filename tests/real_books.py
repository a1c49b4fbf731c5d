"""Public books as forecasting cases: the years before, and what the next one cost."""

import numpy as np
import pandas as pd
from scipy import special

from core import Study
from core.risk.reserves.chain_ladder import ladder_of

FEWEST_YEARS, MOST_YEARS, FEWEST_CLAIMS = 5, 15, 30
FIRST_FORECAST, LAST_AGE = 2000, 10
LEVELS = (np.arange(400) + 0.5) / 400


def claim_cases(path):
    """For each book and year: the study of the years before, their totals, and the year's."""
    for book, claims in pd.read_csv(path).groupby("Book"):
        totals = claims.groupby("Year")["Amount"].sum()
        for year in totals.index[FEWEST_YEARS:]:
            before = claims[claims["Year"].between(year - MOST_YEARS, year - 1)]
            if len(before) >= FEWEST_CLAIMS:
                study = Study.from_frame(before[["Year", "Amount"]], "Amount", "Year")
                yield book, study, totals[before["Year"].unique()].to_numpy(), totals[year]


def plain_rule(totals):
    """Quantiles of next year's log total: the last three years' mean, with Student's t."""
    logs = np.log(totals)
    spread = logs.std(ddof=1) * np.sqrt(1 + 1 / len(logs))
    return logs[-3:].mean() + spread * special.stdtrit(len(logs) - 1, LEVELS)


def crps(quantiles, outcome):
    """Twice the mean pinball loss of a forecast's quantiles at `LEVELS`."""
    return float(2 * np.mean(((outcome < quantiles) - LEVELS) * (quantiles - outcome)))


def company_lines(path):
    """Each complete company and line of Schedule P: its premium, and booked losses by age."""
    for key, rows in pd.read_csv(path).groupby(["company", "line"]):
        premium = rows[rows["age"] == 1].set_index("year")["premium"]
        booked = rows.pivot(index="year", columns="age", values="booked")
        if len(rows) < 200 or premium.min() < 1000 or booked.min(axis=None) <= 0:
            continue
        amounts = premium.to_numpy()
        if not (amounts[1:-1] < np.minimum(amounts[:-2], amounts[2:]) / 5).any():
            yield key, premium, booked


def total_cases(premium, booked):
    """For each year from 2000: the study of the earlier totals as they were then booked."""
    for year in premium.index[premium.index >= FIRST_FORECAST]:
        past = range(premium.index[0], year)
        losses = [booked.loc[earlier, min(year - earlier, LAST_AGE)] for earlier in past]
        study = Study.from_frame(pd.DataFrame({"Year": past, "Losses": losses}), "Losses", "Year")
        yield year, study.with_assumptions(exposure=premium.loc[:year])


def reserve_cases(path, basis, size=LAST_AGE, cuts=range(1988, 2008)):
    """Each Schedule P triangle of `size` years that is above zero, and what the next year did.

    The `basis` is "paid", "case" (booked less bulk) or "booked". A case has the company, line and
    cut year, the chain ladder, and the change in its ultimate after one more diagonal.
    """
    rows = pd.read_csv(path).eval("case = booked - bulk")
    books = rows.groupby(["company", "line"])
    keys, years = list(books.groups), np.arange(rows["year"].min(), rows["year"].max() + 1)
    amounts, paid = cubes = np.full((2, len(keys), len(years), LAST_AGE), np.nan)
    cubes[:, books.ngroup(), rows["year"] - years[0], rows["age"] - 1] = rows[[basis, "paid"]].T
    diagonals = np.add(*np.indices((size, size)))
    known, latest = diagonals < size, diagonals == size - 1
    for cut in sorted(set(cuts) & set(years[size - 1 :].tolist())):
        window = np.s_[:, cut - years[0] + 1 - size : cut - years[0] + 1, :size]
        origins = [str(year) for year in years[window[1]]]
        for key, cells, payments in zip(keys, amounts[window], paid[window], strict=True):
            so_far = payments[latest].sum()
            is_whole = (cells[known] > 0).all() and np.isfinite(cells[diagonals == size]).all()
            if is_whole and 0 <= so_far <= 1.25 * cells[latest].sum():
                ladder = ladder_of(np.where(known, cells, np.nan), origins, so_far)
                yield *key, cut, ladder, _ultimate(cells, diagonals <= size) - ladder.ultimate


def _ultimate(cells, known):
    """A plain chain ladder, which also takes a new diagonal that falls to zero or below."""
    column = cells[:, 0]
    for age in range(1, cells.shape[1]):
        seen = known[:, age]
        column = np.where(seen, cells[:, age], column * cells[seen, age].sum() / column[seen].sum())
    return column.sum()
