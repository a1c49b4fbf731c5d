import numpy as np
import pytest
from scipy import integrate, stats

from core.severity.tail import rivals
from core.severity.tail.losses import order_losses
from core.severity.tail.rivals import LognormalTails, lognormal_tail, outsized_claims
from tests.books import Size
from tests.tail_books import Lognormal

OUTSIZED = np.array([0.6e6, 0.8e6, 1e6, 1.3e6, 2e6])


def sample(size, count=2000, seed=0):
    return size.isf(np.random.default_rng(seed).random(count))


def even(size, count=2000):
    return size.isf((np.arange(count) + 0.5) / count)


def weight(rival):
    return rival.weight if rival else 0.0


def test_a_tail_is_a_lognormal_cut_off_at_its_threshold():
    tails = LognormalTails(*np.array([[50.0], [0.1], [0.7], [1.3]]))
    whole = stats.lognorm(1.3, scale=50 * np.exp(-0.7 * 1.3))
    chances = np.array([1e-9, 1e-3, 0.05])
    assert tails.quantiles(chances)[0] == pytest.approx(whole.isf(chances / 0.1 * whole.sf(50)))
    assert tails.quantiles(np.array([0.5]))[0] == pytest.approx(50)


def test_the_lognormal_likelihood_is_scipys_with_capped_claims_as_lower_bounds():
    amounts = np.minimum(sample(Lognormal(1.5), 300), 90_000)
    losses = order_losses(amounts, amounts == 90_000)
    threshold, top = losses.values[-101], losses.values[-100:]
    whole = stats.lognorm(1.4, scale=threshold * np.exp(-0.5 * 1.4))
    expected = np.where(top < 90_000, whole.logpdf(top), whole.logsf(top)) - whole.logsf(threshold)
    found = rivals._lognormal_loglik(losses, 100, np.array([0.5]), np.array([1.4]))
    assert found[0] == pytest.approx(expected.sum())


def test_the_evidence_for_a_gpd_is_its_integral_over_the_prior():
    losses = order_losses(sample(Size(0.4)))
    excesses = losses.values[-200:] - losses.values[-201]
    shapes, logs = (
        np.linspace(-0.3, 1.3, 81) + 1e-6,
        np.log(excesses.mean()) + np.linspace(-2, 1, 81),
    )
    model = stats.genpareto(shapes[:, None, None], scale=np.exp(logs)[:, None])
    prior = stats.truncnorm(-0.89 / 0.7, 1.87 / 0.7, 0.35, 0.7).pdf(shapes)[:, None] / 2

    def integral(loglik):
        over_scale = integrate.trapezoid(np.exp(loglik - loglik.max()) * prior, logs)
        return np.log(integrate.trapezoid(over_scale, shapes)) + loglik.max()

    evidence, terms = rivals._GpdEvidence(losses, 200), model.logpdf(excesses)
    assert evidence.of_all() == pytest.approx(integral(terms.sum(axis=-1)), abs=0.02)
    ordinary = terms[..., :-5].sum(axis=-1)
    assert evidence.without(np.array([5]))[0] == pytest.approx(integral(ordinary), abs=0.02)
    censored = ordinary + 5 * model.logsf(excesses[-6])[..., 0]
    assert evidence.censoring(5) == pytest.approx(integral(censored), abs=0.02)


@pytest.mark.parametrize("limit", [np.inf, 1.5e6])
def test_outsized_claims_are_found_and_drawn_as_often_as_they_were_seen(limit):
    ordinary = even(Size(0.2))
    amounts = np.minimum(np.append(ordinary, OUTSIZED), limit)
    found = outsized_claims(order_losses(amounts, amounts == limit))
    assert found.weight == 1 and found.largest_ordinary == ordinary.max()
    draws = found.draws(500)
    assert draws.share.mean() * len(amounts) == pytest.approx(5, abs=1.5)
    assert np.median(draws.quantiles(np.array([2.5 / 2005]))) == pytest.approx(1e6, rel=0.25)


def test_the_weight_of_outsized_claims_fades_in():
    ordinary = even(Size(0.2))
    weights = [
        weight(outsized_claims(order_losses(np.append(ordinary, scale * OUTSIZED))))
        for scale in np.geomspace(0.2, 1, 33)
    ]
    assert (weights[0], weights[-1]) == (0, 1)
    assert np.abs(np.diff(weights)).max() < 0.25


@pytest.mark.parametrize("size", [Size(0.1), Size(0.6), Size(1.2), Lognormal(2)])
@pytest.mark.parametrize("count", [30, 600, 20_000])
def test_an_ordinary_book_has_no_outsized_claims(size, count):
    assert outsized_claims(order_losses(even(size, count))) is None


def test_a_wide_lognormal_gets_weight_and_its_own_quantiles():
    found = lognormal_tail(order_losses(even(Lognormal(2))))
    assert found.weight == pytest.approx(0.65)
    rare = found.draws(200).quantiles(np.array([1e-4]))
    assert np.median(rare) == pytest.approx(Lognormal(2).isf(1e-4), rel=0.03)
    # The standard error of sigma, from the upper 60% of 2,000 claims, is about 0.045.
    assert np.log(rare).std() == pytest.approx(0.045 * 3.72, rel=0.3)


def test_a_narrow_lognormal_and_a_pareto_are_left_to_the_gpd():
    for size in (Lognormal(1), stats.pareto(1.2), stats.pareto(0.7), Size(0.9, sigma=1.3)):
        assert lognormal_tail(order_losses(even(size))) is None


@pytest.mark.parametrize("amounts", [[5.0], [1.0, 2, 3], [7.0] * 500, [1.0] * 400 + [9.0] * 100])
def test_claims_that_carry_no_fit_have_no_rival(amounts):
    losses = order_losses(amounts)
    assert outsized_claims(losses) is None and lognormal_tail(losses) is None
