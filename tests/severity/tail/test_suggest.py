import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from core import InputError, fit_gpd, suggest_threshold
from core.severity.tail.losses import order_losses
from core.severity.tail.suggest import score_candidates


def test_it_finds_where_a_known_tail_begins():
    rng, found = np.random.default_rng(0), []
    for _ in range(30):
        tail = stats.genpareto.rvs(0.1, 1, 0.5, 400, random_state=rng)
        found.append(suggest_threshold(np.r_[rng.uniform(0.5, 1, 80), tail]).threshold)
    assert np.sqrt(np.mean((np.array(found) - 1) ** 2)) <= 0.06


def test_the_discrepancy_is_the_published_measure(danish):
    excesses, levels = danish[danish > 5] - 5, np.arange(1, 501) / 501
    rng, gaps = np.random.default_rng(1), []
    for _ in range(1000):
        resample = rng.choice(excesses, len(excesses))
        fit = fit_gpd(resample, 0)
        fitted = stats.genpareto.ppf(levels, fit.xi, 0, fit.sigma)
        gaps.append(np.abs(fitted - np.quantile(resample, levels)).mean())
    ours = score_candidates(order_losses(danish), np.array([5.0]), 0, 1000)["discrepancy"][0]
    assert ours == pytest.approx(np.mean(gaps), abs=3 * np.sqrt(2) * stats.sem(gaps))


def test_a_large_book_is_not_fitted_too_low(public_data):
    losses = pd.read_csv(public_data("soa_medical"))["Loss"]
    above = (losses > fit_gpd(losses, suggest_threshold(losses).threshold).var(0.999)).sum()
    assert stats.binomtest(int(above), len(losses), 0.001).pvalue > 0.05


def test_neither_unit_nor_order_matters(danish):
    plain = suggest_threshold(danish).threshold
    for unit in (1e-6, 0.37, 1e12):
        assert suggest_threshold(danish[::-1] * unit).threshold == pytest.approx(plain * unit)


def test_capped_claims_are_allowed_for():
    losses = stats.genpareto.rvs(0.5, size=3000, random_state=2)
    paid, capped = np.minimum(losses, 12), losses > 12
    fit = fit_gpd(paid, suggest_threshold(paid, censored=capped).threshold, capped)
    assert fit.xi == pytest.approx(0.5, abs=2 * fit.xi_se)


@given(st.lists(st.sampled_from([1.0, 2.0, 50.0]) | st.floats(0.01, 1e6), min_size=1, max_size=60))
def test_any_amounts_give_a_threshold_that_fits_or_a_refusal(losses):
    try:
        suggested = suggest_threshold(losses)
    except InputError as refusal:
        assert refusal.remedy
    else:
        assert fit_gpd(losses, suggested.threshold).n_exceed == suggested.n_exceed >= 10


@pytest.mark.parametrize("n", [40, 60, 85])
def test_a_small_sample_keeps_enough_below_the_threshold_for_a_body(n):
    losses = np.random.default_rng(0).pareto(2, n)
    assert suggest_threshold(losses).evidence["n_exceed"].max() == n - 10
