import pytest

from tests.browser import driver

CHART = ".st-key-threshold_plot .js-plotly-plot"
PICTURE = """chart => ({
    marker: chart.layout.shapes[0].x0,
    drawn: chart.querySelector('.shapelayer path')?.getAttribute('d'),
    line: chart.data.at(-1).y,
    qq: document.querySelector('.st-key-threshold_qq .js-plotly-plot').data[1].y,
    zoom: chart._fullLayout.xaxis.range,
    figures: [...document.querySelectorAll('.st-key-threshold_figures [data-testid=stMetricValue]')]
        .map(value => value.dataset.live ? getComputedStyle(value, '::after').content.slice(1, -1)
                                         : value.innerText),
})"""
# One step of a drag while no redraw is due, however slow the machine, and then Plotly's own redraw.
SLIDE = """async (input, selector) => {
    const chart = document.querySelector(selector);
    const path = () => chart.querySelector('.shapelayer path').getAttribute('d')
        .match(/[-\\d.]+/g).map(Number);
    const before = path(), threshold = chart.layout.shapes[0].x0;
    let redraws = 0;
    chart.on('plotly_update', () => redraws++);
    chart.scaledAt = Infinity;
    input.dispatchEvent(new Event('pointerdown'));
    input.stepUp(10);
    input.dispatchEvent(new Event('input'));
    while (chart.layout.shapes[0].x0 === threshold) await new Promise(requestAnimationFrame);
    const found = {before, slid: path(), redraws};
    await Plotly.redraw(chart);
    return {...found, redrawn: path()};
}"""


@pytest.fixture
def page(browser_page):
    browser_page.goto("/threshold")
    driver.settle(browser_page)
    browser_page.wait_for_function(f"document.querySelector('{CHART}').layout.shapes?.length")
    return browser_page


def picture(page):
    return page.locator(CHART).evaluate(PICTURE)


def on_server(page):
    return float(page.get_by_label("Threshold amount").input_value().replace(",", ""))


def point(locator, across, down=0.5):
    box = locator.bounding_box()
    return box["x"] + across * box["width"], box["y"] + down * box["height"]


def wait_for_server(page, before):
    page.wait_for_function(
        "before => +document.querySelector('.st-key-threshold_amount input').value !== before",
        arg=before,
    )
    page.wait_for_function("!document.querySelector('[data-moving]')")
    driver.settle(page)


def assert_plotly_has_the_private_parts_that_the_slider_reads(page):
    found = page.locator(CHART).evaluate("""chart => ({
        update: typeof window.Plotly.update,
        layout: typeof chart._fullLayout,
        handlers: chart._ev.listeners('plotly_click').filter(
            handler => String(handler).includes('nearestStep')).length,
    })""")
    assert found == {"update": "function", "layout": "object", "handlers": 1}


def test_a_marker_slid_between_redraws_stands_where_plotly_would_draw_it(page):
    assert_plotly_has_the_private_parts_that_the_slider_reads(page)
    found = page.get_by_role("slider", name="Threshold").evaluate(SLIDE, CHART)
    assert found["redraws"] == 0 and found["slid"] != found["before"]
    assert found["slid"] == pytest.approx(found["redrawn"], abs=0.02)


def test_the_picture_follows_the_drag_before_release_and_keeps_its_zoom(page):
    plot, slider = page.locator(f"{CHART} .nsewdrag"), page.get_by_role("slider", name="Threshold")
    assert point(slider, 0, 1)[1] < 768
    whole = picture(page)["zoom"]
    page.mouse.move(*point(plot, 0.05, 0.1))
    page.mouse.down()
    page.mouse.move(*point(plot, 0.7, 0.9), steps=4)
    page.mouse.up()
    driver.settle(page)
    last, before = picture(page), on_server(page)
    assert last["zoom"] != whole

    years = set()
    page.mouse.move(*point(slider, 0.45))
    page.mouse.down()
    for across in (0.5, 0.6, 0.7):
        page.mouse.move(*point(slider, across), steps=2)
        page.wait_for_timeout(400)
        now = picture(page)
        assert now["marker"] > last["marker"]
        assert now["drawn"] != last["drawn"] and now["line"] != last["line"]
        assert all(now["figures"][i] != last["figures"][i] for i in (0, 1))
        assert now["figures"][2:4] != last["figures"][2:4] and now["qq"] != last["qq"]
        years.add(now["figures"][4])
        assert now["zoom"] == last["zoom"]
        assert on_server(page) == before
        last = now

    assert len(years) > 1
    page.mouse.up()
    wait_for_server(page, before)
    assert on_server(page) == last["marker"]
    rest = picture(page)
    for drawn in ("line", "qq"):  # the last of five digits may differ
        assert rest.pop(drawn) == pytest.approx(last.pop(drawn), rel=1e-3)
    assert rest == last
    assert not page.locator("[data-live]").count()


def test_keyboard_click_and_typing_move_the_marker_in_every_view(page):
    before = on_server(page)
    slider = page.get_by_role("slider", name="Threshold")
    for _ in range(3):
        slider.press("ArrowRight")
    wait_for_server(page, before)
    assert before < on_server(page) == picture(page)["marker"] < 1.2 * before

    page.get_by_text("Shape", exact=True).click()
    driver.settle(page)
    before = on_server(page)
    assert picture(page)["marker"] == before
    spot = point(page.locator(f"{CHART} .nsewdrag"), 0.4)
    page.mouse.move(*spot, steps=3)
    page.mouse.dblclick(*spot, delay=30)
    page.wait_for_timeout(800)
    assert on_server(page) == before
    page.mouse.move(spot[0] + 2, spot[1], steps=2)
    page.wait_for_timeout(200)
    page.mouse.click(spot[0] + 2, spot[1])
    wait_for_server(page, before)
    low, high = picture(page)["zoom"]
    assert on_server(page) == pytest.approx(10 ** (low + 0.4 * (high - low)), rel=0.25)

    page.get_by_label("or count above").fill("100")
    page.keyboard.press("Enter")
    driver.settle(page)
    assert picture(page)["figures"][0] == "100"
    # That threshold is a claim, which the input shows rounded to four digits or more.
    assert picture(page)["marker"] == pytest.approx(on_server(page), rel=5e-4)
