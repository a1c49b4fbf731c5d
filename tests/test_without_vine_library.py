"""pyvinecopulib needs AVX2. Where it cannot load, only the vine is missing."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import pyvinecopulib
from hypothesis import given
from hypothesis import strategies as st

from core import memo
from core.dependence.kendall import kendall_matrix
from core.risk.capital.sobol import digital_shift, sobol_points
from core.study.next_year.edits import with_estimates_off
from tests.studies import small_claims, study_of


@given(st.integers(2, 300), st.integers(1, 60), st.lists(st.integers(0, 2**31 - 1), min_size=1))
def test_our_sobol_points_are_the_librarys(size, lines, seeds):
    ours = (sobol_points(size, lines) ^ digital_shift(lines, seeds)) / 2**32
    assert np.array_equal(ours, pyvinecopulib.utils.sobol(size, lines, seeds=seeds))


@given(st.integers(0, 1000), st.sampled_from([0, 1, 9]))
def test_our_kendalls_tau_is_the_librarys(seed, decimals):
    x, y = np.random.default_rng(seed).normal(size=(2, 60)).cumsum(axis=0).round(decimals)
    assert kendall_matrix(np.c_[x, y])[0, 1] == pyvinecopulib.utils.wdm(x, y, "kendall")


@pytest.mark.parametrize("lines", [("Fire",), ("Fire", "Theft")])
def test_without_it_capital_is_the_sum_of_the_lines(lines, tmp_path, monkeypatch):
    study = with_estimates_off(study_of(small_claims(lines), tmp_path))
    study = study.edit("capital", simulations=2**14)
    with_vine = study.summary()
    monkeypatch.setattr(memo, "_store", memo._Store())
    monkeypatch.setitem(sys.modules, "pyvinecopulib", None)
    without = study.summary()
    for figure in ("expected_yearly_claims", "ruin_probability", "lines"):
        assert without[figure] and without[figure] == with_vine[figure]
    undiversified = with_vine["one_in_200_year"] + (with_vine["diversification"] or 0)
    assert without["one_in_200_year"] == pytest.approx(undiversified)


def test_without_it_dependence_that_shows_is_not_dropped_in_silence(sample_study, monkeypatch):
    monkeypatch.setattr(memo, "_store", memo._Store())
    monkeypatch.setitem(sys.modules, "pyvinecopulib", None)
    cautions = sample_study.edit("capital", simulations=2**14).summary()["cautions"]
    assert any(c["serious"] and "could not be loaded" in c["text"] for c in cautions)


def test_a_summary_loads_no_plotting_library_and_the_vine_librarys_plots_still_work():
    program = """
import sys
from core import Study
from core.dependence.vine_pairs import PairCopula
from tests.studies import small_claims

Study.from_frame(small_claims(["Fire"])).edit("capital", simulations=2**14).summary()
copula = PairCopula("gaussian", (0.5,)).bicop()
assert not {"matplotlib", "networkx", "plotly", "scipy.stats"} & sys.modules.keys()
copula.plot()
assert sys.modules["matplotlib.pyplot"].get_fignums()
"""
    environment = os.environ | {"MPLBACKEND": "agg"}
    root = Path(__file__).parents[1]
    subprocess.run([sys.executable, "-c", program], cwd=root, env=environment, check=True)
