import json
import subprocess
import sys
from pathlib import Path

import pytest

from core import Study, formats
from core.findings.capital.basis import rounded
from core.findings.overview.answers import COVER
from core.launcher import FILE_VARIABLE
from core.study.next_year.edits import with_estimates_off
from core.study.sample import SURPLUS, sample_study
from pages.widgets.navigation import PAGES
from tests import studies
from tests.small_study import quickly, small_study
from tests.studies import JARGON, small_claims
from tests.test_awkward_text import UNSHOWN, awkward_study


def study_of(frame, folder):
    return quickly(studies.study_of(frame, folder))


def shown(app):
    return {metric.label: metric.value for metric in app.metric}


def words(app):
    return " ".join(text.value for text in (*app.main.markdown, *app.main.caption))


def press(app, label):
    next(button for button in app.button if label in button.label).click().run()
    assert not app.exception


def test_a_newcomer_gets_three_answers_in_plain_words(open_page):
    study = Study(**vars(sample_study()))  # `open_page` puts another in place of `Study.sample`
    app, summary = open_page("overview", study), study.summary()
    assert len(shown(app)) == 5 and len(app.get("plotly_chart")) == 1
    assert shown(app)[COVER] == formats.percent(SURPLUS / summary["total_capital"])
    for said in (
        "This is a sample",
        "2026, gross of reinsurance",
        "without parameter",
        "90% range",
    ):
        assert said in words(app).replace("\\", "")
    assert not JARGON.search(words(app)) and "Serious" not in words(app)


def test_surplus_premium_and_largest_claim_are_given_in_place(open_page, tmp_path):
    app = open_page("overview", study_of(small_claims(["Fire"]), tmp_path))
    assert shown(app)[COVER] == "No surplus given" and "Enter your own" not in words(app)
    app.text_input(key="overview_largest_0").set_value("100,000").run()
    app.text_input(key="overview_surplus").set_value("100,000").run()
    app.text_input(key="overview_premium").set_value("700,000").run()
    summary = app.session_state["study"].summary()
    assert app.text_input(key="overview_largest_0").value == "100,000"
    assert shown(app)[COVER] == formats.percent(1e5 / summary["capital"])
    assert "falls short of" in words(app)
    loading = 7e5 / summary["expected_yearly_claims"] - 1
    assert summary["ruin_basis"]["loading"] == pytest.approx(loading)
    app.number_input(key="overview_loading").set_value(5.0).run()
    assert app.session_state["study"].summary()["ruin_basis"]["loading"] == 0.05


def test_the_surplus_is_the_books_while_ruin_is_set_to_one_line(open_page, tmp_path):
    app = open_page("overview", study_of(small_claims(), tmp_path).edit("ruin", scope="line"))
    app.text_input(key="overview_surplus").set_value("1,000,000").run()
    ruin = app.session_state["study"].ruin
    assert (ruin.scope, ruin.book_position.surplus, dict(ruin.line_positions)) == ("line", 1e6, {})
    assert any("alone" in label for label in shown(app))


def test_the_exposure_table_keeps_what_each_line_was_given(open_page, tmp_path):
    exposure = {year: 100.0 + year % 10 for year in range(2018, 2025)}
    study = study_of(small_claims(), tmp_path).with_assumptions("Theft", exposure)
    app = open_page("overview", study, overview_exposure=True)
    assert "given in part" in app.toggle(key="overview_exposure").label
    press(app, "Apply")
    for line in ("Fire", "Theft"):
        assert app.session_state["study"].next_year.of(line) == study.next_year.of(line)


def test_a_question_is_asked_once_and_answered_in_one_click(open_page, tmp_path):
    claims = small_claims()
    stopped = claims[(claims["Line"] == "Fire") | (claims["Date"] < "2022")]
    app = open_page("overview", study_of(stopped, tmp_path))
    before = app.session_state["study"].summary()["expected_yearly_claims"]
    assert words(app).count("Claims almost stop") == 1
    press(app, "Theft is in run")
    assert "Claims almost stop" not in words(app)
    assert app.session_state["study"].summary()["expected_yearly_claims"] < 0.8 * before


def test_a_caution_has_the_button_that_mends_it(open_page, tmp_path):
    app = open_page("overview", study_of(small_claims(), tmp_path).with_uncertainty(False))
    press(app, "Allow for parameter risk")
    assert app.session_state["study"].model.uncertainty


def test_an_old_study_restores_the_defaults_and_shows_before_and_after(open_page, tmp_path):
    app = open_page("overview", with_estimates_off(study_of(small_claims(), tmp_path)))

    def cautions():
        boxes = (*app.main.info, *app.main.warning, *app.main.markdown)
        return sum("estimates are switched off" in box.value for box in boxes)

    assert cautions() == 1
    app.toggle(key="overview_exposure").set_value(True).run()
    press(app, "Restore the defaults")
    assert not cautions() and "Claims in 2024" in words(app)
    assert any(fold.label.startswith("Before and after") for fold in app.expander)


def test_the_command_line_gives_the_screens_figures(open_page, tmp_path):
    study = small_study().edit("ruin", loading=0.25)
    study.save(tmp_path / "study")
    command = [sys.executable, "-m", "core", "report", tmp_path / "study", "--json", "-"]
    figures = json.loads(subprocess.check_output(command, cwd=Path(__file__).parents[2]))
    assert figures == study.summary()
    screen = shown(app := open_page("overview", study))
    assert screen["Capital needed"] == study.money(figures["capital"])
    assert screen["Capital needed"] == shown(open_page("capital", study))["Capital needed"]
    assert screen["1-in-200 year"] == study.money(figures["one_in_200_year"])
    small_type = f"For illustration, {formats.percent(figures['ruin_probability'], 2)}"
    assert screen["Chance of ruin"] == "Needs a surplus"
    assert small_type in words(app)
    assert screen["Chance of ruin"] == shown(open_page("ruin", study))["Chance of ruin"]


@pytest.mark.parametrize("rows", [400, 5])
def test_missing_figures_say_what_would_unlock_them(open_page, tmp_path, rows):
    app = open_page("overview", study_of(small_claims(["Fire"])[["Amount"]].head(rows), tmp_path))
    assert shown(app)["Capital needed"] == "Not available"
    assert "A date on each claim" in words(app) and len(app.get("plotly_chart")) == 1


@pytest.mark.parametrize("page", ["overview", "capital"])
def test_typing_the_years_of_undated_claims_gives_capital_at_once(open_page, tmp_path, page):
    app = open_page(page, study_of(small_claims(["Fire"])[["Amount"]], tmp_path))
    app.number_input(key="undated_years").set_value(6.0).run()
    study = app.session_state["study"]
    assert study.claims.years == 6
    assert shown(app)["Capital needed"] == study.money(rounded(study.summary()["capital"]))


def test_serious_cautions_are_counted_beside_the_figures(open_page, tmp_path):
    study = study_of(small_claims(["Fire"]), tmp_path).with_assumptions(largest_claim=2000)
    texts = [text.value for text in open_page("overview", study).main.markdown]
    serious = sum(text.startswith(":red-badge[Serious]") for text in texts)
    assert f"[{formats.plural(serious, 'serious caution')}](#trust)" in texts[0]


@pytest.mark.parametrize("name", ["claims.csv", "book.tailwright"])
def test_a_session_starts_on_the_file_from_the_command_line(open_page, tmp_path, monkeypatch, name):
    study = studies.study_of(small_claims(["Fire"]), tmp_path)  # a file gets the default years
    study.save(tmp_path / "book.tailwright")
    monkeypatch.setenv(FILE_VARIABLE, str(tmp_path / name))
    assert shown(open_page("overview"))["Capital needed"] == study.money(
        rounded(study.summary()["capital"])
    )


def test_every_page_shows_a_study_full_of_control_characters(open_page):
    study = awkward_study()
    for title in PAGES:
        app = open_page(title.lower().replace(" ", "-"), study)
        assert app.title and not UNSHOWN.search(words(app) + "".join(shown(app).values())), title


def test_a_headline_far_from_the_record_is_said_once_with_its_button(open_page, tmp_path):
    study = study_of(small_claims(["Fire"]), tmp_path).with_assumptions(largest_claim=200)
    app = open_page("overview", study)
    assert "far below the record" in app.warning[0].value and "far below" not in words(app)
    press(app, "Remove that largest claim")
    assert not app.warning
