"""The joint loss model of the two covers: their total, and the comparison with the skew-t."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from ...conventions import Array
from ...dependence.copula import CANDIDATES
from ...dependence.joint import JointLoss, TotalLoss, observed_var
from ...dependence.model_comparison import JointSpecification, ModelComparison, compare_with_skew_t
from ...memo import remembered
from ..study import Study
from .margins import alone_margins, claim_pairs, joint_margins, margin_specifications
from .pairs import Pairs, fitted_pairs
from .results import copula_in_use

LEVELS = (0.5, 0.9, 0.95, 0.99, 0.995, 0.999)
_GRID_SIZE = 60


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


def joint_loss(study: Study) -> JointLoss:
    """The two amounts where both covers are hit."""
    first, second = joint_margins(study)
    return JointLoss(first.dist, second.dist, copula_in_use(study).copula)


def total(study: Study) -> Total:
    found = claim_pairs(study)
    alone = tuple((margin.n / found.hit, margin.dist) for margin in alone_margins(study).values())
    return _total(TotalLoss(joint_loss(study), alone), found)


def surfaces(study: Study) -> Surfaces:
    joint = joint_loss(study)
    x, y = (
        np.geomspace(margin.ppf(0.002), margin.ppf(0.998), _GRID_SIZE)
        for margin in (joint.first, joint.second)
    )
    across, up = np.meshgrid(x, y)
    density = np.exp(joint.logpdf(across, up) + np.log(across) + np.log(up)) * np.log(10) ** 2
    return Surfaces(x, y, joint.cdf(across, up), density)


def skew_t_comparison(study: Study) -> ModelComparison:
    form = CANDIDATES[copula_in_use(study).copula.name]
    spec = JointSpecification(
        margin_specifications(study), form, study.dependence.method == "ranks"
    )
    return _skew_t_comparison(fitted_pairs(study), spec, study.seed)


_skew_t_comparison = remembered(compare_with_skew_t)


@remembered
def _total(model: TotalLoss, found: Pairs) -> Total:
    observed = np.sort(np.concatenate([found.joint.sum(axis=1), *found.alone]))
    independent = model.with_independent_amounts()
    levels = np.array(LEVELS)
    risk = pd.DataFrame([_observed_risk(observed, level) for level in LEVELS], index=levels)
    for suffix, loss in (("", model), ("_independent", independent)):
        risk[f"var{suffix}"] = var = loss.var(levels)
        risk[f"tvar{suffix}"] = loss.tvar(levels, var)
    grid = np.geomspace(np.quantile(observed, 0.02), max(observed[-1], risk["var"].max()), 120)
    curve = {"total": grid, "model": model.sf(grid), "independent": independent.sf(grid)}
    return Total(observed, model.mean(), risk, pd.DataFrame(curve))


def _observed_risk(ordered: Array, level: float) -> dict[str, float]:
    """Empirical VaR and TVaR, with a 95% interval from order statistics; NaN beyond the data."""
    n = len(ordered)
    risk = dict.fromkeys(("var_observed", "tvar_observed", "low", "high"), np.nan)
    if n * (1 - level) >= 1 - 1e-9:
        var = float(observed_var(ordered, np.array(level)))
        excess = np.maximum(ordered - var, 0).mean()
        low, high = np.ceil(special.bdtrik([0.025, 0.975], n, level)).astype(int)
        risk |= {"var_observed": var, "tvar_observed": var + excess / (1 - level)}
        risk |= {"low": ordered[max(low - 1, 0)], "high": ordered[high] if high < n else np.nan}
    return risk
