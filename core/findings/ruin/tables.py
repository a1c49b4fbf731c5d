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
from ...study.ruin.case import Case, case_of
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


def approximations(case: Case) -> dict[str, Callable[[Array], Array]]:
    """Those that exist, by name. Refuses, with the reason, if none does."""
    constants = results.lundberg(case.business)
    found: dict[str, Callable[[Array], Array]] = {
        "Lundberg's bound": constants.bound,
        "Cramér": constants.cramer,
    }
    if constants.has_tijms:
        found["Tijms"] = constants.tijms
    return found


def surplus_table(study: Study) -> ResultTable:
    """Twenty starting surpluses, as in Bajalan and Namdar's second table."""
    case, target = case_of(study), study.ruin.target
    net = results.curve(case, target)
    columns = {f"Ruin {horizon_words(case.horizon)}": net.ruin}
    note = ""
    if case.horizon is None and not net.why_certain:
        lower, upper = results.bounds(case.business, net.surplus)
        columns |= {"Lower bound": lower, "Upper bound": upper}
        note = "The bounds round every ladder height down and up; the truth lies between them."
        with suppress(InputError):
            columns["Tijms"] = results.lundberg(case.business).tijms(net.surplus)
    if case.scenario.treaty.cedes:
        columns["Without reinsurance"] = results.curve(case, target, case.business.gross).ruin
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
    case, money = case_of(study), study.money
    forever = case.business.for_ever
    exact = results.ruin_at(forever, case.surplus)
    lower, upper = results.close_bounds(forever, case.surplus)
    values = {"Pollaczek-Khinchine": exact, "Its lower bound": lower, "Its upper bound": upper}
    try:
        constants, at = results.lundberg(case.business), np.array([case.surplus])
        values |= {name: float(formula(at)[0]) for name, formula in approximations(case).items()}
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
    title = f"Ultimate ruin from a surplus of {money(case.surplus)}, by method"
    return ResultTable(title, pd.DataFrame(rows), kinds, note)


def _error(value: float, exact: float) -> float:
    """Rounded, as the last digits are the estimate's own error."""
    return math.nan if isinstance(ruin_cell(exact), str) else round(value / exact - 1, 5) + 0.0


def remedy_table(study: Study, progress: Progress = silent) -> ResultTable:
    """More capital, a higher price or reinsurance, each with the others left as they are."""
    case, target, money = case_of(study), study.ruin.target, study.money
    business, profit_title = case.business, f"Expected profit {period_words(case)}"

    def capital() -> tuple[str, float, float]:
        amount = results.curve(case, target).capital
        if isinstance(amount, InputError):
            raise InputError(amount.cause)
        ruin = results.ruin_at(business, amount)
        return f"Surplus of {money(amount)}", ruin, case.premium_and_profit()[1]

    def price() -> tuple[str, float, float]:
        loading = remedies.required_loading(business, case.surplus, target)
        priced = business.at_loading(loading)
        ruin = results.ruin_at(priced, case.surplus)
        return f"Loading of {formats.percent(loading)}", ruin, case.premium_and_profit(priced)[1]

    def cover(retention: float | None, otherwise: str) -> tuple[str, float, float]:
        covered = business.at_retention(retention)
        text = otherwise if retention is None else treaty_words(covered.treaty, money)
        return text, results.ruin_at(covered, case.surplus), case.premium_and_profit(covered)[1]

    now = f"Surplus of {money(case.surplus)}, loading of {share(business.loading)}"
    rows = [("As things are", now, results.ruin_now(case, target), case.premium_and_profit()[1])]
    levers = {
        "Capital": capital,
        "Price": price,
        "Safest cover": lambda: cover(
            remedies.retention_scan(case, progress).best, "No layer helps"
        ),
        "Cheapest cover": lambda: cover(
            remedies.cheapest_retention(case, target), "No layer is needed"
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
        f"Ways to a ruin probability of {formats.one_in(target)} {horizon_words(case.horizon)}",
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
                {"Scenario": scenario.name, **_scenario_row(study, case_of(study, scenario))}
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


def _scenario_row(study: Study, case: Case) -> dict[str, Any]:
    scenario, target = case.scenario, study.ruin.target
    capital = results.curve(case, target).capital
    follows = scenario.inflation and scenario.premium_follows_inflation
    return {
        "Ruin": ruin_cell(results.ruin_now(case, target)),
        "Horizon": horizon_words(case.horizon).capitalize(),
        "Profit a year": math.nan if case.claim_rate is None else case.premium_and_profit()[1],
        "Surplus needed": "out of reach" if isinstance(capital, InputError) else capital,
        "Surplus": case.surplus,
        "Loading": scenario.loading,
        "Reinsurance": treaty_words(scenario.treaty, study.money),
        "Claims a year": case.claim_rate or math.nan,
        "Inflation": inflation_words(scenario) if follows else scenario.inflation,
        "Claims": f"{case.exposure.name}: {case.model}",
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
    case, found = case_of(study), remedies.ruin_by_threshold(study, progress)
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
        f"Ruin by the threshold of {remedies.threshold_line(study, case)}",
        frame,
        {"Threshold": "money", "Ruin": "probability", needed: "money"},
        f"Across these thresholds ruin {horizon_words(case.horizon)} runs from "
        f"{ruin_words(found['ruin'].min())} to {ruin_words(found['ruin'].max())}.",
    )
