"""The report: one HTML file that opens offline and prints on A4."""

import datetime
from pathlib import Path

import jinja2
import plotly.io
from plotly.offline import get_plotlyjs

from ..charts.template import Chart
from ..version import __version__
from .contents import Contents

# A report is for reading; the workbook holds every table whole.
MAX_ROWS = 30
PER_LINE = 2


def report_html(contents: Contents) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["figure_json"] = _figure_json
    environment.globals.update(money=contents.study.money, max_rows=MAX_ROWS, per_line=PER_LINE)
    return environment.get_template("report.html").render(
        **vars(contents),
        version=__version__,
        today=datetime.date.today(),
        plotly=get_plotlyjs(),
    )


def _figure_json(chart: Chart) -> str:
    # With no "<" left, nothing in it can close its script element.
    return plotly.io.to_json(chart.figure, validate=False).replace("<", "\\u003c")
