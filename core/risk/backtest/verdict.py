"""Which method would have held, at one level."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .run import Backtest
from .scores import quantile_loss
from .windows import Floats

SIGNIFICANCE = 0.05
FEWEST_EXPECTED = 5
"""With fewer breaches expected, the tests cannot tell a good method from one twice as bad."""
MOST_FAILED = 0.05


@dataclass(frozen=True)
class Verdict:
    """`best` has the least quantile loss of the methods that `held`. None is named on too few."""

    expected: float
    held: tuple[str, ...]
    best: str | None
    closest: str | None

    @property
    def too_few(self) -> bool:
        return self.expected < FEWEST_EXPECTED - 1e-9


def outcome(row: pd.Series) -> str:
    """What became of one row of a summary, in a few words."""
    if row["failed"] > MOST_FAILED * (row["failed"] + row["forecasts"]):
        return "Failed to fit"
    too_few = row["expected"] < FEWEST_EXPECTED - 1e-9
    if too_few and row["traffic_light"] != "red":
        return "Too few to tell"
    if row["kupiec_p"] < SIGNIFICANCE:
        return "Too low" if row["breaches"] > row["expected"] else "Too high"
    return "Clustered" if row["christoffersen_p"] < SIGNIFICANCE else "Held"


def judge(backtest: Backtest, losses: Floats, level: float) -> Verdict:
    """`losses` is the whole series that was backtested."""
    rows = backtest.summary[backtest.summary["level"] == level].set_index("method")
    outcomes = {str(name): outcome(row) for name, row in rows.iterrows()}
    held = tuple(name for name, found in outcomes.items() if found == "Held")
    fitted = [name for name, found in outcomes.items() if found != "Failed to fit"]
    closest = str(rows.loc[fitted, "rank"].idxmin()) if fitted else None
    expected = len(backtest.forecasts) * (1 - level)
    return Verdict(expected, held, _least_loss(backtest, losses, level, held), closest)


def _least_loss(
    backtest: Backtest, losses: Floats, level: float, methods: tuple[str, ...]
) -> str | None:
    """On the steps they all forecast: missing one huge claim would otherwise look like skill."""
    if not methods:
        return None
    shared = backtest.forecasts[[(name, level) for name in methods]].dropna()
    actual = losses[shared.index]
    return methods[np.argmin([quantile_loss(actual, var, level) for var in shared.to_numpy().T])]
