"""A study's figures may change between saving and opening, but never without a word."""

import json
from dataclasses import replace

import pytest

from core import InputError, Study
from core.cli import main
from core.findings.board.briefing import briefing
from core.findings.board.decisions import CHANGES
from core.findings.overview import saving
from core.findings.overview.saving import saved_bytes
from core.memo import digest, forget_all
from core.study.archive import study_to_bytes
from core.study.figures import EarlierFigures, KeyFigure
from tests.studies import JARGON
from tests.study.priors_of_1_1 import priors_of_1_1
from tests.study.test_archive import holds, members, zipped
from tests.study.write_saved import SAVED, study_to_keep

OF_RELEASE_1_1 = json.loads((SAVED / "format_2_loss_runs.json").read_text())
"""What release 1.1 gave for the synthetic loss runs that it saved. Never regenerate them."""


def manifest_of(content):
    return json.loads(members(content)["study.json"])


def edited(content, edit):
    manifest = manifest_of(content)
    edit(manifest)
    return zipped(members(content) | {"study.json": json.dumps(manifest)})


def old_file(name):
    return SAVED / f"format_2_{name}.tailwright"


def notes(study):
    return [each["text"] for each in study.summary()["cautions"] if each["cause"] == "revised"]


def board_changes(study):
    return next(section for section in briefing(study).sections if section.topic == CHANGES)


@pytest.mark.parametrize("name", OF_RELEASE_1_1)
def test_an_old_loss_run_gains_the_new_columns_and_loses_no_setting(name):
    study = Study.open(old_file(name))
    then, now = map(manifest_of, (old_file(name).read_bytes(), study_to_bytes(study)))
    del then["settings"]["reinsurance"]["sliders"]
    assert then["written_by"] == "1.1.0" and holds(now["settings"], then["settings"])
    assert (study.data.mapping.status, study.data.mapping.paid) == ("Status", "Paid")
    latest = study.source.frame.groupby("Claim").last()
    assert study.describe()["open_claims"] == (latest["Status"] == "Open").sum() > 0


@pytest.mark.parametrize("name", ["history", "factors"])
@priors_of_1_1()
def test_before_is_what_the_old_release_gave_and_after_is_what_this_one_gives(name):
    study, then = Study.open(old_file(name)), OF_RELEASE_1_1[name]
    table, now = study.table("before_and_after").set_index("Figure"), study.summary()
    capital = "Premium risk" if name == "history" else "Capital needed"
    for label, key in (("1-in-200 year", "one_in_200_year"), (capital, "capital")):
        before, after, change = table.loc[label]
        assert before == pytest.approx(then[key], rel=1e-3) and after == now[key]
        assert change == pytest.approx(now[key] / then[key] - 1, abs=2e-3) and change > 0.1
    assert table.loc["Capital needed", "After"] == now["total_capital"]
    (note,) = notes(study)
    assert "now allow for open claims" in note and f"from {study.money(then['capital'])}" in note
    assert ("Check the thresholds" in note) == (name == "factors")


@priors_of_1_1()
def test_with_every_estimate_off_an_old_loss_run_keeps_its_figures():
    study = Study.open(old_file("off"))
    summary = study.edit("model", persistence=0.0).summary()
    for key, value in OF_RELEASE_1_1["off"].items():
        assert summary[key] == (value and pytest.approx(value, rel=1e-3))
    assert not study.revision.pairs and not study.next_year.open_claims


def test_with_every_estimate_off_a_factor_that_moves_to_the_open_claims_is_noted():
    def give_a_factor(manifest):
        manifest["settings"]["next_year"]["other_lines"]["development"] = {"2023": 2.0}

    (note,) = notes(Study.from_bytes(edited(old_file("off").read_bytes(), give_a_factor)))
    assert "factors now apply to the open claims" in note


def test_an_old_study_of_final_claims_gets_a_note_only_if_it_estimates_anything():
    assert Study.open(SAVED / "format_1.tailwright").revision is None
    (note,) = notes(Study.open(SAVED / "format_2.tailwright"))
    assert "works out its figures differently" in note and "no figures to compare" in note


def test_the_note_is_saved_and_outlasts_edits_but_not_switching_the_estimate_off():
    study = Study.open(old_file("history"))
    later = Study.from_bytes(saved_bytes(study.with_assumptions(tail_factor=1.2)))
    assert notes(later) == notes(study)
    assert later.table("before_and_after").equals(study.table("before_and_after"))
    assert not notes(study.edit("next_year", open_claims=False))


@priors_of_1_1()
def test_the_board_is_told_and_last_quarters_figures_are_kept():
    study = Study.open(old_file("history"))
    section = board_changes(study)
    assert "has risen" in section.headline and not JARGON.search(section.points[0])
    assert "unsettled claims" in section.points[0] and "from 1.48m" in section.points[0]

    def remember(manifest):
        figure = {"label": "Capital needed", "value": 9e6, "text": "9.00m", "key": "capital"}
        manifest["settings"]["earlier"] = {"name": "Last quarter", "figures": [figure]}

    both = Study.from_bytes(edited(old_file("history").read_bytes(), remember))
    figure = KeyFigure("Capital needed", 9e6, "9.00m", key="capital")
    assert both.earlier == EarlierFigures("Last quarter", (figure,))
    assert both.table("before_and_after")["Before"].tolist() == [9e6, 9e6]
    assert board_changes(both).points[1:] == section.points


def test_the_command_line_gives_the_note(capsys):
    assert main(["report", str(old_file("history")), "--json", "-", "--quiet"]) == 0
    printed = capsys.readouterr()
    (note,) = (c["text"] for c in json.loads(printed.out)["cautions"] if c["cause"] == "revised")
    assert f"Note: {note}" in printed.err


@pytest.fixture(scope="module")
def study():
    return study_to_keep()


def test_a_study_of_format_3_or_later_opens_whole_with_its_figures(study):
    """The study just saved, and each that `write_saved.py` has kept."""
    kept = [file.read_bytes() for file in SAVED.glob("format_[3-9].tailwright")]
    for content in (saved_bytes(study), *kept):
        then, opened = manifest_of(content), Study.from_bytes(content)
        assert holds(manifest_of(study_to_bytes(opened))["settings"], then["settings"])
        stored, summary = {f["key"]: f["value"] for f in then["figures"]}, opened.summary()
        keys = "expected_yearly_claims", "one_in_200_year", "capital", "total_capital"
        for key in (*keys, "ruin_probability"):
            assert summary[key] == pytest.approx(stored[key], rel=1e-3, abs=1e-4)
        assert opened.recorded.standing.maturity == "history"


def test_the_bytes_do_not_depend_on_what_has_been_worked_out(study):
    warm = saved_bytes(study)
    forget_all()
    assert saved_bytes(study) == warm and digest(Study.from_bytes(warm)) == digest(study)


def test_a_column_that_the_user_has_cleared_is_not_guessed_again(study):
    cleared = study.edit("data", mapping=replace(study.data.mapping, paid=None))
    assert Study.from_bytes(study_to_bytes(cleared)).data.mapping.paid is None


def saved_by_another_release(study, key, change):
    def edit(manifest):
        manifest["written_by"] = "1.1.9"
        figure = next(each for each in manifest["figures"] if each["key"] == key)
        figure.update(value=change(figure["value"]), text="the old figure")

    return Study.from_bytes(edited(saved_bytes(study), edit))


def test_a_release_that_changes_a_figure_shows_before_and_after(study):
    opened = saved_by_another_release(study, "total_capital", lambda value: value / 1.25)
    changes = opened.table("before_and_after").set_index("Figure")["Change"]
    assert changes["Capital needed"] == pytest.approx(0.25) and changes["1-in-200 year"] == 0
    (note,) = notes(opened)
    assert "Tailwright 1.1.9" in note and "moved the capital needed from the old figure" in note
    assert board_changes(opened).headline == "The capital needed has risen by 25%"


@pytest.mark.parametrize(
    ("key", "change", "is_noted"),
    [
        ("capital", lambda value: value * (1 + 1e-5), False),
        ("capital", lambda value: value * 1.005, True),
        ("capital", lambda value: None, True),
        ("ruin_probability", lambda value: value + 2**-14, False),
        ("ruin_probability", lambda value: value + 0.002, True),
        ("driving_line", lambda value: value, True),
    ],
)
def test_rounding_is_no_change_and_anything_more_is(study, key, change, is_noted):
    assert (saved_by_another_release(study, key, change).revision is not None) == is_noted


def test_a_study_without_figures_saves_and_opens(study, monkeypatch, caplog):
    undated = Study.from_frame(study.source.frame[["Incurred"]].head(60))
    stored = {f["key"]: f["value"] for f in manifest_of(saved_bytes(undated))["figures"]}
    assert stored["capital"] is None and Study.from_bytes(saved_bytes(undated)).revision is None

    whole = saved_bytes(study)
    monkeypatch.setattr(saving, "headline_figures", lambda study: 1 / 0)
    assert manifest_of(saved_bytes(study))["figures"] == [] and "without them" in caplog.text
    assert digest(Study.from_bytes(whole)) == digest(study)
    assert Study.open(old_file("history")).revision.pairs == []


@pytest.mark.parametrize("change", [{"figures": 3}, {"figures": [{}]}, {"written_by": []}])
def test_damaged_figures_are_refused(study, change):
    with pytest.raises(InputError, match="damaged"):
        Study.from_bytes(edited(saved_bytes(study), lambda manifest: manifest.update(change)))
