from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from core import InputError, Study
from core.findings.capital import basis, drivers, findings
from core.findings.exhibits import for_export
from core.study.capital import effects
from core.study.capital.bridge import bridge
from core.study.capital.results import threshold_line, with_model
from core.study.capital.swings import swings
from core.study.next_year.edits import with_estimates_off, with_line_assumptions
from core.study.next_year.results import modelled_lines
from core.study.threshold.results import tail_fit, with_exceedances
from core.study.years.book import rate_errors
from core.study.years.results import as_fitted, year_totals
from tests.books import BOOKS
from tests.study.test_capital import (
    book_study,
    causes,
    monthly,
    totals_study,
    values,
    with_quick_bodies,
)


@cache
def covers_study():
    claims = BOOKS["growing"].claims(0)
    share = np.random.default_rng(0).beta(4, 2, len(claims))
    covers = {"Building": claims["Amount"] * share, "Contents": claims["Amount"] * (1 - share)}
    frame = pd.DataFrame({"Date": claims["Date"], **covers}).round(dict.fromkeys(covers, 2))
    study = Study.from_frame(frame, amount=list(covers))
    return with_quick_bodies(study).edit("capital", simulations=2**14)


def one_in_200(study):
    return year_totals(study).var(0.995)


def with_volume(study, factor):
    return study.with_assumptions(exposure=dict.fromkeys(range(2015, 2025), 1) | {2025: factor})


def test_the_bridge_runs_from_the_past_basis_through_the_fit_to_the_headline():
    study = covers_study()
    steps = bridge(study)
    assert [steps[0].name, steps[1].name, steps[-1].name] == [
        "Average past year",
        "Volume and prices",
        "Parameter risk",
    ]
    ends = (with_estimates_off(study), as_fitted(study), study)
    assert [steps[i].one_in_200 for i in (0, -2, -1)] == [one_in_200(each) for each in ends]
    assert steps[1].expected == approx(BOOKS["growing"].mean, rel=0.15)
    assert drivers.bridge_table(study).frame["Change"].iloc[1:].ne(0).all()
    with pytest.raises(InputError, match="nothing to bridge"):
        bridge(with_estimates_off(study))


def test_what_is_said_of_the_whole_claim_falls_in_its_own_step():
    study = covers_study()
    [line] = modelled_lines(study)
    flat = bridge(with_line_assumptions(study, line, inflation=0.0, trend=0.0))
    assert max(step.expected for step in flat) < 1.1 * flat[0].expected


def test_limits_are_the_step_that_matters_to_a_limited_book():
    frame = drivers.bridge_table(with_quick_bodies(book_study("limited"))).frame.set_index("Step")
    assert frame["Change"].idxmin() == "Limits and largest claim"


@pytest.mark.parametrize(
    ("book", "first"), [("heavy", {"Tail shape"}), ("storms", {"Events", "Tail shape"})]
)
def test_the_tornado_puts_the_known_weak_point_first(book, first):
    fitted, found = swings(with_quick_bodies(book_study(book)))
    assert found[0].assumption in first and found[0].figures[0] < fitted < found[0].figures[1]
    assert first <= {swing.assumption for swing in found}
    assert all(swing.width > 0 for swing in found)


def test_a_swing_is_what_the_same_change_of_settings_gives():
    study = as_fitted(with_quick_bodies(book_study("shocked")))
    found = {swing.assumption: swing for swing in swings(study)[1]}
    joined = with_model(study, dependence="correlation", correlation=0.5)
    assert found["Dependence"].figures[1] == approx(one_in_200(joined), rel=0.01)
    line = threshold_line(study)
    above = tail_fit(study, line).n_exceed
    moved = [one_in_200(with_exceedances(study, line, n)) for n in (above // 2, 2 * above)]
    assert found[f"Threshold of {line}"].figures == approx(sorted(moved), rel=0.01)

    study = as_fitted(book_study("steady"))
    [rate] = [swing for swing in swings(study)[1] if swing.assumption == "Claim rate and trend"]
    more = np.exp(np.quantile(rate_errors(with_model(study, uncertainty=True), "Amount"), 0.95))
    assert rate.figures[1] == approx(one_in_200(with_volume(study, more)), rel=0.01)


@pytest.mark.parametrize("factor", [0.8, 1.1, 1.5])
def test_the_cheap_effect_of_the_claim_rate_is_that_of_more_volume(factor):
    study = with_volume(book_study("heavy"), 1)
    change = one_in_200(with_volume(study, factor)) / one_in_200(study) - 1
    assert effects.claim_rate_effect(study, factor) == approx(change, abs=0.003)


@pytest.mark.parametrize("rows", ["claims", "totals"])
def test_the_cheap_effect_of_the_largest_claim_is_that_of_giving_it(rows):
    wild = np.random.default_rng(0).permutation(np.linspace(0.005, 0.995, 120) ** -0.9)
    study = book_study("heavy") if rows == "claims" else as_fitted(totals_study({"Amount": wild}))
    placeholder = effects.largest_claims(study)["Amount"]
    assert placeholder.amount == approx(20 * effects.amounts_seen(study, "Amount").max())
    given = study.with_assumptions(largest_claim=placeholder.amount / 4)
    change = one_in_200(given) / one_in_200(study) - 1
    assert effects.largest_claim_effect(study) == approx(change, abs=1e-4) and change < -0.1
    assert "largest claim" in causes(study) and "largest claim" not in causes(given)
    assert list(drivers.largest_claim_table(given).frame["Source"]) == ["Given"]


def test_a_limit_column_or_a_light_tail_raises_no_question():
    assert not effects.lines_to_ask(book_study("seasonal"))
    assert effects.largest_claim_effect(book_study("limited")) == 0


def test_a_largest_claim_in_the_wrong_unit_is_a_serious_caution():
    study = book_study("steady").with_assumptions(largest_claim=5_000)
    assert causes(study)["largest claim exceeded"].serious


def test_the_row_is_the_claim_and_one_click_brings_that_back():
    study = covers_study()
    assert basis.claim_definition(study).startswith("The covers in a row are added up")
    assert threshold_line(study) == "Whole claim"
    apart = with_model(study, whole_claims=False)
    [remedy] = causes(apart)["covers apart"].remedies
    assert one_in_200(remedy.apply(apart)) == one_in_200(study)


def test_storms_offer_summing_by_event_which_keeps_the_money():
    study = book_study("storms")
    [remedy] = causes(study)["events"].remedies
    summed = remedy.apply(study)
    assert "events" not in causes(summed) and "events" not in causes(book_study("steady"))
    [line] = modelled_lines(summed)
    paid = sum(study.recorded.line(name).amounts.sum() for name in study.recorded.book)
    assert summed.restated.recorded.claims.line(line).amounts.sum() == approx(paid)
    assert year_totals(summed).mean == approx(BOOKS["storms"].mean, rel=0.2)


@pytest.mark.parametrize("defined", ["by row", "by event"])
def test_every_capital_table_and_chart_holds_for_summed_claims(defined):
    study = covers_study()
    if defined == "by event":
        study = with_quick_bodies(with_model(with_quick_bodies(book_study("storms")), event_days=3))
    assert len(for_export(findings.TABLES, study)) == 12
    for name in ("yearly_loss", "annual_loss", "capital_bridge", "tornado", "margin_qq"):
        assert study.chart(name).data


def test_the_scope_names_the_risks_left_out_the_money_and_the_floor():
    study = book_study("listing")
    said = basis.scope(study, findings.standard_view(study))
    for words in ("no reserve, market or credit risk", "gross", "in 2025 money", "Claims under"):
        assert words in said


def test_a_line_in_run_off_is_left_out_of_the_check_against_history():
    ending = dict.fromkeys(range(2015, 2025), 1) | {2025: 0}
    study = book_study("shocked").with_assumptions("Line 1", exposure=ending)
    assert not {"milder than history", "against_record"} & set(causes(study))
    assert "Line 1" not in set(study.table("allocation")["Line"])
    with pytest.raises(InputError, match="No simulated year has a claim"):
        study.with_assumptions(exposure=ending).chart("yearly_loss")


def test_period_totals_have_a_bridge_and_no_tornado():
    study = totals_study(monthly("AB"))
    assert bridge(study)[-1].one_in_200 == one_in_200(study)
    with pytest.raises(InputError, match="no tail, threshold or claim rate"):
        swings(study)


@pytest.mark.parametrize(
    "name", ["danish_fire", "french_motor_tpl", "loss_alae", "secura_motor", "soa_medical"]
)
def test_real_claims_give_a_capital_and_a_mean_near_their_history(public_data, name):
    study = Study.from_file(public_data(name)).edit("capital", simulations=2**14)
    if study.claims.years is None:
        study = study.edit("data", preparation=replace(study.data.preparation, years=2))
    found, claims = values(findings.answer_without_range(study)), study.recorded
    past = sum(claims.line(line).amounts.sum() for line in claims.book) / claims.years
    assert found["capital"] > 0 and 0.8 < found["expected_yearly_claims"] / past < 1.5
