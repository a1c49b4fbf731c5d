"""What a notebook passes to the public names."""

import numpy as np
import pandas as pd
import pytest

import core
from core import Exponential, Gamma, InputError, SkewT

X = np.random.default_rng(0).lognormal(size=200)
CALLS = {
    "fit_gpd": (1,),
    "scan_thresholds": ([1, 2],),
    "suggest_threshold": (),
    "fit_skew_t": (),
    "fit_spliced": (2,),
    "fit_family": ("gamma",),
    "compare_copulas": (X,),
    "backtest_var": (100, 0.9, "normal"),
}
NO_AMOUNTS = {
    "dates": pd.Series(pd.date_range("2020", periods=200)),
    "zoned dates": pd.Series(pd.date_range("2020", periods=200, tz="UTC")),
    "durations": pd.to_timedelta(X, "D"),
    "complex": X + 1j,
    "masked": np.ma.masked_greater(X, 3),
    "nullable": pd.Series([None, *X[1:]], dtype="Float64"),
    "beyond a float": [10**400] * 200,
    "one claim": [1.0],
}


@pytest.mark.parametrize("kind", NO_AMOUNTS)
def test_what_is_no_column_of_amounts_is_refused_with_a_remedy(kind):
    for name, rest in CALLS.items():
        with pytest.raises(InputError) as refusal:
            getattr(core, name)(NO_AMOUNTS[kind], *rest)
        assert refusal.value.remedy, name


@pytest.mark.parametrize(
    "call",
    [
        lambda: core.fit_skew_t(X * 1e-200),
        lambda: core.scan_thresholds(X * 1e200, [1e200]),
        lambda: core.compare_copulas(X, X[::-1], 5),
        lambda: core.compare_copulas(X, X[::-1], [["t"]]),
        lambda: core.fit_vine({"a": X, "b": X[:50]}),
        lambda: core.fit_vine({"a": X, "b": X[::-1]}, families=5),
        lambda: Gamma(2, 1).sample(float("inf")),
    ],
)
def test_other_slips_are_refused(call):
    with pytest.raises(InputError):
        call()


def test_moments_neither_overflow_in_integers_nor_cancel():
    trillion = np.int64(10**12)
    assert Gamma(np.int64(2), trillion).moment(2) == pytest.approx(6e24)
    assert Gamma(np.float32(2), np.float32(2**40)).moment(4) == pytest.approx(120 * 2.0**160)
    assert Gamma(1e14, 1).variance() == pytest.approx(1e14)
    assert Exponential(trillion).moment(3) == pytest.approx(6e36)
    assert SkewT(trillion, 1, 0, 5).moment(2) == pytest.approx(1e24)
    assert SkewT(1e9, 1, 0, 5).variance() == pytest.approx(1 / 3)


def test_a_count_may_be_written_as_a_float():
    assert Gamma(2, 1).sample(1e3).tolist() == Gamma(2, 1).sample(1000).tolist()


def test_series_with_different_indexes_are_paired_by_position_and_say_so():
    first, second = pd.Series(X), pd.Series(X[::-1], index=range(1, 201))
    assert "by position" in core.compare_copulas(first, second, "frank")["note"].iloc[0]
