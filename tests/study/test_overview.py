import json
from dataclasses import replace

import pandas as pd
import pytest

from core.findings.areas import choices_table
from core.findings.overview import trust
from core.findings.overview.comparison import comparison_table, with_new_claims
from core.findings.ruin import findings as ruin
from core.study.next_year.edits import with_estimates_off
from core.study.ruin.scenarios import with_position
from core.study.threshold.results import edit_line, with_exceedances
from tests.studies import small_claims, study_of

AMOUNTS = ("expected_yearly_claims", "one_in_200_year", "capital", "diversification")


@pytest.fixture
def study(tmp_path):
    return study_of(small_claims(), tmp_path).edit("capital", simulations=2**14)


def test_the_figures_agree_with_each_other_and_with_the_claims(study):
    summary = study.summary()
    assert with_estimates_off(study).summary()["expected_yearly_claims"] == pytest.approx(
        small_claims()["Amount"].sum() / 6, rel=0.03
    )
    assert summary["capital"] == pytest.approx(
        summary["one_in_200_year"] - summary["expected_yearly_claims"]
    )
    assert summary["driving_line"] == "Fire"
    assert summary["unavailable"] == {}
    assert json.loads(json.dumps(summary, allow_nan=False)) == summary


@pytest.mark.parametrize("unit", [1e-6, 1e12])
def test_the_currency_unit_does_not_matter(study, tmp_path, unit):
    claims = small_claims()
    other = study_of(claims.assign(Amount=claims["Amount"] * unit), tmp_path)
    plain, scaled = study.summary(), replace(other, capital=study.capital).summary()
    assert [scaled[key] / unit for key in AMOUNTS] == pytest.approx(
        [plain[key] for key in AMOUNTS], rel=1e-3
    )
    assert scaled["ruin_probability"] == pytest.approx(plain["ruin_probability"], rel=1e-3)


def test_the_threshold_reaches_capital_and_ruin_and_is_marked_as_chosen(study):
    moved = with_exceedances(study, "Fire", 20)
    for key in ("capital", "ruin_probability"):
        assert moved.summary()[key] != pytest.approx(study.summary()[key], rel=0.005)
    status = choices_table(moved).frame.set_index("Choice")["Status"]
    assert status[status == "Chosen"].index.tolist() == ["Threshold of Fire", "Simulations"]
    first_about_the_tail = next(d for d in trust.all_cautions(moved) if d.page == "threshold")
    assert "only 20 exceedances" in first_about_the_tail.caution.text


def test_undated_claims_say_what_is_missing(tmp_path):
    study = study_of(small_claims(["Fire"])[["Amount"]], tmp_path)
    summary = study.summary()
    assert summary["capital"] is summary["driving_line"] is None
    assert set(AMOUNTS) <= summary["unavailable"].keys()
    assert 0 < summary["ruin_probability"] < 1
    assert "A date on each claim" in trust.missing_data(study)[0]


def test_next_quarters_claims_keep_the_settings_and_show_the_change(study, tmp_path):
    study = with_exceedances(study.with_assumptions(inflation=0.05), "Fire", 80)
    small_claims(years=7).to_csv(tmp_path / "later.csv", index=False)
    later, _ = with_new_claims(study, tmp_path / "later.csv")
    assert later.next_year == study.next_year
    assert later.threshold.of("Fire").amount == pytest.approx(
        1.05 * study.threshold.of("Fire").amount
    )
    row = comparison_table(later).frame.set_index("Figure").loc["Capital needed"]
    before, after = study.summary()["capital"], later.summary()["capital"]
    assert before != after
    assert row.tolist() == pytest.approx([before, after, after / before - 1])


def test_a_comparison_says_what_is_not_like_for_like(study, tmp_path):
    """Doubled claims double the default surplus, which would show ruin as unchanged."""
    claims = small_claims(["Fire", "Flood"])
    claims.assign(Amount=2 * claims["Amount"]).to_csv(tmp_path / "later.csv", index=False)
    later, notes = with_new_claims(study, tmp_path / "later.csv")
    table = comparison_table(later)
    assert "Not like for like" in table.note and table.frame["Change"].isna().iloc[-1]
    for text in (table.note, " ".join(notes)):
        assert "in no figure: Theft. New among the claims: Flood." in text
    held = with_position(study, surplus=2e5).edit("ruin", model="classical")
    fixed, _ = with_new_claims(held, tmp_path / "later.csv")
    assert comparison_table(fixed).frame["Change"].iloc[-1] > 1


def test_a_note_stays_on_the_record_when_its_threshold_no_longer_fits(study):
    stranded = edit_line(study, "Fire", amount=1e12, note="Agreed in March")
    row = choices_table(stranded).frame.set_index("Choice").loc["Threshold of Fire"]
    assert row["Note"] == "Agreed in March" and "No claim lies above" in row["In force"]


def test_a_tail_of_most_of_the_claims_is_doubted(study):
    most = with_exceedances(study, "Fire", len(study.claims.line("Fire").amounts) - 20)
    texts = [raised.caution.text for raised in trust.all_cautions(most)]
    assert any("tail of Fire takes in" in text for text in texts)


def test_a_surplus_that_no_one_could_hold_is_out_of_reach(danish, tmp_path):
    unlimited = study_of(pd.DataFrame({"Loss": danish}), tmp_path).edit("model", limits=False)
    needed = ruin.answer(unlimited).figures[1]
    assert needed.text == "Out of reach" and needed.value > 100 * danish.sum()
