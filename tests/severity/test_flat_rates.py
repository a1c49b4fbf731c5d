import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from core import GPD, Lognormal, SurplusProcess, fit_gpd, fit_spliced
from core.risk.reinsurance import NetClaim
from core.severity.empirical import probability_plot
from core.severity.flat_rates import find_flat_rates, fit_around
from core.severity.goodness import bootstrap_p_values, goodness
from core.severity.point_masses import WithPointMasses, point_masses
from core.severity.splice import Spliced
from core.severity.splice_fit import Recipe
from core.severity.tail.losses import order_losses
from core.severity.transforms import Scaled, Truncated
from tests.compound import Compound

SMOOTH = Lognormal(7, 1)
MIXED = WithPointMasses(SMOOTH, (600.0, 1200.0), (0.1, 0.25))
SPLICE = Recipe("lognormal", 0.0, "direct", 4000.0, flat_rates=MIXED.amounts)


def drawn(n, seed=0):
    """Without the class under test."""
    rng = np.random.default_rng(seed)
    kind = rng.choice(3, n, p=[0.1, 0.25, 0.65])
    return np.choose(kind, [600.0, 1200.0, rng.lognormal(7, 1, n)])


def test_its_functions_are_those_of_the_mixture():
    x = np.array([100, 599.99, 600, 900, 1200, 1200.01, 9000])
    smooth, sample = stats.lognorm(1, scale=np.exp(7)), drawn(10**6)
    cdf = 0.65 * smooth.cdf(x) + 0.1 * (x >= 600) + 0.25 * (x >= 1200)
    assert MIXED.cdf(x) == pytest.approx(cdf) and MIXED.sf(x) == pytest.approx(1 - cdf)
    assert MIXED.mean() == pytest.approx(0.65 * smooth.mean() + 360)
    assert MIXED.moment(2) == pytest.approx(0.65 * smooth.moment(2) + 36_000 + 360_000)
    assert MIXED.lev(x) == pytest.approx([np.minimum(sample, v).mean() for v in x], rel=3e-3)
    assert MIXED.lev(x) + MIXED.stop_loss(x) == pytest.approx(MIXED.mean())
    assert np.mean(MIXED.sample(10**5) == 1200) == pytest.approx(0.25, abs=0.005)


@given(st.floats(1e-6, 1 - 1e-6))
def test_a_quantile_is_the_least_amount_that_reaches_its_level(p):
    amount = MIXED.ppf(p)
    assert MIXED.cdf(amount * (1 - 1e-6)) < p <= MIXED.cdf(amount) + 1e-12
    assert MIXED.isf(1 - p) == pytest.approx(amount, rel=1e-8)


def test_a_mass_may_lie_on_either_end_of_a_body():
    body = WithPointMasses(Truncated(SMOOTH, 500, 4000), (500.0, 4000.0), (0.2, 0.1))
    dist = Spliced(body, GPD(0.2, 1000, 4000), 0.5)
    assert dist.cdf(np.array([499.99, 500, 3999.9999, 4000])) == pytest.approx([0, 0.1, 0.45, 0.5])
    assert dist.ppf(np.array([0.05, 0.47])).tolist() == [500, 4000]
    assert Scaled(dist, 1.1).lev(550.0) == pytest.approx(550)


def test_flat_rates_are_found_even_side_by_side():
    assert find_flat_rates(drawn(2000).round(2)).tolist() == [600, 1200]
    close = np.r_[SMOOTH.sample(3000), np.repeat([1128, 1128.12, 1128.5], [100, 400, 200])]
    assert find_flat_rates(close).tolist() == [1128, 1128.12, 1128.5]


def test_a_rate_that_rises_every_year_is_found_by_its_years():
    years, amounts = np.arange(5000) // 200, SMOOTH.sample(5000)
    amounts[::5] = 900 + 17 * years[::5]
    assert find_flat_rates(amounts).size == 0
    assert find_flat_rates(amounts, years).tolist() == list(900 + 17 * np.arange(25))


@pytest.mark.parametrize("digits", [0, -1, -2])
@pytest.mark.parametrize("n", [200, 5000, 100_000])
def test_rounding_makes_no_flat_rate(n, digits):
    assert find_flat_rates(SMOOTH.sample(n).round(digits).clip(10**-digits)).size == 0


def test_a_policy_limit_is_no_flat_rate():
    assert find_flat_rates(np.minimum(SMOOTH.sample(2000), 2500)).size == 0


@pytest.mark.parametrize("is_capped", [False, True])
def test_the_fit_recovers_the_model_and_keeps_the_tail(is_capped):
    claims = drawn(20_000)
    limits = np.random.default_rng(1).choice([1000, 8000, np.inf], 20_000) if is_capped else np.inf
    paid, capped = np.minimum(claims, limits), claims > limits
    fit = SPLICE.fit(order_losses(paid, capped))
    shares = [np.mean(claims == amount) for amount in MIXED.amounts]
    assert point_masses(fit.dist)[1] == pytest.approx(shares, abs=0.004 if is_capped else 1e-12)
    assert fit.dist.lev(4000.0) == pytest.approx(np.minimum(claims, 4000).mean(), rel=0.005)
    assert fit.dist.tvar(0.995) == pytest.approx(fit_gpd(paid, 4000, capped).tvar(0.995))
    by_hand = fit.dist.logpdf(paid[~capped]).sum() + np.log(fit.dist.sf(paid[capped])).sum()
    assert fit.loglik == pytest.approx(by_hand, abs=0.01)
    assert (fit.n, fit.n_parameters) == (20_000, 7)


def test_the_public_fit_stays_smooth_and_so_does_a_sample_without_the_amounts():
    assert point_masses(fit_spliced(drawn(1000), 4000, body="lognormal").dist)[0].size == 0
    losses = order_losses(SMOOTH.sample(100))
    assert fit_around(losses, MIXED.amounts, lambda rest: rest) is losses


def test_the_statistics_of_a_true_model_have_their_usual_means():
    found = [goodness(MIXED, order_losses(drawn(1000, seed))) for seed in range(100)]
    ks, ad, chi_square = np.mean(found, axis=0)
    # Point masses leave a little less to chance than 0.87 / sqrt(n), 1 and 30.
    assert 0.018 < ks < 0.028 and 0.7 < ad < 1.15 and 17 < chi_square < 30
    wrong = WithPointMasses(SMOOTH, MIXED.amounts, (0.2, 0.15))
    assert goodness(wrong, order_losses(drawn(1000))).ks == pytest.approx(0.1, abs=0.025)


def test_the_bootstrap_and_the_pp_plot_accept_a_true_model():
    losses = order_losses(drawn(1500, 3))
    dist = SPLICE.fit(losses).dist
    assert min(bootstrap_p_values(dist, losses, lambda s: SPLICE.fit(s).dist, 19, 0)) > 0.05
    seen = probability_plot(dist, losses, np.arange(1500))
    assert np.abs(seen.observed - seen.expected).max() < 0.02


def test_the_fft_ruin_and_a_retention_cope():
    claims = drawn(2 * 10**6)
    counts = np.random.default_rng(1).poisson(5, 390_000)
    years = np.bincount(np.arange(counts.size).repeat(counts), claims[: counts.sum()])
    total = Compound(5.0, MIXED)
    assert total.ppf(np.array([0.5, 0.99])) == pytest.approx(np.quantile(years, [0.5, 0.99]), 0.01)
    for retention in (1200.0, 3000.0):
        net = NetClaim(MIXED, retention, np.inf)
        assert net.moment(2) == pytest.approx(np.mean(np.minimum(claims, retention) ** 2), 3e-3)
    process = SurplusProcess(MIXED, claim_rate=5, loading=0.2)
    surplus = np.array([600.0, 1200.0, 20_000.0])
    (low, high), ruin = process.ruin_bounds(surplus), process.ruin_probability(surplus)
    assert (low * (1 - 1e-4) <= ruin).all() and (ruin <= high * (1 + 1e-4)).all()
