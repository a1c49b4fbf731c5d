import math
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from core import InputError, Layer, Study, price_layer
from core.charts.reinsurance import CHARTS
from core.findings.exhibits import for_export
from core.findings.reinsurance import findings
from core.findings.reinsurance.wording import span_words
from core.formats import Money
from core.memo import digest
from core.risk.programme import Programme
from core.study.archive import study_to_bytes
from core.study.next_year.edits import with_estimates_off
from core.study.next_year.results import claim_rate
from core.study.reinsurance.advice import comparison, frontier
from core.study.reinsurance.burning import burning_costs
from core.study.reinsurance.edits import put_in_force, removed, saved
from core.study.reinsurance.line_costs import layer_costs
from core.study.reinsurance.net import net_years, premiums
from core.study.reinsurance.results import cover_prices, outcome
from core.study.reinsurance.slip import NEW_ROW, read_rows, rows_of
from core.study.reinsurance.suggestion import suggested_programme
from core.study.ruin.scenarios import treaty_on_sliders, with_treaty
from core.study.severity.results import severity_model
from core.study.years.book import modelling_choices
from core.study.years.results import one_in_200_range, year_totals
from tests.books import BOOKS
from tests.studies import small_claims
from tests.study.ruin_books import QUICK_SPLICE, with_every_line

CLAIMS = small_claims()
LOWER, UPPER = Layer(2e4, 3e4, None, 2, 1.0), Layer(5e4, 1.5e5, None, 1, 1.0, share=0.8)
TOWER = Programme("Tower", (LOWER, UPPER))


def quick(frame, **columns):
    study = with_every_line(Study.from_frame(frame, **columns), QUICK_SPLICE)
    return study.edit("capital", simulations=2**14)


@pytest.fixture(scope="module")
def study():
    return on_basis("default")


@pytest.fixture(scope="module")
def covered(study):
    return study.with_programme(TOWER.layers, 0.2, Layer(1e6, 2e5), name="Tower")


def test_every_page_is_net_of_the_programme_until_it_is_cleared(study, covered):
    summary, found = covered.summary(), outcome(covered, covered.reinsurance.programme)
    assert summary["capital"] == approx(found.capital)
    assert summary["one_in_200_year"] == approx(found.one_in_200)
    assert study.summary()["capital"] - summary["capital"] == approx(found.capital_saved)
    low, high = one_in_200_range(covered, net=True)
    assert low <= year_totals(covered.with_uncertainty(False), True).var(0.995) <= high
    assert covered.years().equals(study.years())
    cleared = covered.with_programme()
    assert not cleared.capital.net and cleared.years(net=True).equals(study.years())


def test_gross_and_net_ruin_are_at_the_same_surplus(study, covered):
    surplus = covered.summary()["ruin_basis"]["surplus"]
    shown = covered.table("gross_and_net")["Chance of ruin"].str.rstrip("%").astype(float) / 100
    gross, net = study.with_ruin(surplus=surplus).summary(), covered.summary()
    assert list(shown) == approx([gross["ruin_probability"], net["ruin_probability"]], rel=0.05)


def test_reinstatement_premiums_count_in_the_result_but_not_in_the_net_claims(study):
    covered = study.with_programme([replace(LOWER, quote=6e4)])
    ceded = (covered.years() - covered.years(net=True))["Total"].to_numpy()
    assert ceded.max() == approx(9e4)
    extra = year_totals(covered, net=True).total - covered.years(net=True)["Total"].to_numpy()
    assert np.allclose(extra, 2 * np.minimum(ceded, 6e4), atol=1e-4)
    assert outcome(covered, covered.reinsurance.programme).up_front == 6e4


@st.composite
def repriced(draw):
    """A programme, and the same at other prices. One plain layer takes a path of its own."""
    plain = Layer(2e4, 3e4)
    layers = draw(
        st.sampled_from(
            [(plain,), (Layer(2e4),), (LOWER, UPPER), (plain, Layer(1e4, 5e4, per="event"))]
        )
    )
    stop_loss = draw(st.sampled_from([None, None, Layer(8e5, 2e5)]))
    programme = Programme("P", layers, draw(st.sampled_from([0, 0.3])), 0, stop_loss)

    def priced(layer, can_reinstate):
        return replace(
            layer,
            quote=draw(st.none() | st.floats(0, 1e6)),
            loading=draw(st.floats(0, 5)),
            reinstatement_rate=draw(st.floats(0, 2)) if can_reinstate else 0,
        )

    return programme, replace(
        programme,
        layers=[priced(layer, layer.limit is not None) for layer in layers],
        commission=draw(st.floats(0, 1)),
        stop_loss=stop_loss and priced(stop_loss, False),
    )


@cache
def on_basis(name):
    default = Study.from_frame(CLAIMS).edit("capital", simulations=2**14)
    return with_estimates_off(default) if name == "format 1 preset" else default


@pytest.mark.parametrize("basis", ["default", "format 1 preset"])
@settings(max_examples=30)
@given(repriced(), st.floats(0, 1))
def test_no_price_moves_any_recovery(basis, programmes, cost_of_capital):
    usual = on_basis(basis)
    studies = usual, usual.edit("reinsurance", cost_of_capital=cost_of_capital)
    before, after = map(net_years, studies, programmes)
    for line, kept in before.columns.items():
        assert np.array_equal(after.columns[line], kept)
    for paid, paid_before in zip(after.paid, before.paid, strict=True):
        assert np.array_equal(paid.total, paid_before.total)
    assert burning_costs(studies[1], programmes[1]) == burning_costs(usual, programmes[0])


def test_a_quote_leaves_net_capital_where_it_was():
    past, layer = on_basis("format 1 preset"), Layer(2e4, 3e4)
    loaded, quoted = (Programme(layers=(each,)) for each in (layer, replace(layer, quote=5e4)))
    assert outcome(past, quoted).capital == outcome(past, loaded).capital


def test_a_layer_up_to_the_largest_claim_is_seen_to_fill():
    small = quick(CLAIMS.assign(Amount=(CLAIMS["Amount"] / 4e3).clip(upper=20)))
    covered = small.with_assumptions(largest_claim=20.3).with_programme([Layer(10, 10.3)])
    (chance,) = covered.table("layer_prices")["Full limit"]
    assert 0 < chance < 1


def test_the_years_agree_with_the_exact_price(study):
    plain = with_estimates_off(study).edit("annual", counts={"Fire": "poisson"})
    layer = replace(LOWER, lines="Fire", aggregate_deductible=1e4, loading=0)
    exact = price_layer(layer, severity_model(plain, "Fire").dist, claim_rate(plain, "Fire"))
    ceded = plain.years() - plain.with_programme([layer]).years(net=True)
    assert not ceded["Theft"].any()
    assert ceded["Fire"].mean() == approx(exact.expected_loss, abs=3 * stats.sem(ceded["Fire"]))
    (price,) = cover_prices(plain, Programme(layers=(layer,)))
    assert price.premium == approx(exact.premium, rel=0.01)
    assert price.reinstatement_premium == approx(exact.reinstatement_premium, rel=0.02)


def test_the_price_carries_the_uncertainty_and_the_net_cost_is_the_loading(study):
    loaded = TOWER.with_each(lambda layer: replace(layer, loading=0.4))
    prices = cover_prices(study, loaded)
    assert prices[1].expected > 1.1 * prices[1].as_fitted
    assert all(p.attaches > p.passed >= p.exhausted for p in prices)
    loading = 0.4 * sum(p.layer.share * p.expected for p in prices)
    assert outcome(study, loaded).net_cost == approx(loading)


def test_a_quota_share_saves_its_share_of_capital_and_gives_up_its_share_of_profit(study):
    fitted = study.with_uncertainty(False).with_ruin(loading=0.2)
    found = comparison(fitted.with_programme(quota_share=0.25, commission=0.1))
    net, gross = found.ranked[0].outcome, found.gross.outcome
    assert net.capital_saved == approx(0.25 * gross.capital)
    margin = 0.25 * (1.2 * 0.9 - 1) * gross.expected
    assert net.net_cost == approx(margin, rel=0.02)


def test_editing_and_sweeping_simulate_nothing(study, monkeypatch):
    findings.answer(saved(study, TOWER))
    monkeypatch.setattr("core.risk.years.book.simulate_line", None)
    edited = saved(study, replace(TOWER, layers=(replace(LOWER, limit=2.5e4), UPPER)))
    assert findings.answer(edited).figures and findings.best_retention(edited)[0]


def test_a_programme_is_none_of_the_modelling_choices(study, covered):
    bare = modelling_choices(covered)
    assert digest(bare) == digest(modelling_choices(study)) == digest(modelling_choices(bare))


def test_the_frontier_is_of_real_programmes_under_the_same_top(study):
    loaded = TOWER.with_each(lambda layer: replace(layer, loading=0.4))
    points = frontier(study, loaded)
    assert np.all(np.diff([point.outcome.net_cost for point in points]) < 0)
    for point in points:
        layers = point.outcome.programme.layers
        assert (layers[0].retention, layers[-1].top) == (point.retention, UPPER.top)
    assert points[0].outcome == outcome(study, points[0].outcome.programme)
    assert outcome(study, loaded) in [point.outcome for point in points]


def test_burning_cost_applies_the_annual_terms_to_each_past_year(study):
    past, layer = with_estimates_off(study), Layer(2e4, 1e4, None, 1, aggregate_deductible=5e3)
    year = CLAIMS["Date"].dt.year
    paid = ((CLAIMS["Amount"] - 2e4).clip(0, 1e4).groupby(year).sum() - 5e3).clip(0, 2e4)
    kept = 0.5 * (CLAIMS["Amount"].groupby(year).sum() - paid)
    burns = burning_costs(past, Programme("P", (layer,), 0.5, 0, Layer(kept.median())))
    assert burns[0].cost == approx(paid.sum() / past.claims.years)
    assert burns[0].losses == (CLAIMS["Amount"] > 2e4).sum()
    assert burns[1].cost == approx((kept - kept.median()).clip(0).mean())


def test_burning_cost_is_in_next_years_money_and_volume():
    book = BOOKS["growing"]
    (burn,) = burning_costs(quick(book.claims(0)), Programme(layers=(Layer(0),)))
    assert burn.cost == approx(book.mean, rel=0.15)


def test_a_stormy_book_is_offered_a_tower_per_event():
    study = quick(BOOKS["storms"].claims(0).query("Amount < 3e5")).with_assumptions(
        largest_claim=3e5
    )
    offered = suggested_programme(study)
    assert {layer.per for layer in offered.layers} == {"event"}
    lowest = cover_prices(study, offered)[0]
    assert 0.15 < lowest.attaches < 0.6 and 0.4 < lowest.burning.cost / lowest.as_fitted < 2.5
    assert len(for_export(CHARTS, saved(study, offered))) == 3


def test_layers_see_the_whole_claim_or_the_chosen_covers():
    fire = CLAIMS[CLAIMS["Line"] == "Fire"].drop(columns="Line")
    costs = fire["Amount"] * np.random.default_rng(0).uniform(0.5, 1.5, len(fire))
    study = quick(fire.assign(Costs=costs.round(2)), amount=["Amount", "Costs"])
    plain = study.with_programme([Layer(3e4)]).years(net=True)
    assert study.with_programme([Layer(3e4, lines="Whole claim")]).years(net=True).equals(plain)
    ceded = study.years() - study.with_programme([Layer(3e4, lines="Costs")]).years(net=True)
    assert not ceded["Amount"].any()
    assert 0 < ceded["Total"].mean() < 0.5 * (study.years() - plain)["Total"].mean()


def test_period_totals_take_a_quota_share_and_a_stop_loss():
    months = CLAIMS.pivot_table("Amount", pd.Grouper(key="Date", freq="MS"), "Line", "sum")
    study = quick(months.reset_index(), amount=["Fire", "Theft"])
    assert study.claims.are_totals and suggested_programme(study).stop_loss
    gross, start = study.years()["Total"], 0.5 * study.years()["Total"].median()
    covered = study.with_programme(quota_share=0.5, stop_loss=Layer(start))
    assert np.allclose(covered.years(net=True)["Total"], np.minimum(gross / 2, start))
    assert covered.summary()["one_in_200_year"] == approx(start)
    assert len(for_export(findings.TABLES, covered)) == 5
    with pytest.raises(InputError, match="period totals"):
        study.with_programme([LOWER])


def test_undated_claims_have_a_cost_per_claim():
    study = Study.from_frame(CLAIMS[["Amount"]]).with_programme([LOWER])
    (table,) = for_export(findings.TABLES, study)
    row = table.frame.iloc[0]
    assert row["Layer"] == "Chosen: 30k xs 20k"
    assert row["Burning cost a claim"] == approx((CLAIMS["Amount"] - 2e4).clip(0, 3e4).mean())
    assert suggested_programme(study).layers
    with pytest.raises(InputError, match="no dates"):
        findings.answer(study)


def test_the_standard_tower_adds_up_to_all_above_its_foot(study):
    capped = study.with_assumptions(largest_claim=1e5)
    tower, claim = layer_costs(capped, "Fire"), severity_model(capped, "Fire").dist
    above = claim.lev(1e5) - claim.lev(tower[0].layer.retention)
    assert sum(cost.expected for cost in tower) == approx(claim_rate(capped, "Fire") * above)
    assert abs(tower[0].expected - tower[0].burning) < 2 * tower[0].burning_error


def test_an_unlimited_layer_on_a_tail_with_no_mean_has_no_price():
    amounts = np.random.default_rng(0).pareto(0.7, len(CLAIMS)) + 1
    wild = with_estimates_off(quick(CLAIMS.assign(Amount=amounts).drop(columns="Line")))
    covered = wild.with_programme([Layer(100)])
    assert math.isfinite(year_totals(covered, net=True).mean)
    assert math.isinf(year_totals(wild.with_programme([Layer(100, 100)]), net=True).mean)
    assert covered.table("layer_prices")["Premium"].tolist() == ["no finite mean"]
    with pytest.raises(InputError, match="no price"):
        premiums(covered, covered.reinsurance.programme)


def causes(study):
    return {caution.cause: caution for caution in findings.cautions(study)}


def test_gaps_useless_layers_and_bargains_are_pointed_out(study, covered):
    assert not causes(covered)
    gapped = study.with_programme([Layer(2e4, 1e4), UPPER])
    gap = causes(gapped)["gap_in_tower"]
    assert "from 30.0k to 50.0k" in gap.text and not causes(gap.remedies[0].apply(gapped))
    high = study.with_assumptions(largest_claim=3e5).with_programme([Layer(3e5, 1e5)])
    assert "never pays" in causes(high)["layer_out_of_reach"].text
    assert findings.answer(high).figures[3].value == approx(0, abs=1e-6)
    assert "layer_per_event" in causes(study.with_programme([replace(LOWER, per="event")]))
    assert causes(study.with_programme([replace(LOWER, quote=1)]))["cover_under_cost"].serious
    mixed = covered.edit("capital", net=False)
    assert causes(mixed)["gross_and_net"].remedies[0].apply(mixed).capital.net


def test_a_line_that_is_not_there_is_refused(study):
    with pytest.raises(InputError, match='Layer 2 is on "Marine"'):
        study.with_programme([LOWER, replace(UPPER, lines="Marine")])
    on_theft = study.with_programme([replace(LOWER, lines="Theft")])
    later = replace(quick(CLAIMS.replace("Theft", "Crime")), reinsurance=on_theft.reinsurance)
    with pytest.raises(InputError, match="does not fit these claims"):
        later.years(net=True)


def test_the_slip_reads_back_and_names_each_bad_row(study, covered):
    programme = covered.reinsurance.programme
    rows = rows_of(programme)
    assert read_rows(study, programme, [*rows, NEW_ROW]) == programme
    bad = [
        {"retention": 4e4, "limit": 2e4},
        {"retention": 1e6, "lines": ["Marine"]},
        {"retention": 1e6, "reinstatements": 1.0},
        {"retention": 1e6, "share": 120},
        {"limit": 5.0},
        {"retention": 2e6, "per": "year"},
    ]
    faults = read_rows(study, programme, [*rows, *bad])
    reasons = ["overlaps row 1", '"Marine"', "reinstate", "120%", "no retention", "one stop loss"]
    for number, (fault, reason) in enumerate(zip(faults, reasons, strict=True), start=4):
        assert fault.startswith(f"Row {number}: ") and reason in fault


def test_renaming_removing_and_the_quick_treaty_lose_no_programme(covered):
    tower = covered.reinsurance.programme
    renamed = saved(covered, replace(tower, name="2025"), in_place_of="Tower")
    assert renamed.reinsurance.in_force == "2025" and len(renamed.reinsurance.programmes) == 1
    assert not removed(renamed, "2025").capital.net
    assert not treaty_on_sliders(covered).cedes
    slid = with_treaty(covered, retention=5e4, loading=0.3)
    assert slid.reinsurance.programme.layers == (Layer(5e4, loading=0.3),)
    assert put_in_force(slid, "Tower").reinsurance.programme == tower
    assert Study.from_bytes(study_to_bytes(slid)).reinsurance == slid.reinsurance


def test_terms_read_as_on_a_slip():
    assert span_words(Layer(1e6, 2.5e6), Money("EUR")) == "2.5m xs 1m"
    assert span_words(Layer(100), Money()) == "Unlimited xs 100"
    assert span_words(Layer(10, 0.25), Money("DKK", 1e6)) == "250k xs 10m"
