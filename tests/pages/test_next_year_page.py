import pytest

from core import Study
from core.formats import grouped
from core.study.next_year.edits import with_estimates_off
from core.study.threshold.results import tail_fit
from tests.pages.tables import tables_of
from tests.study.test_next_year_findings import YEARS, book, falling, quick

SWITCHES = "Trend and inflation"


def study_of(app):
    return app.session_state["study"]


def click(app, label):
    next(button for button in app.button if button.label == label).click().run()
    assert not app.exception


def paste(app, text):
    app.text_area(key="next_year_paste").set_value(text)
    click(app, "Read")


def exposure_text(years=YEARS, **changed):
    rows = [f"{year}\t{changed.get(f'in_{year}', 100)}" for year in years]
    return "\n".join(["Year\tPremium", *rows])


@pytest.mark.parametrize("tab", ["Exposure and prices", SWITCHES, "Late reports", "Figures"])
def test_each_tab_opens(open_page, tab):
    app = open_page("next-year", book("reported late"), next_year_tab=tab)
    (opened,) = (found for found in app.main.tabs if found.label == tab)
    assert tables_of(opened) or opened.dataframe or opened.number_input
    assert len(app.main.metric) == 4 and len(app.get("plotly_chart")) == 2


def test_applying_the_table_leaves_estimates_as_estimates(open_page):
    app = open_page("next-year", book("growing"))
    paste(app, exposure_text())
    click(app, "Apply")
    given = study_of(app).next_year.of("Amount")
    assert len(given.exposure) == len(YEARS) and not given.index and not given.reported
    click(app, "Start from the estimated index")
    assert study_of(app).next_year.of("Amount").index["2025"] == 100


def test_a_heading_that_fits_two_kinds_waits_for_the_users_word(open_page):
    study = book("steady")
    app = open_page("next-year", study)
    paste(app, exposure_text().replace("Premium", "Premium at constant prices"))
    assert "the exposure or the price index?" in app.warning[0].value and study_of(app) is study
    click(app, "Exposure")
    given = study_of(app).next_year.of("Amount")
    assert len(given.exposure) == len(YEARS) and not given.index and not app.warning


def test_a_table_is_copied_to_every_line(open_page):
    app = open_page("next-year", book("late line"))
    paste(app, exposure_text())
    assert not study_of(app).next_year.of("Line 2").exposure
    click(app, "Apply to every line")
    assert len(study_of(app).next_year.of("Line 2").exposure) == len(YEARS)


def test_a_refused_table_stays_in_the_editor(open_page):
    study = book("steady")
    app = open_page("next-year", study)
    paste(app, exposure_text(in_2018=-5))
    assert "2018 is negative" in app.error[0].value and study_of(app) is study
    assert app.dataframe[0].value["exposure"].tolist() == ["100"] * 3 + ["-5"] + ["100"] * 7
    click(app, "Discard")
    assert app.dataframe[0].value["exposure"].isna().all()


def test_a_refused_forecast_is_mended_in_its_table(open_page):
    short = quick(book("steady").with_assumptions(exposure=dict.fromkeys(YEARS, 1.0)))
    given = short.next_year.other_lines
    stale = type(given)(exposure={k: v for k, v in given.exposure.items() if k != "2025"})
    app = open_page("next-year", short.edit("next_year", other_lines=stale))
    assert "missing for 2025" in app.warning[0].value and not app.main.metric
    paste(app, exposure_text())
    assert len(app.main.metric) == 4


def test_an_override_and_its_reason_reach_the_study(open_page):
    app = open_page("next-year", book("growing"), next_year_tab=SWITCHES)
    app.number_input(key="next_year_inflation_rate").set_value(3.0)
    app.text_input(key="next_year_reason_inflation").set_value("Pricing's view").run()
    given = study_of(app).next_year.of("Amount")
    assert given.inflation == 0.03 and given.notes == {"inflation": "Pricing's view"}
    assert app.main.metric[3].value.endswith("+3.0%")


def test_a_question_is_answered_by_one_click(open_page):
    app = open_page("next-year", falling())
    click(app, "They are complete")
    assert study_of(app).next_year.of("Amount").complete
    assert not any("complete?" in box.value for box in app.info)


def test_an_old_study_is_indexed_here_and_moves_by_one_button(open_page):
    old = with_estimates_off(book("growing")).with_threshold("Amount", 50_000)
    app = open_page("next-year", old)

    def first_claims_factor():
        return study_of(app).claims.line("Amount").amounts[0] / old.claims.line("Amount").amounts[0]

    app.toggle(key="index_to_base_year").set_value(True).run()
    app.number_input(key="index_rate").set_value(5.0).run()
    assert first_claims_factor() == pytest.approx(1.05**9)
    assert app.dataframe[0].value["index"].iloc[[0, -2]].tolist() == [grouped(100 / 1.05**9), "100"]
    paste(app, "\n".join(["Year\tPrice index", *(f"{y}\t{1.1 ** (y - 2015)}" for y in YEARS)]))
    assert first_claims_factor() == pytest.approx(1.1**9)
    app.toggle(key="index_to_base_year").set_value(False).run()
    assert first_claims_factor() == pytest.approx(1.1**10)
    app.toggle(key="index_to_base_year").set_value(True).run()
    assert first_claims_factor() == pytest.approx(1.1**9)
    click(app, "Restore the defaults")
    moved = study_of(app)
    assert moved.next_year.trend and moved.model.uncertainty
    assert tail_fit(moved, "Amount").n_exceed == tail_fit(old, "Amount").n_exceed
    assert list(tables_of(app)[0]) == ["Figure", "Before", "After", "Change"]


def test_undated_claims_are_asked_for_their_years(open_page):
    amounts = book("steady").source.frame[["Amount"]]
    app = open_page("next-year", quick(Study.from_frame(amounts)))
    assert "no dates" in app.main.info[0].value
    app.number_input(key="next_year_years_observed").set_value(10.0).run()
    assert app.main.metric[1].value == study_of(app).money(amounts["Amount"].sum() / 10)
