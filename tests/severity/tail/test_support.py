import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from core import InputError, fit_gpd
from core.severity.tail.checks import completed_test
from core.severity.tail.departure import can_judge, strongest_departure
from core.severity.tail.losses import order_losses
from core.severity.tail.suggest import suggest_ordered
from core.severity.tail.support import supported_stretch


@pytest.mark.parametrize("limit", [np.inf, 3.0])
def test_the_stretch_holds_the_true_threshold_and_not_the_body(limit):
    rng, held = np.random.default_rng(0), 0
    for _ in range(20):
        x = np.r_[rng.uniform(0.5, 1, 700), stats.genpareto.rvs(0.3, 1, 0.5, 300, random_state=rng)]
        losses = order_losses(np.minimum(x, limit), x > limit)
        found = supported_stretch(losses, 1.15, 0)
        assert found.low > 0.75 and found.below == "poor fit"
        held += found.low <= 1 <= found.high
    assert held >= 17


def test_the_stretch_stops_at_the_floor_and_at_the_end_of_the_search():
    losses = order_losses(stats.expon.ppf(np.arange(1, 2000) / 2000))
    floored = supported_stretch(losses, 2.0, 0, floor=1.0)
    assert floored.below == "no claims" and 1 <= floored.low < 1.01
    assert supported_stretch(losses, 4.0, 0).below == "not tried"


@pytest.mark.parametrize("limit", [np.inf, 8.0])
def test_a_true_gpd_seldom_raises_the_alarm(limit):
    rng, alarms, rejections = np.random.default_rng(1), 0, 0
    for x in stats.genpareto.rvs(0.4, size=(200, 200), random_state=rng):
        fit = fit_gpd(np.minimum(x, limit), 0, x > limit)
        found = strongest_departure(fit, 0)
        alarms += bool(found and found.is_beyond_chance)
        rejections += completed_test(fit, 0).p_value < 0.01
    assert alarms <= stats.binom.ppf(0.99, 200, 0.05)
    assert rejections <= stats.binom.ppf(0.99, 200, 0.01)


def test_the_gap_is_that_between_the_points_and_the_integrated_fit(danish):
    fit = fit_gpd(danish, 3.11)
    found, model = strongest_departure(fit, 0), stats.genpareto(fit.xi, 3.11, fit.sigma)
    ratios = []
    for over in np.geomspace(found.low, found.high, 30):
        grid = np.geomspace(over, danish.max(), 500)
        expected = np.trapezoid(model.sf(grid), grid) / model.sf(over)
        ratios.append((danish[danish > over] - over).mean() / expected)
    assert found.gap == pytest.approx(stats.gmean(ratios) - 1, abs=0.02)


@settings(max_examples=15)
@given(st.lists(st.sampled_from([1.0, 50.0]) | st.floats(0.01, 1e6), min_size=45, max_size=70))
def test_any_amounts_give_ends_that_can_be_fitted(amounts):
    losses = order_losses(amounts)
    try:
        suggested = suggest_ordered(losses, 0, 5).threshold
    except InputError:
        return
    if found := supported_stretch(losses, suggested, 0):
        assert found.low <= found.high and losses.can_fit(found.low) and losses.can_fit(found.high)
    if can_judge(fit := fit_gpd(amounts, suggested)) and (off := strongest_departure(fit, 0)):
        assert suggested < off.low <= off.high and 0 < off.p_value <= 1 and off.gap > -1
