"""The tables of the copula fits."""

import math

import numpy as np
import pandas as pd

from ...dependence.compare import fit_note
from ...dependence.fit import CopulaFit
from ...formats import count
from ...progress import Progress, silent
from ..findings import ResultTable
from ..study import Study
from .pairs import pairs
from .results import comparison, copula_in_use, fit_tests, method_in_force

REJECT_BELOW = 0.05
_SYMBOLS = {"rho": "ρ", "nu": "ν", "theta": "θ", "delta": "δ"}


def parameter_names(fit: CopulaFit) -> list[str]:
    return [_SYMBOLS[parameter.name] for parameter in fit.copula.formulas.parameters]


def copula_table(study: Study, progress: Progress = silent) -> ResultTable:
    fits, used = comparison(study, progress), copula_in_use(study)
    shown = [
        fit
        for fit in sorted(fits.fits.values(), key=lambda fit: fit.aic)
        if fit is used or not (fit.copula.rotation and fit.reduces_to)
    ]
    rows = []
    for fit in shown:
        marks = ["Best."] * (fit is fits.best) + ["In use."] * (fit is used is not fits.best)
        row = _copula_row(fit, fits.errors[fit.copula.name])
        rows.append(row | {"Note": " ".join([*marks, fit_note(fit)]).strip()})
    on_ranks = method_in_force(study) == "ranks"
    first, second = pairs(study).names
    return ResultTable(
        f"Copulas of {first} and {second}",
        pd.DataFrame(rows),
        dict.fromkeys(("Log-lik", "AIC", "BIC"), "likelihood")
        | dict.fromkeys(("Parameter", "s.e.", "2nd", "2nd s.e."), "number")
        | dict.fromkeys(("Tau", "Lower tail", "Upper tail"), "number"),
        f"Fitted to {count(used.n)} pairs {'on ranks' if on_ranks else 'by IFM'}; the lowest AIC "
        "is best. Standard errors allow for the margins being estimated"
        f"{'' if on_ranks else ', by the formula for ranks, which errs on the wide side'}. "
        "A rotation of 180° swaps the tails; 90° and 270° give negative dependence. Rotations "
        "that reduce to a simpler row are left out.",
    )


def fit_test_table(study: Study, progress: Progress = silent) -> ResultTable:
    rows = [
        {
            "Copula": test.copula.label,
            "Distance": test.statistic,
            "p-value": test.p_value,
            "Verdict at 5%": "Rejected" if test.p_value < REJECT_BELOW else "Not rejected",
        }
        for test in fit_tests(study, progress)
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


def _copula_row(fit: CopulaFit, errors: tuple[float, ...]) -> dict[str, object]:
    absent = (math.nan, math.nan)
    values, errors = tuple(np.round(fit.copula.values, 7)) + absent, errors + absent
    names = ", ".join(parameter_names(fit))
    tau, lower, upper = np.round([fit.copula.tau, *fit.copula.tails], 4) + 0.0
    return {
        "Copula": f"{fit.copula.label} ({names})" if names else fit.copula.label,
        "Parameter": values[0],
        "s.e.": errors[0],
        "2nd": values[1],
        "2nd s.e.": errors[1],
        "Log-lik": round(fit.loglik, 4) + 0.0,
        "AIC": fit.aic,
        "BIC": fit.bic,
        "Tau": tau,
        "Lower tail": lower,
        "Upper tail": upper,
    }
