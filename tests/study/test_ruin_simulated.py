"""Ruin on the study's simulated years."""

import functools
import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from core import InputError, Layer, Study
from core.charts.ruin import CHARTS
from core.charts.ruin_frames import CHART, loading_frames, surplus_frames
from core.findings.exhibits import for_export
from core.findings.overview.headlines import headline_figures
from core.findings.ruin import findings, tables
from core.risk.ruin.process import SurplusProcess
from core.study.archive import study_from_bytes, study_to_bytes
from core.study.next_year.edits import with_estimates_off, with_estimates_on
from core.study.reinsurance.results import gross_premium
from core.study.ruin import remedies
from core.study.ruin.edits import with_surplus
from core.study.ruin.model import fit_scenario
from core.study.ruin.scenarios import pin, restore, with_position, with_treaty
from core.study.severity.results import severity_model, with_severity
from core.study.years.results import year_totals
from tests.study.ruin_books import QUICK_SPLICE, one_line, two_lines
from tests.study.ruin_books import quick_book as book

DATED = ("danish_fire", "secura_motor", "french_motor_by_cover", "french_commercial_lines")


def figures(study):
    return {figure.key: figure.value for figure in findings.answer(study).figures}


def ruin(study):
    return findings.headline(study).figures[0].value


def capital(study):
    return next(figure.value for figure in headline_figures(study) if figure.key == "capital")


def holding(study, surplus):
    return ruin(study.with_ruin(surplus=surplus, loading=0, horizon=1))


@functools.cache
def plain_book():
    """Independent Poisson lines with known parameters, which a test can draw claim by claim."""
    study = with_estimates_off(two_lines()).edit("model", dependence="none")
    counts = dict.fromkeys(study.claims.lines, "poisson")
    return study.edit("annual", counts=counts).with_ruin(30_000, 0.05, 3, "simulated")


@functools.cache
def public_book(path):
    return Study.from_file(path).edit("capital", simulations=2**16)


def every_claim(sizes=1.0, counts=1.0, years=90_000):
    """For each line, its claims and the year of each."""
    rng = np.random.default_rng(0)
    for name, rate in (("Steady", 60), ("Swinging", 30)):
        fit = severity_model(plain_book(), name).dist
        year = np.repeat(np.arange(years), rng.poisson(counts * rate, years))
        yield sizes * rng.gamma(fit.shape, fit.scale, len(year)), year


def assert_agrees(study, results):
    """`results` are yearly profits, of which each three in a row are a path."""
    share = np.mean(results.reshape(-1, 3).cumsum(axis=1).min(axis=1) < -30_000)
    assert share > 0.01
    assert ruin(study) == approx(share, abs=4 * math.sqrt(share * (3 / len(results) + 2**-17)))


@pytest.mark.parametrize("uncertain", [True, False])
@pytest.mark.parametrize("name", DATED)
def test_the_capital_held_for_a_year_at_no_loading_is_ruined_once_in_200(
    public_data, name, uncertain
):
    study = public_book(public_data(name)).with_uncertainty(uncertain)
    for each in (study, study.with_programme(quota_share=0.3)):
        assert holding(each, capital(each)) == approx(0.005, abs=5e-5)


@pytest.mark.parametrize("basis", ["claims", "totals"])
def test_the_default_is_five_years_from_the_capital_needed(basis, monkeypatch):
    monkeypatch.setattr(SurplusProcess, "__post_init__", pytest.fail)
    study = book().edit("capital", basis=basis)
    summary = study.summary()
    expected = {"model": "simulated", "horizon": 5, "surplus": summary["capital"]}
    assert expected.items() <= summary["ruin_basis"].items()
    assert "(the capital needed)" in findings.headline(study).figures[0].detail
    assert ruin(study.with_ruin(loading=0, horizon=1)) == approx(0.005, abs=2**-14)
    assert 0 < summary["ruin_probability"] < ruin(study.with_ruin(horizon=20))


def test_net_capital_is_ruined_once_in_200_once_the_covers_margin_is_paid():
    layer = Layer(6000, 4000, reinstatements=1, reinstatement_rate=1)
    study = book().with_programme([layer], 0.2, Layer(90_000, 20_000), commission=0.1)
    margin = -figures(study.with_ruin(loading=0))["ruin_profit"]
    assert holding(study, capital(study) + margin) == approx(0.005, abs=2**-14)
    quoted = book().with_programme([replace(layer, reinstatement_rate=0)])
    recovered = year_totals(quoted).mean - year_totals(quoted, net=True).mean
    fair = book().with_programme([replace(layer, reinstatement_rate=0, quote=recovered)])
    assert holding(fair, capital(fair)) == approx(0.005, abs=2**-14)
    assert holding(quoted, capital(quoted)) > 0.005


def test_a_programme_agrees_with_drawing_every_claim():
    layer = Layer(5000, 4000, reinstatements=2, reinstatement_rate=0.5, quote=9000)
    study = plain_book().with_programme([layer], quota_share=0.2)
    gross = in_layer = 0
    for claims, year in every_claim():
        gross += np.bincount(year, claims)
        in_layer += np.bincount(year, np.clip(claims - 5000, 0, 4000))
    reinstating = 9000 * 0.5 * np.minimum(in_layer, 8000) / 4000
    results = 0.8 * (1.05 * gross.mean() - 9000 - reinstating - gross + in_layer.clip(max=12_000))
    assert_agrees(study, results)
    assert figures(study)["ruin_profit"] == approx(results.mean(), abs=100)


@pytest.mark.parametrize(("sizes", "counts"), [(1, 1), (1.06, 1), (1, 1.5)])
def test_a_stress_agrees_with_drawing_every_claim(sizes, counts):
    study = with_position(plain_book().edit("ruin", inflation=sizes - 1), claim_rate=90 * counts)
    gross = sum(np.bincount(year, claims) for claims, year in every_claim(sizes, counts, 60_000))
    premium = 1.05 * counts * year_totals(plain_book()).mean
    assert figures(study)["ruin_premium"] == approx(premium, rel=1e-3)
    assert_agrees(study, premium - gross)


def test_a_line_alone_pays_for_its_own_share_of_the_cover():
    study = with_treaty(plain_book(), retention=4000.0).edit("ruin", scope="line")
    study = study.viewing("Swinging").with_ruin(surplus=30_000)
    claims, year = list(every_claim())[1]
    gross, kept = np.bincount(year, claims), np.bincount(year, claims.clip(max=4000))
    assert_agrees(study, 1.05 * gross.mean() - 1.4 * (gross - kept).mean() - kept)
    alone = book().edit("ruin", scope="line").viewing("Swinging")
    assert ruin(alone.with_ruin(loading=0, horizon=1)) == approx(0.005, abs=2**-14)


def test_another_family_is_as_if_it_were_chosen_on_the_severity_page():
    study = chosen = book().with_ruin(surplus=60_000)
    for line in study.claims.lines:
        chosen = with_severity(chosen, line, model="lognormal")
    assert ruin(study.edit("ruin", family="lognormal")) == ruin(chosen) != ruin(study)


def test_year_ends_alone_see_less_ruin_than_the_classical_model():
    classical = plain_book().with_ruin(model="classical")
    assert 0.4 * ruin(classical) < ruin(plain_book()) < ruin(classical)
    assert f"classical model gives {findings.headline(classical).figures[0].text}" in (
        findings.comparison(fit_scenario(plain_book()))
    )
    for study in (plain_book(), classical):
        names = {trace.name.split(",")[0] for trace in study.chart("ruin").data}
        assert names == {"Simulated years", "Classical", "Starting surplus"}


def test_a_chance_too_small_to_measure_is_said_to_be_so():
    study = book().with_ruin(surplus=1e9)
    found = findings.answer(study.edit("ruin", target=1e-4))
    assert [figure.text for figure in found.figures[:2]] == ["< 0.1%", "Too rare to measure"]
    assert "under 1 in 1,000" in found.sentence
    assert 0 < ruin(study) < findings.basis(study)["resolution"] == 0.001
    assert set(tables.surplus_table(study).frame.iloc[:, 1]) == {"under 1 in 1,000"}


def test_a_stop_loss_below_every_year_leaves_no_capital_and_no_ruin():
    study = book().with_programme(stop_loss=Layer(10_000, loading=0))
    assert fit_scenario(study).surplus == 0
    assert findings.headline(study).figures[0].text == "< 0.1%"


def test_which_model_and_horizon_are_in_force():
    def terms(study):
        return findings.basis(study)["model"], findings.basis(study)["horizon"]

    classical = book().with_ruin(model="classical")
    assert terms(classical) == terms(two_lines(dated=False)) == ("classical", None)
    assert terms(book().edit("ruin", scope="typed")) == ("classical", None)
    assert terms(with_estimates_on(with_estimates_off(book()))) == ("simulated", 5)
    assert fit_scenario(classical).surplus == capital(book())
    with pytest.raises(InputError, match="cannot run for ever"):
        book().with_ruin(horizon=math.inf)
    with pytest.raises(InputError, match="no dates"):
        two_lines(dated=False).with_ruin(model="simulated")
    with pytest.raises(InputError, match="stop loss"):
        ruin(classical.with_programme(stop_loss=Layer(1e5)))


def test_an_infinite_mean_is_refused_until_the_claims_have_a_largest():
    study = with_estimates_off(one_line(np.random.default_rng(0).pareto(0.7, 600), "pareto"))
    study = study.edit("capital", simulations=2**14).with_ruin(model="simulated")
    with pytest.raises(InputError, match="largest possible claim"):
        ruin(study)
    assert 0 < ruin(study.with_assumptions(largest_claim=1e5)) < 0.5


@pytest.mark.parametrize("model", ["simulated", "classical"])
def test_a_given_premium_stays_while_the_fit_moves(model):
    study = book().with_ruin(surplus=50_000, model=model, premium=215_000)
    loading = 215_000 / year_totals(book()).mean - 1
    assert ruin(study) == approx(ruin(study.with_ruin(loading=loading)), rel=1e-6)
    assert gross_premium(study) == 215_000
    refitted = with_severity(study, "Swinging", model="lognormal")
    assert figures(refitted)["ruin_premium"] == approx(215_000)
    assert findings.basis(refitted)["loading"] != approx(loading)
    assert findings.basis(study.with_ruin(loading=0.3))["loading"] == 0.3
    for premium in (130, -1, math.nan):
        with pytest.raises(InputError):
            study.with_ruin(premium=premium)


def test_each_remedy_meets_the_target():
    study = book().with_programme([Layer(7000, 3000)], 0.1).with_ruin(surplus=40_000)
    rows = tables.remedy_table(study).frame.set_index("Lever")["Ruin"]
    assert rows[["Capital", "Price"]].tolist() == approx([0.005] * 2, abs=2**-14)


def test_the_threshold_moves_ruin_from_one_surplus(danish):
    study = one_line(danish, QUICK_SPLICE).edit("capital", simulations=2**14)
    row = remedies.ruin_by_threshold(study).iloc[-1]
    moved = study.with_threshold("Amount", row["threshold"]).with_ruin(surplus=capital(study))
    assert row["ruin"] == ruin(moved) != ruin(study)
    assert len(for_export(CHARTS, study)) == len(for_export(findings.TABLES, study)) == 4


def test_a_pinned_programme_keeps_its_figures_and_comes_back():
    covered = book().with_programme([Layer(6000, 4000, reinstatements=1)], name="Tower")
    study = pin(covered, "Plan").with_programme([Layer(9000)], name="Tower").with_ruin(loading=0.2)
    assert tables.scenario_table(study).frame["Ruin"][0] == ruin(covered)
    restored = restore(study, study.ruin.pinned[0])
    assert ruin(restored) == ruin(covered)
    assert restored.reinsurance.named("Tower") == study.reinsurance.programme
    assert study_from_bytes(study_to_bytes(study)).ruin == study.ruin


@pytest.mark.parametrize("model", ["simulated", "classical"])
def test_a_frame_shows_what_releasing_the_slider_there_gives(model):
    study = with_treaty(book(), retention=9000.0).with_ruin(model=model)
    step = surplus_frames(fit_scenario(study))[0][40]
    assert step["texts"] == [findings.answer(with_surplus(study, step["value"])).figures[0].text]
    step = loading_frames(fit_scenario(study))[0][7]
    released = study.with_ruin(loading=step["value"])
    assert step["texts"] == [figure.text for figure in findings.answer(released).figures]
    drawn, at_rest = step["charts"][CHART], surplus_frames(fit_scenario(released))[1]["charts"]
    for trace in ("0", max(drawn["traces"])):
        assert drawn["traces"][trace] == at_rest[CHART]["traces"][trace]
