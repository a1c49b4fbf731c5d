"""The ruin results as tables."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from ... import formats
from ...conventions import Array
from ...errors import InputError
from ...risk.ruin import classical
from ...risk.ruin.classical import ClassicalRisk
from ...risk.ruin.curve import ruin_at
from ...study.ruin import remedies, results
from ...study.ruin.model import (
    FittedScenario,
    Risk,
    as_classical,
    fit_scenario,
    other_model,
    under_model,
)
from ...study.ruin.scenarios import current_scenario
from ...study.study import Study
from ..values import ResultTable
from .wording import (
    MODEL_NAMES,
    cover_words,
    horizon_words,
    inflation_words,
    period_words,
    ruin_cell,
    ruin_words,
    share,
    treaty_words,
)

_ROWS = slice(10, None, 10)


def approximations(risk: ClassicalRisk) -> dict[str, Callable[[Array], Array]]:
    """Those that exist, by name. Refuses, with the reason, if none does."""
    constants = classical.lundberg(risk)
    found: dict[str, Callable[[Array], Array]] = {
        "Lundberg's bound": constants.bound,
        "Cramér": constants.cramer,
    }
    if constants.has_tijms:
        found["Tijms"] = constants.tijms
    return found


def surplus_table(study: Study) -> ResultTable:
    """Twenty starting surpluses, as in Bajalan and Namdar's second table."""
    fitted, target = fit_scenario(study), study.ruin.target
    risk, surplus = fitted.risk, fitted.round_surpluses[_ROWS]

    def column(of: Risk, ruin: Array | None = None) -> list[float | str]:
        if ruin is None:
            ruin = np.array([*map(results.curve(fitted, target, of).at, surplus)])
        return [ruin_cell(chance, of) for chance in ruin]

    title, note = f"Ruin {horizon_words(fitted.horizon)}", ""
    columns = {title: column(risk)}
    if isinstance(risk, ClassicalRisk) and risk.claims is None and not results.why_certain(risk):
        lower, upper = classical.bounds(risk, surplus)
        columns |= {"Lower bound": column(risk, lower), "Upper bound": column(risk, upper)}
        note = "The bounds round every ladder height down and up; the truth lies between them."
        with suppress(InputError):
            columns["Tijms"] = column(risk, classical.lundberg(risk).tijms(surplus))
    if fitted.scenario.cover.cedes:
        columns["Without reinsurance"] = column(risk.gross)
    with suppress(InputError):
        other = under_model(fitted, other_model(fitted.model))
        columns[f"{MODEL_NAMES[other.model]}, {horizon_words(other.horizon)}"] = column(other.risk)
    return ResultTable(
        "Ruin by starting surplus",
        pd.DataFrame({"Starting surplus": surplus, **columns}),
        {"Starting surplus": "money", **dict.fromkeys(columns, "percent"), title: "probability"},
        note,
    )


def approximation_table(study: Study) -> ResultTable:
    """Ultimate ruin at the surplus in force, by every classical method."""
    fitted, money = fit_scenario(study), study.money
    forever = as_classical(fitted).for_ever
    exact = ruin_at(forever, fitted.surplus)
    lower, upper = classical.close_bounds(forever, fitted.surplus)
    values = {"Pollaczek-Khinchine": exact, "Its lower bound": lower, "Its upper bound": upper}
    try:
        constants, at = classical.lundberg(forever), np.array([fitted.surplus])
        values |= {name: float(formula(at)[0]) for name, formula in approximations(forever).items()}
        constants.tijms(at)
        decay = "not needed" if constants.weight == 0 else money(constants.decay)
        note = (
            f"Adjustment coefficient k = 1 / {money(1 / constants.coefficient)}; Cramér's C = "
            f"{formats.number(constants.constant, 4)}; Tijms' a: {decay}."
        )
    except InputError as refusal:
        note = str(refusal)
    error = "Error against Pollaczek-Khinchine"
    rows: list[dict[str, Any]] = [
        {"Method": name, "Ruin at any time": ruin_cell(value, forever)}
        # Rounded, as the last digits are the estimate's own error.
        | {error: round(value / exact - 1, 5) + 0.0 if exact >= forever.resolution else math.nan}
        for name, value in values.items()
    ]
    rows[0][error] = math.nan
    missing = [name for name in ("Lundberg's bound", "Cramér", "Tijms") if name not in values]
    rows += [{"Method": name, "Ruin at any time": "does not exist"} for name in missing]
    kinds = {"Ruin at any time": "probability", error: "percent"}
    title = f"Classical ruin at any time from a surplus of {money(fitted.surplus)}, by method"
    return ResultTable(title, pd.DataFrame(rows), kinds, note)


def remedy_table(study: Study) -> ResultTable:
    """More capital, a higher price or reinsurance, each with the others left as they are."""
    fitted, target, money = fit_scenario(study), study.ruin.target, study.money
    risk, profit_title = fitted.risk, f"Expected profit {period_words(fitted)}"

    def capital() -> tuple[str, float, float]:
        amount = results.curve(fitted, target).capital
        if isinstance(amount, InputError):
            raise InputError(amount.cause)
        ruin = ruin_at(risk, amount)
        return f"Surplus of {money(amount)}", ruin, fitted.premium_and_profit()[1]

    def price() -> tuple[str, float, float]:
        loading = remedies.required_loading(risk, fitted.surplus, target)
        priced = risk.at_loading(loading)
        ruin = ruin_at(priced, fitted.surplus)
        return f"Loading of {formats.percent(loading)}", ruin, fitted.premium_and_profit(priced)[1]

    def cover(retention: float | None, otherwise: str) -> tuple[str, float, float]:
        covered = remedies.classical_only(fitted).at_retention(retention)
        text = otherwise if retention is None else treaty_words(covered.treaty, money)
        return text, ruin_at(covered, fitted.surplus), fitted.premium_and_profit(covered)[1]

    now = f"Surplus of {money(fitted.surplus)}, loading of {share(risk.loading)}"
    ruin_now = ruin_at(risk, fitted.surplus)
    rows = [("Current settings", now, ruin_now, fitted.premium_and_profit()[1])]
    levers = {"Capital": capital, "Price": price}
    note = "Each row changes one thing. The Reinsurance page compares covers."
    if fitted.model == "classical":
        levers["Safest cover"] = lambda: cover(
            remedies.retention_scan(fitted).best, "No layer helps"
        )
        levers["Cheapest cover"] = lambda: cover(
            remedies.cheapest_retention(fitted, target), "No layer is needed"
        )
        note = (
            "Each row changes one thing. The safest cover has the retention with the least ruin, "
            "and the cheapest has the highest that meets the target, under the treaty's limit and "
            "loading."
        )
    for name, solve in levers.items():
        try:
            rows.append((name, *solve()))
        except InputError as refusal:
            rows.append((name, refusal.cause, math.nan, math.nan))
    frame = pd.DataFrame(rows, columns=["Lever", "Setting", "Ruin", profit_title])
    frame["Ruin"] = [ruin_cell(ruin, risk) for ruin in frame["Ruin"]]
    return ResultTable(
        f"Ways to a ruin probability of {formats.one_in(target)} {horizon_words(fitted.horizon)}",
        frame,
        {"Ruin": "probability", profit_title: "money"},
        note,
    )


def scenario_table(study: Study) -> ResultTable:
    rows = []
    for scenario in (*study.ruin.pinned, current_scenario(study)):
        try:
            rows.append(
                {"Scenario": scenario.name, **_scenario_row(study, fit_scenario(study, scenario))}
            )
        except InputError as refusal:
            rows.append({"Scenario": scenario.name, "Ruin": refusal.cause})
    target = formats.one_in(study.ruin.target)
    amounts = ("Surplus", "Profit a year", "Surplus needed")
    return ResultTable(
        "Scenarios compared",
        pd.DataFrame(rows),
        {"Ruin": "probability", "Loading": "percent", "Inflation": "percent"}
        | {"Claims a year": "number"}
        | dict.fromkeys(amounts, "money"),
        f"Ruin and expected profit are net of reinsurance. The surplus needed is for {target}.",
    )


def _scenario_row(study: Study, fitted: FittedScenario) -> dict[str, Any]:
    scenario, target = fitted.scenario, study.ruin.target
    capital = results.curve(fitted, target).capital
    follows = scenario.inflation and scenario.premium_follows_inflation
    return {
        "Ruin": ruin_cell(ruin_at(fitted.risk, fitted.surplus), fitted.risk),
        "Horizon": horizon_words(fitted.horizon).capitalize(),
        "Profit a year": fitted.premium_and_profit()[1] if fitted.is_yearly else math.nan,
        "Surplus needed": "out of reach" if isinstance(capital, InputError) else capital,
        "Surplus": fitted.surplus,
        "Loading": scenario.loading,
        "Reinsurance": cover_words(scenario, study.money),
        "Model": MODEL_NAMES[fitted.model],
        "Claims a year": fitted.claim_rate or math.nan,
        "Inflation": inflation_words(scenario) if follows else scenario.inflation,
        "Claims": f"{fitted.portfolio.name}: {fitted.severity_label}",
    }


def accounts_table(study: Study) -> ResultTable:
    rows = [(year.premium, year.claims, year.loading) for year in study.ruin.accounts]
    use = "is" if study.ruin.loading_from_accounts else "is not"
    return ResultTable(
        "Past accounts, a row a year",
        pd.DataFrame(rows, columns=["Premium", "Claims", "Loading"]),
        {"Premium": "money", "Claims": "money", "Loading": "percent"},
        f"Their average loading {use} the one in force.",
    )


def threshold_table(study: Study) -> ResultTable:
    fitted, found = fit_scenario(study), remedies.ruin_by_threshold(study)
    needed = f"Surplus for {formats.one_in(study.ruin.target)}"
    frame = pd.DataFrame(
        {
            "Threshold": found["threshold"],
            "Claims above": found["above"],
            "Ruin": [ruin_cell(ruin, fitted.risk) for ruin in found["ruin"]],
            needed: ["out of reach" if math.isinf(c) else c for c in found["capital"]],
        }
    )
    if found["remark"].any():
        frame["Remark"] = found["remark"]
    return ResultTable(
        f"Ruin by the threshold of {remedies.threshold_line(study, fitted)}",
        frame,
        {"Threshold": "money", "Ruin": "probability", needed: "money"},
        f"Across these thresholds ruin {horizon_words(fitted.horizon)} runs from "
        f"{ruin_words(found['ruin'].min(), fitted.risk)} to "
        f"{ruin_words(found['ruin'].max(), fitted.risk)}.",
    )
