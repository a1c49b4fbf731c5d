import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

from core import InputError, compare_copulas
from core.dependence.compare import fit_candidates, ranked_pair
from core.dependence.copula import CANDIDATES, PAPER_FAMILIES, Copula
from core.dependence.fit import PairSample, fit_copula
from core.dependence.ranks import pseudo_observations
from core.dependence.vine_pairs import vinecopulib

X, Y = Copula("gumbel", (1.6,)).sample(400, seed=0)


def test_loss_and_alae_match_r_vinecopula(public_data):
    claims = pd.read_csv(public_data("loss_alae"))
    table = compare_copulas(claims["Loss"], claims["ALAE"]).loc[list(PAPER_FAMILIES)]
    assert list(table["parameter"]) == pytest.approx(
        [0.466965, 0.471549, 0.506140, 1.441743, 3.074810], abs=3e-5
    )
    assert list(table["loglik"]) == pytest.approx(
        [182.004, 189.696, 93.114, 206.574, 172.054], abs=1e-3
    )
    assert table.loc["t", "parameter2"] == pytest.approx(10.68, abs=0.01)


def test_danish_building_and_contents_match_r_vinecopula(public_data):
    both = pd.read_csv(public_data("danish_fire")).query("Building > 0 and Contents > 0")
    gumbel = compare_copulas(both["Building"], both["Contents"], ["gumbel"]).iloc[0]
    assert gumbel["parameter"] == pytest.approx(1.175816, abs=3e-5)
    assert gumbel["loglik"] == pytest.approx(67.406, abs=1e-3)


@pytest.mark.parametrize(
    "truth",
    [
        Copula("t", (-0.4, 4.0)),
        Copula("clayton", (2.0,), 90),
        Copula("gumbel", (2.0,), 180),
        Copula("frank", (-6.0,)),
        Copula("joe", (2.5,), 270),
        Copula("bb1", (1.0, 1.5)),
    ],
    ids=lambda copula: copula.name,
)
def test_a_known_copula_is_recovered(truth):
    table = compare_copulas(*truth.sample(5000, seed=2))
    row = table.loc[truth.name]
    assert table["bic"].idxmin() == truth.name
    assert list(table.index[table["best"]]) == [table["aic"].idxmin()]
    for column, value in zip(("parameter", "parameter2"), truth.values, strict=False):
        assert abs(row[column] - value) < 3 * row[f"{column}_se"]


@settings(max_examples=10)
@given(st.integers(0, 1000), st.sampled_from([12, 60, 300]), st.sampled_from([4, 1000]))
def test_no_other_optimiser_finds_more(seed, n, distinct):
    x, y = Copula("t", (0.3, 2.0)).sample(n, seed)
    u, v = ranked_pair(np.floor(x * distinct), y)
    sample = PairSample(u, v)
    for name, fit in fit_candidates(u, v, [*PAPER_FAMILIES, "joe_90", "bb1"]).fits.items():
        form = CANDIDATES[name]
        found = optimize.minimize(
            lambda values, f=form: (
                -sample.logpdf(
                    Copula(f.family, tuple(values), f.rotation), sample.u, sample.v
                ).sum()
            ),
            [max(p.low, 0) + 0.5 for p in form.formulas.parameters],
            bounds=[(p.low, p.high) for p in form.formulas.parameters],
        )
        assert fit.loglik > -found.fun - 1e-5


def test_a_small_tied_sample_with_two_maxima_gets_the_higher():
    x, y = Copula("gumbel", (1.4,)).sample(14, seed=245)
    u, v = ranked_pair(np.floor(x * 4), np.where(y < 0.6, 0, y))
    on_grid = [Copula("clayton", (theta,)).logpdf(u, v).sum() for theta in np.geomspace(1e-3, 9)]
    as_points = PairSample(u, v, reaches=(np.zeros(14), np.zeros(14)))
    assert on_grid[0] < 0 < max(on_grid) <= fit_copula(Copula("clayton"), as_points).loglik


def test_a_family_is_never_worse_than_those_it_contains():
    loglik = compare_copulas(*Copula("gaussian", (0.4,)).sample(600, seed=3))["loglik"]
    assert loglik.min() > -1e-5
    assert loglik["t"] > loglik["gaussian"] - 1e-4
    assert loglik["bb1"] > max(loglik["gumbel"], loglik["clayton"]) - 1e-5


def test_standard_errors_match_the_spread_of_estimates():
    truth, rng = Copula("clayton", (2.0,)), np.random.default_rng(4)
    fits = [fit_candidates(*ranked_pair(*truth.sample(300, rng)), ["clayton"]) for _ in range(250)]
    spread = np.std([fit.best.copula.values for fit in fits])
    assert np.mean([fit.errors["clayton"] for fit in fits]) == pytest.approx(spread, rel=0.1)


def test_the_gaussian_standard_error_is_the_known_bound_for_ranks():
    row = compare_copulas(*Copula("gaussian", (0.6,)).sample(20_000, 5), "gaussian").iloc[0]
    assert row["parameter_se"] == pytest.approx((1 - 0.6**2) / np.sqrt(20_000), rel=0.04)


@pytest.mark.parametrize("rotation", [0, 90])
def test_tau_near_one_or_minus_one(rotation):
    truth = Copula("gumbel", (100.0,), rotation)
    row = compare_copulas(*truth.sample(3000, seed=6)).loc[truth.name]
    assert row["tau"] == pytest.approx(truth.tau, abs=0.001)
    assert row["note"] == ""


def test_a_fit_at_the_limit_of_its_range_says_so():
    order = np.arange(500.0)
    table = compare_copulas(order, np.r_[order[:250], 251, 250, order[252:]], PAPER_FAMILIES)
    assert table["note"].str.contains("limit").all()


def test_a_family_of_the_wrong_sign_reduces_to_independence():
    row = compare_copulas(X, -Y).loc["gumbel"]
    assert (row["parameter"], row["note"]) == (1, "Reduces to independence.")
    assert np.isnan(row["parameter_se"])


def test_heavy_ties_are_noted():
    assert compare_copulas(np.round(X * 3), Y)["note"].str.contains("tied").all()


def test_only_ranks_and_positions_matter():
    relabelled = pd.Series(1e12 * np.exp(Y), index=np.arange(len(Y))[::-1])
    pd.testing.assert_frame_equal(
        compare_copulas(list(1e-6 * X), relabelled), compare_copulas(X, Y)
    )


@pytest.mark.parametrize(
    ("x", "y", "message"),
    [
        (X, Y[1:], "400 values"),
        (X[:5], Y[:5], "fewer than 10"),
        ([], [], "fewer than 10"),
        (X, np.r_[np.nan, Y[1:]], '"y" is missing or infinite in 1 of 400'),
        ([None, *X[1:]], Y, '"x" is missing'),
        (pd.array([None, *X[1:]], dtype="Float64"), Y, '"x" is missing'),
        (np.r_[np.inf, X[1:]], Y, "infinite"),
        (X, np.ones(400), "same value in every row"),
        (X, 2 * X, "the same order"),
        (X, -X, "opposite order"),
        (["a"] * 400, Y, "numbers"),
        (pd.date_range("2020", periods=400), Y, "dates|numbers"),
        (np.c_[X, Y], Y, "single column"),
        ([[1], [1, 2]], Y, "single column"),
        (None, Y, "single column"),
    ],
)
def test_bad_input_is_refused(x, y, message):
    with pytest.raises(InputError, match=message):
        compare_copulas(x, y)


def test_an_unknown_family_is_refused():
    with pytest.raises(InputError, match="no copula called"):
        compare_copulas(X, Y, ["gauss"])


@given(st.lists(st.integers(0, 6), min_size=10, max_size=40).filter(lambda x: len(set(x)) > 1))
def test_pseudo_observations_are_average_ranks(values):
    assert pseudo_observations(values) == pytest.approx(stats.rankdata(values) / (len(values) + 1))


def test_an_engine_that_cannot_load_is_explained(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyvinecopulib", None)
    with pytest.raises(InputError, match="AVX2"):
        vinecopulib()
