from playwright.sync_api import expect

from tests.browser import driver
from tests.study.test_reserves_findings import RUNS

YOUR_FACTOR = 3
"""The column's place, to the right of the year."""


def give_first_factor(page, text):
    page.get_by_test_id("stDataFrame").click(position={"x": 20, "y": 50})
    for key in (*["ArrowRight"] * YOUR_FACTOR, "Enter"):
        page.keyboard.press(key)
        page.wait_for_timeout(200)
    page.locator("#portal textarea").fill(text)
    page.keyboard.press("Enter")
    first_factor(page).filter(has_text=text).wait_for(state="attached")
    page.wait_for_timeout(500)  # the grid reports an edit only after a pause
    page.get_by_role("button", name="Apply", exact=True).click()
    driver.settle(page)


def first_factor(page, column=YOUR_FACTOR):
    return page.get_by_test_id(f"glide-cell-{column}-0")


def test_a_factor_of_zero_stays_to_be_mended_and_a_good_one_is_followed(browser_page, tmp_path):
    page = browser_page
    RUNS.snapshot().to_csv(tmp_path / "run.csv", index=False)
    driver.upload(page, tmp_path / "run.csv")
    driver.go(page, "Reserves")
    box = page.get_by_test_id("stPlotlyChart").first.bounding_box()
    assert page.url.endswith("/reserves") and box["y"] + box["height"] <= driver.HEIGHT

    page.set_viewport_size({"width": driver.WIDTH, "height": 1500})
    page.get_by_role("tab", name="Pattern").click()
    driver.settle(page)
    give_first_factor(page, "0")
    expect(page.get_by_text("The development factor for 2015 is 0")).to_be_visible()
    expect(page.get_by_text("Not applied yet")).to_be_visible()
    expect(first_factor(page)).to_contain_text("0")
    give_first_factor(page, "1.25")
    expect(first_factor(page, YOUR_FACTOR + 1)).to_contain_text("1.25")
    assert driver.flaws(page) == []
