import statistics

import numpy as np

from core import Pareto, SurplusProcess
from tests.benchmarks import redraw
from tests.benchmarks.harness import Row, ratio_row, seconds
from tests.browser import driver


def bench_ruin_curve():
    surplus = np.linspace(0, 5000, 201)
    for label, years in (("for ever", None), ("within 50 years", 50)):

        def curve(years=years):
            SurplusProcess(Pareto(2, 1), 3000, 0.1).ruin_probability(surplus, years)

        yield Row(f"A ruin curve {label}, 3,000 Pareto claims a year", seconds(curve))


# A step is over once the marker has moved, the figure has changed and the browser has painted.
DRAG = """async input => {
    const chart = document.querySelector('.st-key-ruin_curve .js-plotly-plot');
    const figure = document.querySelector('.st-key-ruin_figures [data-testid=stMetricValue]');
    const marker = () => String([chart.data.at(-1).x, chart.data.at(-1).y]);
    const frame = () => new Promise(requestAnimationFrame);
    const times = [];
    input.dispatchEvent(new Event('pointerdown'));
    for (let step = 0; step < 30; step++) {
        const start = performance.now(), before = marker();
        input.value = 2 + (step % 4);
        input.dispatchEvent(new Event('input'));
        for (let waits = 0; waits < 100 && (marker() === before || !figure.dataset.live); waits++)
            await frame();
        await frame();
        times.push((performance.now() - start) / 1000);
    }
    input.dispatchEvent(new Event('pointerup'));
    return times;
}"""


def bench_ruin_sliders():
    with driver.chromium() as browser:
        bare = redraw.bare_release_seconds(browser)
        with driver.serve() as server:
            for model in ("Simulated years", "Classical"):
                page = driver.new_page(browser, server.url)
                page.goto("/ruin")
                driver.metric(page, "Chance of ruin").wait_for()
                driver.settle(page)
                page.get_by_role("radio", name=model).click()
                yield from slider_rows(page, model.lower(), bare)
                page.context.close()


def slider_rows(page, model, bare):
    """Each slider stays where it was left, so the last has a treaty and a horizon to compute."""
    tracks = {}
    for label in ("Surplus", "Premium loading"):
        page.wait_for_timeout(500)
        driver.settle(page)
        tracks[label] = page.get_by_role("slider", name=label)
        step = statistics.median(tracks[label].evaluate(DRAG))
        yield Row(f"Ruin page, {model}: a step of dragging '{label}'", step, target="about 0.05 s")
    page.wait_for_timeout(500)
    driver.settle(page)
    tracks |= {name: redraw.slider_track(page, name) for name in ("Retention per claim", "Horizon")}
    for label, track in tracks.items():
        release = redraw.release_seconds(page, track, np.linspace(0.4, 0.8, 5))
        what = f"Ruin page, {model}: release of '{label}', against a bare page of two charts"
        yield ratio_row(what, release, bare, at_most=2)
