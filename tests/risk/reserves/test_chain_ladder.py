import doctest

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats

from core.errors import InputError
from core.risk.reserves import chain_ladder as module
from core.risk.reserves.chain_ladder import chain_ladder, reserve_change
from tests.real_books import reserve_cases

SCORE = special.ndtri(0.995)


def triangle(origins=6, ages=6, latest=None, first=0, seed=0):
    rng = np.random.default_rng(seed)
    steps = 1 + rng.uniform(0.5, 1, (origins, ages)) / np.arange(1, ages + 1) ** 2
    diagonals = np.add(*np.indices(steps.shape))
    known = (first <= diagonals) & (diagonals <= (latest or origins - 1))
    cells = np.where(known, 100 * steps.cumprod(axis=1), np.nan)
    return pd.DataFrame(cells, range(2001, 2001 + origins), range(12, 12 * ages + 1, 12))


def by_the_book(cells):
    """The published double sums, origin by origin."""
    links = range(cells.shape[1] - 1)
    f, s2, volume = [], [], []
    for j in links:
        x, y = cells[~np.isnan(cells[:, j : j + 2]).any(axis=1), j : j + 2].T
        f.append(y.sum() / x.sum())
        volume.append(x.sum())
        if len(x) > 1:
            s2.append(x @ (y / x - f[j]) ** 2 / (len(x) - 1))
        else:
            s2.append(min(s2[-1] ** 2 / s2[-2], *s2[-2:]))
    q = np.array(s2) / np.array(f) ** 2
    age = [np.flatnonzero(~np.isnan(row))[-1] for row in cells]
    latest = cells[range(len(cells)), age]
    share = [(d := latest[np.equal(age, j)].sum()) / (volume[j] + d) for j in links]
    ultimates = np.array([c * np.prod(f[k:]) for c, k in zip(latest, age, strict=True)])
    terms = np.zeros((len(cells), 2, 2))
    for i, k in enumerate(age):
        for j in links[k:]:
            process, estimation = q[j] / (latest[i] * np.prod(f[k:j])), q[j] / volume[j]
            terms[i, 0] += process, estimation
            terms[i, 1] += (process, estimation) if j == k else (0, share[j] * estimation)
    older = np.minimum(*np.indices((len(cells),) * 2))
    totals = [
        ultimates**2 @ p + ultimates @ e[older] @ ultimates for p, e in terms.transpose(1, 2, 0)
    ]
    return ultimates.sum(), np.sqrt(totals), ultimates[:, None] * np.sqrt(terms.sum(axis=2))


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("mw2008", (2_237_826.107, 108_401.3875, 81_080.5468)),
        ("raa", (52_135.228, 26_909.0112, 25_181.9509)),
        ("genins", (18_680_855.612, 2_447_094.8608, 1_778_967.6634)),
    ],
)
def test_reference_triangles(public_data, name, expected):
    ladder = chain_ladder(pd.read_csv(public_data(f"references/triangle_{name}.csv")))
    found = ladder.reserve, ladder.mack_error, ladder.one_year_error
    assert found == pytest.approx(expected, abs=1e-3)


@given(
    st.sampled_from([(6, 6), (4, 4), (9, 5), (4, 8, 7), (8, 8, 7, 5), (5, 5, 8)]),
    st.integers(0, 99),
)
def test_every_outline_agrees_with_the_double_sums(shape, seed):
    frame = triangle(*shape, seed=seed)
    ladder = chain_ladder(frame)
    ultimate, totals, each = by_the_book(frame.to_numpy())
    assert ladder.ultimate == pytest.approx(ultimate)
    assert [ladder.mack_error, ladder.one_year_error] == pytest.approx(totals)
    assert ladder.by_origin[["mack_error", "one_year_error"]].to_numpy() == pytest.approx(each)
    assert ladder.capital >= ladder.textbook_capital
    assert chain_ladder(frame * 1e6).capital == pytest.approx(ladder.capital * 1e6)


def test_a_closed_line_with_only_its_last_diagonals():
    frame = triangle(4, 8, latest=7, first=5)
    ladder = chain_ladder(frame)
    assert len(ladder.factors) == 5
    assert ladder.factors[0] == pytest.approx(frame.loc[2004, 48] / frame.loc[2004, 36])
    assert 0 < ladder.one_year_error < ladder.mack_error


def test_the_origins_may_be_anywhere():
    frame = triangle()
    forms = [
        frame.to_numpy(),
        frame.reset_index(drop=True),
        frame.reset_index(names="origin"),
        frame.reset_index(names="Année"),
        frame.reset_index(names="Unnamed: 0"),
        frame.reset_index().to_numpy(),
        frame.rename("AY{}".format).reset_index(names=0),
        frame.add_prefix("Year "),
        frame.astype("Float64"),
    ]
    assert [chain_ladder(form).capital for form in forms] == [chain_ladder(frame).capital] * 9


def test_drift_is_the_change_if_the_latest_link_ratios_came_again():
    cells = triangle().to_numpy(copy=True)
    ladder = chain_ladder(cells)
    for row in range(1, 6):
        age = 5 - row
        cells[row, age + 1] = cells[row, age] * cells[row - 1, age + 1] / cells[row - 1, age]
    assert ladder.drift == pytest.approx(chain_ladder(cells).ultimate - ladder.ultimate, rel=0.02)


def test_paid_sets_the_reserve_and_the_charges_are_lognormal():
    ladder = chain_ladder(triangle(), paid=1000)
    assert ladder.reserve == pytest.approx(ladder.ultimate - 1000)
    errors = ladder.one_year_error, ladder.error_on(ladder.reserve)
    for charge, error in zip((ladder.textbook_capital, ladder.capital), errors, strict=True):
        spread = 1 + (error / ladder.reserve) ** 2
        law = stats.lognorm(np.sqrt(np.log(spread)), scale=ladder.reserve / np.sqrt(spread))
        assert charge == pytest.approx(law.ppf(0.995) - ladder.reserve)
    assert "Chain ladder of 6 origins" in repr(ladder)


@pytest.mark.parametrize(("size", "shortness"), [(10, 1), (8, 1), (5, 2**0.5)])
def test_short_triangles_and_bad_diagonals_widen_the_error(size, shortness):
    frame = triangle(size, size)
    is_latest = np.add(*np.indices(frame.shape)) == size - 1
    for shock, multiple in ((0.7, 1.38), (1.5, np.hypot(1.38, 2))):
        ladder = chain_ladder(frame.mask(is_latest, frame * shock))
        assert ladder.error_on(0) == pytest.approx(shortness * multiple * ladder.one_year_error)


def test_factors_that_never_varied_still_leave_a_charge():
    ladder = chain_ladder(triangle() * 0 + 2.0 ** np.arange(6))
    assert ladder.mack_error == ladder.textbook_capital == 0
    assert ladder.error_on(ladder.reserve) == pytest.approx(0.06 * ladder.reserve)
    assert chain_ladder(triangle() * 0 + 5).capital == 0


@given(st.floats(-1e3, 1e3), st.floats(1e-3, 1e4))
def test_the_change_has_its_moments_and_grows_with_the_error(reserve, error):
    scores, weights = special.roots_hermitenorm(40)
    change, weights = reserve_change(reserve, error, scores), weights / weights.sum()
    assert weights @ change == pytest.approx(0, abs=1e-9 * error)
    assert weights @ change**2 == pytest.approx(error**2)
    assert (np.diff(change) > 0).all()
    assert reserve_change(reserve, 1.01 * error, SCORE) > reserve_change(reserve, error, SCORE)


@pytest.mark.parametrize(
    ("origin", "age", "cell", "words"),
    [
        (2002, 24, np.nan, "no amount"),
        (2003, 12, np.nan, "no amount"),
        (2003, 48, np.nan, "ends before"),
        (2001, 72, np.nan, "ends before"),
        (2004, 48, 500, "beyond the latest"),
        (2002, 24, 0, "above zero"),
        (2002, 24, -5, "-5"),
        (2002, 24, np.inf, "infinite"),
        (2002, 24, 1e200, "another unit"),
        (2002, 12, "n/a", "not an amount"),
        (2002, 24, True, "not an amount"),
    ],
)
def test_a_bad_cell_is_named(origin, age, cell, words):
    frame = triangle().astype(object)
    frame.loc[origin, age] = cell
    with pytest.raises(InputError, match=f"Origin {origin} .* at age {age}") as refusal:
        chain_ladder(frame)
    assert words in str(refusal.value)


@pytest.mark.parametrize(
    ("frame", "paid", "words"),
    [
        (triangle(3, 3), None, "3 origins"),
        (pd.DataFrame(), None, "0 origins"),
        (triangle(5, 1), None, "two ages"),
        (triangle(first=4), None, "three diagonals"),
        (triangle().iloc[::-1], None, "Origin 200"),
        (triangle().rename({2002: 2001}), None, "2001 comes twice"),
        (triangle().reindex(range(2001, 2008)), None, "2007 has no amount"),
        ("triangle.csv", None, "not a table"),
        (triangle(), -1, "negative"),
        (triangle(), np.nan, "finite"),
        (triangle(), "5", "finite"),
        (triangle(), 1e6, "far above"),
    ],
)
def test_refusals(frame, paid, words):
    with pytest.raises(InputError, match=words):
        chain_ladder(frame, paid)


def test_the_example():
    assert doctest.testmod(module) == (0, 3)


@pytest.mark.parametrize("basis", ["paid", "case"])
def test_the_charge_holds_on_real_triangles(public_data, basis):
    cases = reserve_cases(public_data("books/schedule_p.csv.gz"), basis, cuts=(1997, 2007))
    change, ours, textbook = np.transpose(
        [(change, ladder.capital, ladder.textbook_capital) for *_, ladder, change in cases]
    )
    assert len(change) > 300
    assert np.mean(change > ours) <= 0.01 < np.mean(change > textbook)
    assert np.median(ours[textbook > 0] / textbook[textbook > 0]) <= 1.6
