"""The walk's check finds each flaw when it is planted, and none in a table that can wrap."""

import pandas as pd
import pytest

from core.charts.template import figure, points
from core.findings.values import ResultTable
from core.formats import Money
from pages.widgets.table import table_html
from tests.browser import driver

RECONCILIATION = ResultTable(
    "Reconciliation",
    pd.DataFrame(
        {
            "Step": ["In the file", "Set aside, " + "for a reason that takes many words " * 4],
            "Money": [123_456_789.0, 0.0],
        }
    ),
    {"Money": "in_full"},
)
NARROW_COLUMN = "table { table-layout: fixed; width: 300px; } th.number { width: 40px; }"


@pytest.fixture(scope="module")
def flaws_of(browser):
    page, css = browser.new_page(), (driver.ROOT / "pages" / "style.css").read_text()

    def found(body, style=""):
        page.set_content(
            f"<style>{css}{style}</style><div data-testid=stMain style='width: 400px'>"
            f"<p data-testid=stAlert></p>{body}</div>"
        )
        return driver.flaws(page)

    yield found
    page.close()


def test_a_nine_digit_total_beside_long_text_shows_whole(flaws_of):
    assert flaws_of(table_html(RECONCILIATION, Money(), 10)) == []


@pytest.mark.parametrize("style", [NARROW_COLUMN, "td { white-space: nowrap !important; }"])
def test_a_clipped_cell_is_found(flaws_of, style):
    (flaw,) = flaws_of(table_html(RECONCILIATION, Money(), 10), style)
    assert flaw.startswith("clipped cell")


@pytest.mark.parametrize("amount", ["12.4M", "1B", "2G", "5.8e+15"])
def test_an_amount_in_another_style_is_found(flaws_of, amount):
    assert flaws_of(f"<p>A loss of {amount}, or 12.4m.</p>") == [f"text: {amount}"]


def test_plotlys_own_suffix_is_found_on_an_axis(flaws_of):
    drawn = figure([points([1e6, 9e6], [1, 2], "", "#000000")], "", "")
    drawn.update_xaxes(tickformat="~s")
    (flaw,) = flaws_of(drawn.to_html(full_html=False))
    assert flaw.endswith("M")
