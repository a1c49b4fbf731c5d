"""What a different price, retention or threshold would do to ruin."""

import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...conventions import Array
from ...errors import InputError
from ...memo import remembered, side_case
from ...progress import steps
from ...risk.ruin import retentions
from ...risk.ruin.classical import ClassicalRisk
from ...risk.ruin.curve import Curve, curve_over
from ..study import Study
from ..threshold.results import sensitivity_thresholds, with_threshold
from .model import FittedScenario, Risk, fit_scenario
from .portfolio import line_model
from .results import curve
from .scenarios import with_position


@remembered
def required_loading(risk: Risk, surplus: float, target: float) -> float:
    return risk.required_loading(surplus, target)


def classical_only(fitted: FittedScenario) -> ClassicalRisk:
    if not isinstance(fitted.risk, ClassicalRisk):
        raise InputError(
            "Only the classical model searches retentions for the least ruin.",
            "Choose that model, or sweep the retention on the Reinsurance page.",
        )
    return fitted.risk


@dataclass(frozen=True, eq=False)
class RetentionScan:
    """`best` is None where no layer does better than having none."""

    retentions: Array
    ruin: Array
    profit: Array
    best: float | None


def retention_scan(fitted: FittedScenario) -> RetentionScan:
    """Under the treaty's limit, loading and quota share."""
    risk = classical_only(fitted)
    found = retentions.scan(risk.at_retention(None), fitted.surplus, fitted.portfolio.sizes.amounts)
    tried = sorted(found)
    return RetentionScan(
        np.array(tried),
        np.array([found[retention] for retention in tried]),
        np.array([fitted.premium_and_profit(risk.at_retention(each))[1] for each in tried]),
        retentions.safest_that_helps(risk, fitted.surplus, found),
    )


def cheapest_retention(fitted: FittedScenario, target: float) -> float | None:
    """The highest retention that meets the target; None if no layer is needed."""
    amounts = fitted.portfolio.sizes.amounts
    return retentions.cheapest(classical_only(fitted), fitted.surplus, amounts, target)


def capping_retention(fitted: FittedScenario) -> float | None:
    return retentions.capping(classical_only(fitted), fitted.portfolio.sizes)


def ruin_map(fitted: FittedScenario, surplus: Array) -> tuple[Array, Array]:
    """Loadings, and ruin with a row for each of them."""
    top = 0.6 * max(math.ceil(fitted.scenario.loading / 0.5), 1)
    bottom = 0.02 if fitted.horizon is None else min(-0.1, fitted.scenario.loading)
    loadings = np.linspace(
        bottom, top, 15 if fitted.horizon and fitted.model == "classical" else 30
    )
    return loadings, _map(fitted.risk.at_loading(0), surplus, loadings)


@remembered
def _map(risk: Risk, surplus: Array, loadings: Array) -> Array:
    ruin = np.full((loadings.size, surplus.size), np.nan)
    for row, loading in enumerate(steps(loadings, "Trying loadings")):
        with suppress(InputError):  # left blank where the cover takes the whole premium
            ruin[row] = risk.at_loading(loading).ruin(surplus)
    return ruin


def threshold_line(study: Study, fitted: FittedScenario) -> str:
    """The line whose threshold is varied: the one in view, if the scenario rests on it."""
    if not fitted.portfolio.lines:
        raise InputError("Typed claims have no threshold.", "Choose the whole book or a line.")
    if not (lines := fitted.fitted_lines):
        raise InputError("These years are built from period totals, which no threshold moves.")
    line = study.line if study.line in lines else lines[0]
    if line_model(study, line, fitted.scenario.family).recipe.threshold is None:
        raise InputError(
            f"The model of {line} has no GPD tail, so the threshold does not affect it.",
            "Choose a spliced model.",
        )
    return line


@remembered
def ruin_by_threshold(study: Study) -> pd.DataFrame:
    """Refitted at each threshold, from one surplus. `capital` is infinite where none will do."""
    now = fit_scenario(study)
    line, held = threshold_line(study, now), with_position(study, surplus=now.surplus)
    amounts, surpluses = study.claims.line(line).amounts, now.surpluses
    rows = []
    for threshold in steps(sensitivity_thresholds(study, line), "Refitting at other thresholds"):
        row = {"threshold": threshold, "above": int((amounts > threshold).sum()), "remark": ""}
        try:
            found = _refitted_curve(with_threshold(held, line, threshold), surpluses)
            row["ruin"] = found.at(now.surplus)
            row["capital"] = math.inf if isinstance(found.capital, InputError) else found.capital
        except InputError as refusal:
            row |= {"ruin": math.nan, "capital": math.nan, "remark": refusal.cause}
        rows.append(row)
    return pd.DataFrame(rows)


@side_case()
def _refitted_curve(moved: Study, surpluses: Array) -> Curve:
    fitted = fit_scenario(moved)
    threshold_line(moved, fitted)  # refuses a model that has lost its tail at this threshold
    if fitted.model == "classical":
        return curve(fitted, moved.ruin.target)
    # A simulated curve is exact at any points. The refit's own would cost its whole capital.
    return curve_over(fitted.risk, surpluses, moved.ruin.target)
