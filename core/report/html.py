"""The technical appendix: one HTML file that opens offline and prints on A4."""

import copy
from collections.abc import Callable
from importlib import resources

from _plotly_utils.utils import convert_to_base64  # type: ignore[import-untyped]
from plotly.io.json import to_json_plotly

from ..charts.template import Chart
from ..version import __version__
from .contents import Contents
from .look import templates, today

# A report is for reading; the workbook holds every table whole.
MAX_ROWS = 30
PER_LINE = 2
_PLOTLY_GOES_HERE = "<!-- plotly.js -->"


def report_bytes(contents: Contents) -> bytes:
    environment = templates()
    environment.filters["figure_json"] = _figure_json
    environment.filters["once"] = _first_time_only()
    listed = " ".join(raised.caution.text for raised in contents.cautions)
    environment.tests["worth_repeating"] = lambda each: each.serious or each.text not in listed
    environment.globals.update(money=contents.study.money, max_rows=MAX_ROWS, per_line=PER_LINE)
    page = environment.get_template("report.html").render(
        **vars(contents), version=__version__, today=today(), plotly=_PLOTLY_GOES_HERE
    )
    # plotly.js is most of the file. Joined as bytes, it is neither decoded nor copied as text.
    before, _, after = page.encode().rpartition(_PLOTLY_GOES_HERE.encode())
    script = resources.files("plotly").joinpath("package_data", "plotly.min.js").read_bytes()
    return b"".join([before, script, after])


def _first_time_only() -> Callable[[str], str]:
    """A note that every line's table or chart carries is printed under the first."""
    seen: set[str] = set()

    def once(note: str) -> str:
        is_new = note not in seen
        seen.add(note)
        return note if is_new else ""

    return once


def _figure_json(chart: Chart) -> str:
    """`Figure.to_json` would also copy the layout, and search it for arrays to pack."""
    traces = copy.deepcopy(chart.figure._data)
    convert_to_base64(traces)
    text: str = to_json_plotly({"data": traces, "layout": chart.figure._layout})
    return text.replace("<", "\\u003c")  # so that nothing in it can close its script element
