"""Each past year, from what is paid up to its ultimate."""

from typing import Any

from ..findings.exhibits import Exhibit
from ..findings.next_year.findings import in_scope
from ..findings.next_year.wording import subject
from ..findings.reserves.findings import each_developed_line
from ..findings.reserves.tables import require_dates
from ..findings.reserves.wording import (
    CASE,
    IBNR,
    PAID,
    RECORDED,
    ULTIMATE,
    growth_title,
    money_words,
    parts,
)
from ..study.next_year.results import calendar_of
from ..study.study import Study
from .next_year import year_axis
from .template import ACCENT, MODEL, NEUTRAL, Chart, figure, line_colour, points, translucent

_HEIGHT = 320


def ultimates_chart(study: Study, line: str | None) -> Chart:
    require_dates(study)
    amounts, growth = parts(study, line), growth_title(study)
    years, colour = amounts.index.to_numpy(), ACCENT if line is None else line_colour(study, line)
    # Estimates are hatched, so that they stand apart from any line's colour, and on paper.
    markers: dict[str, dict[str, Any]] = {
        PAID: {"color": colour},
        RECORDED: {"color": colour},
        CASE: {"color": translucent(colour, 0.45)},
        growth: _hatched(MODEL, "/"),
        IBNR: _hatched(NEUTRAL, "x"),
    }
    traces = [
        {"type": "bar", "x": years, "y": part.to_numpy(), "name": name, "marker": markers[name]}
        for name, part in amounts.items()
        if part.any()
    ]
    reading = f"Each bar is the cost of a year of loss, {money_words(study)}."
    if amounts[[growth, IBNR]].any(axis=None):
        diamonds = {"size": 9, "symbol": "diamond", "opacity": 1}
        traces.append(points(years, amounts.sum(axis=1), ULTIMATE, MODEL, marker=diamonds))
        reading += (
            " Plain parts are in the file, and hatched parts are estimated. The diamond is "
            "their sum, the ultimate."
        )
    if (amounts < 0).any(axis=None):
        reading += " A part below zero is an expected saving, which lowers the ultimate."
    return Chart(
        f"The final cost of each year: {subject(study, line)}",
        figure(
            traces,
            "",
            study.money.label("Cost of the year"),
            height=_HEIGHT,
            barmode="relative",
            showlegend=True,
            legend={"traceorder": "normal"},
            xaxis=year_axis(calendar_of(study), years),
            yaxis={"zeroline": True, "zerolinecolor": NEUTRAL},
            hovermode="x unified",
        ),
        reading,
    )


def _hatched(colour: str, shape: str) -> dict[str, Any]:
    pattern = {"shape": shape, "fgcolor": colour, "fillmode": "overlay", "size": 6}
    return {"color": translucent(colour, 0.35), "pattern": pattern}


CHARTS = (
    Exhibit("book_ultimates", lambda study: ultimates_chart(study, None)),
    Exhibit("ultimates", in_scope(ultimates_chart), copies=each_developed_line),
)
