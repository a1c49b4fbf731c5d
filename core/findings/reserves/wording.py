"""Words that the findings, the cautions and the chart of the reserves share."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from ...study.next_year.indexing import is_indexed
from ...study.next_year.results import calendar_of, modelled_lines
from ...study.reserves.doubts import recorded_line
from ...study.reserves.methods import Method
from ...study.reserves.results import ultimates
from ...study.study import Study
from ..next_year.wording import named, year_name

PAID, CASE, RECORDED, IBNR, ULTIMATE = "Paid", "Case reserves", "Recorded", "IBNR", "Ultimate"
METHOD_TITLES: dict[Method, str] = {
    "final": "The amounts as recorded, which are final",
    "settled": "The amounts as recorded: hardly any are open",
    "history": "The history of valuations",
    "delays": "The delays to settlement",
    "given": "The factors given",
    "inflation": "The older years, at the inflation given",
    "assumed": "The older years, at an assumed inflation",
    "too few": "The amounts as recorded: too few to develop",
    "off": "The amounts as recorded: the estimate is off",
    "undated": "The amounts as recorded: they have no dates",
}

_SHORTEST_SPAN = 3
_CRUMB = 1e-9


def years_named(study: Study, years: Iterable[int]) -> str:
    """`2024`, `2023 and 2024`, or `2017 and 2020 to 2024`."""
    calendar, ordered = calendar_of(study), np.unique(list(years))
    parts = []
    for span in np.split(ordered, np.flatnonzero(np.diff(ordered) > 1) + 1):
        names = [year_name(calendar, int(year)) for year in span]
        parts += [f"{names[0]} to {names[-1]}"] if len(names) >= _SHORTEST_SPAN else names
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))


def in_lines(study: Study, lines: Sequence[str]) -> str:
    """` in Motor`, or nothing where the lines are the whole book."""
    return "" if len(lines) == len(modelled_lines(study)) else f" in {named(lines)}"


def money_words(study: Study) -> str:
    return "in the base year's money" if is_indexed(study) else "in its own year's money"


def factor_meaning(study: Study) -> str:
    is_closed_only = study.recorded.standing.maturity == "closed"
    claims = "all of a year's claims" if is_closed_only else "a year's reported claims"
    return f"A factor is the final cost of {claims} over the year's recorded total."


def parts(study: Study, line: str | None) -> pd.DataFrame:
    """What adds up to each year's ultimate, under the titles that suit what the file tells."""
    years = ultimates(study, line)
    # Rounding leaves crumbs where a part is nil, and a table would show them as amounts.
    years = years.mask(years.abs().lt(_CRUMB * years["ultimate"], axis="index"), 0.0)
    titles = {"paid": PAID, "case": CASE}
    if years["paid"].isna().any():
        titles = {"recorded": RECORDED}
    elif not years["case"].any():
        titles = {"paid": PAID}
    titles |= {"ibner": growth_title(study), "ibnr": IBNR}
    return years[list(titles)].rename(columns=titles)


def shows_payments_only(study: Study) -> bool:
    runs = [recorded_line(study, line).run for line in modelled_lines(study)]
    return study.recorded.standing.maturity in ("paid", "history") and all(
        run is not None and run.paid is not None and np.array_equal(run.paid, run.amounts)
        for run in runs
    )


def growth_title(study: Study) -> str:
    """Growth from paid amounts includes the case reserves, which such a file does not show."""
    return f"{CASE} and IBNER" if shows_payments_only(study) else "IBNER"
