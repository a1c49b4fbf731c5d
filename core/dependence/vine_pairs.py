"""One edge of a vine: its pair copula, and the choice of that copula by AIC."""

from collections.abc import Iterable
from dataclasses import dataclass
from types import ModuleType
from typing import Any

import numpy as np
from scipy.optimize import minimize, minimize_scalar

from ..arguments import known_names
from ..conventions import Array
from ..errors import InputError
from .lean_import import import_without_plotting

FAMILY_LABELS = {
    "gaussian": "Gaussian",
    "t": "Student t",
    "clayton": "Clayton",
    "gumbel": "Gumbel",
    "frank": "Frank",
    "joe": "Joe",
    "bb1": "BB1",
    "independence": "Independence",
}
DEFAULT_FAMILIES = ("gaussian", "t", "clayton", "gumbel", "frank")

_LIBRARY_NAMES = {"t": "student", "independence": "indep"}
_SYMMETRIC = ("gaussian", "t", "frank", "independence")
_LARGEST_CORRELATION = 0.9999


def vinecopulib() -> ModuleType:
    """pyvinecopulib, imported on first use: it is slow to load and not every processor runs it."""
    try:
        return import_without_plotting("pyvinecopulib")
    except (ImportError, OSError, RuntimeError) as error:
        raise InputError(
            "The vine copula library, pyvinecopulib, could not be loaded. Its ready-made build "
            "for Intel and AMD processors needs AVX2, which some older or virtual machines lack.",
            "Use a machine with AVX2, or build the library there with: "
            "pip install --force-reinstall --no-binary pyvinecopulib pyvinecopulib",
        ) from error


def checked_families(families: Iterable[str] | str) -> tuple[str, ...]:
    names = known_names(families, FAMILY_LABELS, "copula family")
    return tuple(name for name in FAMILY_LABELS if name in names)


@dataclass(frozen=True)
class PairCopula:
    """A fitted copula as plain numbers. Rotations are anticlockwise, in degrees."""

    family: str
    parameters: tuple[float, ...] = ()
    rotation: int = 0
    loglik: float = 0.0

    @property
    def aic(self) -> float:
        return 2 * len(self.parameters) - 2 * self.loglik

    @property
    def label(self) -> str:
        return FAMILY_LABELS[self.family] + (f" {self.rotation}°" if self.rotation else "")

    @property
    def tau(self) -> float:
        return float(self.bicop().tau)

    @property
    def upper_tail(self) -> float:
        """The coefficient of upper tail dependence."""
        return float(self.bicop().taildep[1, 1])

    def bicop(self, pairs: Array | None = None) -> Any:
        """The same copula as a pyvinecopulib object, ready for `pairs` if they hold ranges."""
        bicop = _new_bicop(self.family, self.rotation, pairs)
        if self.parameters:
            bicop.parameters = np.array(self.parameters)[:, None]
        return bicop

    def first_given_second(self, probability: Array, second: Array) -> Array:
        """The quantile of the first variable, given the second."""
        if self.family == "frank":
            return _frank_quantile(self.parameters[0], probability, second)
        return self.bicop().hinv2(side_by_side(probability, second))


def side_by_side(first: Array, second: Array) -> Array:
    """Two columns in the memory order that pyvinecopulib reads without a copy."""
    return np.array([first, second]).T


def paired_ranges(first: Array, second: Array) -> Array:
    """Each has one row of values, or rows of upper and lower ends. Ranges make four columns."""
    if len(first) == len(second) == 1:
        return side_by_side(first[0], second[0])
    return np.array([first[0], second[0], first[-1], second[-1]]).T


def best_pair_copula(pairs: Array, families: Iterable[str]) -> PairCopula:
    """The lowest AIC among the families and their rotations."""
    fits = [
        fit_pair_copula(pairs, family, rotation)
        for family in families
        for rotation in ((0,) if family in _SYMMETRIC else (0, 90, 180, 270))
    ]
    return min(fits, key=lambda fit: fit.aic)


def fit_pair_copula(pairs: Array, family: str, rotation: int = 0) -> PairCopula:
    """Maximum likelihood over the family's whole range.

    pyvinecopulib searches only near the sample's Kendall's tau, and on claims it can stop short.
    `fit_copula` cannot serve here: it goes beyond the parameter ranges that pyvinecopulib can
    simulate, and is several times slower on samples as short as period totals.
    """
    if family == "independence":
        return PairCopula(family)
    bicop = _new_bicop(family, rotation, pairs)

    def cost(*parameters: float) -> float:
        bicop.parameters = np.array(parameters)[:, None]
        return -float(bicop.loglik(pairs))

    low, high = bicop.parameters_lower_bounds.flatten(), bicop.parameters_upper_bounds.flatten()
    if family in ("gaussian", "t"):
        low[0], high[0] = -_LARGEST_CORRELATION, _LARGEST_CORRELATION
    if family == "t":
        # The likelihood is close to quadratic in atanh(rho) and 1 / nu.
        start = np.arctanh(fit_pair_copula(pairs, "gaussian").parameters[0]), 0.1
        bounds = [np.arctanh([low[0], high[0]]), (1 / high[1], 1 / low[1])]
        found = minimize(lambda x: cost(np.tanh(x[0]), 1 / x[1]), start, bounds=bounds)
        parameters = [np.tanh(found.x[0]), 1 / found.x[1]]
    elif family == "bb1":
        # The density is undefined where the first parameter is zero.
        found = minimize(lambda x: cost(*x), (0.3, 1.2), bounds=[(1e-4, high[0]), (1, high[1])])
        parameters = found.x
    else:
        found = minimize_scalar(cost, bounds=(low[0], high[0]), options={"xatol": 1e-6})
        parameters = [found.x]
    return PairCopula(family, tuple(map(float, parameters)), rotation, -float(found.fun))


def library_family(family: str) -> Any:
    return getattr(vinecopulib().BicopFamily, _LIBRARY_NAMES.get(family, family))


def _new_bicop(family: str, rotation: int, pairs: Array | None) -> Any:
    kind = "d" if pairs is not None and pairs.shape[1] == 4 else "c"
    return vinecopulib().Bicop(library_family(family), rotation, var_types=[kind, kind])


def _frank_quantile(theta: float, probability: Array, given: Array) -> Array:
    # pyvinecopulib bisects for this, thirty times more slowly.
    rest = (1 - probability) * np.exp(-theta * given)
    if abs(theta) < 1:
        quantile = -np.log1p(probability * np.expm1(-theta) / (probability + rest)) / theta
    else:
        quantile = -np.log((rest + probability * np.exp(-theta)) / (probability + rest)) / theta
    return np.clip(quantile, 1e-10, 1 - 1e-10)
