"""The technical appendix: one HTML file that opens offline and prints on A4."""

from collections.abc import Callable

import plotly.io
from plotly.offline import get_plotlyjs

from ..charts.template import Chart
from ..version import __version__
from .contents import Contents
from .look import templates, today

# A report is for reading; the workbook holds every table whole.
MAX_ROWS = 30
PER_LINE = 2


def report_html(contents: Contents) -> str:
    environment = templates()
    environment.filters["figure_json"] = _figure_json
    environment.filters["once"] = _first_time_only()
    listed = " ".join(raised.caution.text for raised in contents.cautions)
    environment.tests["worth_repeating"] = lambda each: each.serious or each.text not in listed
    environment.globals.update(money=contents.study.money, max_rows=MAX_ROWS, per_line=PER_LINE)
    return environment.get_template("report.html").render(
        **vars(contents),
        version=__version__,
        today=today(),
        plotly=get_plotlyjs(),
    )


def _first_time_only() -> Callable[[str], str]:
    """A note that every line's table or chart carries is printed under the first."""
    seen: set[str] = set()

    def once(note: str) -> str:
        is_new = note not in seen
        seen.add(note)
        return note if is_new else ""

    return once


def _figure_json(chart: Chart) -> str:
    # With no "<" left, nothing in it can close its script element.
    return plotly.io.to_json(chart.figure, validate=False).replace("<", "\\u003c")
