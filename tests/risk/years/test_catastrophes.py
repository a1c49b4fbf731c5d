"""Events in the simulated years, against closed forms and a plain simulation."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from core import Layer
from core.data.aside.events import read_events
from core.risk.programme import Programme
from core.risk.years.catastrophes import EventSet, place_events
from core.risk.years.exposed import Exposed
from core.risk.years.luck import Stream
from core.risk.years.netting import cede
from core.risk.years.totals import value_at_risk

STREAM = Stream(2**17, 0)
ONE_LINE = {"Fire": np.ones(1)}


def event_set(rates, means, deviations=0.0, exposures=0.0, shares=ONE_LINE):
    columns = np.broadcast_arrays(*(np.array(x, float) for x in (means, deviations, exposures)))
    return EventSet(*columns, shares, np.array(rates, float))


def from_file(path):
    (table,) = read_events(path)[1]
    periods = (table.period_numbers, table.periods) if table.periods else ()
    sizes = table.means, table.deviations, table.exposures
    return place_events([EventSet(*sizes, ONE_LINE, table.rates, *periods)], STREAM)


def recovered(years, layer):
    nothing = dict.fromkeys(years.columns, np.zeros(STREAM.draws))
    return cede(Exposed(nothing, years), Programme(layers=(layer,))).paid[0].total


def test_one_event_comes_as_often_as_its_rate():
    years = place_events([event_set([0.02], [30e6])], STREAM)
    assert years.total.mean() == pytest.approx(0.6e6, rel=1e-3)
    assert value_at_risk(years.total, 0.995) == 30e6
    assert np.mean(years.largest > 0) == pytest.approx(-np.expm1(-0.02), rel=0.01)


def test_the_hurricane_table_gives_its_reference_values(public_data):
    years = from_file(public_data("references/elt_us_hurricane.csv.gz"))
    assert years.total.mean() == pytest.approx(6_309_377.06, rel=1e-3)
    assert value_at_risk(years.total, 0.995) == pytest.approx(26_617_750, rel=0.02)
    layer = Layer(10e6, 5e6, per="event")
    assert recovered(years, layer).mean() == pytest.approx(157_196.72, rel=2e-3)


def test_standard_deviations_reach_a_layer_that_the_means_do_not(public_data):
    years = from_file(public_data("references/elt_eltr_example.csv"))
    assert years.total.mean() == pytest.approx(470, rel=0.01)
    assert value_at_risk(years.largest, 0.995) == pytest.approx(3_602.64, rel=0.03)
    assert recovered(years, Layer(1000, 2000, per="event")).mean() == pytest.approx(
        92.608, rel=0.03
    )


def test_a_period_table_gives_the_curve_of_its_own_years(public_data):
    years = from_file(public_data("references/piwind_gul_splt.csv"))
    assert years.total.mean() == pytest.approx(232_122.91, rel=1e-3)
    assert value_at_risk(years.total, 0.98) == pytest.approx(2_663_842.25, rel=2e-3)
    assert value_at_risk(years.total, 0.995) == pytest.approx(3_400_000, rel=1e-3)
    path = public_data("references/piwind_gul_mplt.csv")
    (table,) = read_events(path)[1]
    error = np.sqrt((table.deviations**2).sum() / table.periods / STREAM.draws)
    assert from_file(path).total.mean() == pytest.approx(232_122.91, abs=3 * error)


def test_a_deviation_without_an_exposure_is_a_gamma():
    years = place_events([event_set([0.5], [100.0], 150.0)], STREAM)
    chance = -np.expm1(-0.5 * stats.gamma(4 / 9, scale=225).sf(400))
    assert np.mean(years.largest > 400) == pytest.approx(chance, rel=0.05)


def test_many_events_a_year_with_annual_terms_match_a_plain_simulation():
    """Most of these are drawn for a short run only, and the layer reaches among them."""
    random = np.random.default_rng(1)
    rates, means = np.full(2000, 0.01), random.lognormal(3, 1, 2000)
    layer = Layer(40, 60, reinstatements=2, aggregate_deductible=50, per="event")
    years = place_events([event_set(rates, means)], STREAM)
    year = np.repeat(np.arange(50_000), random.poisson(rates.sum(), 50_000))
    losses = random.choice(means, len(year))
    plain = layer.recovered(np.bincount(year, layer.part_of(losses)))
    assert recovered(years, layer).mean() == pytest.approx(plain.mean(), rel=0.015)
    total = np.bincount(year, losses)
    assert value_at_risk(years.total, 0.995) == pytest.approx(np.quantile(total, 0.995), rel=0.02)


def test_a_layer_sees_the_part_of_an_event_that_is_on_its_lines():
    shares = {"Fire": np.array([0.75, 0.0]), "Motor": np.array([0.25, 1.0])}
    years = place_events([event_set([0.1, 0.2], [40.0, 8.0], shares=shares)], STREAM)
    for lines, expected in ((None, 0.1 * 35 + 0.2 * 3), ("Fire", 2.5), ("Motor", 0.5 + 0.6)):
        paid = recovered(years, Layer(5, lines=lines, per="event"))
        assert paid.mean() == pytest.approx(expected, rel=1e-3)
    assert not recovered(years, Layer(5)).any()


@given(st.lists(st.tuples(st.floats(0.01, 3), st.floats(1, 1e6)), min_size=1, max_size=6))
def test_the_years_keep_the_mean_and_the_largest_event_is_within_their_total(events):
    rates, means = map(np.array, zip(*events, strict=True))
    years = place_events([event_set(rates, means)], Stream(2**12, 0))
    assert years.total.mean() == pytest.approx(rates @ means, abs=means.sum() / 2**12)
    assert (years.largest <= years.total * (1 + 1e-12)).all()
