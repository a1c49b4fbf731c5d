from tests.browser.driver import metric, settle


def test_choosing_a_level_and_a_method_redraws_the_verdict_and_the_chart(browser_page):
    page = browser_page
    page.goto("/backtest")
    settle(page)
    page.get_by_text("Claim by claim").click()
    settle(page)
    chart = page.get_by_test_id("stPlotlyChart").first
    box = chart.bounding_box()
    assert box["y"] + box["height"] <= page.viewport_size["height"]

    page.get_by_text("95%", exact=True).first.click()
    assert 4 < float(metric(page, "target 5%").inner_text().rstrip("%")) < 6
    settle(page)
    page.get_by_test_id("stButtonGroup").get_by_text("GARCH-t", exact=True).click()
    chart.get_by_text("GARCH-t VaR").wait_for()
