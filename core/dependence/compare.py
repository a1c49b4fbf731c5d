"""Fit every copula family to two variables and rank the fits."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..arguments import known_names
from ..conventions import Array
from ..errors import InputError
from ..progress import steps
from .copula import CANDIDATES, FAMILIES, Copula
from .fit import CopulaFit, PairSample, fit_copula
from .ranks import pseudo_observations
from .standard_errors import StandardErrors
from .ties import HEAVY_TIES, tie_chance

CLOSE_AIC = 4.0
"""Fits within so many points of each other cannot be told apart."""
_DIFFERENT_TAIL = 0.15  # between two coefficients of upper tail dependence


@dataclass(frozen=True)
class Comparison:
    """Fits and their standard errors, by the name of the family and rotation."""

    fits: dict[str, CopulaFit]
    errors: dict[str, tuple[float, ...]]

    @property
    def best(self) -> CopulaFit:
        """The lowest AIC."""
        return min(self.fits.values(), key=lambda fit: fit.aic)

    def rival_in_the_tail(self, used: CopulaFit) -> Copula | None:
        """A copula that fits about as well as `used`, but has a different upper tail."""

        def difference(copula: Copula) -> float:
            return abs(copula.tails[1] - used.copula.tails[1])

        close = [fit.copula for fit in self.fits.values() if fit.aic < used.aic + CLOSE_AIC]
        furthest = max(close, key=difference)
        return furthest if difference(furthest) > _DIFFERENT_TAIL else None


def compare_copulas(
    x: ArrayLike, y: ArrayLike, families: Iterable[str] | None = None
) -> pd.DataFrame:
    """Fit copulas to the ranks of `x` and `y`, paired by position, by maximum likelihood.

    Rows are `gaussian t clayton gumbel frank joe bb1 independence` and rotations such as
    `gumbel_180`; `families` picks some of them. Columns:

    - `parameter`, `parameter_se`: rho for the Gaussian and t, otherwise theta;
    - `parameter2`, `parameter2_se`: nu for the t, delta for BB1;
    - `loglik aic bic`, and `best`, true for the lowest AIC;
    - `tau lower_tail upper_tail`: Kendall's tau and tail dependence of the fitted copula;
    - `note`: why a standard error is missing, and anything else that qualifies the row.

    Standard errors allow for the ranks being estimated.
    """
    u, v = ranked_pair(x, y)
    names = known_names(CANDIDATES if families is None else families, CANDIDATES, "copula")
    comparison = fit_candidates(u, v, names)
    remarks = []
    if max(tie_chance(u), tie_chance(v)) >= HEAVY_TIES:
        remarks.append("Many values are tied; each counts as the range of ranks that it shares.")
    if isinstance(x, pd.Series) and isinstance(y, pd.Series) and not x.index.equals(y.index):
        remarks.append("The two indexes differ; the values are paired by position.")
    rows = {
        name: _row(fit, comparison.errors[name])
        | {"best": fit is comparison.best, "note": " ".join([fit_note(fit), *remarks]).strip()}
        for name, fit in comparison.fits.items()
    }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("family")


def ranked_pair(
    x: ArrayLike, y: ArrayLike, names: tuple[str, str] = ("x", "y")
) -> tuple[Array, Array]:
    """Pseudo-observations of two variables, refused if one fixes the other."""
    first, second = _column(x, names[0]), _column(y, names[1])
    if len(first) != len(second):
        raise InputError(
            f'"{names[0]}" has {len(first):,} values and "{names[1]}" has {len(second):,}.',
            "Pass one value of each for every pair.",
        )
    u, v = pseudo_observations(pd.DataFrame(dict(zip(names, (first, second), strict=True)))).T
    for order, twin in (("the same", v), ("exactly opposite", 1 - v)):
        if np.abs(u - twin).max() < 1e-12:
            raise InputError(
                f'"{names[0]}" and "{names[1]}" rank the rows in {order} order, so one fixes the '
                "other and no copula has a best fit.",
                "Treat them as one risk, or check whether one was calculated from the other.",
            )
    return np.ascontiguousarray(u), np.ascontiguousarray(v)


def fit_candidates(u: Array, v: Array, names: Iterable[str] = CANDIDATES) -> Comparison:
    """Fit the named families to pairs on the unit square."""
    sample = PairSample(u, v)
    standard_errors = StandardErrors(sample)
    forms = [CANDIDATES[name] for name in names]
    fits, errors = {}, {}
    for form in steps(forms, lambda form: f"Fitting the {form.label} copula"):
        fits[form.name] = fit_copula(form, sample)
        errors[form.name] = standard_errors(fits[form.name])
    return Comparison(fits, errors)


def fit_note(fit: CopulaFit) -> str:
    """What a parameter at the end of its range means; empty if none is."""
    if fit.at_limit:
        return "A parameter is at the limit of its range, with the likelihood still rising."
    if fit.reduces_to == "independence":
        return "Reduces to independence."
    return f"Reduces to {FAMILIES[fit.reduces_to].label}." if fit.reduces_to else ""


def _row(fit: CopulaFit, errors: tuple[float, ...]) -> dict[str, object]:
    absent = (math.nan, math.nan)
    values, errors = fit.copula.values + absent, errors + absent
    lower, upper = fit.copula.tails
    return {
        "parameter": values[0],
        "parameter_se": errors[0],
        "parameter2": values[1],
        "parameter2_se": errors[1],
        "loglik": fit.loglik,
        "aic": fit.aic,
        "bic": fit.bic,
        "tau": fit.copula.tau,
        "lower_tail": lower,
        "upper_tail": upper,
    }


def _column(values: ArrayLike, name: str) -> pd.Series:
    try:
        if np.ndim(values) == 1:
            return pd.Series(values).reset_index(drop=True)
    except ValueError:
        pass  # Ragged lists have no number of dimensions.
    raise InputError(
        f'"{name}" is not a single column of numbers.', "Pass a list, array or Series."
    )
