"""Which method would have held, at one level."""

from dataclasses import dataclass
from enum import Enum

import numpy as np
import pandas as pd

from ...conventions import SIGNIFICANCE, Array
from .run import Backtest
from .scores import quantile_loss

FEWEST_EXPECTED = 5
"""With fewer breaches expected, the tests cannot tell a good method from one twice as bad."""
MOST_FAILED = 0.05


@dataclass(frozen=True)
class Verdict:
    """`best` has the least quantile loss of the methods that `held`.

    `closest` has the best violation ratio of those that could be fitted.
    """

    expected: float
    held: tuple[str, ...]
    best: str | None
    closest: str | None

    @property
    def too_few(self) -> bool:
        return _too_few(self.expected)


class Outcome(Enum):
    HELD = "Held"
    TOO_LOW = "VaR too low"
    TOO_HIGH = "VaR too high"
    CLUSTERED = "Breaches cluster"
    TOO_FEW = "Too few to tell"
    FAILED = "Failed to fit"


def _too_few(expected: float) -> bool:
    return expected < FEWEST_EXPECTED - 1e-9


def outcome(row: pd.Series) -> Outcome:
    """Of one row of a summary. A red light fails a method however short the series."""
    steps = row["failed"] + row["forecasts"]
    if row["failed"] > MOST_FAILED * steps:
        return Outcome.FAILED
    if row["traffic_light"] == "red":
        return Outcome.TOO_LOW
    if _too_few(steps * (1 - row["level"])):
        return Outcome.TOO_FEW
    if min(row["kupiec_p"], row["christoffersen_p"]) >= SIGNIFICANCE:
        return Outcome.HELD
    if row["kupiec_p"] >= SIGNIFICANCE and row["independence_p"] < row["kupiec_p"]:
        return Outcome.CLUSTERED
    return Outcome.TOO_LOW if row["breaches"] > row["expected"] else Outcome.TOO_HIGH


def judge(backtest: Backtest, losses: Array, level: float) -> Verdict:
    """`losses` is the whole series that was backtested."""
    rows = backtest.summary[backtest.summary["level"] == level].set_index("method")
    outcomes = {str(name): outcome(row) for name, row in rows.iterrows()}
    held = tuple(name for name, found in outcomes.items() if found is Outcome.HELD)
    fitted = [name for name, found in outcomes.items() if found is not Outcome.FAILED]
    closest = str(rows.loc[fitted, "rank"].idxmin()) if fitted else None
    expected = len(backtest.forecasts) * (1 - level)
    return Verdict(expected, held, _least_loss(backtest, losses, level, held), closest)


def _least_loss(
    backtest: Backtest, losses: Array, level: float, methods: tuple[str, ...]
) -> str | None:
    """On the steps they all forecast: missing one huge claim would otherwise look like skill."""
    if not methods:
        return None
    shared = backtest.forecasts[[(name, level) for name in methods]].dropna()
    actual = losses[shared.index]
    return methods[np.argmin([quantile_loss(actual, var, level) for var in shared.to_numpy().T])]
