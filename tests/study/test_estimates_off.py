"""The caution that several estimates are switched off, its button, and what the board is told."""

from dataclasses import fields
from pathlib import Path

import pytest

from core import Study
from core.findings.board.basis import basis as board_basis
from core.findings.next_year import estimates
from core.findings.next_year import switches as words
from core.findings.next_year.estimates import estimates_caution
from core.findings.overview.answers import surplus_figures
from core.findings.overview.comparison import comparison_table
from core.forecast.assumptions import Assumptions
from core.study.archive import study_to_bytes
from core.study.next_year.edits import (
    with_answer,
    with_estimates_off,
    with_line_assumptions,
    with_switch,
)
from core.study.next_year.indexing import indexed_to_base_year, is_indexed
from core.study.years.settings import ModelSettings
from tests.studies import JARGON, small_claims


@pytest.fixture(scope="module")
def study():
    """Its claims grow 12% dearer each year."""
    claims = small_claims(["Fire"])
    claims["Amount"] *= 1.12 ** (claims["Date"].dt.year - 2018)
    return Study.from_frame(claims).edit("capital", simulations=2**14)


def test_every_switch_has_its_words():
    def switches(settings):
        return {field.name for field in fields(settings) if field.default is True}

    assert switches(Assumptions) == words.FORECAST_ESTIMATES.keys()
    # Pooling is a choice between two estimates, and leaves nothing out.
    assert switches(ModelSettings) == {*words.MODEL_ESTIMATES, *words.CLAIM_RULES, "pool_alike"}


def test_one_estimate_switched_off_raises_nothing_here(study):
    assert estimates_caution(study) is None
    for name in words.FORECAST_ESTIMATES:
        assert estimates_caution(study.edit("next_year", **{name: False})) is None
    assert estimates_caution(study.edit("model", uncertainty=False, limits=False)) is None


def test_it_names_what_is_off_and_is_serious_where_that_moves_the_claims(study):
    off = study.edit("next_year", inflation=False, events=False)
    caution = estimates_caution(off)
    assert "switched off: inflation and catastrophe days in the file." in caution.text
    said = float(caution.text.split("by about ")[1].split("%")[0]) / 100
    moved = study.years()["Total"].mean() / off.years()["Total"].mean() - 1
    assert caution.serious and said == pytest.approx(moved, abs=0.03)
    harmless = estimates_caution(study.edit("next_year", late_reports=False, events=False))
    assert not harmless.serious and "hardly moves" in harmless.text


def test_the_button_restores_the_switches_and_keeps_what_the_user_gave(study):
    off = with_estimates_off(study).edit("model", shock=0.07)
    (raised,) = (c for c in off.summary()["cautions"] if c["cause"] == "estimates_off")
    assert "apply limits" in raised["text"] and not JARGON.search(raised["text"])
    restored = Study.from_bytes(study_to_bytes(estimates_caution(off).remedies[0].apply(off)))
    assert (restored.next_year, restored.model) == (Assumptions(), ModelSettings(shock=0.07))
    assert estimates_caution(restored) is None and restored.earlier.is_of_same_claims
    row = comparison_table(restored).frame.set_index("Figure").loc["Capital needed"]
    assert [row["Before"], row["After"]] == [each.summary()["capital"] for each in (off, restored)]


def test_the_button_keeps_a_chosen_model_of_ruin_and_a_reason(study):
    off = study.edit("next_year", trend=False, events=False, note="Agreed").with_ruin(
        model="classical"
    )
    restored = estimates.with_defaults_restored(off)
    assert (restored.ruin.model, restored.next_year.note) == ("classical", "Agreed")


def test_a_study_of_format_1_raises_it_once():
    old = Study.open(Path(__file__).with_name("saved") / "format_1.tailwright")
    causes = [caution["cause"] for caution in old.summary()["cautions"]]
    assert causes.count("estimates_off") == 1 and "uncertainty" not in causes


def test_inflation_given_or_switched_on_ends_indexing_and_keeps_the_other_lines_index():
    old = Study.open(Path(__file__).with_name("saved") / "format_1.tailwright")
    typed = with_answer(old, ["Fire"], inflation=0.02)
    for changed in (typed, old.with_assumptions("Fire", inflation=0.02)):
        assert not is_indexed(changed)
        rates = {name: prices.inflation for name, prices in changed.restated.prices.items()}
        assert rates == pytest.approx({"Fire": 0.02, "Theft": 0.03})
    assert not is_indexed(with_switch(old, "inflation", True))


def test_indexing_to_a_base_year_takes_the_inflation_given_for_whole_claims():
    claims = small_claims(["One"]).drop(columns="Line").rename(columns={"Amount": "Building"})
    claims["Contents"] = claims["Building"].to_numpy()[::-1]
    whole = Study.from_frame(claims, ["Building", "Contents"])
    indexed = indexed_to_base_year(whole.with_assumptions("Whole claim", inflation=0.08))
    first = indexed.recorded.line("Building").amounts[0]
    assert first == pytest.approx(claims["Building"].iloc[0] * 1.08**5)


def test_the_board_is_told_what_is_not_allowed_for(study):
    def told(of):
        return " ".join(board_basis(of, has_years=False).points)

    assert "othing is allowed" not in told(study) and "2024 money" in told(study)
    off = with_estimates_off(study)
    assert "any trend in how often claims occur or claims yet to be reported." in told(off)
    assert "No inflation is applied" in told(off)
    given = told(off.with_assumptions(trend=0.02, inflation=0.03))
    assert "trend" not in given and "2024 money" in given and "yet to be reported" in given
    two = Study.from_frame(small_claims())
    assert "In some lines" in told(with_line_assumptions(two, "Fire", late_reports=False))


def test_a_study_set_to_a_placeholder_surplus_keeps_its_chance_of_ruin(study):
    old = with_estimates_off(study).edit("ruin", placeholder_surplus=True)
    ruin = surplus_figures(old)[1]
    assert ruin.value == old.summary()["ruin_probability"] > 0 and "a placeholder" in ruin.detail
    assert not estimates.with_defaults_restored(old).ruin.placeholder_surplus
