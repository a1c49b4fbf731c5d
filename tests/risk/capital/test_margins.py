import numpy as np
import pytest
from scipy import integrate, stats

from core import InputError
from core.risk.capital.margins import PeriodMargin, best_margin, fit_margin
from core.severity.families import Exponential, Logistic

SOURCES = {
    "lognormal": stats.lognorm(0.9, scale=100),
    "gamma": stats.gamma(4, scale=10),
    "weibull": stats.weibull_min(3, scale=10),
    "logistic": stats.logistic(100, 5),
}


@pytest.mark.parametrize("family", SOURCES)
def test_the_true_family_is_chosen(family):
    totals = SOURCES[family].rvs(3000, random_state=1)
    fit = best_margin(totals)
    assert fit.family == family
    assert fit.ks == pytest.approx(stats.kstest(totals, fit.margin.positive.cdf).statistic)


@pytest.mark.parametrize("family", SOURCES)
def test_the_true_family_is_rejected_about_one_time_in_twenty(family):
    samples = SOURCES[family].rvs((300, 100), random_state=0)
    assert 0.02 <= np.mean([fit_margin(row, family).rejected for row in samples]) <= 0.09


def test_a_heavy_tail_gets_the_splice():
    fit = best_margin(50 + stats.genpareto(0.5, scale=10).rvs(300, random_state=0))
    assert fit.family == "splice"
    assert 1 / fit.margin.positive.tail_index() == pytest.approx(0.5, abs=0.3)


def test_periods_with_no_claims_are_a_mass_at_zero():
    totals = np.r_[np.zeros(30), SOURCES["gamma"].rvs(90, random_state=0)]
    margin = fit_margin(totals, "gamma").margin
    assert margin.zero_share == 0.25
    assert margin.mean() == pytest.approx(totals.mean())
    assert margin.ppf([0.1, 0.625]) == pytest.approx([0, margin.positive.ppf(0.5)])


@pytest.mark.parametrize("positive", [Logistic(1, 2), Exponential(3)])
def test_mean_and_stop_loss_agree_with_the_quantiles(positive):
    margin = PeriodMargin(positive, 0.2)
    for d in (0, 2.5):
        area = integrate.quad(lambda p, d=d: max(margin.ppf(p) - d, 0), 0, 1, limit=200)[0]
        assert margin.stop_loss(d) == pytest.approx(area, rel=1e-6)
    assert margin.ppf(0.21) >= 0


@pytest.mark.parametrize(
    ("totals", "family", "message"),
    [
        (np.r_[np.zeros(50), 1, 2, 3], "gamma", "needs 10 periods with claims, and there are 3"),
        (np.arange(1.0, 30), "splice", "needs 60 periods"),
        (np.ones(30), "lognormal", "same total"),
    ],
)
def test_too_little_is_refused(totals, family, message):
    with pytest.raises(InputError, match=message):
        fit_margin(totals, family)
