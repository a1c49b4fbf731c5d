"""Starts the app on loopback and drives it in Chromium, for tests and benchmarks."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).parents[2]
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
HUNG_SECONDS = 300
"""No wait is a test of speed. This ends only one that would never end."""
WIDTH, HEIGHT = 1366, 768
QUIET_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--enable-unsafe-swiftshader",
]
IDLE = """() => {
    const app = document.querySelector('[data-testid=stApp]');
    return !window.runAwaited && app?.dataset.testScriptState === 'notRunning'
        && app.dataset.testConnectionState === 'CONNECTED'
        && document.querySelector('[data-testid=stMain] [data-testid=stElementContainer]')
        && !document.querySelector('[data-stale=true], [data-testid=stSkeleton]')
        && [...document.querySelectorAll('[data-testid=stPlotlyChart]')]
            .every(chart => chart.querySelector('.main-svg'));
}"""


NO_ANIMATION = """addEventListener('DOMContentLoaded', () => {
    const style = document.head.appendChild(document.createElement('style'));
    style.textContent = '*, ::before, ::after { animation: none !important; }';
})"""


@dataclass
class Server:
    url: str
    pid: int
    log: Path


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_until(condition, server, pause=0.05):
    """Gives what `condition` gives, once that is true."""
    deadline = time.monotonic() + HUNG_SECONDS
    while not (found := condition()):
        assert time.monotonic() < deadline, server.log.read_text()[-2000:]
        time.sleep(pause)
    return found


def _answers(server):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        direct.open(f"{server.url}/_stcore/health", timeout=5).close()
    except OSError:
        return False
    return True


@contextmanager
def serve(script="app.py", command=None, cwd=ROOT, env=None):
    """Runs a Streamlit script, or `command` followed by a port number."""
    port = free_port()
    streamlit = [sys.executable, "-m", "streamlit", "run", str(script), "--server.headless=true"]
    with tempfile.TemporaryDirectory() as folder, open(Path(folder) / "log", "w") as log:
        process = subprocess.Popen(
            [*(command or [*streamlit, "--server.port"]), str(port)],
            cwd=cwd,
            env=os.environ | {"STREAMLIT_LOGGER_ENABLE_RICH": "false"} | (env or {}),
            stdout=log,
            stderr=log,
        )
        server = Server(f"http://127.0.0.1:{port}", process.pid, Path(log.name))
        try:
            wait_until(lambda: process.poll() is not None or _answers(server), server)
            if process.poll() is not None:
                raise RuntimeError(server.log.read_text())
            yield server
        finally:
            process.kill()
            process.wait()


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET_FLAGS)
        try:
            yield browser
        finally:
            browser.close()


def new_page(browser, url, size=(WIDTH, HEIGHT), theme="light"):
    """A new user, with cookies of their own."""
    context = browser.new_context(
        viewport={"width": size[0], "height": size[1]}, color_scheme=theme, base_url=url
    )
    context.set_default_timeout(1000 * HUNG_SECONDS)
    context.add_init_script(path=Path(__file__).with_name("runs.js"))
    return context.new_page()


def new_still_page(browser, url):
    """For tests. With no graphics card, a spinner keeps a core busy for as long as it turns."""
    page = new_page(browser, url)
    page.context.add_init_script(NO_ANIMATION)
    return page


def as_new_user(page):
    """Leaves a blank tab that holds nothing of its last user."""
    for other in page.context.pages:
        if other is not page:
            other.close()
    if page.url.startswith("http"):
        page.evaluate("window.onpagehide = null; localStorage.clear(); sessionStorage.clear()")
    page.goto("about:blank")
    page.context.clear_cookies()
    page.set_viewport_size({"width": WIDTH, "height": HEIGHT})
    page.emulate_media(color_scheme="light")


def settle(page, pause=250):
    """Waits until the script has run and the charts are drawn, and stays so.

    `pause` is in milliseconds. It outlasts the delay with which some widgets report a change.
    """
    while True:
        page.wait_for_function(IDLE, polling=50)
        page.wait_for_timeout(pause)
        if page.evaluate(IDLE):
            return


def flaws(page):
    return page.evaluate(Path(__file__).with_name("flaws.js").read_text(encoding="utf-8"))


def go(page, title):
    """Follows the navigation, which keeps the session."""
    page.get_by_test_id("stSidebarNav").get_by_role("link", name=title).click()
    page.wait_for_function("title => document.title.startsWith(title)", arg=title)
    settle(page, pause=0)  # the run has set the title, so it is under way


def upload(page, path):
    """Loads a claims file on the Data page and accepts the guessed columns."""
    if "/data" not in page.url:
        page.goto("/data")
        settle(page)
    page.get_by_test_id("stMain").locator("input[type=file]").first.set_input_files(path)
    use = page.locator("button", has_text="Use these claims")
    replace = page.get_by_role("button", name="Replace without saving")
    use.first.click()
    # On a busy machine the app looks idle between two runs, so wait for what each click brings.
    replace.or_(page.get_by_test_id("stPlotlyChart")).first.wait_for()
    settle(page)
    if replace.count():
        replace.click()
    use.first.wait_for(state="detached")
    settle(page)


def metric(page, label):
    return (
        page.get_by_test_id("stMetric").filter(has_text=label).first.get_by_test_id("stMetricValue")
    )


def download(page, label, folder):
    with page.expect_download() as arriving:
        page.get_by_role("button", name=label).last.click()
    arriving.value.save_as(folder / arriving.value.suggested_filename)
    return folder / arriving.value.suggested_filename


def export(page, label, folder):
    """From the Overview. An earlier look at the same study may have left it prepared."""
    if not page.get_by_role("radiogroup", name="What to export").is_visible():
        page.get_by_role("button", name="Export").click()
    page.get_by_role("radiogroup", name="What to export").get_by_text(label, exact=True).click()
    settle(page)
    if (prepare := page.get_by_role("button", name="Prepare")).count():
        prepare.click()
    return download(page, f"Download the {label.lower()}", folder)


def open_study(page, path):
    page.get_by_role("button", name="Open study").click()
    box = page.get_by_test_id("stPopoverBody").locator("input[type=file]").element_handle()
    box.set_input_files(path)
    page.wait_for_function("box => !box.isConnected", arg=box)  # replaced once the file is taken
    settle(page)
    if not page.get_by_role("dialog").filter(has_text="Replace").count():
        page.keyboard.press("Escape")


def type_in_first_row(page, x, text):
    """In the page's first table, `x` pixels from its left. Enter then sends the edit."""
    box = page.get_by_test_id("stDataFrame").first.bounding_box()
    page.mouse.move(box["x"] + x, box["y"] + 50)
    page.mouse.dblclick(box["x"] + x, box["y"] + 50, delay=60)
    page.locator("#portal textarea").fill(text)


def paste(page, table, column, rows):
    """Pastes as Excel copies, from the first row of `table` and a column counted from 0."""
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    text = "".join("\t".join(row) + "\r\n" for row in rows)
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    table.scroll_into_view_if_needed()
    table.click(position={"x": 60, "y": 50}, delay=60)
    for key in ("Control+Home", *["ArrowRight"] * column, "Control+v"):
        page.wait_for_timeout(100)
        page.keyboard.press(key)
    table.locator("td", has_text=rows[-1][-1]).first.wait_for(state="attached")
    settle(page, pause=400)  # the grid reports an edit only after a pause
