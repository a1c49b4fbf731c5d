"""In a notebook each result prints as a few readable lines, and each public name has its help."""

import inspect
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import core


def test_a_tail_fit_prints_mcneils_estimates(danish):
    assert repr(core.fit_gpd(danish, 10)).splitlines() == [
        "GPD above 10, fitted to 109 of 2,167 losses",
        "  xi     0.4970 (s.e. 0.14)",
        "  sigma  6.975 (s.e. 1.1)",
        "  log-likelihood -374.9",
    ]
    found = core.suggest_threshold(danish)
    assert f"threshold {found.threshold:.6g}, with {found.n_exceed} exceedances" in repr(found)


def test_a_fit_prints_its_family_its_parameters_and_any_warning(danish):
    fit = core.fit_family(danish, "exponential", truncation=1)
    title, mean, likelihood = repr(fit).splitlines()
    assert title == "Truncated(Exponential), fitted to 2,167 values"
    assert mean.startswith(f"  mean  {danish.mean() - 1:.3f}") and f"{fit.aic:,.1f}" in likelihood
    doubtful = repr(replace(fit, converged=False, at_limit=True))
    assert "did not converge" in doubtful and "limit of its range" in doubtful


def test_a_vine_prints_its_first_tree():
    values = np.random.default_rng(0).normal(size=(2000, 3)).cumsum(axis=1)
    vine = core.fit_vine(pd.DataFrame(values, columns=list("ABC")), families=["gaussian"])
    title, first, _, likelihood = repr(vine).splitlines()
    assert title == "D-vine A - B - C, fitted to 2,000 rows" and f"{vine.aic:,.1f}" in likelihood
    assert float(first.removeprefix("  A and B: Gaussian, tau")) == pytest.approx(0.5, abs=0.03)


def test_a_backtest_prints_its_breaches(danish):
    title, _, row = repr(core.backtest_var(danish, 1000, [0.99], ["normal"])).splitlines()
    assert title == "VaR backtest over 1,167 steps"
    assert row.split() == ["normal", "0.99", "31", "11.7", "red"]


def test_a_surplus_process_prints_its_premium_and_certain_ruin():
    process = core.SurplusProcess(core.Gamma(2, 5), 30, 0.1)
    assert "Gamma, mean 10\n  premium 330 a year, loading 10.0%" in repr(process)
    assert "certain" not in repr(process) and "ruin is certain" in repr(process.with_loading(0))


MODELS = ("core.severity", "core.dependence", "core.risk", "core.data")


@pytest.mark.parametrize(
    "name", [name for name in core.__all__ if getattr(core, name).__module__.startswith(MODELS)]
)
def test_the_help_of_a_model_names_each_parameter(name):
    public = getattr(core, name)
    assert set(inspect.signature(public).parameters) <= set(re.findall(r"\w+", public.__doc__))
