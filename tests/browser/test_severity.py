from playwright.sync_api import expect

from tests.browser.driver import metric, settle


def test_the_chart_is_in_view_and_follows_the_picked_model(browser_page):
    page = browser_page
    page.goto("/severity")
    settle(page)
    chart = page.get_by_test_id("stPlotlyChart").first
    box = chart.bounding_box()
    assert box["y"] + box["height"] <= 768
    before = metric(page, "VaR 99.5%").inner_text()

    page.get_by_role("combobox", name="Model for later pages").click()
    page.get_by_role("option", name="Lognormal", exact=True).click()
    settle(page)
    expect(metric(page, "VaR 99.5%")).not_to_have_text(before)
    expect(chart.locator(".legendtext")).to_have_text(["Observed", "Lognormal"])
