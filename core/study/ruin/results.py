"""Ruin against surplus. The curve holds every position of the surplus slider."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from ...conventions import Array
from ...errors import InputError
from ...memo import remembered
from ...risk.ruin.lundberg import Lundberg
from ...risk.ruin.paths import Paths, simulate_paths
from ...risk.ruin.process import SurplusProcess
from .model import FittedScenario, RiskModel, surplus_steps

PATHS = 500
YEARS_DRAWN = 10
_PATH_STEPS = 60
_OUT_OF_REACH = 1e6
_BOUND_POINTS, _MOST_BOUND_POINTS = 2**14, 2**20
_BOUND_WIDTH = 1e-3


@dataclass(frozen=True, eq=False)
class Curve:
    """`capital` is the surplus that meets the target, or the reason why none does."""

    surplus: Array
    ruin: Array
    capital: float | InputError
    why_certain: str | None
    is_heavy: bool


def curve(fitted: FittedScenario, target: float, risk: RiskModel | None = None) -> Curve:
    return _curve(risk or fitted.risk, steps(fitted), target)


def steps(fitted: FittedScenario) -> Array:
    return surplus_steps(fitted.portfolio.sizes, fitted.surplus)


def ruin_now(fitted: FittedScenario, target: float, risk: RiskModel | None = None) -> float:
    """Read from the curve; only a typed surplus between its points needs more work."""
    known = curve(fitted, target, risk)
    if (on_step := np.flatnonzero(known.surplus == fitted.surplus)).size:
        return float(known.ruin[on_step[0]])
    return ruin_at(risk or fitted.risk, fitted.surplus)


@remembered
def ruin_at(risk: RiskModel, surplus: float) -> float:
    return risk.process().ruin_probability(surplus, risk.claims)


@remembered
def _curve(risk: RiskModel, surplus: Array, target: float) -> Curve:
    process = risk.process()
    capital = _capital(process, target, risk.claims, _OUT_OF_REACH * float(surplus[-1]))
    ruin = process.ruin_probability(surplus, risk.claims)
    return Curve(surplus, ruin, capital, process.why_certain, process.severity.mgf_limit() == 0)


def _capital(
    process: SurplusProcess, target: float, claims: float | None, most: float
) -> float | InputError:
    """The surplus for the target, or a refusal above `most`: a heavy tail can ask for 1e100."""
    try:
        capital = process.required_capital(target, claims)
    except InputError as refusal:
        return InputError(refusal.cause, refusal.remedy)
    if capital > most and process.severity.mgf_limit() == 0:
        return InputError(
            "The tail is so heavy that no conceivable surplus meets the target.",
            "The tail is too heavy: cap the claims or set a horizon.",
        )
    return capital


@remembered
def bounds(risk: RiskModel, surplus: Array) -> tuple[Array, Array]:
    """On ultimate ruin, from one quick grid."""
    return risk.process().ruin_bounds(surplus, _BOUND_POINTS)


@remembered
def close_bounds(risk: RiskModel, surplus: float) -> tuple[float, float]:
    """On ultimate ruin at one surplus: 0.1% apart, if a million points can do it."""
    process = risk.process()
    lower, upper = process.ruin_bounds(surplus, _BOUND_POINTS)
    # The gap is in proportion to the step.
    needed = _BOUND_POINTS * (upper - lower) / (upper * _BOUND_WIDTH)
    if needed <= _BOUND_POINTS:
        return lower, upper
    return process.ruin_bounds(surplus, min(2 ** math.ceil(math.log2(needed)), _MOST_BOUND_POINTS))


@remembered
def lundberg(risk: RiskModel) -> Lundberg:
    return risk.process().lundberg


def paths(fitted: FittedScenario, seed: int) -> Paths:
    """Timed in claims: over the horizon, ten years, or as many claims as the file holds."""
    years = fitted.horizon or YEARS_DRAWN
    claims = (
        fitted.portfolio.sizes.count if fitted.claim_rate is None else fitted.claim_rate * years
    )
    return _paths(fitted.risk, claims, seed)


@remembered
def _paths(risk: RiskModel, claims: float, seed: int) -> Paths:
    return simulate_paths(risk.process(), claims, PATHS, _PATH_STEPS, seed)


def ruined_share_interval(ruined: int) -> tuple[float, float]:
    """Clopper and Pearson's 95% interval for the share of paths ruined."""
    low = special.betaincinv(ruined, PATHS - ruined + 1, 0.025) if ruined else 0.0
    high = special.betaincinv(ruined + 1, PATHS - ruined, 0.975) if ruined < PATHS else 1.0
    return float(low), float(high)
