"""Outsized claims, lognormal claims and the placeholder, as a whole study meets them."""

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

from core import Layer, Study
from core.findings.threshold import findings
from core.memo import forget_all
from core.study.next_year.edits import with_estimates_off
from core.study.threshold.results import tail_fit
from core.study.years import sizes
from core.study.years.gross import as_expected
from core.study.years.results import year_totals
from tests.books import Size
from tests.tail_books import LOGNORMAL, Lognormal, with_outsized


def study_of(size, count, extra=()):
    """Ten steady years of claims at even quantiles, so that no test turns on a seed."""
    amounts = np.append(size.isf((np.arange(count) + 0.5) / count), extra)
    days = (np.arange(len(amounts)) * (5**0.5 - 1) / 2 % 1 * 3652).astype(int)
    frame = pd.DataFrame({"Date": np.datetime64("2015-01-01") + days, "Amount": amounts.round(2)})
    study = Study.from_frame(frame).with_assumptions(inflation=0)
    return study.edit("capital", simulations=2**14)


def yearly_record(study):
    return study.claims.line("Amount").amounts.sum() / 10


@pytest.fixture(scope="module")
def outsized():
    return study_of(Size(0.2), 2000, Lognormal(0.5, 9 + np.log(100)).isf(np.arange(0.1, 1, 0.2)))


@pytest.fixture(scope="module")
def no_mean():
    return study_of(stats.genpareto(1.5, scale=1000), 300)


def test_outsized_claims_are_named_in_the_summary(outsized):
    (caution,) = [each for each in outsized.summary()["cautions"] if each["cause"] == "outsized"]
    assert caution["serious"] and "5 outsized claims" in caution["text"]
    for amount in np.sort(outsized.claims.line("Amount").amounts)[-5:]:
        assert outsized.money(amount) in caution["text"]
    assert "In 100% of the simulated years" in findings.answer(outsized).sentence


def test_outsized_claims_are_in_the_bad_year_and_in_expected_claims(outsized):
    truth, years = with_outsized(100, 0.5, 0.5), year_totals(outsized)
    assert truth.one_in_200 < years.var(0.995) < 1.5 * truth.one_in_200
    assert years.mean == pytest.approx(yearly_record(outsized), rel=0.03)
    fitted = year_totals(outsized.with_uncertainty(False))
    assert fitted.mean == years.mean == pytest.approx(fitted.total.mean(), rel=0.003)
    assert fitted.var(0.995) == pytest.approx(truth.one_in_200, rel=0.1)


def test_with_every_estimate_off_outsized_claims_are_named_but_not_weighed(outsized):
    past = with_estimates_off(outsized)
    assert sizes.mean_paid(past, "Amount") == sizes.severity_model(past, "Amount").dist.mean()
    (caution,) = [each for each in findings.answer(past).cautions if each.cause == "outsized"]
    assert "far too low" in caution.text
    assert sizes.outsized_in_force(caution.remedies[0].apply(past), "Amount").weight == 1


def test_a_lognormal_book_needs_less_capital_and_still_enough(monkeypatch):
    study, truth = study_of(Lognormal(2), 2000), LOGNORMAL[2]
    rare = year_totals(study).var(0.995)
    assert truth.one_in_200 < rare < 1.7 * truth.one_in_200
    assert "65% of the simulated years" in findings.answer(study).sentence
    monkeypatch.setattr(sizes, "_lognormal_tail", lambda losses: None)
    forget_all()
    by_gpd_alone = year_totals(study).var(0.995)
    forget_all()
    assert rare < 0.8 * by_gpd_alone


def test_a_placeholder_moves_the_bad_year_but_not_expected_claims(no_mean, monkeypatch):
    usual = year_totals(no_mean)
    assert usual.mean == pytest.approx(1.1 * yearly_record(no_mean), rel=0.02)
    monkeypatch.setattr(sizes, "PLACEHOLDER_MULTIPLE", 5)
    forget_all()
    lower = year_totals(no_mean)
    forget_all()
    assert lower.mean == pytest.approx(usual.mean)
    assert lower.var(0.995) < 0.5 * usual.var(0.995)


def test_a_given_largest_claim_counts_in_full(no_mean):
    largest, fit = sizes.largest_claim(no_mean, "Amount").amount, tail_fit(no_mean, "Amount")
    tail = stats.genpareto(fit.xi, fit.threshold, fit.sigma)
    amounts = np.geomspace(fit.threshold, largest, 2000)
    mean = np.minimum(no_mean.claims.line("Amount").amounts, fit.threshold).mean()
    mean += fit.tail_share * integrate.trapezoid(tail.sf(amounts), amounts)
    given = no_mean.with_assumptions(largest_claim=largest)
    assert sizes.mean_paid(given, "Amount") == pytest.approx(mean, rel=0.005)
    assert mean > 2 * sizes.mean_paid(no_mean, "Amount")


def test_the_years_as_expected_average_the_expected_claims(no_mean):
    average = year_totals(as_expected(no_mean)).total.mean()
    assert average == pytest.approx(year_totals(no_mean).mean, rel=0.01)


def test_a_layer_takes_no_more_off_expected_claims_than_their_capped_tail_holds(no_mean):
    retention = float(np.median(no_mean.claims.line("Amount").amounts)) * 10
    covered = no_mean.with_programme([Layer(retention)])
    kept = np.minimum(no_mean.claims.line("Amount").amounts, retention).sum() / 10
    assert year_totals(covered, net=True).mean == pytest.approx(kept, rel=0.05)
