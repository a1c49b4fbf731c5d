"""Times a slider's release in Chromium, from the mouse button to the last change on the page."""

import statistics
from pathlib import Path

from tests.browser import driver

BARE_PAGE = Path(__file__).with_name("bare_page.py")
# The redraw is over at the last change to the page before it has been idle and still for a while.
WATCH = f"""() => {{
    const idle = {driver.IDLE};
    window.redraw = new Promise((resolve, reject) => {{
        setTimeout(() => reject(new Error('the release started no redraw')), 20000);
        addEventListener('pointerup', () => {{
            const start = performance.now();
            let last = start, ran = false;
            const changes = new MutationObserver(records => {{
                // A very short run can end before the page has shown that it is running.
                ran ||= records.some(record => record.attributeName === 'data-test-script-state'
                    || record.target.closest?.('.js-plotly-plot'));
                last = performance.now();
            }});
            changes.observe(document.body, {{
                subtree: true, childList: true, characterData: true,
                attributeFilter: ['data-test-script-state', 'd', 'transform'],
            }});
            const check = setInterval(() => {{
                if (!ran || !idle() || performance.now() - last < 400) return;
                clearInterval(check);
                changes.disconnect();
                resolve((last - start) / 1000);
            }}, 100);
        }}, {{once: true, capture: true}});
    }});
}}"""


def release_seconds(page, track, shares=(0.3, 0.34, 0.38, 0.42, 0.46, 0.5, 0.54, 0.58, 0.62)):
    """The median redraw after pressing the locator `track` at each share of its width."""
    times = []
    for share in shares:
        box = track.bounding_box()
        y = box["y"] + box["height"] / 2
        page.mouse.move(box["x"] + (share - 0.01) * box["width"], y)
        page.mouse.down()
        page.mouse.move(box["x"] + share * box["width"], y)
        page.wait_for_timeout(150)
        page.evaluate(WATCH)
        page.mouse.up()
        times.append(page.evaluate("window.redraw"))
    return float(statistics.median(times))


def slider_track(page, label):
    """The track of one of Streamlit's own sliders."""
    slider = page.get_by_test_id("stSlider").filter(has_text=label).first
    return slider.locator(":scope > div").last


def bare_release_seconds(browser):
    """Under the project's own Streamlit config, so that only the page differs."""
    with driver.serve(BARE_PAGE) as server:
        page = driver.new_page(browser, server.url)
        page.goto("/")
        driver.settle(page)
        seconds = release_seconds(page, slider_track(page, "Shift"))
        page.context.close()
        return seconds
