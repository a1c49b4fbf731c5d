"""A study's life in the browser: upload, tune, reload, save, open and export."""

import itertools
import re
from contextlib import closing
from http.client import HTTPConnection

import numpy as np
import pandas as pd
import pytest

from core import Study
from pages.widgets.server import BROWSER_COOKIE
from tests.browser import driver
from tests.small_study import small_frame, small_study


def type_threshold(page, amount):
    page.get_by_label("Threshold amount").fill(str(amount))
    page.keyboard.press("Enter")
    driver.settle(page)


def sidebar(page):
    return page.get_by_test_id("stSidebarUserContent").inner_text()


@pytest.fixture
def claims_file(tmp_path):
    small_frame().to_csv(tmp_path / "mine.csv", index=False)
    return tmp_path / "mine.csv"


def test_from_an_upload_to_ruin_with_no_outside_request(browser_page, server, public_data):
    page, requests = browser_page, []

    def note(request):
        requests.append(request.url)

    page.on("request", note)
    driver.upload(page, public_data("danish_fire"))
    driver.go(page, "Threshold")
    type_threshold(page, 10)
    figures = [driver.metric(page, label).inner_text() for label in ("Exceedances", "ξ")]
    assert figures == ["109", "0.497"]
    assert "σ = 6.98." in page.get_by_test_id("stMain").inner_text()
    for title in ("Severity", "Dependence", "Overview", "Ruin"):
        driver.go(page, title)
        assert page.get_by_test_id("stPlotlyChart").count()
        assert ("109 exceedances" in sidebar(page)) == (title == "Severity")
    before = driver.metric(page, "Surplus for").inner_text()

    driver.go(page, "Threshold")
    page.get_by_role("slider", name="Threshold").click(position={"x": 60, "y": 15})
    page.get_by_text("109 exceedances").wait_for(state="detached")
    driver.go(page, "Ruin")
    assert driver.metric(page, "Surplus for").inner_text() != before
    page.remove_listener("request", note)
    assert requests and not [
        url for url in requests if not url.startswith((server.url, "data:", "blob:"))
    ]


def test_each_tab_keeps_its_study_over_a_reload_and_no_other_user_sees_it(
    browser_page, browser, server, claims_file
):
    first = browser_page
    driver.upload(first, claims_file)
    driver.go(first, "Threshold")
    type_threshold(first, 7000)
    second = first.context.new_page()
    second.goto("/threshold")
    driver.settle(second)
    assert "mine.csv" in sidebar(second)
    type_threshold(second, 9000)
    for page, threshold in ((second, "9,000"), (first, "7,000")):
        page.reload()
        driver.settle(page)
        assert threshold in sidebar(page) and "Not saved" in sidebar(page)

    stranger = driver.new_still_page(browser, server.url)
    stranger.goto(first.url)
    driver.settle(stranger)
    assert "Sample data" in sidebar(stranger)
    stranger.context.close()


def test_a_duplicated_tab_starts_as_a_copy_and_each_keeps_its_own_study(browser_page):
    first = browser_page
    first.goto("/threshold")
    driver.settle(first)
    first.reload()
    driver.settle(first)
    type_threshold(first, 51_000)
    with first.expect_popup() as opened:
        first.evaluate("void window.open(location.href)")
    copy = opened.value
    driver.settle(copy)
    assert "51.0k" in sidebar(copy)
    type_threshold(copy, 62_000)
    for page, threshold in ((first, "51.0k"), (copy, "62.0k")):
        page.reload()
        driver.settle(page)
        assert threshold in sidebar(page)


def test_a_browser_that_has_the_page_but_has_lost_its_cookie_gets_another(server):
    def get(headers):
        with closing(HTTPConnection(server.url.removeprefix("http://"))) as connection:
            connection.request("GET", "/", headers=headers)
            return connection.getresponse().headers

    assert BROWSER_COOKIE in get({"If-None-Match": get({})["ETag"]}).get("Set-Cookie", "")


WATCHED_APP = """
import gc, itertools, pathlib, sys, threading, time
sys.path.insert(0, {root!r})
import streamlit as st
from core.data.claims import Claims
from core.data.table import Table
from pages.widgets import server, shelf

def answer_requests():
    folder = pathlib.Path({folder!r})
    for number in itertools.count():
        while not (folder / f"request {{number}}").exists():
            time.sleep(0.05)
        if (folder / "a day has passed").exists():
            shelf.MAX_IDLE_SECONDS, shelf.SWEEP_SECONDS = -1, 0.5
        held = sum(type(thing) in (Table, Claims) for thing in gc.get_objects())
        print(f"HELD {{number}}: {{held}} {{len(shelf.SHELF._kept)}}.", flush=True)

shelf.SWEEP_SECONDS = 3
threading.Thread(target=answer_requests, daemon=True).start()
app = st.App({root!r} + "/pages/_shell.py", **server.app_options())
"""


def test_an_idle_server_lets_go_of_the_claims(browser, claims_file, tmp_path):
    """The test says when the claims have been idle too long, so a slow machine loses none early."""
    script = WATCHED_APP.format(root=str(driver.ROOT), folder=str(tmp_path))
    (tmp_path / "watched.py").write_text(script)
    env = {"STREAMLIT_SERVER_DISCONNECTED_SESSION_TTL": "1"}
    with driver.serve(tmp_path / "watched.py", env=env) as server:
        requests = itertools.count()

        def held():
            """Tables and claims alive in the server, and studies on its shelf."""
            number = next(requests)
            (tmp_path / f"request {number}").touch()
            answer = re.compile(rf"HELD {number}: (\d+) (\d+)\.")
            found = driver.wait_until(lambda: answer.search(server.log.read_text()), server)
            return [int(count) for count in found.groups()]

        page = driver.new_still_page(browser, server.url)
        driver.upload(page, claims_file)
        page.reload()
        page.get_by_test_id("stSidebarUserContent").get_by_text("mine.csv").wait_for()
        driver.settle(page)
        claims, studies = held()
        assert claims > 0 and studies == 1  # a reload leaves no second copy behind
        page.context.close()
        (tmp_path / "a day has passed").touch()
        driver.wait_until(lambda: held() == [0, 0], server, pause=0.5)
        assert "Traceback" not in server.log.read_text()


def test_saving_opening_and_the_question_before_work_is_lost(browser_page, claims_file, tmp_path):
    page = browser_page
    driver.upload(page, claims_file)
    driver.go(page, "Threshold")
    type_threshold(page, 7000)
    saved = driver.download(page, "Save study", tmp_path)
    driver.settle(page)
    assert "Not saved" not in sidebar(page)
    reopened = Study.open(saved)
    assert reopened.threshold.of(reopened.line).amount == 7000

    type_threshold(page, 9000)
    (tmp_path / "cut").write_bytes(saved.read_bytes()[:2000])
    driver.open_study(page, tmp_path / "cut")
    page.get_by_text("cut short").wait_for()
    for answer, threshold in (("Cancel", "9,000"), ("Replace without saving", "7,000")):
        assert "9,000" in sidebar(page)
        driver.open_study(page, saved)
        page.get_by_role("button", name=answer).click()
        page.get_by_role("dialog").filter(has_text="Replace").wait_for(state="detached")
        driver.settle(page)
        assert threshold in sidebar(page)


def test_the_exported_report_opens_offline_and_prints(browser, browser_page, tmp_path):
    page = browser_page
    small_study().save(tmp_path / "study")
    page.goto("/data")
    driver.settle(page)
    driver.open_study(page, tmp_path / "study")
    driver.go(page, "Overview")
    capital = driver.metric(page, "Capital needed").inner_text()
    assert capital in driver.export(page, "Board paper", tmp_path).read_text(encoding="utf-8")
    assert driver.export(page, "Slides", tmp_path).suffix == ".pptx"
    report = driver.export(page, "Technical appendix", tmp_path)
    assert pd.read_excel(driver.export(page, "Workbook", tmp_path), engine="calamine").size
    years = pd.read_csv(driver.export(page, "Simulated years", tmp_path))
    assert list(years)[:2] == ["Fire", "Total"]

    requests, errors = [], []
    page = driver.new_page(browser, None)
    page.context.set_offline(True)
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", errors.append)
    page.goto(report.as_uri())
    assert capital in page.locator(".figures").first.inner_text()
    assert page.locator(".chart:has(.main-svg)").count() == page.locator(".chart").count() > 10
    assert page.evaluate("document.body.scrollWidth") <= 680
    assert page.pdf().startswith(b"%PDF")
    assert not errors
    assert [url for url in requests if not url.startswith(("data:", "blob:"))] == [report.as_uri()]
    page.context.close()


DISK_SPY = """
import os, sys
def watch(event, args):
    if event == 'open' and args[2] & (os.O_WRONLY | os.O_RDWR):
        print('WROTE', args[0], flush=True)
sys.addaudithook(watch)
print('WATCHING', flush=True)
"""


def test_an_upload_never_reaches_the_disk_and_outlives_a_dropped_connection(
    browser, small_start, tmp_path
):
    """One server serves both checks. It lets go of a session as soon as its connection drops."""
    (tmp_path / "sitecustomize.py").write_text(DISK_SPY)
    amounts = np.random.default_rng(0).lognormal(8, 1, 5000).round(2)
    claims = pd.DataFrame({"Amount": amounts, "Remark": "Water came through the roof. " * 14})
    claims.to_csv(tmp_path / "large.csv", index=False)
    assert (tmp_path / "large.csv").stat().st_size > 1.5 * 2**20  # Starlette spools from 1 MB
    env = small_start | {
        "PYTHONPATH": str(tmp_path),
        "PYTHONDONTWRITEBYTECODE": "1",
        "STREAMLIT_SERVER_DISCONNECTED_SESSION_TTL": "0",
    }
    with driver.serve(env=env) as server:
        page = driver.new_still_page(browser, server.url)
        page.add_init_script(
            "window.WebSocket = class extends WebSocket {"
            " constructor(...given) { super(...given); window.socket = this; } }"
        )
        page.goto("/data")
        driver.settle(page)
        before = server.log.read_text()
        driver.upload(page, tmp_path / "large.csv")
        assert "large.csv" in sidebar(page)
        assert "WATCHING" in before and "WROTE" not in server.log.read_text()[len(before) :]

        driver.go(page, "Threshold")
        type_threshold(page, 7000)
        page.evaluate("window.dropped = window.socket; window.socket.close()")
        page.wait_for_function("window.socket !== window.dropped && window.socket.readyState === 1")
        driver.settle(page)
        driver.go(page, "Severity")
        assert "large.csv" in sidebar(page) and "7,000" in sidebar(page)
        page.context.close()
