"""What a different price, retention or threshold would do to ruin."""

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...conventions import Array
from ...errors import InputError
from ...memo import remembered
from ...progress import steps
from ...risk.ruin.inversion import ACCURATE_DOWN_TO
from ..study import Study
from ..threshold.results import sensitivity_thresholds, with_threshold
from .classical import ClassicalRisk, lundberg
from .model import FittedScenario, Risk, fit_scenario
from .portfolio import line_model, rounded
from .results import curve, ruin_at
from .scenarios import with_position

_FINER_RETENTIONS = 11
_MOST_DOUBLINGS = 20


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
    base = classical_only(fitted).at_retention(None)
    found = _scan(base, fitted.surplus, fitted.portfolio.sizes.amounts)
    best = _safest(found)
    helps = max(found[best], ACCURATE_DOWN_TO) < 0.999 * ruin_at(base, fitted.surplus)
    retentions = sorted(found)
    return RetentionScan(
        np.array(retentions),
        np.array([found[retention] for retention in retentions]),
        np.array([fitted.premium_and_profit(base.at_retention(r))[1] for r in retentions]),
        best if helps else None,
    )


@remembered
def _scan(risk: ClassicalRisk, surplus: float, amounts: tuple[float, ...]) -> dict[float, float]:
    """Ruin at round retentions, extended while it still falls, then refined at the minimum."""
    found = _ruin_by_retention(risk, surplus, amounts)
    if not found:
        ruin_at(risk.at_retention(amounts[-1]), surplus)  # raises the reason
    for factor, end in ((0.5, amounts[0]), (2.0, amounts[-1])):
        for _ in range(_MOST_DOUBLINGS):
            if _safest(found) != end:
                break
            end = rounded(factor * end)
            found |= _ruin_by_retention(risk, surplus, [end])
    best = _safest(found)
    low = max((retention for retention in found if retention < best), default=best / 2)
    high = min((retention for retention in found if retention > best), default=best)
    return found | _ruin_by_retention(risk, surplus, _between(low, high))


def _safest(found: dict[float, float]) -> float:
    """The retention with the least ruin. A tie goes to the highest, which cedes least profit."""
    return min(found, key=lambda retention: (max(found[retention], ACCURATE_DOWN_TO), -retention))


def _between(low: float, high: float) -> set[float]:
    return {rounded(amount) for amount in np.geomspace(low, high, _FINER_RETENTIONS)}


def _ruin_by_retention(
    risk: ClassicalRisk, surplus: float, retentions: Iterable[float]
) -> dict[float, float]:
    found, tried = {}, sorted(retentions)
    for retention in steps(tried, "Trying retentions"):
        with suppress(InputError):  # cover that costs more than the whole premium
            found[retention] = ruin_at(risk.at_retention(retention), surplus)
    return found


def cheapest_retention(fitted: FittedScenario, target: float) -> float | None:
    """The highest retention that meets the target; None if no layer is needed."""
    base = classical_only(fitted).at_retention(None)
    if ruin_at(base, fitted.surplus) <= target:
        return None
    scan = retention_scan(fitted)
    if not (meeting := scan.retentions[scan.ruin <= target]).size:
        raise InputError("No retention meets the target on its own.")
    low = float(meeting[-1])
    high = float(min(scan.retentions[scan.retentions > low], default=2 * low))
    for _ in range(_MOST_DOUBLINGS):  # it may lie above every retention scanned
        if _ruin_by_retention(base, fitted.surplus, [high]).get(high, 1.0) > target:
            break
        low, high = high, rounded(2 * high)
    found = _ruin_by_retention(base, fitted.surplus, _between(low, high))
    return max((r for r, ruin in found.items() if ruin <= target), default=low)


def capping_retention(fitted: FittedScenario) -> float | None:
    """A retention with unlimited cover under which every approximation exists.

    None if they already do, or if no such cover leaves half the profit.
    """
    risk, sizes = classical_only(fitted), fitted.portfolio.sizes
    gross_profit = fitted.premium_and_profit(risk.at_retention(None))[1]
    if _has_tijms(risk) or gross_profit <= 0:
        return None
    unlimited = replace(risk, treaty=replace(risk.treaty, limit=None))
    higher = [rounded(sizes.amounts[-1] * 10**power) for power in range(1, 7)]
    for amount in (*sizes.amounts, *higher):
        capped = unlimited.at_retention(amount)
        affordable = (
            amount >= sizes.large and fitted.premium_and_profit(capped)[1] >= gross_profit / 2
        )
        if affordable and _has_tijms(capped):
            return amount
    return None


def _has_tijms(risk: ClassicalRisk) -> bool:
    try:
        return lundberg(risk).has_tijms
    except InputError:
        return False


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


def ruin_by_threshold(study: Study) -> pd.DataFrame:
    """Refitted at each threshold, from one surplus. `capital` is infinite where none will do."""
    now, target = fit_scenario(study), study.ruin.target
    line, study = threshold_line(study, now), with_position(study, surplus=now.surplus)
    thresholds, amounts = sensitivity_thresholds(study, line), study.claims.line(line).amounts
    rows = []
    for threshold in steps(thresholds, "Refitting at other thresholds"):
        row = {"threshold": threshold, "above": int((amounts > threshold).sum()), "remark": ""}
        try:
            moved = with_threshold(study, line, threshold)
            fitted = fit_scenario(moved)
            threshold_line(moved, fitted)
            found = curve(fitted, target)
            capital, row["ruin"] = found.capital, found.at(fitted.surplus)
            row["capital"] = math.inf if isinstance(capital, InputError) else capital
        except InputError as refusal:
            row |= {"ruin": math.nan, "capital": math.nan, "remark": refusal.cause}
        rows.append(row)
    return pd.DataFrame(rows)
