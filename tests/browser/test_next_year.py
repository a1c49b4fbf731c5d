from playwright.sync_api import expect

from tests.books import BOOKS
from tests.browser import driver


def type_in_first_row(page, text):
    """Into Development factor, which is three cells to the right of the year."""
    page.get_by_test_id("stDataFrame").click(position={"x": 20, "y": 50})
    for key in ("ArrowRight", "ArrowRight", "ArrowRight", "Enter"):
        page.keyboard.press(key)
        page.wait_for_timeout(200)
    page.locator("#portal textarea").fill(text)
    page.keyboard.press("Enter")
    page.get_by_test_id("glide-cell-3-0").filter(has_text=text).wait_for(state="attached")
    page.wait_for_timeout(500)  # the grid reports an edit only after a pause
    page.get_by_role("button", name="Apply", exact=True).click()
    driver.settle(page)


def test_a_refused_cell_stays_and_a_mended_one_moves_the_forecast(browser_page, tmp_path):
    page = browser_page
    BOOKS["growing"].claims(0).to_csv(tmp_path / "claims.csv", index=False)
    driver.upload(page, tmp_path / "claims.csv")
    driver.go(page, "Next year")
    assert page.url.endswith("/next-year")
    box = page.get_by_test_id("stPlotlyChart").first.bounding_box()
    assert box["y"] + box["height"] <= 768

    page.set_viewport_size({"width": 1366, "height": 1500})
    type_in_first_row(page, "500")
    expect(page.get_by_text("The development factor for 2015 is 500")).to_be_visible()
    expect(page.get_by_test_id("glide-cell-3-0")).to_contain_text("500")
    type_in_first_row(page, "1.25")
    expect(page.get_by_test_id("stPlotlyChart").last).to_contain_text("IBNER")
    expect(driver.metric(page, "Inflation")).to_contain_text("%")
    expect(page.get_by_test_id("stMain")).not_to_contain_text("Given")
