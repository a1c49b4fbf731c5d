"""The running server: its first waits, ten times the data, many users and many uploads."""

import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from core import Study
from tests.benchmarks import redraw
from tests.benchmarks.harness import Row, ratio_row, verdict
from tests.browser import driver

PAGES = (
    "Data", "Threshold", "Reserves", "Next year", "Severity", "Dependence", "Capital",
    "Reinsurance", "Ruin", "Backtest",
)  # fmt: skip


def claims_file(folder, claims, seed=0):
    rng = np.random.default_rng(seed)
    path = Path(folder) / f"claims_{seed}.csv"
    dates = np.datetime64("2012-01-01") + np.sort(rng.integers(0, 4383, claims))
    amounts = (rng.lognormal(7, 1, claims) * (1 + rng.pareto(3, claims))).round(2)
    lines = rng.choice(["Fire", "Motor", "Marine"], claims)
    pd.DataFrame({"Date": dates, "Line": lines, "Amount": amounts}).to_csv(path, index=False)
    return path


def megabytes(server, field):
    return int(Path(f"/proc/{server.pid}/status").read_text().split(field)[1].split()[1]) / 1024


def bench_first_waits():
    with driver.chromium() as browser:
        start = time.perf_counter()
        with driver.serve(redraw.BARE_PAGE) as server:
            page = driver.new_page(browser, server.url)
            page.goto("/")
            page.locator(".js-plotly-plot .main-svg").first.wait_for()
            bare = time.perf_counter() - start
            page.context.close()
        start = time.perf_counter()
        with driver.serve() as server:
            page = driver.new_page(browser, server.url)
            page.goto("/")
            page.get_by_test_id("stMetric").nth(4).wait_for()
            figures = time.perf_counter() - start
            driver.settle(page)
            whole = time.perf_counter() - start
            yield ratio_row(
                "Cold start to the Overview's figures, against a bare page", figures, bare
            )
            yield ratio_row("... to its charts and cautions", whole, bare)
            for title in PAGES:
                start = time.perf_counter()
                driver.go(page, title)
                yield Row(f"First visit to {title}, on the sample", time.perf_counter() - start)


def bench_ten_times_the_data():
    times = {}
    with tempfile.TemporaryDirectory() as folder, driver.chromium() as browser:
        for claims in (100_000, 1_000_000):
            file = claims_file(folder, claims)
            with driver.serve() as server:
                page = driver.new_page(browser, server.url)
                page.goto("/data")
                driver.settle(page)
                start = time.perf_counter()
                driver.upload(page, file)
                driver.go(page, "Threshold")
                times[claims], to_fit = time.perf_counter() - start, megabytes(server, "VmHWM")
                for title in (*PAGES[2:], "Overview"):
                    driver.go(page, title)
                in_all = megabytes(server, "VmHWM")
                page.context.close()
    yield ratio_row(
        "Upload to first fit: a million claims against 100,000",
        *reversed(times.values()),
        at_most=12,
    )
    memory = f"{to_fit:,.0f} MB; {in_all:,.0f} MB after every page"
    yield Row(
        "... the server's peak memory", memory, target=f"under 2 GB: {verdict(in_all < 2000)}"
    )


def bench_five_users():
    with (
        tempfile.TemporaryDirectory() as folder,
        driver.chromium() as browser,
        driver.serve() as server,
    ):
        files = [claims_file(folder, 20_000, seed) for seed in range(5)]
        pages = [driver.new_page(browser, server.url) for _ in files]
        for page, file in zip(pages, files, strict=True):
            driver.upload(page, file)
        for page in pages:  # no waiting, so that the five compute at once
            page.get_by_test_id("stSidebarNav").get_by_role("link", name="Overview").click()
        right = 0
        for page, file in zip(pages, files, strict=True):
            driver.metric(page, "Chance of ruin").wait_for()
            study = Study.from_file(file)
            summary = study.summary()
            expected = [study.money(summary[key]) for key in ("expected_yearly_claims", "capital")]
            text = page.locator("body").inner_text()
            right += all(figure in text for figure in (*expected, file.name))
    yield Row(
        "Five users at once: their own right answers", f"{right} of 5", target=verdict(right == 5)
    )


def bench_fifty_uploads():
    memory = []
    with (
        tempfile.TemporaryDirectory() as folder,
        driver.chromium() as browser,
        driver.serve() as server,
    ):
        page = driver.new_page(browser, server.url)
        for seed in range(50):
            file = claims_file(folder, 300_000, seed)
            driver.upload(page, file)
            file.unlink()
            memory.append(megabytes(server, "VmRSS"))
    tens = " / ".join(f"{np.median(ten):,.0f}" for ten in np.reshape(memory, (5, 10)))
    yield Row(
        "Server memory over 50 uploads of 300,000 claims, by tens",
        f"{tens} MB",
        target="levels off",
    )
