"""What a joint loss model comes to: its total beside the observed totals, and its surfaces.

The total is worked out twice, under the copula and with the two amounts independent. The margins
and the chances of each cover being hit are the same in both, so the gap is the copula's alone.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from ..conventions import Array
from .joint import JointLoss, TotalLoss, observed_var

LEVELS = (0.5, 0.9, 0.95, 0.99, 0.995, 0.999)
_CURVE_POINTS = 120
_CURVE_FROM = 0.02  # the quantile of the observed totals at which the curve starts
_GRID_SIZE = 60
_GRID_FROM, _GRID_TO = 0.002, 0.998  # quantiles of each margin


@dataclass(frozen=True, eq=False)
class Total:
    """The total of both covers, given a loss on either."""

    observed: Array
    """In rising order."""
    mean: float
    risk: pd.DataFrame
    """By level: `var tvar`, the same `_independent` and `_observed`, and `low high` for VaR."""
    curve: pd.DataFrame
    """`total`, and the chance of exceeding it under the `model` and if `independent`."""


@dataclass(frozen=True, eq=False)
class Surfaces:
    """Over amounts `x` (columns) and `y` (rows). The density is of their base-10 logs."""

    x: Array
    y: Array
    cdf: Array
    density: Array


def against_observed(model: TotalLoss, totals: Array) -> Total:
    observed = np.sort(totals)
    independent = model.with_independent_amounts()
    levels = np.array(LEVELS)
    risk = pd.DataFrame([_observed_risk(observed, level) for level in LEVELS], index=levels)
    for suffix, loss in (("", model), ("_independent", independent)):
        risk[f"var{suffix}"] = var = loss.var(levels)
        risk[f"tvar{suffix}"] = loss.tvar(levels, var)
    start, end = np.quantile(observed, _CURVE_FROM), max(observed[-1], risk["var"].max())
    grid = np.geomspace(start, end, _CURVE_POINTS)
    curve = {"total": grid, "model": model.sf(grid), "independent": independent.sf(grid)}
    return Total(observed, model.mean(), risk, pd.DataFrame(curve))


def _observed_risk(ordered: Array, level: float) -> dict[str, float]:
    """Empirical VaR and TVaR, with a 95% interval from order statistics; NaN beyond the data."""
    n = len(ordered)
    risk = dict.fromkeys(("var_observed", "tvar_observed", "low", "high"), np.nan)
    if n * (1 - level) >= 1 - 1e-9:
        var = float(observed_var(ordered, np.array(level)))
        excess = np.maximum(ordered - var, 0).mean()
        # The count of totals below the true VaR is binomial, and its quantiles are the two ranks.
        low, high = np.ceil(special.bdtrik([0.025, 0.975], n, level)).astype(int)
        risk |= {"var_observed": var, "tvar_observed": var + excess / (1 - level)}
        risk |= {"low": ordered[max(low - 1, 0)], "high": ordered[high] if high < n else np.nan}
    return risk


def joint_surfaces(joint: JointLoss) -> Surfaces:
    x, y = (
        np.geomspace(margin.ppf(_GRID_FROM), margin.ppf(_GRID_TO), _GRID_SIZE)
        for margin in (joint.first, joint.second)
    )
    across, up = np.meshgrid(x, y)
    # From amounts to their base-10 logs, each side's density is multiplied by amount times ln 10.
    density = np.exp(joint.logpdf(across, up) + np.log(across) + np.log(up)) * np.log(10) ** 2
    return Surfaces(x, y, joint.cdf(across, up), density)
