import numpy as np
import pytest
from scipy import stats

from core import InputError
from core.data.describe import describe, repeated_amounts, stationarity_of


@pytest.mark.parametrize("unit", [1e-6, 1, 1e12])
def test_statistics_agree_with_scipy_in_any_unit(unit):
    values = np.random.default_rng(0).gamma(40, size=200)
    found, ordered = describe(values * unit), np.sort(values)
    assert found.deviation / unit == pytest.approx(stats.tstd(values))
    assert found.skewness == pytest.approx(stats.skew(values))
    assert found.kurtosis == pytest.approx(stats.kurtosis(values, fisher=False))
    assert (found.jarque_bera, found.jarque_bera_p) == pytest.approx(
        tuple(stats.jarque_bera(values))
    )
    assert found.upper / unit == pytest.approx(ordered[189])
    assert found.mean_above_upper / unit == pytest.approx(ordered[190:].mean())


def test_constant_values_have_no_shape():
    found = describe(np.full(5, 7.0))
    assert found.mean == 7 and np.isnan([found.skewness, found.mean_above_upper]).all()


def test_only_heavy_repeats_are_pointed_out():
    amounts = np.r_[np.arange(1.0, 900), [5000.0] * 15, [1204.0] * 180, [600.5] * 40]
    assert repeated_amounts(amounts) == [(1204, 180), (600.5, 40)]


def test_verdicts_on_noise_a_trend_and_a_random_walk():
    noise = np.random.default_rng(2).standard_normal(200)
    assert stationarity_of(noise * 1e12).verdict == "Stationary"
    assert (
        stationarity_of(noise + np.linspace(0, 2, 200)).verdict
        == "Shocks fade, but the level drifts"
    )
    assert stationarity_of(np.cumsum(noise + 0.2)).verdict == "Not stationary"
    for untestable in (noise[:10], np.zeros(50), np.arange(50.0)):
        with pytest.raises(InputError):
            stationarity_of(untestable)


def test_phillips_perron_agrees_with_its_formula():
    """Z-tau: the Dickey-Fuller t ratio, corrected by a Newey-West long-run variance."""
    series = np.cumsum(np.random.default_rng(4).standard_normal(150))
    found, fit = stationarity_of(series), stats.linregress(series[:-1], series[1:])
    errors, size = series[1:] - fit.intercept - fit.slope * series[:-1], 149
    gamma = [errors[lag:] @ errors[: size - lag] / size for lag in range(found.lags + 1)]
    long_run = gamma[0] + 2 * sum(
        (1 - j / (found.lags + 1)) * gamma[j] for j in range(1, len(gamma))
    )
    s = np.sqrt(errors @ errors / (size - 2))
    correction = (long_run - gamma[0]) / (2 * np.sqrt(long_run)) * size * fit.stderr / s
    expected = np.sqrt(gamma[0] / long_run) * (fit.slope - 1) / fit.stderr - correction
    assert found.phillips_perron == pytest.approx(expected)
