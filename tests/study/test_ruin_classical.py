"""The classical model of a study, mostly on the basis that release 1.0 had."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from core import InputError, Study, SurplusProcess
from core.charts.ruin import CHARTS
from core.charts.ruin_surplus import ruin_curve_chart, scenarios_chart
from core.findings.exhibits import for_export
from core.findings.ruin import findings, tables
from core.risk.ruin import process as process_module
from core.risk.ruin.curve import ruin_at
from core.study.annual.frequency import with_claim_rate
from core.study.archive import study_from_bytes, study_to_bytes
from core.study.next_year.edits import with_estimates_off
from core.study.ruin import remedies
from core.study.ruin.model import fit_scenario
from core.study.ruin.scenarios import pin, restore, with_accounts, with_position, with_treaty
from core.study.ruin.settings import TypedClaims
from core.study.severity.results import severity_model
from core.study.threshold.results import with_threshold
from tests.risk.ruin import references
from tests.study import ruin_books


def as_format_1(study):
    return with_estimates_off(study).edit("ruin", placeholder_surplus=True)


def two_lines(*args, **options):
    return as_format_1(ruin_books.two_lines(*args, **options))


def one_line(*args):
    return as_format_1(ruin_books.one_line(*args))


def figures(study):
    return {figure.key: figure.value for figure in findings.answer(study).figures}


def ruin(study):
    return figures(study)["ruin_probability"]


def cautions(study):
    return " ".join(caution.text for caution in findings.answer(study).cautions)


@pytest.fixture
def typed():
    claims = TypedClaims("exponential", {"mean": 1.0}, claim_rate=10)
    return with_position(two_lines().edit("ruin", scope="typed", typed=claims), surplus=10.0)


@pytest.fixture(scope="module")
def fire(danish):
    return with_threshold(one_line(danish, ruin_books.QUICK_SPLICE), "Amount", 10)


def test_typed_claims_reproduce_the_closed_forms(typed):
    assert ruin(typed) == approx(references.exponential_ruin(10, 0.1), rel=1e-4)
    assert ruin(typed.edit("ruin", horizon=10)) == approx(0.2605307, rel=1e-3)
    slower = with_position(typed, claim_rate=1.0).edit("ruin", horizon=10)
    assert ruin(slower) == approx(0.0319030, rel=1e-3)
    assert figures(typed)["ruin_capital"] == approx(11 * np.log(200 / 1.1), rel=1e-4)
    assert (figures(typed)["ruin_premium"], figures(typed)["ruin_profit"]) == approx((11, 1))


def test_inflation_eats_the_loading_unless_the_premium_follows(typed):
    inflated = typed.edit("ruin", inflation=0.05)
    assert ruin(inflated) == approx(
        references.exponential_ruin(10 / 1.05, 1.1 / 1.05 - 1), rel=1e-4
    )
    priced = inflated.edit("ruin", premium_follows_inflation=True)
    assert ruin(priced) == approx(references.exponential_ruin(10 / 1.05, 0.1), rel=1e-4)
    cancelled = findings.answer(typed.edit("ruin", inflation=0.1))
    assert [figure.value for figure in cancelled.figures[:3]] == [1, None, 0]
    assert "premium does not exceed" in cancelled.sentence


def test_a_quota_share_stretches_the_surplus_and_shares_the_profit(typed):
    found = figures(with_treaty(typed, quota_share=0.5))
    assert found["ruin_probability"] == approx(references.exponential_ruin(20, 0.1), rel=1e-4)
    assert found["ruin_profit"] == approx(0.5)


def test_the_whole_book_under_a_treaty_agrees_with_simulation():
    study = with_treaty(two_lines(), retention=5000.0, limit=4000.0, quota_share=0.2)
    study = with_position(study, surplus=15_000.0).edit("ruin", horizon=1, inflation=0.03)
    steady, swinging = (severity_model(study, name).dist for name in ("Steady", "Swinging"))
    levels = [(np.arange(n) + 0.5) / n for n in (60_000, 30_000)]
    claims = np.concatenate([steady.ppf(levels[0]), swinging.ppf(levels[1])])
    ceded = np.clip(1.03 * claims - 5000, 0, 4000)
    kept, premium = 0.8 * (1.03 * claims - ceded), 0.8 * (1.1 * claims.mean() - 1.4 * ceded.mean())
    share, error = references.simulated_ruin(
        lambda n, rng: rng.choice(kept, n), premium, 90, [15_000], 20_000
    )
    assert ruin(study) == approx(share[0], abs=4 * error[0])
    assert figures(study)["ruin_profit"] == approx(90 * (premium - kept.mean()), rel=2e-3)
    assert "as if they were independent" in cautions(study)
    assert "steady Poisson rate" in cautions(study)


@pytest.mark.parametrize("total", ["Total", None])
def test_covers_of_one_row_are_one_claim(total):
    parts = np.random.default_rng(0).gamma(2, 1, (300, 1)) * [1, 3]
    frame = pd.DataFrame({"A": parts[:, 0], "B": parts[:, 1], "Total": parts.sum(axis=1)})
    study = ruin_books.study_of(frame, "gamma", amounts=("A", "B"), total=total)
    whole = ruin_books.study_of(frame, "gamma", amounts=("Total",))
    treated = (with_treaty(each, retention=15.0) for each in (study, whole))
    assert ruin(next(treated)) == approx(ruin(next(treated)), rel=1e-6)


def test_it_takes_next_years_rate_and_prices_and_the_largest_claim():
    study = ruin_books.one_line(np.random.default_rng(0).exponential(1, 500), "exponential")
    exposure = dict.fromkeys(range(2011, 2021), 1) | {2021: 2}
    study = study.with_assumptions(exposure=exposure, inflation=0.05, largest_claim=3, trend=0)
    study = study.with_ruin(surplus=10, loading=0.05, horizon=1, model="classical")
    study = study.edit("capital", simulations=2**14)
    scale = study.claims.line("Amount").amounts.mean()
    assert scale > 1.2 * study.recorded.line("Amount").amounts.mean()
    paid = scale * -np.expm1(-3 / scale)
    share, error = references.simulated_ruin(
        lambda n, rng: rng.exponential(scale, n).clip(max=3), 1.05 * paid, 100, [10], 20_000
    )
    assert ruin(study) == approx(share[0], abs=4 * error[0])
    assert figures(study)["ruin_premium"] == approx(105 * paid, rel=1e-3)
    inflated = figures(study.edit("ruin", inflation=1.0, premium_follows_inflation=True))
    assert inflated["ruin_premium"] == approx(105 * 2 * scale * -np.expm1(-1.5 / scale), rel=1e-3)


def test_the_threshold_moves_ruin_but_not_the_default_surplus(fire):
    moved, other = with_threshold(fire, "Amount", 20), fire.edit("ruin", family="gamma")
    assert fit_scenario(fire).surplus == fit_scenario(moved).surplus == fit_scenario(other).surplus
    assert 0.01 < ruin(fire) < ruin(moved) - 0.05 < 0.9
    assert "no finite variance" in cautions(moved)
    assert "no finite variance" not in cautions(with_treaty(moved, retention=50.0))
    row = remedies.ruin_by_threshold(fire).iloc[0]
    refitted = severity_model(with_threshold(fire, "Amount", row["threshold"]), "Amount").dist
    direct = SurplusProcess(refitted, 1, 0.1)
    assert row["ruin"] == approx(direct.ruin_probability(fit_scenario(fire).surplus))
    assert row["capital"] == approx(direct.required_capital(0.005))


@pytest.mark.parametrize("horizon", [None, 5])
def test_moving_the_surplus_alone_recomputes_nothing(monkeypatch, horizon):
    study = with_treaty(two_lines().edit("ruin", horizon=horizon), retention=9000.0)

    def draw(study):
        ruin_curve_chart(study), tables.surplus_table(study)
        return ruin(study)

    before = draw(study)
    monkeypatch.setattr(process_module.SurplusProcess, "__post_init__", pytest.fail)
    found = [
        draw(with_position(study, surplus=u))
        for u in fit_scenario(study).round_surpluses[[0, 7, 90, 200]]
    ]
    assert found == sorted(found, reverse=True) and found[0] > before > found[-1]


@pytest.mark.parametrize("horizon", [None, 2])
def test_each_remedy_meets_the_target(fire, horizon):
    study = with_treaty(fire.edit("ruin", horizon=horizon, inflation=0.02), quota_share=0.1)
    rows = tables.remedy_table(study).frame.set_index("Lever")
    assert rows.loc[["Capital", "Price"], "Ruin"].tolist() == approx([0.005, 0.005], rel=1e-3)
    assert 0.004 < rows.loc["Cheapest cover", "Ruin"] <= 0.005
    profit = rows["Expected profit a year"]
    assert profit["Safest cover"] < profit["Cheapest cover"] < profit["Current settings"]


def test_the_best_retention_is_where_theory_puts_it(typed):
    """At a large surplus it maximises k, so exp(k retention) = 1 + the cover's loading."""
    fitted = fit_scenario(with_position(with_treaty(typed, loading=0.3), surplus=100.0))
    best = remedies.retention_scan(fitted).best
    k = fitted.risk.at_retention(best).process().adjustment_coefficient()
    assert best == approx(np.log(1.3) / k, rel=0.05)
    assert ruin_at(fitted.risk.at_retention(best), 100.0) < ruin_at(fitted.risk, 100.0)


def test_the_offered_retention_brings_the_approximations(fire):
    assert "heavy-tailed" in tables.approximation_table(fire).note
    capped = with_treaty(fire, retention=remedies.capping_retention(fit_scenario(fire)))
    errors = tables.approximation_table(capped).frame.set_index("Method").iloc[:, 1]
    assert abs(errors["Tijms"]) < 0.01 < errors["Lundberg's bound"]
    assert -1e-3 < errors["Its lower bound"] < 0 < errors["Its upper bound"] < 1e-3
    assert "Tijms" in [trace.name for trace in ruin_curve_chart(capped).figure.data]


def test_the_map_agrees_with_the_sliders(typed):
    loadings, found = remedies.ruin_map(fit_scenario(typed), np.array([0.0, 10.0]))
    assert found[:, 1] == approx(references.exponential_ruin(10, loadings), rel=1e-3)


def test_an_infinite_mean_is_certain_ruin_but_a_horizon_has_an_answer():
    amounts = np.random.default_rng(0).pareto(0.7, 600)
    study = one_line(amounts, "pareto")
    assert ruin(study) == 1 and "infinite" in findings.answer(study).sentence
    within = figures(study.edit("ruin", horizon=1))
    assert 0 < within["ruin_probability"] < 1 and within["ruin_profit"] is None
    assert within["ruin_premium"] == approx(1.1 * amounts.sum() / 10, rel=1e-3)
    assert len(for_export(findings.TABLES, study)) == 3 and for_export(CHARTS, study)


def test_undated_claims_show_no_yearly_figure_until_a_rate_is_typed():
    study = two_lines(dated=False).edit("ruin", horizon=5)
    assert ruin(study) == approx(ruin(two_lines()))
    assert not any("year" in f.label + f.detail for f in findings.answer(study).figures)
    rated = with_claim_rate(study, ("Steady", "Swinging"), 90.0)
    assert ruin(rated) == approx(ruin(two_lines().edit("ruin", horizon=5)), rel=1e-3)


def test_the_loading_from_accounts_is_their_plain_average(typed):
    study = with_accounts(typed, [[120, 100], [np.nan, np.nan], [300, 200]])
    assert ruin(study) == approx(references.exponential_ruin(10, 0.35), rel=1e-4)
    for rows in ([[120, np.nan]], [[120, 0]], []):
        with pytest.raises(InputError):
            with_accounts(typed, rows)


def test_scenarios_are_compared_restored_and_saved(typed):
    pinned = pin(with_treaty(typed, retention=3.0), "Covered")
    study = with_treaty(pinned, retention=None).edit("ruin", scope="line", loading=0.3)
    expected = [ruin(pinned), ruin(study)]
    assert tables.scenario_table(study).frame["Ruin"].tolist() == expected
    assert ruin(restore(study, study.ruin.pinned[0])) == expected[0]
    assert study_from_bytes(study_to_bytes(study)).ruin == study.ruin
    assert len(pin(study, "Covered").ruin.pinned) == 1


def test_a_scenario_of_a_vanished_line_says_so(fire):
    old = pin(two_lines().edit("ruin", scope="line"), "Old")
    study = fire.edit("ruin", pinned=old.ruin.pinned)
    assert "no line" in tables.scenario_table(study).frame["Ruin"][0]
    assert len(scenarios_chart(study).figure.data) == 2


@pytest.mark.parametrize("unit", [1e-6, 1e12])
def test_the_currency_unit_does_not_matter(unit):
    plain, scaled = figures(two_lines()), figures(two_lines(unit))
    assert scaled["ruin_probability"] == approx(plain["ruin_probability"], rel=1e-5)
    assert scaled["ruin_capital"] / unit == approx(plain["ruin_capital"], rel=1e-5)


@pytest.mark.parametrize(
    "change",
    [{"loading": -1}, {"horizon": 51}, {"horizon": 2.5}, {"target": 0}, {"inflation": np.inf}],
)
def test_settings_out_of_range_are_refused(change):
    with pytest.raises(InputError):
        two_lines().edit("ruin", **change)


@pytest.mark.parametrize(
    ("family", "parameters"),
    [("lognormal", {"mu": 800.0}), ("gamma", {"shape": 1e-6}), ("gamma", {"mu": 1.0}), ("x", {})],
)
def test_typed_claims_that_make_no_sense_are_refused(family, parameters):
    with pytest.raises(InputError):
        TypedClaims(family, parameters)


def test_period_totals_are_told_what_is_needed(public_data):
    study = Study.from_file(public_data("french_commercial_lines")).with_ruin(model="classical")
    with pytest.raises(InputError, match="one row per claim"):
        findings.headline(study)
    assert 0 < ruin(study.edit("ruin", scope="typed")) < 1
