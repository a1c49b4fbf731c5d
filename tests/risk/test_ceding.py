"""Layers on the simulated years, against exact prices and a claim-by-claim simulation."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from core import InputError, Layer, Lognormal, price_layer
from core.forecast.events import EventModel
from core.risk.layer import share_placed_with
from core.risk.programme import Programme
from core.risk.reinsurance import layer_cost
from core.risk.years.book import Book, Covers, Line, Shared, simulate_years
from core.risk.years.ceding import layer_years, stop_loss_years
from core.risk.years.exposed import Exposed
from core.risk.years.limits import NO_LIMITS, Limits
from core.risk.years.luck import Stream
from core.risk.years.netting import NetYears, cede, in_gross_order
from core.risk.years.sizes import fitted_sizes

CLAIM = Lognormal(0, 1)
SHARES = np.tile([[0.2, 0.8], [1.0, 0.0]], (500, 1))
COVERS = Covers(("Building", "Contents"), SHARES, SHARES.mean(axis=0))


def storms(rate):
    return EventModel(np.array([rate]), np.array([2.5]), np.array([0.8]), 1e-9, 1e9)


def simulated(*lines, events=None, draws=2**16):
    return simulate_years(
        Book(lines, Shared(len(lines), 1, np.zeros(1), events, None, Stream(draws, 0)))
    )


def line(name="A", rate=20.0, limits=NO_LIMITS, **more):
    return Line(name, fitted_sizes(CLAIM, limits), np.array([rate]), np.zeros(1), **more)


@pytest.mark.parametrize(
    ("rate", "layer"),
    [
        (20, Layer(8, 10, None, 1, 1.0)),
        (20, Layer(3, 2, None, 3, 0.5, 2)),
        (20, Layer(0, aggregate_deductible=40)),
        # These reach among the small claims: now and then, and always.
        (200, Layer(4.5, 0.2)),
        (200, Layer(1, 1)),
        (2000, Layer(2, 1, reinstatements=340)),
        (2000, Layer(3, 4, aggregate_deductible=550)),
    ],
)
def test_the_years_agree_with_the_exact_price(rate, layer):
    net = cede(Exposed(simulated(line(rate=rate))), Programme(layers=(replace(layer, loading=0),)))
    exact, paid = price_layer(layer, CLAIM, rate), net.paid[0].total
    error = 3 * stats.sem(paid) + 5e-4 * exact.expected_loss  # the table of sizes has its own
    assert paid.mean() == approx(exact.expected_loss, abs=error)
    assert net.premiums[0] == approx(exact.premium, abs=error)


def test_chances_of_reaching_a_layer():
    paid = layer_years(simulated(line()), Layer(10, 10))
    chances = 1 - np.exp(-20 * CLAIM.sf(np.array([10.0, 20.0])))
    assert [np.mean(paid.total > 0), paid.passed] == approx(chances, rel=5e-3)


def capped_at(limit, rate=20.0):
    return simulated(line(rate=rate, limits=Limits(np.array([limit]), np.ones(1))), draws=2**12)


# Single precision holds 20.3 and 3.3 as a little less, and 20.1 and 3.2 as a little more.
@pytest.mark.parametrize("per", ["claim", "event"])
@pytest.mark.parametrize(("cap", "retention", "limit"), [(20.3, 10, 10.3), (3.3, 1.1, 2.2)])
def test_a_claim_at_its_policy_limit_fills_a_layer_that_ends_there(cap, retention, limit, per):
    layer = Layer(retention, limit, reinstatements=0, per=per)
    paid = layer_years(capped_at(cap, rate=5), layer)
    chance = -np.expm1(-5 * CLAIM.sf(cap))
    assert paid.passed == approx(chance, abs=2**-11)
    assert np.mean(paid.total == limit) >= paid.passed


@pytest.mark.parametrize(
    "layers",
    [
        [Layer(3.2)],
        [Layer(3.2, per="event")],
        [Layer(0, 2), Layer(1.2, per="event")],
        [Layer(0.7), Layer(0.7, per="event")],
    ],
)
def test_rounding_does_not_attach_a_layer_that_starts_where_the_claims_end(layers):
    assert not cede(Exposed(capped_at(3.2, rate=2)), Programme(layers=layers)).paid[-1].total.any()


def test_rounding_neither_passes_an_aggregate_deductible_nor_misses_an_annual_limit():
    one_loss_is_kept = layer_years(capped_at(3.2, rate=2), Layer(3.1, aggregate_deductible=0.1))
    assert one_loss_is_kept.total[one_loss_is_kept.total > 0].min() > 1e-4
    years, two_losses = capped_at(3.3, rate=2), Layer(3.2, 0.2, reinstatements=0)
    is_twice_capped = (years.lines[0].large == np.float32(3.3)).sum(axis=0) == 2
    assert set(layer_years(years, two_losses).total[is_twice_capped]) == {0.2}


def test_a_layer_per_event_takes_large_amounts_in_years_with_no_small_sum():
    """RuntimeWarnings fail the tests, and the scatter of so few small claims can overflow."""
    paid = {}
    for unit in (1, 1e6):
        sizes = fitted_sizes(Lognormal(np.log(unit), 1))
        stormy = Line("A", sizes, np.array([5.0]), np.zeros(1), event_share=1.0)
        layers = Layer(3 * unit), Layer(10 * unit, per="event")
        years = simulated(stormy, events=storms(1), draws=2**12)
        paid[unit] = cede(Exposed(years), Programme(layers=layers)).paid[1].total.mean() / unit
    assert paid[1e6] == approx(paid[1], rel=1e-4)


def test_a_tower_over_everything_takes_the_small_claims_once():
    years = simulated(line(rate=500), draws=2**12)
    for edges in ([0, 1.5], [0, 0.5, 1, 2, 4]):
        tower = [Layer(a, b - a) for a, b in zip(edges, [*edges[1:], np.inf], strict=True)]
        net = cede(Exposed(years), Programme(layers=tower))
        assert 0 <= net.columns["A"].min() <= net.columns["A"].mean() < 2e-3 * years.total.mean()
        assert sum(paid.total.mean() for paid in net.paid) == approx(years.total.mean(), rel=1e-3)


def test_small_claims_reach_a_layer_above_the_limits_of_larger_ones():
    limits = Limits(np.array([1.0, np.inf]), np.array([0.7, 0.3]))
    paid = layer_years(simulated(line(rate=300, limits=limits)), Layer(2, 3)).total
    assert paid.mean() == approx(0.3 * 300 * layer_cost(CLAIM, 2, 3), rel=5e-3)


@pytest.mark.parametrize(("rate", "retention"), [(20, 5), (300, 0.5)])
def test_a_layer_on_one_cover_sees_its_share_of_the_claim(rate, retention):
    years = simulated(line(rate=rate, covers=COVERS))
    paid = layer_years(years, Layer(retention, 4, "Contents"))
    exact = rate / 2 * 0.8 * layer_cost(CLAIM, retention / 0.8, 4 / 0.8)
    assert list(paid.columns) == ["Contents"] and paid.total.mean() == approx(exact, rel=0.02)
    whole = layer_years(years, Layer(retention, 4)).total
    assert whole.mean() == approx(rate * layer_cost(CLAIM, retention, 4), rel=0.01)


@cache
def events_claim_by_claim():
    """The totals of 150,000 events, by the cap on each of their claims."""
    random = np.random.default_rng(0)
    counts = random.poisson(random.lognormal(2.5, 0.8, 150_000))
    claims, event = random.lognormal(0, 1, counts.sum()), np.repeat(np.arange(counts.size), counts)
    return {cap: np.bincount(event, claims.clip(max=cap)) for cap in (None, 3.0)}


@pytest.mark.parametrize("rate", [2.0, 14.0])
@pytest.mark.parametrize("cap", [None, 3.0])
def test_a_layer_per_event_agrees_with_events_built_claim_by_claim(rate, cap):
    years = simulated(line("A", event_share=0.6), line("B", event_share=0.4), events=storms(rate))
    per_event, under = Layer(40, 60, per="event"), [Layer(cap)] if cap else []
    paid = cede(Exposed(years), Programme(layers=(per_event, *under))).paid[0].total
    events = events_claim_by_claim()[cap]
    exact = rate * per_event.part_of(events).mean() + 40 * layer_cost(CLAIM, 40, 60) * (not cap)
    assert paid.mean() == approx(exact, rel=0.02)


def test_without_events_each_claim_is_one():
    years = simulated(line(rate=100), draws=2**12)
    per_claim, per_event = (layer_years(years, Layer(2, 5, per=per)) for per in ("claim", "event"))
    assert per_event.total == approx(per_claim.total)
    assert (
        not cede(Exposed(years), Programme(layers=(Layer(1), Layer(1.5, per="event"))))
        .paid[1]
        .total.any()
    )


def test_the_order_is_layers_then_quota_share_then_stop_loss():
    years, layer = simulated(line(), draws=2**12), Layer(5, 5, None, 1, 1.0, share=0.5, quote=4)
    programme = Programme("P", (layer,), 0.25, 0.1, Layer(30, 5, quote=1))
    net, in_layer = (
        cede(Exposed(years), programme),
        np.clip(years.lines[0].large - 5, 0, 5).sum(axis=0),
    )
    kept = 0.75 * (years.total - 0.5 * np.minimum(in_layer, 10))
    assert net.columns["A"] == approx(kept - np.clip(kept - 30, 0, 5), rel=1e-5)
    due = 0.75 * 0.5 * 4 * np.minimum(in_layer, 5) / 5
    assert net.outgo(net.premiums)[0] - net.columns["A"] == approx(due, abs=1e-5)
    assert programme.up_front_cost(net.premiums, 42) == approx(2 + 0.25 * 40 * 0.9 + 1)


def test_a_layer_on_the_whole_claim_pays_in_full_above_one_on_a_cover():
    years = simulated(line(rate=2, covers=COVERS), draws=2**12)
    net = cede(Exposed(years), Programme(layers=(Layer(3), Layer(0, 3, "Building"))))
    ceded = sum(paid.total for paid in net.paid)
    assert np.allclose(ceded + sum(net.columns.values()), years.total)


@cache
def books():
    stormy = simulated(
        line("Building", 60, event_share=0.7),
        line("Contents", 3, event_share=0.3),
        events=storms(9),
        draws=2**10,
    )
    return stormy, simulated(
        line(rate=60, covers=COVERS, event_share=1), events=storms(1), draws=2**10
    )


@st.composite
def programmes(draw):
    layers = []
    for _ in range(draw(st.integers(0, 5))):
        limit = draw(st.none() | st.floats(0.1, 30))
        layer = Layer(
            draw(st.sampled_from([0, 0.5, 2, 8, 30])),
            limit,
            draw(st.sampled_from([None, "Building", "Contents"])),
            limit and draw(st.none() | st.integers(0, 3)),
            aggregate_deductible=draw(st.sampled_from([0, 5])),
            per=draw(st.sampled_from(["claim", "event"])),
            share=draw(st.sampled_from([1, 0.4])),
        )
        layers += [layer] if share_placed_with(layer, layers)[0] <= 1 else []
    stop_loss = draw(st.none() | st.builds(Layer, st.floats(0, 300), st.floats(1, 100)))
    return Programme(
        "P", layers, draw(st.sampled_from([0, 0.3])), 0, stop_loss, draw(st.booleans())
    )


@given(programmes(), st.integers(0, 1))
def test_ceded_plus_net_is_gross_in_every_year_and_line(programme, book):
    years = books()[book]
    net = cede(Exposed(years), programme)
    # A layer takes no more than is there, so a line that is ceded whole may give up less.
    is_left = np.all(
        [
            kept > 1e-9
            for kept in cede(Exposed(years), replace(programme, stop_loss=None)).columns.values()
        ],
        axis=0,
    )
    for name, gross in years.columns.items():
        taken = [
            c.share * p.columns.get(name, 0.0)
            for c, p in zip(programme.covers, net.paid, strict=True)
        ]
        before = 0 if programme.quota_share_first else sum(taken[: len(programme.layers)])
        ceded = sum(taken) + programme.quota_share * (gross - before)
        assert np.allclose((ceded + net.columns[name])[is_left], gross[is_left], rtol=1e-9)
        assert (net.columns[name] >= 0).all() and (net.columns[name] <= gross).all()
    for cover, paid in zip(programme.covers, net.paid, strict=True):
        assert np.allclose(paid.total, sum(paid.columns.values()))
        assert 0 <= paid.total.min() <= paid.total.max() <= cover.annual_limit * (1 + 1e-9)


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: Layer(-1), "negative"),
        (lambda: Layer(1, 0), "limit is 0"),
        (lambda: Layer("1"), "retention"),
        (lambda: Layer(1, np.nan), "limit"),
        (lambda: Layer(1, reinstatements=1), "unlimited layer"),
        (lambda: Layer(1, 1, reinstatements=1.5), "whole number"),
        (lambda: Layer(1, 1, share=1.2), "120%"),
        (lambda: Layer(1, lines=[]), "no line"),
        (lambda: Programme(layers=[Layer(1, 2), Layer(2, 2, "A")]), "Layer 2 overlaps layer 1"),
        (lambda: Programme(layers=[(1, 2)]), "must each be a Layer"),
        (lambda: Programme(quota_share=25), "2,500%"),
        (lambda: Programme(stop_loss=Layer(1, 1, reinstatements=1)), "once a year"),
    ],
)
def test_refusals(build, cause):
    with pytest.raises(InputError, match=cause):
        build()


def test_layers_that_meet_do_not_overlap():
    assert Programme(layers=[Layer(0.1, 0.2), Layer(0.3, 1), Layer(0.2, 1, per="event")]).cedes


def test_a_reinstatement_premium_stays_with_its_year_when_years_are_dealt_out():
    gross, layer = np.array([5.0, 30.0, 12.0, 18.0]), Layer(10, 20, reinstatement_rate=1)
    paid = stop_loss_years({"Fire": gross}, layer)
    net = NetYears(Programme("One layer", (layer,)), {"Fire": np.array([5.0, 8, 7, 6])}, (paid,))
    dealt = in_gross_order(net, {"Fire": gross.argsort().argsort()})
    assert dealt.columns["Fire"].tolist() == [5, 8, 6, 7]
    assert sorted(dealt.outgo([20.0])[0]) == sorted(net.outgo([20.0])[0]) == [5, 9, 14, 28]
