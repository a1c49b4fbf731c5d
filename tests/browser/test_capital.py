import pandas as pd

from tests.browser import driver


def test_a_level_changes_the_figure_and_the_losses_download(browser_page):
    page = browser_page
    page.goto("/capital")
    driver.settle(page)
    standard = driver.metric(page, "Capital needed").inner_text()
    chart = page.get_by_test_id("stPlotlyChart").first.bounding_box()
    assert chart["y"] + chart["height"] <= page.viewport_size["height"]

    level = page.get_by_role("spinbutton", name="Level")
    level.fill("99")
    level.press("Enter")
    driver.metric(page, "1-in-100 year").wait_for()
    driver.settle(page)
    assert driver.metric(page, "Capital needed").inner_text() != standard

    with page.expect_download() as download:
        page.get_by_role("button", name="Download simulated years").click()
    losses = pd.read_csv(download.value.path())
    assert len(losses) == 2**16
    assert list(losses.columns[-2:]) == ["Total", "Change in reserves"]
