"""Whether the forecast of a year would have held."""

from collections.abc import Iterator

import pandas as pd
from scipy import special

from ...conventions import SIGNIFICANCE
from ...formats import MISSING, level, plural
from ...risk.hindcast import TAIL_SHARE
from ...study.backtest.hindcast import bias, hindcast, miss
from ...study.figures import KeyFigure
from ...study.next_year.bridge import line_or_book
from ...study.next_year.results import calendar_of
from ...study.next_year.yearly import BAND
from ...study.reserves.results import is_developed
from ...study.study import Study
from ..exhibits import Exhibit
from ..next_year.wording import subject, year_name
from ..values import Answer, Caution, Choice, ResultTable

_OUTSIDE = 1 - (BAND[1] - BAND[0])
# Two forecasts whose misses differ by less than this share are as good as each other.
_ALIKE = 0.1
_COLUMNS = {
    "outcome": ("Outcome", "money"),
    "forecast": ("Forecast", "money"),
    "low": ("Band from", "money"),
    "high": ("Band to", "money"),
    "one_in_200": ("1-in-200 year", "money"),
    "average": ("Plain average", "money"),
}


def answer(study: Study) -> Answer:
    return answer_for(study, None)


def answer_for(study: Study, line: str | None) -> Answer:
    years = hindcast(study, line)
    inside = int(years["outcome"].between(years["low"], years["high"]).sum())
    beyond = int((years["outcome"] > years["one_in_200"]).sum())
    figures = (
        KeyFigure(
            "Years inside the band",
            inside,
            f"{inside} of {len(years)}",
            "About 9 in 10 are expected",
        ),
        _miss_figure("Forecast missed by", years, "forecast"),
        _miss_figure("Plain average missed by", years, "average"),
        KeyFigure("Years beyond their 1-in-200", beyond, str(beyond), f"of {len(years)}"),
    )
    return Answer(figures, _sentence(study, line, years), tuple(_cautions(study, years)))


def _miss_figure(label: str, years: pd.DataFrame, column: str) -> KeyFigure:
    if not years["outcome"].any():
        return KeyFigure(label, None, MISSING, "These years had no claims")
    off, overall = miss(years, column), bias(years, column)
    detail = (
        f"A year, on average. In total {abs(overall):.0%} too {'high' if overall > 0 else 'low'}"
    )
    return KeyFigure(label, off, f"{off:.0%}", detail)


def _sentence(study: Study, line: str | None, years: pd.DataFrame) -> str:
    above = int((years["outcome"] > years["high"]).sum())
    below = int((years["outcome"] < years["low"]).sum())
    who = subject(study, line)
    if special.bdtrc(above + below - 1, len(years), _OUTSIDE) < SIGNIFICANCE:
        verdict = (
            f"The forecast for {who} would not have held: {plural(above, 'year')} above its band "
            f"and {below} below are more than chance explains."
        )
    elif (years["outcome"] > years["one_in_200"]).any():
        verdict = f"The forecast for {who} would mostly have held, but not its 1-in-200 year."
    else:
        verdict = f"The forecast for {who} would have held."
    ours, plain = miss(years, "forecast"), miss(years, "average")
    closeness = (
        "closer than"
        if ours < (1 - _ALIKE) * plain
        else "less close than"
        if ours > (1 + _ALIKE) * plain
        else "about as close as"
    )
    basis = "Open claims count at their estimated final cost. " if is_developed(study) else ""
    return (
        f"{verdict} It came {closeness} the plain average of the years before. "
        f"{basis}A 1-in-200 year cannot be tested on so few years."
    )


def _cautions(study: Study, years: pd.DataFrame) -> Iterator[Caution]:
    beyond = years.index[years["outcome"] > years["one_in_200"]]
    if len(beyond):
        names = ", ".join(year_name(calendar_of(study), year) for year in beyond)
        yield Caution(
            f"Claims in {names} exceeded the 1-in-200 year forecast from the years before. If the "
            "book grew or changed then, give its exposure on the Next year page.",
            serious=True,
            cause="hindcast",
        )


def years_table(study: Study, line: str | None) -> ResultTable:
    years, calendar = hindcast(study, line), calendar_of(study)
    frame = pd.DataFrame({title: years[name] for name, (title, _) in _COLUMNS.items()})
    frame.insert(0, "Year", [year_name(calendar, year) for year in years.index])
    frame["Chance of a worse year"] = years["chance"].round(3)
    sizes = (
        "the spread is that of past periods"
        if study.claims.are_totals
        else f"claim sizes are resampled, with a GPD on the top {level(TAIL_SHARE)}"
    )
    note = (
        "In each year's own money, gross. Only your exposure and your choice of estimates are "
        f"used. For speed, {sizes}, and no copula joins the lines."
    )
    if (years["reported"] < 0.995).any():
        frame.insert(2, "Of which recorded", years["reported"])
        note += " The outcome includes today's estimate of what is still to come."
    if is_developed(study):
        note += " Each forecast starts from the earlier claims at their final cost as known today."
    kinds = dict.fromkeys(("Chance of a worse year", "Of which recorded"), "percent")
    return ResultTable(
        f"Each year against its forecast: {subject(study, line)}",
        frame,
        dict(_COLUMNS.values()) | kinds,
        note,
    )


def choices(study: Study) -> list[Choice]:
    return []


TABLES = (
    Exhibit("hindcast", lambda study: years_table(study, line_or_book(study)), exported=False),
    Exhibit("book_hindcast", lambda study: years_table(study, None)),
)
