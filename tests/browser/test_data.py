import csv
import io

import numpy as np

from tests.browser import driver

NAMES = ["=1+1", "<b>x</b>", "![a](b)"]


def test_names_stay_text_from_upload_to_download(browser_page, tmp_path):
    page, file = browser_page, tmp_path / "claims.csv"
    amounts = np.random.default_rng(0).lognormal(7, 1, (59, 3)).round(2)
    rows = [
        f"2022-{n % 12 + 1:02d}-{n % 27 + 1:02d},{a},{b},{c}" for n, (a, b, c) in enumerate(amounts)
    ]
    file.write_text("\n".join([",".join(["Date", *NAMES]), *rows, "2022-05-05,=2+2,,"]))
    page.goto("/data")
    driver.settle(page)
    page.get_by_test_id("stMain").locator("input[type=file]").first.set_input_files(file)
    page.get_by_role("button", name="add them").click()
    driver.settle(page)
    page.get_by_role("button", name="Use these claims").click()
    driver.settle(page)
    assert driver.metric(page, "Rows used").inner_text() == "59"
    with page.expect_download() as download:
        page.get_by_role("button", name="Download the rows set aside").click()
    header, row = csv.reader(io.StringIO(download.value.path().read_text("utf-8-sig")))
    assert header[3:] == ["'=1+1", *NAMES[1:]] and row[:4] == [
        "61",
        "Amount unreadable",
        "2022-05-05",
        "'=2+2",
    ]
    main = page.get_by_test_id("stMain")
    for tab in ("Columns", "Prepare"):
        page.get_by_role("tab", name=tab).click()
        driver.settle(page)
        assert all(
            name in main.get_by_role("tabpanel").inner_text().replace("\u2060", "")
            for name in NAMES
        )
        assert main.locator("img[src$=b], b").count() == 0
