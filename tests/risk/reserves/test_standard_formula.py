import doctest
from dataclasses import astuple

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.errors import InputError
from core.risk import standard_formula as module
from core.risk.standard_formula import SEGMENTS, combined_deviation, guess_segment, standard_formula


def test_reference_values():
    premium = pd.Series([100, 60, 10, 80, 30], range(1, 6))
    reserves = {1: 150, 2: 15, 3: 12, 4: 40, 5: 90}
    every = dict.fromkeys(SEGMENTS, 100)
    assert standard_formula(premium, reserves) == pytest.approx(102.936168, abs=1e-6)
    assert standard_formula(premium, reserves, False) == pytest.approx(110.390449, abs=1e-6)
    assert standard_formula(every, every) == pytest.approx(533.454044, abs=1e-6)
    assert standard_formula({}, {1: 100}) == pytest.approx(27)
    assert doctest.testmod(module) == (0, 2)


def test_the_factors_are_the_annexes(public_data):
    factors = pd.read_csv(public_data("references/sii_annex_ii.csv"), index_col=0)
    assert [(key, *astuple(row)) for key, row in SEGMENTS.items()] == list(factors.itertuples())
    matrix = pd.read_csv(public_data("references/sii_annex_iv.csv"), index_col=0).to_numpy()
    z = np.random.default_rng(0).random(12)
    assert combined_deviation(dict(enumerate(z, 1))) ** 2 == pytest.approx(z @ matrix @ z)


@given(st.dictionaries(st.integers(1, 12), st.floats(1, 1e9), min_size=1))
def test_the_matrix_lies_between_its_flat_bounds(z):
    low, high = combined_deviation(z, 0.25), combined_deviation(z, 0.5)
    assert low * (1 - 1e-12) <= combined_deviation(z) <= high * (1 + 1e-12)
    assert combined_deviation(z, 1) == pytest.approx(sum(z.values()))
    assert combined_deviation(z, 0) == pytest.approx(np.linalg.norm(list(z.values())))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (([100],), "by segment"),
        (({},), "No segment"),
        (({13: 1},), 'no segment "13"'),
        (({"Motor": 1},), 'no segment "Motor"'),
        (({1: -1},), "segment 1 is -1"),
        (({1: 1}, {2: np.nan}), "reserve volume of segment 2"),
        (({1: "5"},), "not a number"),
        ((pd.Series([1, 2], [4, 4]),), "twice"),
        (({1: 1}, None, "no"), "True or False"),
    ],
)
def test_refusals(arguments, words):
    with pytest.raises(InputError, match=words):
        standard_formula(*arguments)


def test_an_impossible_correlation_is_refused():
    with pytest.raises(InputError, match=r"from -0\.5 to 1"):
        combined_deviation({1: 1, 2: 1, 3: 1}, -0.6)


NAMES = {
    1: "Motor liability|Motor|MTPL|motor_tpl|Motor third-party property damage|RC automobile"
    "|Kfz-Haftpflicht|Responsabilidad civil autos|R.C. Auto|WA auto|شخص ثالث",
    2: "Motor own damage|Other motor|Motor hull|Auto physical damage|Vollkasko|Dommages auto"
    "|Daños propios|Motor fire and theft|Casco|Windscreen|بدنه خودرو",
    3: "Marine|Marine liability|Hull|Cargo|Transportversicherung|Trasporti|بدنه کشتی",
    4: "Building|Contents|Fire|Incêndio|Wohngebäude|Hogar|Inboedel|آتش‌سوزی",
    5: "Liability|GeneralLiability|Betriebshaftpflicht|Responsabilité civile|Aansprakelijkheid"
    "|Property owners liability|Responsabilidade civil|مسئولیت",
    6: "Credit and surety|Caución",
    7: "Motor legal expenses|Rechtsschutz",
    8: "Roadside assistance",
    9: "Profits|Business interruption|Pertes d'exploitation",
    10: "Non-proportional casualty",
    11: "Marine XoL",
    12: "Non-proportional property",
    None: "|Line 1|Health|Healthcare|Life|Workers compensation|All claims",
}


def test_guesses():
    expected = {name: key for key, names in NAMES.items() for name in names.split("|")}
    assert {name: guess_segment(name) for name in expected} == expected
    assert [guess_segment(segment.name) for segment in SEGMENTS.values()] == list(SEGMENTS)
