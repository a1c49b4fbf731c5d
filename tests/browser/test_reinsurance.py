from playwright.sync_api import expect

from tests.browser import driver

PLACED = 540  # pixels from the table's left edge


def test_an_edit_moves_the_figures_and_a_refused_one_stays_to_be_mended(browser_page):
    page = browser_page
    page.goto("/reinsurance")
    cost = driver.metric(page, "Break-even premium")
    cost.wait_for()
    driver.settle(page)
    box = page.get_by_test_id("stPlotlyChart").first.bounding_box()
    assert box["y"] + box["height"] <= 768
    before, refusal = cost.inner_text(), page.get_by_text("Row 1: The share placed is 120%")

    driver.type_in_first_row(page, PLACED, "120")
    page.keyboard.press("Enter")
    refusal.wait_for()
    driver.settle(page)
    assert cost.inner_text() == before

    driver.type_in_first_row(page, PLACED, "50")
    page.keyboard.press("Enter")
    expect(cost).not_to_have_text(before, timeout=60_000)
    expect(refusal).to_have_count(0, timeout=60_000)
