"""Save study, pressed after an edit on a page that simulates nothing."""

import json

from core import Study
from tests.browser import driver
from tests.study.test_archive import members
from tests.study.write_saved import SAVED


def test_one_click_gives_one_file_with_the_edit_and_its_figures(browser_page, tmp_path):
    page, files = browser_page, []
    page.goto("/threshold")
    driver.settle(page)
    driver.open_study(page, SAVED / "format_2_history.tailwright")

    def count(file):
        files.append(file)

    page.on("download", count)
    box = page.get_by_label("Threshold amount")
    box.fill("21000")
    box.press("Enter")
    driver.settle(page)
    saved = driver.download(page, "Save study", tmp_path)
    driver.go(page, "Data")
    page.remove_listener("download", count)
    study = Study.open(saved)
    stored = json.loads(members(saved.read_bytes())["study.json"])["figures"]
    assert len(files) == 1 and study.threshold.of(study.line).amount == 21_000
    assert {each["key"]: each["value"] for each in stored}["capital"] == study.summary()["capital"]
