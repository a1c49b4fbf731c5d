from tests.browser import driver


def test_figures_sliders_and_chart_share_a_screen_and_a_slider_moves_ruin(browser_page):
    page = browser_page
    page.goto("/ruin")
    driver.metric(page, "Chance of ruin").wait_for()
    driver.settle(page)
    sliders = page.get_by_test_id("stSlider")
    assert sliders.count() == 9
    for element in (*sliders.all(), page.get_by_test_id("stPlotlyChart")):
        box = element.bounding_box()
        assert box["y"] + box["height"] <= 768

    def ruin():
        return float(driver.metric(page, "Chance of ruin").inner_text().rstrip("%"))

    before = ruin()
    box = sliders.filter(has_text="Starting surplus").locator(":scope > div").last.bounding_box()
    page.mouse.click(box["x"] + 0.7 * box["width"], box["y"] + box["height"] / 2)
    page.wait_for_function(
        "before => parseFloat(document.querySelector('[data-testid=stMetricValue]').innerText)"
        " < before",
        arg=before,
    )
    assert 0 < ruin() < before / 2
