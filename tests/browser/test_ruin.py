import pytest

from tests.browser import driver

CHART = ".st-key-ruin_curve .js-plotly-plot"
PICTURE = """chart => ({
    marker: [chart.data.at(-1).x[0], chart.data.at(-1).y[0]],
    dot: [...chart.querySelectorAll('.scatterlayer .point')].at(-1)?.getAttribute('transform'),
    curve: chart.querySelector('.scatterlayer .js-line')?.getAttribute('d'),
    figures: [...document.querySelectorAll('.st-key-ruin_figures [data-testid=stMetricValue]')]
        .map(value => value.dataset.live ? getComputedStyle(value, '::after').content.slice(1, -1)
                                         : value.innerText),
})"""
ON_SERVER = "document.querySelector('.st-key-ruin_figures [data-testid=stCaptionContainer]')"


def picture(page):
    return page.locator(CHART).evaluate(PICTURE)


def wait_for_answer(page, before):
    page.wait_for_function(f"before => {ON_SERVER}.innerText !== before", arg=before)
    page.wait_for_function("!document.querySelector('[data-moving]')")
    driver.settle(page)


def drag(page, name, shares):
    """The picture at each point of a drag, during which the server must hear nothing."""
    box = page.get_by_role("slider", name=name).bounding_box()
    before, seen = page.evaluate(f"{ON_SERVER}.innerText"), [picture(page)]
    page.mouse.move(box["x"] + shares[0] * box["width"], box["y"] + box["height"] / 2)
    page.mouse.down()
    for share in shares:
        page.mouse.move(box["x"] + share * box["width"], box["y"] + box["height"] / 2)
        moved = f"([chart, dot]) => ({PICTURE})(document.querySelector(chart)).dot !== dot"
        page.wait_for_function(moved, arg=[CHART, seen[-1]["dot"]])
        seen.append(picture(page))
    assert page.evaluate(f"{ON_SERVER}.innerText") == before
    page.mouse.up()
    wait_for_answer(page, before)
    released = picture(page)
    assert released["figures"] == seen[-1]["figures"]
    assert released["marker"] == seen[-1]["marker"]
    return seen[1:]


def distinct(pictures, part):
    return len({str(each[part]) for each in pictures})


@pytest.mark.parametrize("model", ["Simulated years", "Classical"])
def test_the_marker_the_curve_and_the_figures_follow_the_drag(browser_page, model):
    page = browser_page
    page.goto("/ruin")
    driver.metric(page, "Chance of ruin").wait_for()
    driver.settle(page)
    page.get_by_role("radio", name=model).click()
    page.locator(f"{CHART} .legendtext").first.filter(has_text=model).wait_for()
    driver.settle(page)
    for element in (*page.get_by_role("slider").all(), page.locator(CHART)):
        box = element.bounding_box()
        assert box["y"] + box["height"] <= 768

    by_surplus = drag(page, "Surplus", (0.1, 0.075, 0.05))
    assert distinct(by_surplus, "figures") == 3 and distinct(by_surplus, "curve") == 1
    by_loading = drag(page, "Premium loading", (0.4, 0.3, 0.2))
    assert distinct(by_loading, "figures") == distinct(by_loading, "curve") == 3
    chances = [each["marker"][1] for each in by_surplus + by_loading]
    assert chances == sorted(chances)
