import math

import numpy as np
import pandas as pd
import pytest

from core.errors import InputError
from core.severity.families import Lognormal, Pareto
from core.severity.goodness import ks_statistic
from core.severity.gpd import GPD
from core.severity.splice import Spliced
from core.severity.splice_fit import fit_spliced
from core.severity.tail.fit import fit_gpd
from core.severity.transforms import Truncated


@pytest.fixture(scope="module")
def danish_splice(danish):
    return fit_spliced(danish, 10, truncation=1)


@pytest.fixture(scope="module")
def capped_claims():
    """The true model, what was paid under four limits, and which claims reached theirs."""
    truth = Spliced(Truncated(Lognormal(1, 1), 0.5, 10), GPD(0.4, 6, 10), 0.15)
    claims = truth.sample(200_000, seed=4)
    limits = np.resize([4.0, 10.0, 30.0, np.inf], claims.size)
    return truth, np.minimum(claims, limits), claims > limits


def test_the_danish_splice(danish, danish_splice):
    fit = danish_splice
    assert fit.loglik >= -3329.6 and fit.converged and fit.n_parameters == 7
    assert (danish == 1).sum() == 11  # claims at the reporting threshold count
    assert fit.loglik == pytest.approx(fit.dist.logpdf(danish).sum(), abs=1e-7)
    assert fit.dist.sf(10) == pytest.approx(109 / 2167)
    assert fit.dist.ppf([0.99, 0.995, 0.999]) == pytest.approx([27.28, 40.16, 94.29], rel=2e-3)
    assert fit.dist.tvar([0.99, 0.995, 0.999]) == pytest.approx([58.21, 83.80, 191.37], rel=2e-3)


def test_two_lognormals_beat_the_danish_aic_of_reins(danish):
    fit = fit_spliced(danish, 10, truncation=1, body="two_lognormals")
    assert fit.n_parameters == 7
    assert 14 - 2 * fit.dist.logpdf(danish).sum() == pytest.approx(fit.aic)
    assert fit.aic < 6665.3


@pytest.mark.parametrize("unit", [1e-6, 1e12])
def test_the_currency_unit_changes_nothing(danish, danish_splice, unit):
    plain, scaled = danish_splice, fit_spliced(danish * unit, 10 * unit, unit)
    assert scaled.loglik + danish.size * math.log(unit) == pytest.approx(plain.loglik, abs=1e-5)
    assert scaled.dist.mean() / unit == pytest.approx(plain.dist.mean(), rel=1e-6)


@pytest.mark.parametrize("weighting", ["observed", "as_published"])
@pytest.mark.parametrize("tail_scale", ["money", "log"])
@pytest.mark.parametrize("body", ["skew_t", "gamma"])
def test_caps_on_both_sides_of_the_threshold_enter_the_likelihood(
    capped_claims, weighting, tail_scale, body
):
    truth, paid, capped = capped_claims
    fit = fit_spliced(paid, 10, 0.5, capped, body, weighting=weighting, tail_scale=tail_scale)
    on_money = fit.dist.logpdf(paid[~capped]).sum() + np.log(fit.dist.sf(paid[capped])).sum()
    assert fit.loglik == pytest.approx(on_money, rel=1e-11)
    if weighting == "observed":
        assert fit.dist.tail_weight == fit_gpd(paid, 10, capped).tail_share
        assert fit.dist.tail_weight == pytest.approx(0.15, abs=0.003)
        assert fit.dist.ppf([0.5, 0.99]) == pytest.approx(truth.ppf([0.5, 0.99]), rel=0.03)


def test_as_published_the_splice_loses_most_of_its_tail():
    claims = Lognormal(0, 1).sample(5000)
    threshold = np.quantile(claims, 0.7)
    published = fit_spliced(claims, threshold, body="lognormal", weighting="as_published")
    logs = np.log(claims[claims <= threshold])
    left_over = Lognormal(logs.mean(), logs.std()).sf(threshold)
    assert published.dist.sf(threshold) == pytest.approx(left_over, rel=1e-5)
    assert left_over < 0.1


def test_a_tail_on_logs_has_a_hard_maximum_or_no_mean(danish):
    bounded = fit_spliced(danish, 10, 1, body="lognormal", tail_scale="log").dist
    tail = fit_gpd(np.log(danish), math.log(10))
    assert bounded.support()[1] == pytest.approx(10 * math.exp(-tail.sigma / tail.xi))
    heavy = np.exp(Pareto(6, 3).sample(3000))
    assert fit_spliced(heavy, 2, 1, body="lognormal", tail_scale="log").dist.mean() == math.inf


def test_a_much_repeated_amount_leaves_a_usable_body(public_data):
    claims = pd.read_csv(public_data("french_motor_tpl"))["ClaimAmount"].to_numpy()
    dist = fit_spliced(claims, 1e4).dist
    plain = fit_spliced(claims, 1e4, body="lognormal").dist
    assert ks_statistic(dist, claims) < ks_statistic(plain, claims)
    assert dist.ppf(0.75) / dist.ppf(0.25) > 1.5
    assert dist.sample(100_000).min() > 0


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"threshold": 1000}, "No claim lies above"),
        ({"threshold": 100}, "Too few claims"),
        ({"threshold": 0.5}, "at least 10 claims up to the threshold"),
        ({"threshold": 1}, "hardly vary"),
        ({"threshold": math.nan}, "finite"),
        ({"threshold": 10, "truncation": 2}, "under the reporting threshold"),
        ({"threshold": 10, "weighting": "equal"}, "no option"),
        ({"threshold": 10, "method": "guess"}, "no method"),
    ],
)
def test_refusals_name_their_cause(danish, options, cause):
    with pytest.raises(InputError, match=cause):
        fit_spliced(danish, **options)
