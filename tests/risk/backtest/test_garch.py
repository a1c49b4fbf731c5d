import numpy as np
import pytest
from arch import arch_model
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter

from core.risk.backtest.garch import newton
from core.risk.backtest.garch.errors import NORMAL, STUDENT_T
from core.risk.backtest.garch.likelihood import Likelihood, Recursion
from core.risk.backtest.run import backtest_var
from core.risk.backtest.windows import batches
from tests.risk.backtest.simulated import garch_series, pareto_series

MODELS = [("garch", "normal"), ("garch_t", "t")]


@given(st.lists(st.floats(0, 1), min_size=1, max_size=4), st.integers(1, 40))
def test_recursion_is_a_linear_filter(betas, blocks):
    inputs = np.random.default_rng(0).lognormal(size=(len(betas), 2, 16 * blocks))
    expected = [lfilter([1], [1, -beta], rows) for beta, rows in zip(betas, inputs, strict=True)]
    np.testing.assert_allclose(Recursion(np.array(betas))(inputs), expected, rtol=1e-12)


@pytest.mark.parametrize("law", [NORMAL, STUDENT_T])
def test_derivatives_match_finite_differences(law):
    windows = next(batches(pareto_series(305, 1), 300, expanding=True))
    likelihood = Likelihood(windows.standardised()[2], windows.sizes, law)
    rows, points = np.arange(5), np.tile([-0.1, 0.1, 0.3, 0.7, 0.8], (5, 1))
    gradient, hessian = likelihood.derivatives(rows, points)
    for i, nudge in enumerate(1e-6 * np.eye(5)):
        up, down = points + nudge, points - nudge
        slope = (likelihood(rows, up) - likelihood(rows, down)) / 2e-6
        bend = (likelihood.derivatives(rows, up)[0] - likelihood.derivatives(rows, down)[0]) / 2e-6
        np.testing.assert_allclose(gradient[:, i], slope, rtol=1e-6, atol=1e-6)
        np.testing.assert_allclose(hessian[:, i], bend, rtol=1e-6, atol=1e-5)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(("method", "law"), MODELS)
def test_likelihood_is_no_lower_than_archs_on_danish_windows(danish, method, law):
    fits = backtest_var(danish, 1000, 0.99, method, refit_every=58).parameters[method]
    shortfalls = []
    for end, fit in fits.iterrows():
        model = arch_model(danish[end - 1000 : end], dist=law, rescale=False)
        assert model.fix(fit.drop("loglik")).loglikelihood == pytest.approx(fit["loglik"], abs=1e-6)
        shortfalls.append(model.fit(disp="off", show_warning=False).loglikelihood - fit["loglik"])
    assert np.mean(np.array(shortfalls) <= 0.01) >= 0.95


@pytest.mark.parametrize(("method", "law"), MODELS)
@pytest.mark.parametrize("expanding", [False, True])
def test_forecasts_between_refits_are_archs_at_the_same_parameters(method, law, expanding):
    losses = garch_series(630, 2, nu=6)
    result = backtest_var(losses, 500, 0.99, method, refit_every=50, expanding=expanding)
    assert list(result.parameters[method].index) == [500, 550, 600]
    for end, fit in result.parameters[method].iterrows():
        model = arch_model(losses[0 if expanding else end - 500 : end + 50], dist=law)
        sd = model.fix(fit.drop("loglik")).conditional_volatility[end if expanding else 500 :]
        quantile = model.distribution.ppf(0.99, [fit["nu"]] if law == "t" else None)
        ours = result.forecasts[method][0.99].loc[end : end + 49]
        np.testing.assert_allclose(ours, fit["mu"] + sd * quantile, rtol=1e-9)


def test_true_parameters_are_recovered():
    fit = backtest_var(garch_series(20_001, 3, nu=6), 20_000, 0.99, "garch_t").parameters["garch_t"]
    truth = {"mu": 5, "omega": 0.05, "alpha": 0.15, "beta": 0.8, "nu": 6}
    assert fit.iloc[0].drop("loglik").to_dict() == pytest.approx(truth, rel=0.12)


def test_a_fit_does_not_depend_on_how_often_others_are_made(danish):
    every, seldom = (
        backtest_var(danish[:400], 300, 0.99, "garch_t", k).parameters["garch_t"] for k in (1, 7)
    )
    assert every.loc[seldom.index].equals(seldom)


def test_a_search_that_does_not_finish_is_a_failed_window(monkeypatch):
    monkeypatch.setattr(newton, "_MAX_STEPS", 1)
    row = backtest_var(garch_series(340, 4, nu=5), 300, 0.99, "garch_t", 10).summary.iloc[0]
    assert (row["failed_windows"], row["failed"], row["forecasts"]) == (4, 40, 0)
