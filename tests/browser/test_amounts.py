"""What plotly.js really writes on a figure from the template, with no script of ours."""

import numpy as np
import pytest

from core.charts.template import figure, points
from core.formats import Money

TICKS = "() => [...document.querySelectorAll('.xtick text')].map(tick => tick.textContent)"
CHART = "document.querySelector('.js-plotly-plot')"


@pytest.fixture(scope="module")
def draw(browser):
    page = browser.new_page()
    page.set_content(figure([], "", "").to_html(include_plotlyjs=True))

    def drawn(amounts, title, log=False):
        trace = points(amounts, np.ones(len(amounts)), "", "#000000", hovertemplate="%{x:,.0f}")
        spec = figure([trace], title, "", log_x=log).to_json()
        page.evaluate(f"async spec => void await Plotly.newPlot({CHART}, JSON.parse(spec))", spec)
        return page

    yield drawn
    page.close()


def zoomed(page, *ends):
    change = {"xaxis.range": list(ends), "xaxis.nticks": 6}
    page.evaluate(f"async change => void await Plotly.relayout({CHART}, change)", change)
    return page.evaluate(TICKS)


def hovered(page, point):
    page.evaluate(
        f"n => void Plotly.Fx.hover({CHART}, [{{curveNumber: 0, pointNumber: n}}])", point
    )
    return page.locator(".hovertext .nums").text_content()


@pytest.mark.parametrize("unit", [1, 1e3, 1e6])
def test_a_linear_axis_reads_as_text_does_at_any_zoom(draw, unit):
    page = draw(np.array([-3e6, 12_382_710, 35e6]) / unit, Money("EUR", unit).label("Claims"))
    assert page.locator(".xtitle").text_content() == "Claims (EUR)"
    assert hovered(page, 1) == "12.4m"
    assert zoomed(page, -11e6 / unit, 31e6 / unit) == ["−10m", "0", "10m", "20m", "30m"]
    assert zoomed(page, 12.1e6 / unit, 12.9e6 / unit) == ["12.2m", "12.4m", "12.6m", "12.8m"]
    assert zoomed(page, 0.1e6 / unit, 0.9e6 / unit) == ["200k", "400k", "600k", "800k"]
    assert zoomed(page, 0.5e9 / unit, 4.5e9 / unit) == ["1bn", "2bn", "3bn", "4bn"]


def test_so_does_a_log_axis_that_nobody_called_money(draw):
    page = draw(np.array([800, 45_678, 2.345e9 + 1]), "Size", log=True)
    assert hovered(page, 2) == "2.35bn"
    assert {"1m", "1bn"} <= set(page.evaluate(TICKS)) <= {
        "1,000", "10k", "100k", "1m", "10m", "100m", "1bn"
    }  # fmt: skip
    assert {"1.2m", "1.4m", "1.8m"} <= set(zoomed(page, np.log10(1.1e6), np.log10(1.9e6)))


def test_a_zoom_beyond_three_digits_writes_amounts_in_full(draw):
    page = draw(np.array([1e6, 35e6]), Money().label("Claims"))
    assert zoomed(page, 12_341_000, 12_349_000)[0] == "12,342,000"
