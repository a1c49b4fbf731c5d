import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core import InputError, backtest_var
from core.risk.backtest.methods import METHODS
from tests.risk.backtest.simulated import pareto_series


def test_danish_reference_values(danish):
    summary = backtest_var(danish, 1000, [0.95, 0.99, 0.995], ["historical", "normal"]).summary
    assert (summary["forecasts"] == 1167).all()
    assert list(summary["breaches"]) == [68, 17, 8, 49, 31, 31]
    assert summary["kupiec_p"][1] == pytest.approx(0.14209, abs=5e-6)
    assert list(summary["rank"]) == [2, 1, 1, 1, 2, 2]


def test_no_breaches():
    row = backtest_var(np.arange(300, 0, -1), 100, 0.99, "historical").summary.iloc[0]
    assert (row["forecasts"], row["breaches"], row["traffic_light"]) == (200, 0, "green")
    assert row["kupiec_p"] == pytest.approx(0.04496, abs=5e-6)
    assert row["independence_p"] == 1


def test_all_breaches():
    result = backtest_var(np.arange(300), 100, 0.99, "historical")
    row = result.summary.iloc[0]
    assert (row["breaches"], row["traffic_light"], row["independence_p"]) == (200, "red", 1)
    assert row["kupiec_p"] < 1e-300
    assert "sorted by amount" in result.notes[0]


@pytest.mark.parametrize("amount", [0, 0.1, 1e9 + 0.1])
def test_constant_windows_give_the_constant_or_are_counted_as_failed(amount):
    result = backtest_var(np.full(160, amount), 100, 0.99)
    rows = result.summary.set_index("method")
    assert (result.forecasts[["historical", "normal"]] == amount).all(axis=None)
    assert (rows["breaches"] == 0).all()
    assert list(rows["failed"]) == [0, 0, 60, 60, 60, 60, 60]
    assert list(rows["failed_windows"]) == [0, 0, 3, 3, 60, 60, 3]
    assert len(result.notes) == 5
    assert "GARCH-t: 3 windows failed to fit, leaving 60 of 60 steps" in result.notes[1]


def test_forecasts_resume_once_the_windows_can_be_fitted():
    result = backtest_var(np.r_[np.zeros(120), pareto_series(180, 0)], 100, 0.95, "gpd")
    assert list(result.forecasts.dropna().index) == list(range(130, 300))
    assert result.summary[["forecasts", "failed"]].to_numpy().tolist() == [[170, 30]]


def test_student_errors_fail_visibly_when_most_days_have_no_loss():
    losses = pareto_series(400, 1) * (np.arange(400) % 5 == 0)
    rows = backtest_var(losses, 200, 0.95, ["garch", "garch_t"]).summary
    assert list(rows["failed"]) == [0, 200]


@given(st.lists(st.sampled_from([0, 1e-9, 1, 1, 2, 3.5, 7, 1e3, 1e12]), min_size=22, max_size=50))
def test_any_series_gives_ordered_forecasts_or_counted_failures(losses):
    result = backtest_var(losses, 20, [0.9, 0.95, 0.999], refit_every=4)
    assert (result.summary["forecasts"] + result.summary["failed"] == len(losses) - 20).all()
    assert not result.summary.query("forecasts > 0").isna().any(axis=None)
    for method in METHODS:
        assert (np.diff(result.forecasts[method].dropna(), axis=1) >= 0).all()


def test_lists_and_series_are_taken_and_progress_rises(danish):
    losses, shares = danish[:150], []
    expected = backtest_var(losses, 100, progress=lambda share, _: shares.append(share)).summary
    for given_as in (list(losses), pd.Series(losses, index=range(150, 0, -1))):
        assert backtest_var(given_as, 100).summary.equals(expected)
    assert len(shares) >= len(METHODS)
    assert shares == sorted(shares)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"window": 500}, "has 100 losses, so a window of 500 leaves none"),
        ({"window": 100}, "leaves none to forecast"),
        ({"losses": []}, "are empty"),
        ({"losses": [1, np.nan, np.inf]}, "2 missing or infinite"),
        ({"losses": ["a", "b"]}, "must be numbers"),
        ({"losses": np.ones((100, 2))}, "not one column"),
        ({"losses": np.full(100, 1e200)}, "too large"),
        ({"window": 10}, "too short for the GARCH-normal"),
        ({"window": 50.5}, "not a whole number"),
        ({"window": [50, 60]}, "not a whole number"),
        ({"window": -1}, "cannot be -1"),
        ({"levels": [99]}, "between 0 and 1"),
        ({"levels": []}, "No level"),
        ({"methods": ["egarch"]}, 'no VaR method called "egarch"'),
        ({"methods": []}, "No VaR method"),
        ({"refit_every": 0}, "cannot be 0"),
        ({"tail_share": 10}, "at most a half"),
    ],
)
def test_bad_input_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        backtest_var(**{"losses": pareto_series(100, 0), "window": 50} | changes)
