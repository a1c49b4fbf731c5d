"""Break-even premiums, the price curve, verdicts, and the terms of real slips."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from core import InputError, Layer, Pareto, Study, price_layer
from core.findings.board.decisions import reinsurance as board_section
from core.findings.reinsurance import findings
from core.risk.price_curve import fitted_curve
from core.risk.programme import Programme
from core.study.reinsurance.advice import comparison, frontier
from core.study.reinsurance.edits import saved
from core.study.reinsurance.results import break_even_premium, cover_prices, outcome
from core.study.reinsurance.slip import read_rows, rows_of
from core.study.years.gross import restated_sums
from tests.study.ruin_books import QUICK_SPLICE, with_every_line
from tests.study.test_reinsurance import LOWER, TOWER, UPPER, causes, on_basis


@pytest.fixture(scope="module")
def study():
    return on_basis("default")


def multiples(study, programme):
    prices = cover_prices(study, programme)
    return [(each.premium + each.reinstatement_premium) / each.expected for each in prices]


def test_without_reinstatements_break_even_is_the_recoveries_and_the_capital_saved(study):
    covered = study.with_programme([Layer(3e4, 1e5)])
    recovered = (covered.years() - covered.years(net=True))["Total"].mean()
    saving = 0.1 * (study.summary()["capital"] - covered.summary()["capital"])
    assert covered.table("break_even")["Break-even premium"].item() == approx(recovered + saving)


@pytest.mark.parametrize("quota_share", [0, 0.3])
def test_a_layer_quoted_at_break_even_adds_nothing_to_the_rest(study, quota_share):
    tower = replace(TOWER, layers=(replace(LOWER, loading=0), UPPER), quota_share=quota_share)
    worth = break_even_premium(study, tower, 1)
    quoted = tower.with_covers([tower.layers[0], replace(UPPER, quote=worth / UPPER.share)])
    without = tower.with_covers([tower.layers[0], None])
    gains = [outcome(study, each).gain(0.1) for each in (quoted, without)]
    assert gains[0] == approx(gains[1], abs=1e-3 * worth)


def test_break_even_needs_no_placeholder_and_no_premium(study):
    shared = replace(TOWER, quota_share=0.2, commission=0.2)
    pure = shared.with_each(lambda layer: replace(layer, loading=0))
    for cover in (None, 0):
        usual = break_even_premium(study, shared, cover)
        assert break_even_premium(study.with_ruin(loading=0.5), pure, cover) == approx(usual)


def test_a_tower_whose_quotes_are_scaled_to_break_even_gains_nothing(study):
    def quoted(times):
        reinstated = Layer(1e4, 1e4, reinstatement_rate=(1, 1), quote=3e4 * times)
        return Programme(layers=(reinstated, Layer(2e4, 2e5, quote=1e3 * times)))

    worth = break_even_premium(study, quoted(1))
    assert outcome(study, quoted(worth / 3.1e4)).gain(0.1) == approx(0, abs=1e-3 * worth)
    assert break_even_premium(study, quoted(0)) > 0
    shared = replace(quoted(3), quota_share=0.3)
    found = outcome(study, shared)
    assert break_even_premium(study, shared) - found.up_front == approx(found.gain(0.1))


def test_a_quoted_layer_under_a_quota_share_asks_for_the_premium(study):
    covered = study.with_programme([Layer(3e4, 1e5, quote=4e4)], 0.3)
    assert "give your premium" in findings.answer(covered).sentence
    assert "No quote" not in " ".join(board_section(covered).points)
    assert "give your premium" not in findings.answer(covered.with_ruin(premium=1e6)).sentence


def test_the_curve_goes_through_two_quotes():
    curve = fitted_curve([(0.08, 0.12), (0.02, 0.05)])
    assert (curve.a, curve.b) == approx((0.591424, 0.631517), abs=1e-6)
    assert 0.005 * (1 + curve.loading(0.005)) == approx(0.020833, abs=1e-6)
    assert curve.loading(0.9) == 0


def test_prices_rise_with_height_and_typed_loadings_stay(study):
    low, high = multiples(study, TOWER)
    assert 1 < low < high
    typed = TOWER.with_each(lambda layer: replace(layer, loading=0.4))
    assert multiples(study, typed) == approx([1.4, 1.4])
    for point in frontier(study, typed):
        assert {layer.loading for layer in point.outcome.programme.layers} == {0.4}


def test_an_unquoted_layer_lies_on_the_curve_through_the_quotes_of_any_programme(study):
    bare = Layer(3e4, 3e4), Layer(6e4, 6e4), Layer(1.2e5, 1.2e5)
    losses = np.array([each.expected for each in cover_prices(study, Programme(layers=bare))])
    limits = np.array([layer.limit for layer in bare])
    prices = limits * 1.2 * (losses / limits) ** 0.6
    quoted = [replace(layer, quote=price) for layer, price in zip(bare[:2], prices, strict=False)]
    with_quotes = saved(study, Programme("Quoted", tuple(quoted)))
    assert cover_prices(with_quotes, Programme(layers=bare[2:]))[0].premium == approx(prices[2])
    swept = frontier(with_quotes, Programme(layers=(quoted[1],)))
    for point in swept:
        (price,) = cover_prices(with_quotes, point.outcome.programme)
        on_line = price.expected / price.layer.limit
        assert price.premium / price.layer.limit == approx(max(1.2 * on_line**0.6, on_line))


def test_a_placeholder_gets_a_break_even_price_and_no_verdict(study):
    covered = saved(study, TOWER)
    answer, section = findings.answer(covered), board_section(covered)
    assert "no verdict" in answer.sentence and answer.figures[2].value is None
    assert "breaks even" in section.headline and answer.figures[0].text in section.headline
    assert covered.table("programmes")["Chance of being best"].isna().all()


def test_a_clear_winner_is_named_and_a_near_tie_is_a_tie(study):
    cheap, dear = (
        Programme(name, (Layer(5e4, 2e5, quote=q),)) for name, q in (("A", 1), ("B", 1e5))
    )
    both = saved(saved(study, cheap), dear)
    assert '"A" is clearly best' in findings.answer(both).sentence
    assert "No programme is worth its price" in findings.answer(saved(study, dear)).sentence
    middle = np.median(comparison(saved(study, cheap)).ranked[0].gains)
    fair = saved(study, cheap.with_each(lambda layer: replace(layer, quote=middle)))
    assert "tie" in findings.answer(fair).sentence
    assert "too close to call" in board_section(fair).headline
    assert fair.table("programmes")["Chance of being best"].tolist() == approx([0.5, 0.5], abs=0.02)


def test_a_layer_in_parts_pays_as_the_whole_and_costs_as_its_parts(study):
    parts = replace(LOWER, share=0.6, quote=5e4), replace(LOWER, share=0.4, quote=7.5e4)
    in_parts, whole = (study.with_programme(each) for each in (parts, [replace(LOWER, quote=6e4)]))
    assert np.allclose(in_parts.years(net=True), whole.years(net=True))
    found, usual = (outcome(s, s.reinsurance.programme) for s in (in_parts, whole))
    assert (found.up_front, found.capital) == approx((6e4, usual.capital))
    assert not causes(in_parts)
    with pytest.raises(InputError, match="110%"):
        study.with_programme([*parts, Layer(4e4, 5e4, "Fire", share=0.1)])
    apart = [Layer(1, 2, share=0.5), Layer(3, 2, share=0.5), Layer(1, 4, share=0.5)]
    assert study.with_programme(apart).reinsurance.programme.cedes


def test_a_quota_share_first_leaves_the_layer_its_share_of_each_claim(study):
    first = study.with_programme([Layer(1e4, 2e4, quote=3e4)], 0.5, quota_share_first=True)
    assert np.allclose(
        first.years(net=True), study.with_programme([Layer(2e4, 4e4)], 0.5).years(True)
    )
    priced = first.with_ruin(premium=1e6)
    assert outcome(priced, priced.reinsurance.programme).up_front == approx(5e5 + 3e4)


def test_a_stop_loss_can_be_a_loss_ratio_and_is_questioned_if_it_looks_like_one(study):
    priced = study.with_ruin(premium=1e6)
    ratio = priced.with_programme(stop_loss=Layer(0.75, 0.5, of_premium=True))
    gross = study.years()["Total"]
    assert np.allclose(ratio.years(net=True)["Total"], gross - (gross - 7.5e5).clip(0, 5e5))
    assert not causes(ratio) and ratio.summary()["ruin_probability"] is not None
    shared = priced.with_programme((), 0.5, Layer(0.4, 0.2, of_premium=True))
    assert "loss_ratio_of_gross" in causes(shared)
    for terms in ((0.75, 0.5), (75, 50)):
        in_money = priced.with_programme(stop_loss=Layer(*terms))
        caution = causes(in_money)["stop_loss_in_money"]
        assert (
            caution.serious and caution.remedies[0].apply(in_money).reinsurance == ratio.reinsurance
        )
    with pytest.raises(InputError, match="7,500%"):
        Layer(75, 50, of_premium=True)


def test_each_reinstatement_has_its_own_rate():
    layer, random = Layer(10, 10, reinstatement_rate=[1, 0.5, 0]), np.random.default_rng(0)
    year = np.repeat(np.arange(200_000), random.poisson(10, 200_000))
    in_layer = np.bincount(year, (10 * random.pareto(3, len(year)) - 10).clip(0, 10))
    factors = (in_layer.clip(0, 10) + 0.5 * (in_layer - 10).clip(0, 10)) / 10
    assert np.allclose(layer.reinstatement_factor(layer.recovered(in_layer)), factors)
    premium = in_layer.clip(0, 40).mean() / (1 + factors.mean())
    assert price_layer(layer, Pareto(3, 10), 10).premium == approx(premium, rel=0.005)
    with pytest.raises(InputError, match="2 reinstatements and 3 rates"):
        replace(layer, reinstatements=2)


def test_the_new_terms_read_back_from_the_slip(study):
    layers = Layer(1e4, 1e4, reinstatement_rate=(1, 0.5), share=0.6), Layer(1e4, 1e4, share=0.4)
    programme = Programme("P", layers, stop_loss=Layer(0.75, 0.5, of_premium=True))
    rows = rows_of(programme)
    assert (rows[0]["reinstatement_rate"], rows[2]["retention"]) == ("100% 50%", 75)
    assert read_rows(study, programme, rows) == programme
    (fault,) = read_rows(study, programme, [*rows, {"retention": 1.5e4, "share": 10}])
    assert fault.startswith("Row 4: It overlaps row 1 and row 2") and "110%" in fault


def test_a_surplus_treaty_needs_sums_insured(study):
    with pytest.raises(InputError, match="sum insured"):
        study.with_programme(surplus_retention=1e4)


def ten_years(**columns):
    dates = pd.date_range("2015-01-01", "2024-12-31", periods=len(columns["Amount"])).normalize()
    return Study.from_frame(pd.DataFrame({"Date": dates, **columns}))


@pytest.mark.parametrize("kept_up", [0, 1])
def test_sums_insured_are_restated_as_far_as_they_followed_prices(kept_up):
    random, levels = np.random.default_rng(0), 1.08 ** np.arange(-10, 0).repeat(100)
    sums = random.lognormal(13, 0.2, 1000)
    claims = sums * random.uniform(0.05, 0.3, 1000) * levels
    study = ten_years(Amount=claims, **{"Sum insured": sums * levels**kept_up})
    study = study.with_assumptions(inflation=0.08)
    assert restated_sums(study.restated, study.line).mean() == approx(sums.mean(), rel=0.05)


def test_a_layer_under_the_reporting_threshold_is_questioned_and_not_swept_to():
    listed = ten_years(Amount=1e6 * (1 + np.random.default_rng(0).pareto(2.5, 400)))
    listed = with_every_line(listed, QUICK_SPLICE).edit("capital", simulations=2**14)
    above, under = (listed.with_programme([Layer(start, 2e6)]) for start in (2e6, 5e5))
    assert "layer_under_threshold" in causes(under).keys() - causes(above).keys()
    assert 1e6 <= above.table("retentions")["Retention"].min() < 2e6
