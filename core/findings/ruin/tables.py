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
from ...progress import Progress, silent
from ...study.ruin import remedies, results
from ...study.ruin.model import FittedScenario, fit_scenario
from ...study.ruin.scenarios import current_scenario
from ...study.study import Study
from ..values import ResultTable
from .wording import (
    horizon_words,
    inflation_words,
    period_words,
    ruin_cell,
    ruin_words,
    share,
    treaty_words,
)

_ROWS = slice(10, None, 10)


def approximations(fitted: FittedScenario) -> dict[str, Callable[[Array], Array]]:
    """Those that exist, by name. Refuses, with the reason, if none does."""
    constants = results.lundberg(fitted.risk)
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
    net = results.curve(fitted, target)
    columns = {f"Ruin {horizon_words(fitted.horizon)}": net.ruin}
    note = ""
    if fitted.horizon is None and not net.why_certain:
        lower, upper = results.bounds(fitted.risk, net.surplus)
        columns |= {"Lower bound": lower, "Upper bound": upper}
        note = "The bounds round every ladder height down and up; the truth lies between them."
        with suppress(InputError):
            columns["Tijms"] = results.lundberg(fitted.risk).tijms(net.surplus)
    if fitted.scenario.treaty.cedes:
        columns["Without reinsurance"] = results.curve(fitted, target, fitted.risk.gross).ruin
    cells = {name: [ruin_cell(p) for p in values[_ROWS]] for name, values in columns.items()}
    kinds = dict.fromkeys(columns, "percent") | {next(iter(columns)): "probability"}
    return ResultTable(
        "Ruin by starting surplus",
        pd.DataFrame({"Starting surplus": net.surplus[_ROWS], **cells}),
        {"Starting surplus": "money", **kinds},
        note,
    )


def approximation_table(study: Study) -> ResultTable:
    """Ultimate ruin at the surplus in force, by every method."""
    fitted, money = fit_scenario(study), study.money
    forever = fitted.risk.for_ever
    exact = results.ruin_at(forever, fitted.surplus)
    lower, upper = results.close_bounds(forever, fitted.surplus)
    values = {"Pollaczek-Khinchine": exact, "Its lower bound": lower, "Its upper bound": upper}
    try:
        constants, at = results.lundberg(fitted.risk), np.array([fitted.surplus])
        values |= {name: float(formula(at)[0]) for name, formula in approximations(fitted).items()}
        constants.tijms(at)
        decay = "not needed" if constants.weight == 0 else money(constants.decay)
        note = (
            f"Adjustment coefficient k = {formats.number(constants.coefficient / money.unit, 4)} "
            f"per {money.currency or 'unit of money'}; Cramér's C = "
            f"{formats.number(constants.constant, 4)}; Tijms' a: {decay}."
        )
    except InputError as refusal:
        note = str(refusal)
    error = "Error against Pollaczek-Khinchine"
    rows = [
        {"Method": name, "Ruin at any time": ruin_cell(value), error: _error(value, exact)}
        for name, value in values.items()
    ]
    rows[0][error] = math.nan
    missing = [name for name in ("Lundberg's bound", "Cramér", "Tijms") if name not in values]
    rows += [{"Method": name, "Ruin at any time": "does not exist"} for name in missing]
    kinds = {"Ruin at any time": "probability", error: "percent"}
    title = f"Ultimate ruin from a surplus of {money(fitted.surplus)}, by method"
    return ResultTable(title, pd.DataFrame(rows), kinds, note)


def _error(value: float, exact: float) -> float:
    """Rounded, as the last digits are the estimate's own error."""
    return math.nan if isinstance(ruin_cell(exact), str) else round(value / exact - 1, 5) + 0.0


def remedy_table(study: Study, progress: Progress = silent) -> ResultTable:
    """More capital, a higher price or reinsurance, each with the others left as they are."""
    fitted, target, money = fit_scenario(study), study.ruin.target, study.money
    risk, profit_title = fitted.risk, f"Expected profit {period_words(fitted)}"

    def capital() -> tuple[str, float, float]:
        amount = results.curve(fitted, target).capital
        if isinstance(amount, InputError):
            raise InputError(amount.cause)
        ruin = results.ruin_at(risk, amount)
        return f"Surplus of {money(amount)}", ruin, fitted.premium_and_profit()[1]

    def price() -> tuple[str, float, float]:
        loading = remedies.required_loading(risk, fitted.surplus, target)
        priced = risk.at_loading(loading)
        ruin = results.ruin_at(priced, fitted.surplus)
        return f"Loading of {formats.percent(loading)}", ruin, fitted.premium_and_profit(priced)[1]

    def cover(retention: float | None, otherwise: str) -> tuple[str, float, float]:
        covered = risk.at_retention(retention)
        text = otherwise if retention is None else treaty_words(covered.treaty, money)
        return text, results.ruin_at(covered, fitted.surplus), fitted.premium_and_profit(covered)[1]

    now = f"Surplus of {money(fitted.surplus)}, loading of {share(risk.loading)}"
    rows = [
        ("As things are", now, results.ruin_now(fitted, target), fitted.premium_and_profit()[1])
    ]
    levers = {
        "Capital": capital,
        "Price": price,
        "Safest cover": lambda: cover(
            remedies.retention_scan(fitted, progress).best, "No layer helps"
        ),
        "Cheapest cover": lambda: cover(
            remedies.cheapest_retention(fitted, target), "No layer is needed"
        ),
    }
    for name, solve in levers.items():
        try:
            rows.append((name, *solve()))
        except InputError as refusal:
            rows.append((name, refusal.cause, math.nan, math.nan))
    frame = pd.DataFrame(rows, columns=["Lever", "Setting", "Ruin", profit_title])
    frame["Ruin"] = [ruin_cell(ruin) for ruin in frame["Ruin"]]
    return ResultTable(
        f"Ways to a ruin probability of {formats.one_in(target)} {horizon_words(fitted.horizon)}",
        frame,
        {"Ruin": "probability", profit_title: "money"},
        "Each row moves one lever. The safest cover has the retention with the least ruin, and the "
        "cheapest has the highest that meets the target, under the treaty's limit and loading.",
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
        "Ruin": ruin_cell(results.ruin_now(fitted, target)),
        "Horizon": horizon_words(fitted.horizon).capitalize(),
        "Profit a year": math.nan if fitted.claim_rate is None else fitted.premium_and_profit()[1],
        "Surplus needed": "out of reach" if isinstance(capital, InputError) else capital,
        "Surplus": fitted.surplus,
        "Loading": scenario.loading,
        "Reinsurance": treaty_words(scenario.treaty, study.money),
        "Claims a year": fitted.claim_rate or math.nan,
        "Inflation": inflation_words(scenario) if follows else scenario.inflation,
        "Claims": f"{fitted.portfolio.name}: {fitted.model}",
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


def threshold_table(study: Study, progress: Progress = silent) -> ResultTable:
    fitted, found = fit_scenario(study), remedies.ruin_by_threshold(study, progress)
    needed = f"Surplus for {formats.one_in(study.ruin.target)}"
    frame = pd.DataFrame(
        {
            "Threshold": found["threshold"],
            "Claims above": found["above"],
            "Ruin": [ruin_cell(ruin) for ruin in found["ruin"]],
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
        f"{ruin_words(found['ruin'].min())} to {ruin_words(found['ruin'].max())}.",
    )
