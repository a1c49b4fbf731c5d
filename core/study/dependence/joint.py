"""The joint loss model of the two covers: their total, and the comparison with the skew-t."""

import numpy as np

from ...dependence.copula import CANDIDATES
from ...dependence.joint import JointLoss, TotalLoss
from ...dependence.joint_summary import Surfaces, Total, against_observed, joint_surfaces
from ...dependence.model_comparison import JointSpecification, ModelComparison, compare_with_skew_t
from ...memo import remembered
from ..study import Study
from .margins import alone_margins, claim_pairs, joint_margins, margin_specifications
from .pairs import Pairs, fitted_pairs
from .results import copula_in_use

_surfaces = remembered(joint_surfaces)
_skew_t_comparison = remembered(compare_with_skew_t)


def joint_loss(study: Study) -> JointLoss:
    """The two amounts where both covers are hit."""
    first, second = joint_margins(study)
    return JointLoss(first.dist, second.dist, copula_in_use(study).copula)


def total(study: Study) -> Total:
    found = claim_pairs(study)
    alone = tuple((margin.n / found.hit, margin.dist) for margin in alone_margins(study).values())
    return _total(TotalLoss(joint_loss(study), alone), found)


def surfaces(study: Study) -> Surfaces:
    return _surfaces(joint_loss(study))


def skew_t_comparison(study: Study) -> ModelComparison:
    form = CANDIDATES[copula_in_use(study).copula.name]
    spec = JointSpecification(
        margin_specifications(study), form, study.dependence.method == "ranks"
    )
    return _skew_t_comparison(fitted_pairs(study), spec, study.seed)


@remembered
def _total(model: TotalLoss, found: Pairs) -> Total:
    return against_observed(model, np.concatenate([found.joint.sum(axis=1), *found.alone]))
