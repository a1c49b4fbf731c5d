from dataclasses import replace
from itertools import pairwise, permutations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from core import InputError, fit_vine
from core.dependence.kendall import kendall_matrix
from core.dependence.ranks import pseudo_observations
from core.dependence.vine import Edge, Vine, as_vinecop, strongest_path
from core.dependence.vine_checks import breymann_statistic, breymann_test, fit_regular_vine
from core.dependence.vine_pairs import DEFAULT_FAMILIES, FAMILY_LABELS, PairCopula, fit_pair_copula

KNOWN = Vine(
    columns=("a", "b", "c", "d"),
    order=("c", "a", "d", "b"),
    edges=(
        Edge(2, 0, (), PairCopula("gumbel", (2.5,))),
        Edge(0, 3, (), PairCopula("clayton", (2.0,), 90)),
        Edge(3, 1, (), PairCopula("t", (0.7, 4.0))),
        Edge(2, 3, (0,), PairCopula("frank", (3.0,))),
        Edge(0, 1, (3,), PairCopula("clayton", (0.6,), 270)),
        Edge(2, 1, (0, 3), PairCopula("gumbel", (1.3,), 180)),
    ),
    n=0,
)


@pytest.fixture(scope="module")
def monthly(public_data):
    rows = pd.read_csv(public_data("french_commercial_lines"), parse_dates=["Occur"])
    return rows.set_index("Occur").resample("MS").sum()


def test_gaussian_vine_matches_r(monthly):
    vine = fit_vine(monthly, order=list(monthly), families=["gaussian"])
    assert vine.loglik == pytest.approx(44.410, abs=1e-3)


def test_five_families_match_r(monthly):
    vine = fit_vine(monthly, order=list(monthly))
    assert (vine.loglik, vine.aic) == pytest.approx((58.04, -86.09), abs=5e-3)


def test_clayton_reaches_the_maximum_that_the_library_misses(public_data):
    ranks = pseudo_observations(pd.read_csv(public_data("loss_alae"))[["Loss", "ALAE"]])
    fit = fit_pair_copula(ranks, "clayton")
    assert (*fit.parameters, fit.loglik) == pytest.approx((0.506140, 93.114), abs=1e-3)
    assert fit_pair_copula(ranks, "t").loglik == pytest.approx(189.696, abs=1e-3)


def test_a_known_vine_is_recovered():
    draws = pd.DataFrame(as_vinecop(KNOWN).sample(1500, seeds=[1]), columns=KNOWN.columns)
    vine = fit_vine(draws, order=KNOWN.order)
    for found, true in zip(vine.edges, KNOWN.edges, strict=True):
        assert (found.first, found.second, found.given) == (true.first, true.second, true.given)
        assert found.copula.label == true.copula.label
        assert found.copula.tau == pytest.approx(true.copula.tau, abs=0.04)
    assert vine.loglik == pytest.approx(as_vinecop(vine).loglik(pseudo_observations(draws)))


def test_sampling_equals_the_librarys():
    uniforms = np.random.default_rng(0).random((4, 2000))
    expected = as_vinecop(KNOWN).inverse_rosenblatt(uniforms.T)
    np.testing.assert_allclose(KNOWN.from_independent(uniforms).T, expected, atol=1e-6)


@given(st.floats(-35, 35).filter(lambda theta: abs(theta) > 1e-6))
def test_franks_closed_form_inverts_its_conditional(theta):
    chance, other = np.random.default_rng(0).uniform(0.001, 0.999, (2, 50))
    first = PairCopula("frank", (theta,)).first_given_second(chance, other)
    a, b = np.longdouble(-theta) * first, np.longdouble(-theta) * other
    top = np.exp(b) * np.expm1(a)
    np.testing.assert_allclose(top / (top + np.exp(a) * np.expm1(-theta - a)), chance, atol=1e-8)


def test_a_sample_is_seeded_and_named():
    sample = KNOWN.sample(50, seed=3)
    assert list(sample) == ["a", "b", "c", "d"]
    assert sample.equals(KNOWN.sample(50, 3))
    assert not sample.equals(KNOWN.sample(50, 4))


@pytest.mark.parametrize("family", FAMILY_LABELS)
def test_every_family_beats_a_grid(family):
    ranks = pseudo_observations(KNOWN.sample(120, 1)[["a", "c"]])
    fit = fit_pair_copula(ranks, family)
    bicop = fit.bicop()
    ends = zip(bicop.parameters_lower_bounds.flat, bicop.parameters_upper_bounds.flat, strict=True)
    axes = [np.linspace(low, high, 22)[1:-1] for low, high in ends]
    grid = np.array(np.meshgrid(*axes)).reshape(len(axes), -1).T if axes else [()]
    trials = (replace(fit, parameters=tuple(point)).bicop().loglik(ranks) for point in grid)
    assert fit.loglik >= max(trials) - 1e-6


@given(st.integers(2, 6), st.integers(0, 1000))
def test_the_order_is_the_best_of_all(size, seed):
    strength = np.random.default_rng(seed).random((size, size))
    strength += strength.T

    def length(path):
        return sum(strength[i, j] for i, j in pairwise(path))

    path = strongest_path(strength)
    assert sorted(path) == list(range(size))
    assert length(path) == pytest.approx(max(map(length, permutations(range(size)))))


def test_kendall_matches_scipy_under_ties():
    values = (KNOWN.sample(200, 0) * 4).round().to_numpy()
    assert kendall_matrix(values)[0, 3] == pytest.approx(stats.kendalltau(*values.T[[0, 3]])[0])


def test_only_ranks_matter():
    draws = KNOWN.sample(60, 0)
    assert fit_vine(draws, families="frank") == fit_vine(1e12 * draws**3, families="frank")


def test_twelve_lines_and_plain_arrays():
    values = np.random.default_rng(0).normal(size=(40, 12)).cumsum(axis=1)
    vine = fit_vine(values.tolist(), families=["gaussian"])
    assert len(vine.edges) == 66
    assert vine.sample(5).shape == (5, 12)


@pytest.mark.parametrize("sign", [1, -1])
def test_perfect_dependence_is_kept_and_noted(sign):
    draws = KNOWN.sample(100, 0)[["a", "c"]].assign(copy=lambda frame: sign * frame["a"])
    vine = fit_vine(draws)
    taus = vine.sample(1000).corr("kendall")
    assert sign * taus.loc["a", "copy"] > 0.98
    without_copy = fit_vine(draws[["a", "c"]]).edges[0].copula.tau
    assert sign * taus.loc["c", "copy"] == pytest.approx(without_copy, abs=0.04)
    assert "almost perfectly dependent" in vine.notes[0]


def test_heavy_ties_are_noted():
    draws = KNOWN.sample(200, 0)[["a", "c"]]
    vine = fit_vine(draws.assign(a=draws["a"].clip(lower=draws["a"].median())))
    assert vine.notes[0].startswith("50% of the values of a are equal")
    untied = fit_vine(draws).edges[0].copula.tau
    assert vine.edges[0].copula.tau == pytest.approx(untied, abs=0.05)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda d: fit_vine(d.assign(b=1.0)), '"b" has the same value'),
        (lambda d: fit_vine(d.assign(b=d["b"].where(d.index > 0))), '"b" is missing'),
        (lambda d: fit_vine(d.assign(b="text")), "not a table of numbers"),
        (lambda d: fit_vine(d["a"]), "2 to 12 lines, not 1"),
        (lambda d: fit_vine(np.tile(d, 4)), "2 to 12 lines, not 16"),
        (lambda d: fit_vine(d.head(4)), "fewer than 10 rows"),
        (lambda d: fit_vine(d[["a", "a"]]), "same name"),
        (lambda d: fit_vine(d, order=["a", "b", "c", "c"]), "exactly once"),
        (lambda d: fit_vine(d, order=["a", "b"]), "exactly once"),
        (lambda d: fit_vine(d, families=["normal"]), "no copula family called"),
        (lambda d: fit_vine(d, families=[]), "No copula family is chosen"),
        (lambda d: KNOWN.sample(0), "number of draws"),
        (lambda d: KNOWN.sample(5, -1), "seed cannot be -1"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call(KNOWN.sample(30, 0))


def test_breymanns_statistic_from_the_mahalanobis_distance():
    ranks = pseudo_observations(KNOWN.sample(150, 0)[["a", "c"]])
    vine = fit_vine(ranks, families=["gaussian"])
    [rho] = vine.edges[0].copula.parameters
    x, y = stats.norm.ppf(ranks).T
    distances = (x**2 - 2 * rho * x * y + y**2) / (1 - rho**2)
    expected = stats.goodness_of_fit(
        stats.chi2, distances, known_params={"df": 2, "loc": 0, "scale": 1}, n_mc_samples=1
    )
    assert breymann_statistic(vine, ranks) == pytest.approx(expected.statistic)


def test_breymanns_test_rejects_a_wrong_vine_and_keeps_the_right_one():
    ranks = pseudo_observations(PairCopula("t", (0.3, 2.1)).bicop().sample(400, seeds=[1]))
    assert breymann_test(fit_vine(ranks, families="gaussian"), ranks, 0, 39).p_value <= 0.05
    assert breymann_test(fit_vine(ranks, families="t"), ranks, 0, 39).p_value > 0.05


def test_an_r_vine_wins_when_one_line_drives_the_rest():
    random = np.random.default_rng(0)
    hub = random.gamma(2, size=(200, 1))
    ranks = pseudo_observations(np.hstack([hub, hub + random.normal(size=(200, 3))]))
    edges = fit_regular_vine(ranks, DEFAULT_FAMILIES)
    assert all(0 in (edge.first, edge.second) for edge in edges if edge.tree == 1)
    assert sum(edge.copula.aic for edge in edges) < fit_vine(ranks).aic
