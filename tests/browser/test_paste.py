"""A paste from Excel into each editable table, checked in the study that is then saved."""

from core import Layer, Study
from tests.browser import driver
from tests.small_study import quickly
from tests.studies import small_claims
from tests.study.ruin_books import QUICK_SPLICE, with_every_line


def paste(page, column, *rows):
    table = page.get_by_test_id("stDataFrame").locator("visible=true").first
    driver.paste(page, table, column, rows)


def press(page, name):
    page.get_by_test_id("stMain").get_by_text(name, exact=True).last.click()
    driver.settle(page)


def test_each_table_takes_numbers_in_local_forms(browser_page, tmp_path):
    page, claims = browser_page, Study.from_frame(small_claims(years=4), line="Line")
    study = quickly(with_every_line(claims, QUICK_SPLICE)).with_programme([Layer(1e4, 2e4)])
    study.save(tmp_path / "start")
    page.set_viewport_size({"width": driver.WIDTH, "height": 1800})
    page.goto("/data")
    driver.settle(page)
    driver.open_study(page, tmp_path / "start")

    press(page, "Prepare")
    press(page, "Merge or rename lines")
    paste(page, 1, ["Fire"], ["Burglary"])
    press(page, "Apply the names")

    driver.go(page, "Overview")
    page.get_by_text("Exposure by year").click()
    driver.settle(page)
    paste(page, 1, *[["1.000,5", "2\u00a0000"]] * 5)
    press(page, "Apply")

    driver.go(page, "Next year")
    paste(page, 2, ["100%"], ["100%"], ["n/a"], ["87,5%"])
    press(page, "Apply")
    assert page.get_by_text('Row 3, Share reported: "n/a" is not a number').is_visible()
    paste(page, 2, ["100%"], ["100%"], ["0.99"])
    press(page, "Apply")
    press(page, "Catastrophes")
    paste(page, 0, ["Flood", "Fire", "100", "1.500.000"], ["Quake", "Fire", "250", "2m"])

    driver.go(page, "Reserves")
    press(page, "Pattern")
    paste(page, 2, ["1"], ["1"], ["1,050"], ["110%"])
    press(page, "Apply")

    driver.go(page, "Capital")
    press(page, "Standard formula")
    paste(page, 2, ["€900 000", "12,5%"])

    driver.go(page, "Reinsurance")
    paste(page, 0, ["15.000,00", "25.000,00"])

    driver.go(page, "Ruin")
    press(page, "More settings")
    paste(page, 0, *[["1 200,5", "1 000"]] * 4)
    press(page, "Use their average loading")

    saved = Study.open(driver.download(page, "Save study", tmp_path))
    fire = saved.next_year.of("Fire")
    assert set(saved.claims.book) == {"Fire", "Burglary"}
    assert set(fire.exposure.values()) == {1000.5}
    assert set(saved.next_year.of("Burglary").exposure.values()) == {2000}
    assert list(fire.reported.values()) == [1, 1, 0.99, 0.875]
    assert list(fire.development.values()) == [1, 1, 1.05, 1.1]
    assert [event.loss for event in saved.catastrophes.named] == [1.5e6, 2e6]
    terms = saved.formula.lines["Fire"]
    assert (terms.premium, terms.premium_factor) == (900_000, 0.125)
    (layer,) = saved.reinsurance.shown.layers
    assert (layer.limit, layer.retention) == (15_000, 25_000)
    assert [(year.premium, year.claims) for year in saved.ruin.accounts] == [(1200.5, 1000)] * 4
