from playwright.sync_api import expect

from core import Study
from core.study.dependence.pairs import pairs
from tests.browser import driver


def test_the_copula_changes_and_both_views_open(browser_page):
    page = browser_page
    page.goto("/dependence")
    driver.settle(page)
    scatter = page.get_by_test_id("stPlotlyChart").first
    box = scatter.bounding_box()
    assert box["y"] + box["height"] <= 768
    assert scatter.locator(".point").count() == len(pairs(Study.sample()).joint)

    page.get_by_role("combobox", name="Copula").click()
    page.get_by_role("option", name="Clayton", exact=True).click()
    expect(driver.metric(page, "Chosen copula")).to_have_text("Clayton", timeout=60_000)

    page.get_by_text("Several lines", exact=True).first.click()
    expect(page.get_by_text("Totals by", exact=True)).to_be_visible(timeout=60_000)


def test_without_hover_the_toolbar_shows_above_the_legend(browser, browser_page):
    browser_page.goto("/dependence")
    with browser.new_context(has_touch=True, is_mobile=True) as touch:
        touch.set_default_timeout(1000 * driver.HUNG_SECONDS)
        page = touch.new_page()
        page.goto(browser_page.url)
        chart = page.get_by_test_id("stPlotlyChart").nth(1)
        chart.locator(".modebar-btn").first.tap(trial=True)  # it is neither clipped nor covered
        toolbar, legend = (chart.locator(part).bounding_box() for part in (".modebar", ".legend"))
        assert toolbar["y"] + toolbar["height"] <= legend["y"]
