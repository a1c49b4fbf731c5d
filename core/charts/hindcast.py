"""Each past year against the forecast made before it."""

from ..findings.exhibits import Exhibit
from ..findings.next_year.wording import subject
from ..study.backtest.hindcast import hindcast
from ..study.next_year.bridge import line_or_book
from ..study.next_year.results import calendar_of
from ..study.study import Study
from .next_year import range_bars, year_axis
from .template import ACCENT, MODEL, NEUTRAL, Chart, curve, figure, line_colour, points


def hindcast_chart(study: Study, line: str | None) -> Chart:
    found = hindcast(study, line)
    years, colour = found.index.to_numpy(), ACCENT if line is None else line_colour(study, line)
    traces = [
        range_bars(years, found["low"], found["high"], "Band"),
        curve(years, found["average"], "Plain average", NEUTRAL, "dash", mode="lines+markers"),
        curve(years, found["forecast"], "Forecast", MODEL, mode="lines+markers"),
        points(years, found["outcome"], "Outcome", colour, marker={"size": 12, "opacity": 1}),
    ]
    return Chart(
        f"Past years and their forecasts: {subject(study, line)}",
        figure(
            traces,
            "",
            study.money.label("Cost a year"),
            xaxis=year_axis(calendar_of(study), years),
            yaxis={"rangemode": "tozero"},
            hovermode="x unified",
        ),
        "Each year is forecast from the claims reported before it began. Nine dots in ten should "
        "lie in their band, and the nearer line is the better forecast.",
    )


CHARTS = (
    Exhibit("hindcast", lambda study: hindcast_chart(study, line_or_book(study)), exported=False),
    Exhibit("book_hindcast", lambda study: hindcast_chart(study, None)),
)
