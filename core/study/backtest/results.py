"""The backtests of a study, with its defaults filled in from the length of the series."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from ...conventions import Array
from ...errors import InputError
from ...formats import count, plural
from ...memo import remembered, side_case
from ...progress import steps
from ...risk.backtest.methods import METHODS
from ...risk.backtest.order import Autocorrelation, memory_of
from ...risk.backtest.run import Backtest, backtest_var
from ...risk.backtest.verdict import FEWEST_EXPECTED, Verdict, judge
from ..study import Study
from .series import LossSeries, loss_series
from .settings import SHORTEST_WINDOW

_PAPER_WINDOW = 500
_HIGHEST_DEFAULT_LEVEL = 0.995


@dataclass(frozen=True, eq=False)
class ScoredBacktest:
    """One line's backtest at the window and level that the verdict speaks of."""

    series: LossSeries
    window: int
    level: float
    backtest: Backtest
    verdict: Verdict

    @property
    def scores(self) -> pd.DataFrame:
        """The summary at this level, indexed by method."""
        summary = self.backtest.summary
        return summary[summary["level"] == self.level].set_index("method")

    @property
    def leader(self) -> str | None:
        """The recommended method, or else the one whose breaches came closest."""
        return self.verdict.best or self.verdict.closest


def default_windows(length: int) -> tuple[int, ...]:
    """500, 1,000 and 1,500, or about a quarter, a half and three quarters of a shorter series."""
    grain = 25 if length >= 400 else 5
    unit = min(_PAPER_WINDOW, max(SHORTEST_WINDOW, length // 4 // grain * grain))
    return tuple(window for window in (unit, 2 * unit, 3 * unit) if window < length)


def windows_in_force(study: Study, line: str) -> tuple[int, ...]:
    """The windows shorter than the series, shortest first."""
    series = loss_series(study, line)
    length, chosen = len(series.losses), study.backtest.windows
    windows = sorted({w for w in chosen or default_windows(length) if w < length})
    if not windows:
        raise InputError(
            f"The series of {line} has {plural(length, series.step)}, so a window of "
            f"{count(min(chosen or [SHORTEST_WINDOW]))} leaves none to forecast.",
            "Choose a shorter window in the backtest's settings."
            if length > SHORTEST_WINDOW
            else "A backtest needs some hundreds of losses: load more claims.",
        )
    return tuple(windows)


def window_in_force(study: Study, line: str) -> int:
    windows, chosen = windows_in_force(study, line), study.backtest.window
    return chosen if chosen in windows else windows[(len(windows) - 1) // 2]


def levels_in_force(study: Study) -> tuple[float, ...]:
    return tuple(sorted(set(study.backtest.levels)))


def level_in_force(study: Study, line: str) -> float:
    """By default the highest level, up to 99.5%, that expects twice the breaches a test needs."""
    levels, chosen = levels_in_force(study), study.backtest.level
    if chosen in levels:
        return chosen
    forecasts = len(loss_series(study, line).losses) - window_in_force(study, line)
    highest = min(_HIGHEST_DEFAULT_LEVEL, 1 - 2 * FEWEST_EXPECTED / forecasts) + 1e-12
    return max((level for level in levels if level <= highest), default=levels[0])


def windows_to_run(study: Study, line: str) -> tuple[int, ...]:
    """Expanding windows differ only in where they start, so one of them is enough."""
    if study.backtest.expanding:
        return (window_in_force(study, line),)
    return windows_in_force(study, line)


def scored_backtest(
    study: Study, line: str, methods: Sequence[str] | None = None
) -> ScoredBacktest:
    """By default with the study's methods."""
    series = loss_series(study, line)
    window, level = window_in_force(study, line), level_in_force(study, line)
    backtest = _whole(series.losses, window, **_options(study, methods))
    return ScoredBacktest(series, window, level, backtest, judge(backtest, series.losses, level))


def backtests(study: Study, line: str) -> dict[int, Backtest]:
    """By window, each as `backtest_at` gives it."""
    windows = steps(windows_to_run(study, line), lambda window: f"Window of {count(window)}")
    return {window: backtest_at(study, line, window) for window in windows}


def backtest_at(study: Study, line: str, window: int) -> Backtest:
    """Only the verdict's window has its forecasts and fits, which take megabytes and are drawn.

    The other windows are tabled by their scores, and keep nothing else.
    """
    run = _whole if window == window_in_force(study, line) else _scores_only
    return run(loss_series(study, line).losses, window, **_options(study))


def _options(study: Study, methods: Sequence[str] | None = None) -> dict[str, Any]:
    settings = study.backtest
    return {
        "levels": levels_in_force(study),
        "methods": [name for name in METHODS if name in (methods or settings.methods)],
        "refit_every": settings.refit_every,
        "expanding": settings.expanding,
        "tail_share": settings.tail_share,
    }


_whole = remembered(backtest_var)


@remembered
@side_case()
def _scores_only(losses: Array, window: int, **options: Any) -> Backtest:
    run = _whole(losses, window, **options)
    return replace(run, forecasts=pd.DataFrame(index=run.forecasts.index), parameters={})


@remembered
def autocorrelations(series: LossSeries) -> dict[str, Autocorrelation]:
    return memory_of(series.losses)
