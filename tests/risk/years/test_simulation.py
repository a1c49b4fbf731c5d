"""The simulated years against exact distributions, with the parameters known."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats

from core import GPD, Exponential, Lognormal, Pareto
from core.data.claims import LineClaims
from core.forecast.events import EventModel
from core.risk.years.book import Book, Covers, Line, Shared, simulate_years
from core.risk.years.joining import Reference
from core.risk.years.limits import NO_LIMITS, Limits, observed_limits
from core.risk.years.luck import Stream, gamma_factor
from core.risk.years.sizes import CHANCES, ClaimSizes, fitted_sizes, mean_claim
from core.risk.years.totals import value_at_risk
from tests import books


def line(sizes, rate, name="A", **more):
    return Line(name, sizes, np.array([float(rate)]), np.zeros(1), **more)


def simulated(*lines, shock=0.0, copula=None, events=None, draws=2**16, seed=0):
    shared = Shared(len(lines), 1, np.array([shock]), events, copula, Stream(draws, seed))
    return simulate_years(Book(lines, shared))


def three_errors(level, years):
    """Of a plain simulation of as many years."""
    return 3 * math.sqrt(level * (1 - level) / len(years))


def true_lines(book, **more):
    limits = NO_LIMITS
    if book.limits:
        limits = Limits(np.array(book.limits, float), np.full(3, 1 / 3))
    return [
        line(ClaimSizes(each.size.isf(CHANCES)[None], limits), each.rate, f"{n}", **more)
        for n, each in enumerate(book.lines)
    ]


@pytest.mark.parametrize("name", ["steady", "heavy", "shocked", "limited"])
def test_the_years_match_an_independent_fft(name):
    book = books.BOOKS[name]
    total = simulated(*true_lines(book), shock=book.shock).total
    assert total.mean() == pytest.approx(book.mean, rel=0.002)
    for level in (0.5, 0.9, 0.995):
        chance = book.chance_above(value_at_risk(total, level))
        assert chance == pytest.approx(1 - level, abs=three_errors(level, total))


def test_storms_match_an_independent_fft():
    book = books.BOOKS["storms"]
    events = EventModel(*np.array([[1.5], [math.log(30) - 0.5], [1.0]]), 1e-3, 1e9)
    total = simulated(*true_lines(book, event_share=0.5), events=events).total
    assert total.mean() == pytest.approx(book.mean, rel=0.003)
    assert value_at_risk(total, 0.995) == pytest.approx(book.one_in_200, rel=0.02)


@pytest.mark.parametrize("rate", [0.3, 4, 13, 30, 1e3, 1e6])
def test_exponential_claims_match_the_exact_series(rate):
    total = simulated(line(fitted_sizes(Exponential(1)), rate)).total
    # Twice the total is non-central chi-square with no degrees of freedom.
    for level in (0.9, 0.995):
        chance = stats.ncx2(1e-9, 2 * rate).sf(2 * value_at_risk(total, level))
        assert chance == pytest.approx(1 - level, abs=three_errors(level, total))
    assert total.mean() == pytest.approx(rate, abs=3 * math.sqrt(2 * rate / len(total)))
    assert np.mean(total == 0) == pytest.approx(math.exp(-rate), abs=1e-4)


def test_the_reference_annual_loss():
    total = simulated(line(fitted_sizes(Lognormal(0, 1)), 50), draws=2**17).total
    found = [total.mean(), value_at_risk(total, 0.99), value_at_risk(total, 0.995)]
    assert found == pytest.approx([82.436, 135.66, 143.75], rel=0.004)


def test_the_worst_year_carries_the_rest_of_a_heavy_tail():
    assert simulated(line(fitted_sizes(GPD(0.7, 1)), 20)).total.mean() == pytest.approx(
        20 / 0.3, rel=0.004
    )


@given(st.floats(0.05, 1.5), st.floats(0.1, 3000), st.floats(0.5, 200))
def test_no_claim_passes_its_limit_and_the_mean_is_the_limited_one(xi, rate, largest):
    severity, limits = GPD(xi, 1), Limits(np.array([largest / 3, largest]), np.array([0.3, 0.7]))
    [years] = simulated(line(fitted_sizes(severity, limits), rate), draws=2**12).lines
    assert 0 <= years.large.min() <= years.large.max() <= np.float32(largest)
    error = 4 * years.total.std() / 2**6
    assert years.total.mean() == pytest.approx(
        rate * mean_claim(severity, limits), abs=error, rel=0.002
    )


def test_a_small_change_moves_every_year_a_little():
    before, after = (simulated(line(fitted_sizes(GPD(xi, 1)), 100)).total for xi in (0.3, 0.301))
    assert 1 < (after / before).min() <= (after / before).max() < 1.02


@pytest.mark.parametrize("correlation", [0.0, 0.6, 1.0])
def test_the_copula_joins_the_years_and_keeps_each_margin(correlation):
    lines = [line(fitted_sizes(Pareto(3, 10)), 40, "A"), line(fitted_sizes(Exponential(1)), 5, "B")]
    joined = [replace(each, reference=Reference(each.sizes, each.rate[0], 0.0)) for each in lines]
    apart, together = simulated(*lines).columns, simulated(*joined, copula=correlation).columns
    for name in "AB":
        assert np.sort(together[name]) == pytest.approx(np.sort(apart[name]), rel=1e-9)
    spearman = stats.spearmanr(together["A"], together["B"]).statistic
    assert spearman == pytest.approx(6 / math.pi * math.asin(correlation / 2), abs=0.02)


def test_covers_share_each_claim_as_claims_of_its_rank_did():
    large = np.arange(2000) < 200
    shares = np.where(large[:, None], [0.9, 0.1], [0.2, 0.8])
    covers = Covers(("Building", "Contents"), shares, np.array([0.2, 0.8]))
    years = simulated(line(fitted_sizes(GPD(0.5, 1)), 100, covers=covers))
    assert years.total == pytest.approx(years.lines[0].total, rel=1e-9)
    worst = years.total > value_at_risk(years.total, 0.999)
    assert years.columns["Building"][worst].sum() > 0.75 * years.total[worst].sum()


def test_every_pair_of_dimensions_is_even():
    stream = Stream(2**16, 0)
    columns = [stream.even(dimension) for dimension in range(20)]
    assert np.sort(columns[7]) * 2**16 == pytest.approx(np.arange(2**16) + 0.5)
    for first, second in itertools.combinations(columns, 2):
        assert np.count_nonzero((first < 0.05) & (second < 0.05)) == pytest.approx(164, abs=12)


@pytest.mark.parametrize("spread", [0.02, 0.2, 0.5, 1.5])
def test_the_shock_is_a_gamma_factor(spread):
    levels = np.array([0.1, 0.5, 0.995])
    exact = stats.gamma(spread**-2, scale=spread**2).ppf(levels)
    assert gamma_factor(np.array([spread]), special.ndtri(levels)) == pytest.approx(
        exact, rel=0.005
    )


@pytest.mark.parametrize("only_flags", [False, True])
def test_the_mix_of_limits_is_recovered(only_flags):
    rng = np.random.default_rng(0)
    limits = rng.choice([2.0, 5.0, np.inf], 40_000, p=[0.5, 0.3, 0.2])
    amounts = np.minimum(rng.lognormal(0, 1.2, len(limits)), limits)
    claims = LineClaims(
        "A", amounts, None, amounts == limits, limits=None if only_flags else limits
    )
    found = observed_limits(claims)
    assert found.amounts.tolist() == [2, 5, math.inf]
    assert found.chances == pytest.approx([0.5, 0.3, 0.2], abs=0.02)


def test_large_claims_meet_the_limits_of_large_policies():
    rng = np.random.default_rng(0)
    is_large = rng.random(20_000) < 0.2
    limits = np.where(is_large, 1000.0, 30.0)
    amounts = np.minimum(rng.lognormal(np.where(is_large, 3, 0), 0.7), limits)
    assert observed_limits(LineClaims("A", amounts, limits=limits)).chances[-1] > 0.9
