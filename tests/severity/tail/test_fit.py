import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from core import InputError, fit_gpd, scan_thresholds
from core.severity.tail.likelihood import covariance, fit_excesses

# R evd: file, column, threshold, exceedances, xi, its s.e., sigma, log-likelihood.
EVD = [
    ("danish_fire", "Total", 10, 109, 0.496988, 0.1363, 6.97545, -374.89299),
    ("danish_fire", "Total", 20, 36, 0.684153, 0.2751, 9.63513, -142.18446),
    ("secura_motor", "Loss", 2.5e6, 101, 0.221289, 0.1304, 759_569, -1490.94118),
    ("soa_medical", "Loss", 2e5, 2013, 0.313621, 0.0289, 93_869.9, -25692.49385),
    ("french_motor_tpl", "ClaimAmount", 1e4, 478, 0.959702, 0.0924, 8649.95, -5269.95493),
]


def gpd_sample(xi, n, seed):
    return stats.genpareto.rvs(xi, size=n, random_state=seed)


@pytest.mark.parametrize(("file", "column", "u", "above", "xi", "xi_se", "sigma", "loglik"), EVD)
def test_fits_agree_with_evd(public_data, file, column, u, above, xi, xi_se, sigma, loglik):
    fit = fit_gpd(pd.read_csv(public_data(file))[column], u)
    assert fit.n_exceed == above
    assert fit.xi == pytest.approx(xi, abs=1e-5)
    assert fit.xi_se == pytest.approx(xi_se, abs=1e-4)
    assert fit.sigma == pytest.approx(sigma, rel=1e-5)
    assert fit.loglik == pytest.approx(loglik, abs=1e-5)


def test_danish_risk_measures_agree_with_evir(danish):
    fit, levels = fit_gpd(danish, 10), [0.99, 0.995, 0.999]
    assert (fit.n_exceed, round(fit.xi, 3), round(fit.sigma, 3)) == (109, 0.497, 6.975)
    assert fit.sigma_se == pytest.approx(1.113, abs=1e-3)
    assert fit.var(levels) == pytest.approx([27.28, 40.16, 94.29], rel=2e-3)
    assert fit.tvar(levels) == pytest.approx([58.21, 83.80, 191.37], rel=2e-3)


@given(st.floats(-0.45, 2.5), st.integers(40, 400), st.integers(0, 10**6))
def test_the_likelihood_is_true_and_no_lower_than_scipys(xi, n, seed):
    y = gpd_sample(xi, n, seed)
    fit = fit_gpd(y, 0)
    shape, _, scale = stats.genpareto.fit(y, floc=0)
    assert fit.loglik == pytest.approx(stats.genpareto.logpdf(y, fit.xi, 0, fit.sigma).sum())
    assert shape <= -1 or fit.loglik >= stats.genpareto.logpdf(y, shape, 0, scale).sum() - 1e-7


@pytest.mark.parametrize("unit", [1e-6, 1e-2, 1e6, 1e12])
def test_the_currency_unit_does_not_matter(danish, unit):
    plain, scaled = fit_gpd(danish, 10), fit_gpd(danish * unit, 10 * unit)
    assert (scaled.xi, scaled.xi_se) == pytest.approx((plain.xi, plain.xi_se), rel=1e-9)
    assert scaled.tvar(0.995) == pytest.approx(plain.tvar(0.995) * unit, rel=1e-9, abs=0)


@pytest.mark.parametrize("level", [0.1, 0.9, 0.949, 0.96, 0.995])
def test_tvar_is_the_mean_of_the_vars_above_it(danish, level):
    fit = fit_gpd(danish, 10)
    beyond = np.geomspace(1e-14, 1 - level, 2_000_000)
    mean = np.trapezoid(fit.var(1 - beyond), beyond) / (1 - level)
    assert fit.tvar(level) == pytest.approx(mean, rel=1e-5)


def test_below_the_threshold_var_is_the_observed_quantile(danish):
    levels = np.array([0.01, 0.5, 0.9])
    observed = np.quantile(danish, levels, method="inverted_cdf")
    assert fit_gpd(danish, 10).var(levels) == pytest.approx(observed)


def test_exponential_claims_fit_through_xi_of_zero():
    y = gpd_sample(0, 300, 1)
    # xi is exactly 0 where the second moment is twice the squared mean.
    power = optimize.brentq(lambda a: np.mean(y ** (2 * a)) - 2 * np.mean(y**a) ** 2, 0.5, 2)
    fit = fit_gpd(y**power, 0)
    assert fit.xi == pytest.approx(0, abs=1e-6)
    assert fit.sigma == pytest.approx(np.mean(y**power), rel=1e-6)
    z = y**power / fit.sigma
    assert fit.xi_se == pytest.approx((2 * np.sum(z**3) / 3 - 3 * len(z)) ** -0.5, rel=1e-4)


def test_figures_that_do_not_exist_are_not_numbers():
    assert fit_gpd(gpd_sample(1.5, 500, 1), 0).tvar(0.99) == np.inf
    abrupt = fit_gpd(np.linspace(0, 1, 200) ** 0.5, 0.1)
    assert (abrupt.xi, abrupt.xi_se, abrupt.sigma_se) == (-1, None, None)
    assert abrupt.sigma == pytest.approx(0.9)


def test_a_censored_fit_and_its_errors_agree_with_scipy():
    losses = gpd_sample(0.4, 800, 3)
    limits = np.random.default_rng(3).choice([2.0, 5.0, 50.0], 800)
    paid, capped = np.minimum(losses, limits), losses > limits

    def loglik(xi, log_sigma):
        model = stats.genpareto(xi, scale=np.exp(log_sigma))
        return model.logpdf(paid[~capped]).sum() + model.logsf(paid[capped]).sum()

    fit = fit_gpd(paid, 0, capped)
    xi, _, sigma = stats.genpareto.fit(stats.CensoredData.right_censored(paid, capped), floc=0)
    assert (fit.xi, fit.sigma) == pytest.approx((xi, sigma), abs=2e-4)
    at, steps = np.array([fit.xi, np.log(fit.sigma)]), np.eye(2) * 1e-4
    assert fit.loglik == pytest.approx(loglik(*at))
    hessian = [
        [
            loglik(*at + a + b) - loglik(*at + a - b) - loglik(*at - a + b) + loglik(*at - a - b)
            for a in steps
        ]
        for b in steps
    ]
    expected = np.linalg.inv(-np.array(hessian) / 4e-8)
    assert covariance(paid, ~capped, fit.xi, fit.sigma) == pytest.approx(expected, rel=1e-4)


def test_claims_capped_below_the_threshold_still_count_towards_the_tail():
    losses = gpd_sample(0.3, 40_000, 4)
    limits = np.where(np.arange(40_000) % 2, 1.0, np.inf)
    fit = fit_gpd(np.minimum(losses, limits), 3, losses > limits)
    assert fit.tail_share == pytest.approx(stats.genpareto.sf(3, 0.3), rel=0.05)


def test_rows_are_fitted_apart_and_zeros_are_padding():
    rows = np.array([gpd_sample(xi, 60, 5) for xi in (-0.3, 0.1, 1.2)])
    rows[1, 40:] = 0
    xi, sigma, _ = fit_excesses(rows)
    alone = [fit_gpd(row, 0) for row in rows]
    assert xi == pytest.approx([fit.xi for fit in alone], abs=1e-10)
    assert sigma == pytest.approx([fit.sigma for fit in alone], rel=1e-10)


@pytest.mark.parametrize(
    ("losses", "threshold", "cause"),
    [
        (np.arange(100.0), 500, "No claim lies above"),
        (np.arange(100.0), 95, "only 4"),
        (np.full(100, 7.0), 1, "Every claim is 7"),
        (np.r_[np.arange(50.0), np.full(20, 99)], 60, "same amount"),
        ([], 1, "empty"),
        (["a", "b"], 1, "must be numbers"),
        ([1.0, np.nan, np.inf] * 20, 0, "40 missing or infinite"),
        (np.arange(100.0), np.nan, "not a finite number"),
    ],
)
def test_bad_input_is_refused_with_a_remedy(losses, threshold, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        fit_gpd(losses, threshold)
    assert refusal.value.remedy


def test_a_level_given_as_a_percentage_is_refused(danish):
    with pytest.raises(InputError, match=r"0\.995"):
        fit_gpd(danish, 10).var(99.5)


def test_the_scan_repeats_single_fits_in_the_order_given(danish):
    thresholds = [20, 2, 10, 5]
    for u, row in zip(thresholds, scan_thresholds(danish, thresholds).itertuples(), strict=True):
        fit, above = fit_gpd(danish, u), danish[danish > u]
        assert (row.threshold, row.n_exceed) == (u, len(above))
        assert (row.xi, row.sigma) == pytest.approx((fit.xi, fit.sigma), rel=1e-9)
        assert row.xi_high - row.xi == pytest.approx(1.96 * fit.xi_se, rel=1e-4)
        assert row.mean_excess == pytest.approx(above.mean() - u)
        assert row.mean_excess_high - row.mean_excess == pytest.approx(
            1.96 * stats.sem(above), rel=1e-4
        )
        assert row.hill == pytest.approx(np.log(above / u).mean())


def test_the_scan_says_why_a_row_is_empty(danish):
    scan = scan_thresholds(danish, [10, 100, 1000])
    assert scan["xi"].isna().tolist() == [False, True, True]
    assert "only 3" in scan["note"][1] and "No claim" in scan["note"][2]
    with pytest.raises(InputError, match="No claim"):
        scan_thresholds(danish, [1000])
