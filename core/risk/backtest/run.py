"""`backtest_var`: forecast each loss from those before it, and score the forecasts."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...formats import count, plural
from ...progress import Progress, steps, watched_by
from .checks import checked_levels, checked_methods, checked_plan
from .methods import METHODS, Forecasts, Plan
from .order import sorted_share
from .scores import score

LEVELS = (0.95, 0.975, 0.99, 0.995, 0.999)
REFIT_EVERY = 25
TAIL_SHARE = 0.10

_COLUMNS = (
    *("method", "level", "forecasts", "breaches", "expected", "violation_ratio", "rank"),
    *("kupiec_p", "independence_p", "christoffersen_p", "traffic_light"),
    *("quantile_loss", "mean_var", "jumpiness", "failed", "failed_windows"),
)


@dataclass(frozen=True, eq=False)
class Backtest:
    """The outcome of `backtest_var`. Positions count from 0 along the losses as given.

    `summary` has a row for each method and level. `violation_ratio` is breaches over forecasts,
    and `rank` orders the methods by its distance from 1 - level. `failed` counts the steps left
    without a forecast by the `failed_windows`; they are no part of `forecasts`.

    `forecasts[method][level]` is the VaR for the loss at each position, NaN at a failed step.
    `parameters[method]` has a row for each fit, at the first position it forecasts.
    `notes` say what a reader of the figures should know.
    """

    summary: pd.DataFrame
    forecasts: pd.DataFrame
    parameters: dict[str, pd.DataFrame]
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        shown = self.summary[["method", "level", "breaches", "expected", "traffic_light"]]
        table = shown.to_string(index=False, formatters={"expected": "{:,.1f}".format})
        title = f"VaR backtest over {plural(len(self.forecasts), 'step')}"
        return "\n".join([title, table, *self.notes])


def backtest_var(
    losses: ArrayLike,
    window: int = 1000,
    levels: ArrayLike = LEVELS,
    methods: str | Iterable[str] | None = None,
    refit_every: int = REFIT_EVERY,
    *,
    expanding: bool = False,
    tail_share: float = TAIL_SHARE,
    progress: Progress | None = None,
) -> Backtest:
    """Forecast the VaR of each loss from those before it, and count the breaches.

    Args:
        losses: Amounts in time order.
        window: How many earlier losses each forecast uses.
        levels: VaR levels, such as 0.99.
        methods: By default all: historical, normal, garch, garch_t, gpd, adaptive_gpd, garch_evt.
        refit_every: Steps between GARCH fits. Variances and the other methods update at each step.
        expanding: Start at `window` losses and drop none.
        tail_share: The top part of a window to which gpd and garch_evt fit their tail.
        progress: Called with the share done and the step in hand.
    """
    names = checked_methods(methods)
    plan = checked_plan(
        losses, window, checked_levels(levels), names, expanding, refit_every, tail_share
    )
    with watched_by(progress):
        runs = _forecast(plan, names)
    summary = _summary(plan, runs)
    forecasts = pd.DataFrame(
        np.hstack([run.var for run in runs.values()]),
        index=pd.RangeIndex(plan.window, len(plan.losses), name="position"),
        columns=pd.MultiIndex.from_product([names, list(plan.levels)], names=["method", "level"]),
    )
    parameters = {
        name: pd.DataFrame(run.parameters, index=pd.Index(run.ends, name="position"))
        for name, run in runs.items()
    }
    notes = failure_notes(summary)
    if sorted_share(plan.losses):
        notes.append("The losses rise or fall almost throughout, as if sorted by amount.")
    return Backtest(summary, forecasts, parameters, tuple(notes))


def _forecast(plan: Plan, names: Sequence[str]) -> dict[str, Forecasts]:
    """Methods that refit equally often take each batch together, so it is cut and sorted once."""
    by_refit: dict[int, list[str]] = {}
    for name in names:
        by_refit.setdefault(plan.refit_every if METHODS[name].periodic else 1, []).append(name)
    parts: dict[str, list[Forecasts]] = {name: [] for name in names}
    for every, together in steps(by_refit.items()):
        for windows in plan.batches(every):
            for name in steps(together, lambda name: METHODS[name].label):
                parts[name].append(METHODS[name].forecast(plan, windows))
    runs = {name: Forecasts.joined(parts[name]) for name in names}
    for run in runs.values():
        run.var[~np.isfinite(run.var).all(axis=1)] = np.nan
    return runs


def _summary(plan: Plan, runs: dict[str, Forecasts]) -> pd.DataFrame:
    rows: list[dict[str, Any]] = []
    for name, run in runs.items():
        failed_windows = int(np.isnan(run.var[run.ends - plan.window, 0]).sum())
        for level, var in zip(plan.levels, run.var.T, strict=True):
            scores = score(plan.losses[plan.window :], var, level)
            rows.append({"method": name, "level": level, "failed_windows": failed_windows} | scores)
    summary = pd.DataFrame(rows, columns=list(_COLUMNS))
    distance = (summary["violation_ratio"] - (1 - summary["level"])).abs().round(12)
    summary["rank"] = distance.groupby(summary["level"]).rank(method="dense")
    return summary


def failure_notes(summary: pd.DataFrame) -> list[str]:
    """A sentence for each method that failed to fit some window."""
    failures = summary[summary["failed"] > 0].drop_duplicates("method")
    return [
        f"{METHODS[row['method']].label}: {plural(row['failed_windows'], 'window')} failed to fit, "
        f"leaving {count(row['failed'])} of {count(row['failed'] + row['forecasts'])} steps "
        f"without a forecast. A window fails when {METHODS[row['method']].fails_when}."
        for row in failures.to_dict("records")
    ]
