"""The tables of the copula fits."""

import math

import pandas as pd

from ...dependence.copula import FAMILIES
from ...dependence.fit import CopulaFit
from ...formats import count
from ...study.dependence.pairs import pairs
from ...study.dependence.results import comparison, copula_in_use, fit_tests, method_in_force
from ...study.study import Study
from ..values import ResultTable

REJECT_BELOW = 0.05
# With more degrees of freedom a t is the Gaussian, and their number says nothing.
_AS_GAUSSIAN = 1000
_SYMBOLS = {"rho": "ρ", "nu": "ν", "theta": "θ", "delta": "δ"}


def parameter_names(fit: CopulaFit) -> list[str]:
    return [_SYMBOLS[parameter.name] for parameter in fit.copula.formulas.parameters]


def copula_table(study: Study) -> ResultTable:
    fits, used = comparison(study), copula_in_use(study)
    shown = [
        fit
        for fit in sorted(fits.fits.values(), key=lambda fit: fit.aic)
        if fit is used or not (fit.copula.rotation and fit.reduces_to)
    ]
    marks = {used.copula.name: "in use", fits.best.copula.name: "best"}
    rows = [
        {"Copula": _row_name(fit, marks.get(fit.copula.name))}
        | _estimates(fit, fits.errors[fit.copula.name])
        for fit in shown
    ]
    on_ranks = method_in_force(study) == "ranks"
    first, second = pairs(study).names
    return ResultTable(
        f"Copulas of {first} and {second}",
        pd.DataFrame(rows),
        dict.fromkeys(("Log-likelihood", "AIC", "BIC"), "likelihood")
        | dict.fromkeys(("Parameter", "s.e."), "number")
        | dict.fromkeys(("Second parameter", "Its s.e."), "freedom")
        | dict.fromkeys(("Kendall's tau", "Lower tail", "Upper tail"), "number"),
        f"Fitted to {count(used.n)} pairs {'on ranks' if on_ranks else 'by IFM'}; the lowest AIC "
        "is best. Standard errors allow for the margins being estimated"
        f"{'' if on_ranks else ', approximately, by the formula for ranks'}. "
        "A rotation of 180° swaps the tails; 90° and 270° give negative dependence. "
        '"=" marks a fit that has turned into a simpler family; rotations that do are left out.',
    )


def fit_test_table(study: Study) -> ResultTable:
    rows = [
        {
            "Copula": test.copula.label,
            "Distance": test.statistic,
            "p-value": test.p_value,
            "Verdict at 5%": "Rejected" if test.p_value < REJECT_BELOW else "Not rejected",
        }
        for test in fit_tests(study)
    ]
    replicates = study.dependence.replicates
    return ResultTable(
        "Goodness of fit by the Kendall process",
        pd.DataFrame(rows),
        {"p-value": "p_value"},
        f"Cramér-von Mises distance on ranks, against {count(replicates)} refitted simulations "
        f"with the data's ties, so no p-value is below 1/{count(replicates + 1)}. Thousands of "
        "pairs can reject a copula for a flaw too small to matter; a few pairs reject little.",
    )


def _row_name(fit: CopulaFit, mark: str | None) -> str:
    name = fit.copula.label
    if fit.reduces_to:
        name += f" = {FAMILIES[fit.reduces_to].label}"
    elif fit.copula.values:
        name += f" ({', '.join(parameter_names(fit))})"
    remarks = [remark for remark in (mark, "at limit" if fit.at_limit else None) if remark]
    return f"{name}: {', '.join(remarks)}" if remarks else name


def _estimates(fit: CopulaFit, errors: tuple[float, ...]) -> dict[str, object]:
    absent = (math.nan, math.nan)
    values, errors = tuple(_tidy(x, 1e-7) for x in fit.copula.values) + absent, errors + absent
    if fit.copula.family == "t" and values[1] > _AS_GAUSSIAN:
        values, errors = (values[0], math.nan), (errors[0], math.nan)
    tau, lower, upper = (_tidy(x, 5e-4) for x in (fit.copula.tau, *fit.copula.tails))
    return {
        "Parameter": values[0],
        "s.e.": errors[0],
        "Second parameter": values[1],
        "Its s.e.": errors[1],
        "Log-likelihood": _tidy(fit.loglik, 1e-3),
        "AIC": fit.aic,
        "BIC": fit.bic,
        "Kendall's tau": tau,
        "Lower tail": lower,
        "Upper tail": upper,
    }


def _tidy(value: float, negligible: float) -> float:
    return 0.0 if abs(value) < negligible else value
