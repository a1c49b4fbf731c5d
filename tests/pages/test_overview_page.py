import json
import subprocess
import sys
from pathlib import Path

import pytest

from core import formats
from core.launcher import FILE_VARIABLE
from tests.studies import small_claims, study_of


def shown(app):
    return {metric.label: metric.value for metric in app.metric}


def test_a_newcomer_sees_a_sample_with_six_figures_and_four_charts(open_page):
    app = open_page("overview")
    assert len(shown(app)) == 6 and "Not available" not in shown(app).values()
    assert len(app.get("plotly_chart")) == 4
    assert any("This is a sample" in text.value for text in app.markdown)
    assert app.header[0].value == "How far to trust this"


def test_the_command_line_gives_the_screens_figures(open_page, tmp_path):
    study = study_of(small_claims(), tmp_path).edit("ruin", loading=0.25)
    study.save(tmp_path / "study")
    command = [sys.executable, "-m", "core", "report", tmp_path / "study", "--json", "-"]
    figures = json.loads(subprocess.check_output(command, cwd=Path(__file__).parents[2]))
    assert figures == study.summary()
    screen = shown(open_page("overview", study))
    assert screen["Capital needed"] == study.money(figures["capital"])
    assert screen["Capital needed"] == shown(open_page("capital", study))["Capital needed"]
    assert screen["1-in-200 year"] == study.money(figures["one_in_200_year"])
    assert screen["Chance of ruin"] == formats.percent(figures["ruin_probability"], 2)
    assert screen["Chance of ruin"] == shown(open_page("ruin", study))["Chance of ruin"]


@pytest.mark.parametrize("rows", [400, 5])
def test_missing_figures_say_what_would_unlock_them(open_page, tmp_path, rows):
    app = open_page("overview", study_of(small_claims(["Fire"])[["Amount"]].head(rows), tmp_path))
    assert shown(app)["Capital needed"] == "Not available"
    assert any("A date on each claim" in text.value for text in app.markdown)


@pytest.mark.parametrize("page", ["overview", "capital"])
def test_typing_the_years_of_undated_claims_gives_capital_at_once(open_page, tmp_path, page):
    app = open_page(page, study_of(small_claims(["Fire"])[["Amount"]], tmp_path))
    app.number_input(key="undated_years").set_value(6.0).run()
    study = app.session_state["study"]
    assert study.claims.years == 6
    assert shown(app)["Capital needed"] == study.money(study.summary()["capital"])


def test_serious_cautions_are_counted_beside_the_figures(open_page):
    texts = [text.value for text in open_page("overview").main.markdown]
    serious = sum(text.startswith(":red-badge[Serious]") for text in texts)
    assert f"[{formats.plural(serious, 'serious caution')}](#trust)" in texts[0]


@pytest.mark.parametrize("name", ["claims.csv", "book.tailwright"])
def test_a_session_starts_on_the_file_from_the_command_line(open_page, tmp_path, monkeypatch, name):
    study = study_of(small_claims(), tmp_path)
    study.save(tmp_path / "book.tailwright")
    monkeypatch.setenv(FILE_VARIABLE, str(tmp_path / name))
    assert shown(open_page("overview"))["Capital needed"] == study.money(study.summary()["capital"])
