"""A new user's walk: a public file through every page, then saved, reopened and exported.

Set TAILWRIGHT_SCREENSHOTS to a folder to walk all the files, at both sizes and in both themes, and
to keep a picture of each page.
"""

import os
from pathlib import Path

import pytest

from core.launcher import FILE_VARIABLE
from pages.widgets import navigation
from tests.browser import driver
from tests.studies import HOSTILE, hostile_study

PAGES = (*list(navigation.PAGES)[1:], "Overview")
FILES = (
    "danish_fire", "french_commercial_lines", "french_motor_by_cover", "french_motor_tpl",
    "loss_alae", "secura_motor", "soa_medical",
)  # fmt: skip
# A file with covers, one with lines and one without dates: more would not fit in a test run.
USUAL_FILES = ("danish_fire", "french_commercial_lines", "loss_alae")
# The appendix takes as long as the walk, and other tests make it for dated files.
WITH_APPENDIX = ("loss_alae",)
LOOKS = (
    ((1366, 768), "light"),
    ((1920, 1080), "dark"),
    ((1366, 768), "dark"),
    ((1920, 1080), "light"),
)


def look_at(page, name, title):
    assert driver.flaws(page) == [], title
    if folder := os.environ.get("TAILWRIGHT_SCREENSHOTS"):
        page.screenshot(path=Path(folder) / f"{name}-{title}.png")


def walks():
    """The usual files in one look each; all in all four when pictures are wanted."""
    every = bool(os.environ.get("TAILWRIGHT_SCREENSHOTS"))
    for position, file in enumerate(FILES if every else USUAL_FILES):
        for size, theme in LOOKS if every else [LOOKS[position % len(LOOKS)]]:
            yield pytest.param(file, size, theme, id=f"{file}-{size[0]}-{theme}")


@pytest.fixture
def page(used_tab):
    """One session serves every walk: loading the app afresh would add a fifth to each."""
    if used_tab.url == "about:blank":
        used_tab.goto("/data")
        driver.settle(used_tab)
    yield used_tab
    used_tab.keyboard.press("Escape")


def take_the_sample(page):
    page.get_by_role("button", name="Samples and templates").click()
    page.get_by_role("button", name="Use this sample").first.click()
    page.get_by_text("Sample data").wait_for()
    driver.settle(page)
    page.keyboard.press("Escape")


@pytest.mark.parametrize(("file", "size", "theme"), list(walks()))
def test_every_page_then_save_reopen_and_export(
    page, public_data, small_start, tmp_path, file, size, theme
):
    page.set_viewport_size({"width": size[0], "height": size[1]})
    page.emulate_media(color_scheme=theme)
    driver.go(page, "Data")
    driver.upload(page, public_data(file))
    for title in PAGES:
        driver.go(page, title)
        look_at(page, f"{file}-{size[0]}-{theme}", title)
    figures = page.get_by_test_id("stMetric").all_inner_texts()
    saved = driver.download(page, "Save study", tmp_path)

    driver.open_study(page, small_start[FILE_VARIABLE])
    assert page.get_by_test_id("stMetric").all_inner_texts() != figures
    driver.open_study(page, saved)
    assert page.get_by_test_id("stMetric").all_inner_texts() == figures
    export = "Technical appendix" if file in WITH_APPENDIX else "Board paper"
    assert file in driver.export(page, export, tmp_path).read_text(encoding="utf-8")


def test_every_tab_of_the_sample_and_a_sidebar_that_fits(browser_page, small_start):
    page = browser_page
    page.goto("/data")
    driver.settle(page)
    driver.open_study(page, small_start[FILE_VARIABLE])
    page.get_by_text("Sample data").wait_for(state="detached")
    take_the_sample(page)
    for title in PAGES:
        driver.go(page, title)
        look_at(page, "sample", title)
        sidebar = page.get_by_test_id("stSidebarContent")
        assert sidebar.evaluate("bar => bar.scrollHeight <= bar.clientHeight"), title
        for label in page.get_by_role("tab").all_inner_texts()[1:]:
            page.get_by_role("tab", name=label, exact=True).click()
            driver.settle(page)
            look_at(page, "sample", f"{title}-{label}")


def test_users_text_stays_text_on_every_page(page, tmp_path):
    page.set_viewport_size({"width": driver.WIDTH, "height": driver.HEIGHT})
    hostile_study(tmp_path).viewing(HOSTILE[2]).save(tmp_path / "study")
    driver.open_study(page, tmp_path / "study")
    seen = ""
    for title in PAGES:
        driver.go(page, title)
        assert driver.flaws(page) == [], title
        assert not page.locator("img[src=b], a[href=b], .katex").count(), title
        assert not page.locator(
            "b:text-is('x'), strong:text-is('x'), tspan:text-is('x')"
        ).count(), title
        seen += page.get_by_test_id("stMain").text_content()
    assert all(name in seen for name in HOSTILE)
    assert "&lt;" not in seen and "\\" not in seen
