import numpy as np
import pytest
from scipy import optimize, stats

from core import InputError, fit_gpd, scan_thresholds
from core.charts.threshold import qq_traces
from core.severity.tail.checks import check_fit, probability_weighted_moments
from core.severity.tail.intervals import bootstrap_intervals, likelihood_region
from core.severity.tail.losses import order_losses
from core.severity.tail.scan import scan_ordered, var_by_threshold


def test_danish_profile_interval_agrees_with_evd(danish):
    interval = likelihood_region(fit_gpd(danish, 10)).xi_interval()
    assert interval == pytest.approx((0.2745, 0.8189), abs=1e-4)


@pytest.mark.parametrize("measure", ["var", "tvar"])
def test_at_each_end_the_profile_likelihood_has_dropped_by_the_critical_value(danish, measure):
    fit, y = fit_gpd(danish, 10), danish[danish > 10] - 10

    def loglik(xi, share, amount):
        growth = ((0.005 / share) ** -xi - 1) / xi
        sigma = (amount - 10) / (growth if measure == "var" else (growth + 1) / (1 - xi))
        tail = stats.genpareto.logpdf(y, xi, 0, sigma).sum()
        return tail + stats.binom.logpmf(len(y), len(danish), share)

    best = fit.loglik + stats.binom.logpmf(len(y), len(danish), fit.tail_share)
    for end in getattr(likelihood_region(fit), f"{measure}_interval")(0.995):
        found = optimize.minimize(
            lambda p, end=end: -loglik(*p, end),
            [0.5, 0.05],
            method="Nelder-Mead",
            bounds=[(0.05, 0.99), (0.02, 0.1)],
        )
        assert 2 * (best + found.fun) == pytest.approx(stats.chi2.ppf(0.95, 1), abs=0.01)


def test_intervals_and_bands_cover_the_truth_95_times_in_100():
    truth, rng, hits = stats.genpareto(0.3), np.random.default_rng(0), []
    u, var = truth.ppf([0.8, 0.995])
    for _ in range(300):
        losses = truth.rvs(1000, random_state=rng)
        region, ordered = likelihood_region(fit_gpd(losses, u)), order_losses(losses)
        scan = scan_ordered(ordered, [u])
        spans = [
            (0.3, region.xi_interval()),
            (var, region.var_interval(0.995)),
            ((var + 1) / 0.7, region.tvar_interval(0.995)),
            (var, var_by_threshold(ordered, scan, 0.995).loc[0, ["var_low", "var_high"]]),
            (1, scan.loc[0, ["modified_scale_low", "modified_scale_high"]]),
        ]
        hits.append([low <= value <= high for value, (low, high) in spans])
    assert np.mean(hits, axis=0) == pytest.approx([0.95] * 5, abs=3 * np.sqrt(0.95 * 0.05 / 300))


def test_the_scans_var_and_tvar_are_the_fits(danish):
    ordered = order_losses(danish)
    risk = var_by_threshold(ordered, scan_ordered(ordered, [3, 10, 20]), 0.97)
    fits = [fit_gpd(danish, u) for u in (3, 10, 20)]
    assert risk["var"].tolist() == pytest.approx([fit.var(0.97) for fit in fits])
    assert risk["tvar"].tolist() == pytest.approx([fit.tvar(0.97) for fit in fits])
    assert "var" not in scan_thresholds(danish, [3])


def test_tvar_has_no_upper_bound_when_xi_may_reach_one(danish):
    low, high = likelihood_region(fit_gpd(danish, 20)).tvar_interval(0.995)
    assert 0 < low < high == np.inf


@pytest.mark.parametrize("seed", range(25))
def test_small_samples_have_intervals_round_the_estimate_or_a_reason(seed):
    fit = fit_gpd(stats.genpareto.rvs(seed / 12 - 0.3, size=12, random_state=seed), 0)
    if fit.xi_se is None:
        with pytest.raises(InputError, match="ends abruptly"):
            likelihood_region(fit)
    else:
        region = likelihood_region(fit)
        assert region.xi_interval()[0] < fit.xi < region.xi_interval()[1]
        assert region.var_interval(0.99)[0] < fit.var(0.99) < region.var_interval(0.99)[1]


def test_the_bootstrap_moves_the_threshold_and_brackets_the_truth():
    losses = order_losses(stats.genpareto.rvs(0.2, size=400, random_state=1))
    found = bootstrap_intervals(losses, 0.99, seed=0, resamples=40)
    assert found.threshold[0] < found.threshold[1]
    assert found.var[0] < stats.genpareto.ppf(0.99, 0.2) < found.var[1]


def test_anderson_darling_agrees_with_scipy(danish):
    fit = fit_gpd(danish, 10)
    known = {"c": fit.xi, "loc": 10, "scale": fit.sigma}
    theirs = stats.goodness_of_fit(
        stats.genpareto, danish[danish > 10], known_params=known, n_mc_samples=2
    )
    assert check_fit(fit).statistic == pytest.approx(theirs.statistic)


def test_the_test_has_its_stated_size_and_rejects_a_wrong_tail():
    rng = np.random.default_rng(2)
    p = [
        check_fit(fit_gpd(stats.genpareto.rvs(0.3, size=340, random_state=rng), 0)).p_value
        for _ in range(400)
    ]
    assert np.mean(np.array(p) < 0.1) == pytest.approx(0.1, abs=3 * np.sqrt(0.09 / 400))
    assert check_fit(fit_gpd(rng.lognormal(0, 0.5, 300), 0)).p_value < 0.01


def test_probability_weighted_moments_agree_with_l_moments(danish):
    first, second = stats.lmoment(danish[danish > 10] - 10, [1, 2])
    xi = 2 - first / second
    assert probability_weighted_moments(fit_gpd(danish, 10)) == pytest.approx(
        (xi, first * (1 - xi))
    )


def test_qq_pairs_are_the_medians_of_order_statistics(danish):
    fit = fit_gpd(danish, 10)
    (_, band), _, (fitted, observed) = qq_traces(order_losses(danish), 10, fit.xi, fit.sigma, 240)
    low, high = band[: len(band) // 2], band[len(band) // 2 :][::-1]
    model = stats.genpareto(fit.xi, 10, fit.sigma)
    assert observed == pytest.approx(np.sort(danish)[-109:])
    assert [fitted[-1], low[-1], high[-1]] == pytest.approx(
        model.ppf(np.array([0.5, 0.025, 0.975]) ** (1 / 109))
    )
