"""The choices behind the backtest."""

from dataclasses import dataclass

from ...arguments import whole_number
from ...errors import InputError
from ...risk.backtest.checks import checked_levels, checked_methods, checked_tail_share
from ...risk.backtest.methods import METHODS
from ...risk.backtest.run import LEVELS, REFIT_EVERY, TAIL_SHARE

SERIES = ("claims", "daily", "shuffled")
SHORTEST_WINDOW = max(method.least_window for method in METHODS.values())
FEWEST_LATEST, MOST_LATEST = 100, 100_000
LONGEST_REFIT = 10_000
MOST_WINDOWS, MOST_LEVELS = 5, 8


@dataclass(frozen=True)
class BacktestSettings:
    series: str = "claims"
    """Claims in date or file order, daily totals, or claims shuffled within each date."""
    latest: int = 10_000
    """A longer series is cut to this many of its most recent losses."""
    windows: tuple[int, ...] | None = None
    """None takes 500, 1,000 and 1,500, scaled down for a short series."""
    window: int | None = None
    """The window that the verdict speaks of; None takes the middle one."""
    expanding: bool = False
    levels: tuple[float, ...] = LEVELS
    level: float | None = None
    """The level that the verdict speaks of; None takes the highest that the series can test."""
    methods: tuple[str, ...] = tuple(METHODS)
    refit_every: int = REFIT_EVERY
    tail_share: float = TAIL_SHARE

    def __post_init__(self) -> None:
        if self.series not in SERIES:
            raise InputError(f'"{self.series}" is not a series.', f"Use {' or '.join(SERIES)}.")
        whole_number(self.latest, "number of recent losses", FEWEST_LATEST, MOST_LATEST)
        whole_number(self.refit_every, "number of steps between refits", 1, LONGEST_REFIT)
        if self.windows is not None:
            whole_number(len(self.windows), "number of windows", 1, MOST_WINDOWS)
        for window in (*(self.windows or ()), self.window):
            if window is not None:
                whole_number(window, "window", SHORTEST_WINDOW, MOST_LATEST)
        whole_number(len(checked_levels(self.levels)), "number of levels", 1, MOST_LEVELS)
        if self.level is not None:
            checked_levels(self.level)
        checked_methods(self.methods)
        checked_tail_share(self.tail_share)
