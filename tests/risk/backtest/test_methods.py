import numpy as np
import pandas as pd
import pytest
from arch import arch_model
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from core.risk.backtest import windows as batching
from core.risk.backtest.methods import METHODS, Forecasts, Method
from core.risk.backtest.run import LEVELS, backtest_var
from core.severity.tail.fit import fit_gpd
from tests.risk.backtest.simulated import garch_series, pareto_series


@given(
    st.lists(st.integers(-50, 50), min_size=12, max_size=60),
    st.integers(2, 11),
    st.sampled_from([0.1, 0.5, 0.7, 0.9, 0.999]),
    st.booleans(),
)
def test_plain_methods_match_a_loop(losses, window, level, expanding):
    found = backtest_var(losses, window, level, ["historical", "normal"], expanding=expanding)
    for end, (historical, normal) in found.forecasts.iterrows():
        past = np.array(losses[0 if expanding else end - window : end])
        assert historical == min(x for x in past if np.mean(past <= x) >= level)
        assert normal == pytest.approx(past.mean() + past.std(ddof=1) * stats.norm.ppf(level))


@pytest.mark.parametrize("expanding", [False, True])
def test_gpd_is_the_fit_above_each_windows_top_tenth(danish, expanding):
    levels = (0.5, *LEVELS)
    var = backtest_var(danish, 500, levels, "gpd", expanding=expanding).forecasts
    for end in var.index[::97]:
        past = danish[0 if expanding else end - 500 : end]
        fit = fit_gpd(past, np.sort(past)[-round(0.1 * len(past)) - 1])
        np.testing.assert_allclose(var.loc[end], fit.var(levels), rtol=1e-6)


def test_the_papers_top_share_is_never_used_below_its_threshold(danish):
    var = backtest_var(
        danish, 1000, [0.95, 0.999], ["gpd", "historical"], tail_share=0.01
    ).forecasts
    assert var["gpd"][0.95].equals(var["historical"][0.95])
    assert not var["gpd"][0.999].equals(var["historical"][0.999])


def test_adaptive_gpd_keeps_the_share_with_the_least_ks_distance():
    rng = np.random.default_rng(5)
    losses = np.where(rng.random(6000) < 0.05, 3 + 3 * rng.pareto(2.5, 6000), 3 * rng.random(6000))
    result = backtest_var(losses, 1000, 0.995, "adaptive_gpd")
    chosen = result.parameters["adaptive_gpd"]["exceedances"]
    for end in chosen.index[::400]:
        past, candidates = np.sort(losses[end - 1000 : end]), []
        for top in (25, 50, 100, 150, 200):
            fit = fit_gpd(past, past[-top - 1])
            law = stats.genpareto(fit.xi, fit.threshold, fit.sigma)
            candidates.append((stats.kstest(past[-top:], law.cdf).statistic, top, fit.var(0.995)))
        _, top, var = min(candidates)
        assert chosen[end] == top
        assert result.forecasts.loc[end].item() == pytest.approx(var, rel=1e-6)
    assert chosen.median() <= 50  # it finds where this tail begins


def test_garch_evt_scales_the_tail_of_archs_residuals():
    losses = garch_series(501, 6, nu=5)
    result = backtest_var(losses, 500, 0.995, "garch_evt")
    fit = result.parameters["garch_evt"].iloc[0]
    model = arch_model(losses[:500]).fix(fit[["mu", "omega", "alpha", "beta"]])
    tail = fit_gpd(model.std_resid, np.sort(model.std_resid)[-51])
    expected = fit["mu"] + model.forecast().variance.iloc[-1, 0] ** 0.5 * tail.var(0.995)
    assert result.forecasts.iloc[0, 0] == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(("refit_every", "expanding"), [(1, False), (7, False), (3, True)])
def test_no_forecast_looks_ahead(danish, refit_every, expanding):
    def forecasts(losses):
        return backtest_var(
            losses, 200, LEVELS, METHODS, refit_every, expanding=expanding
        ).forecasts

    losses = danish[:290]
    original = forecasts(losses)
    for position in (200, 241):
        one_changed = np.where(np.arange(290) == position, 1e9, losses)
        all_changed = np.r_[losses[:position], np.zeros(30)]
        for other in (one_changed, all_changed, losses[: position + 1]):
            assert forecasts(other).loc[:position].equals(original.loc[:position])
    changed = forecasts(one_changed)
    for method in METHODS:
        assert not changed[method].loc[242:].equals(original[method].loc[242:]), method


def test_forecasts_do_not_depend_on_the_currency_unit(danish):
    plain = backtest_var(danish[:900], 500)
    for unit in (1e-6, 1e9, 1e12):
        scaled = backtest_var(danish[:900] * unit, 500)
        np.testing.assert_allclose(scaled.forecasts, unit * plain.forecasts, rtol=1e-6)
        assert scaled.summary["breaches"].equals(plain.summary["breaches"])


def test_no_forecast_depends_on_which_other_methods_run(danish):
    together = backtest_var(danish[:300], 200).forecasts
    for method in METHODS:
        alone = backtest_var(danish[:300], 200, methods=method).forecasts
        assert alone[method].equals(together[method]), method


def test_small_differences_between_amounts_near_a_billion_survive():
    losses = garch_series(700, 7)
    plain, shifted = (backtest_var(losses + shift, 500).forecasts for shift in (0, 1e9))
    np.testing.assert_allclose(shifted - 1e9, plain, rtol=1e-4)


@pytest.mark.parametrize("expanding", [False, True])
def test_no_forecast_depends_on_what_shares_its_batch(danish, monkeypatch, expanding):
    together = backtest_var(danish[:600], 500, refit_every=3, expanding=expanding)
    monkeypatch.setattr(batching, "_BATCH_CELLS", 2000)
    apart = backtest_var(danish[:600], 500, refit_every=3, expanding=expanding)
    assert apart.forecasts.equals(together.forecasts)


@pytest.mark.parametrize(("nu", "right"), [(None, "garch"), (4, "garch_t")])
def test_garch_methods_cover_garch_data(nu, right):
    methods = [right, "garch_evt", "historical"]
    rows = backtest_var(garch_series(13_000, 8, nu), 1000, 0.99, methods, 100).summary
    rows = rows.set_index("method")
    assert (rows.loc[[right, "garch_evt"], ["kupiec_p", "christoffersen_p"]] > 0.05).all(axis=None)
    assert rows.loc["historical", "independence_p"] < 0.01
    assert rows.loc[right, "quantile_loss"] < rows.loc["historical", "quantile_loss"]


def test_gpd_methods_cover_pareto_data_and_the_normal_does_not():
    methods = ["gpd", "adaptive_gpd", "normal"]
    var = backtest_var(pareto_series(21_000, 9), 1000, [0.95, 0.99, 0.995], methods).forecasts
    # The true chance that each forecast is breached: exact, where a count of breaches is noisy.
    chance = pd.Series(stats.lomax(2).sf(var).mean(axis=0), var.columns)
    for method in ("gpd", "adaptive_gpd"):
        np.testing.assert_allclose(chance[method], [0.05, 0.01, 0.005], rtol=0.2)
    assert chance["normal"][0.995] > 0.01


def test_a_new_method_is_one_function_and_one_registration(monkeypatch):
    def largest(plan, windows):
        return Forecasts(np.repeat(windows.descending()[:, :1], len(plan.levels), 1), windows.ends)

    monkeypatch.setitem(METHODS, "largest", Method("Largest", largest, 2))
    assert backtest_var([1, 3, 2, 4, 1], 2, 0.9, "largest").summary["breaches"].item() == 1
