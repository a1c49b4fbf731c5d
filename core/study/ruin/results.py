"""Ruin against surplus, under either model. The curve holds every position of the slider."""

import numpy as np
from scipy import special

from ...conventions import Array
from ...memo import remembered
from ...risk.ruin.paths import Paths
from .classical import ClassicalRisk
from .curve import Curve
from .model import FittedScenario, Risk
from .simulated import SimulatedRisk

PATHS = 500
YEARS_DRAWN = 10


def curve(fitted: FittedScenario, target: float, risk: Risk | None = None) -> Curve:
    return _curve(risk or fitted.risk, fitted.surpluses, target)


@remembered
def _curve(risk: Risk, surplus: Array, target: float) -> Curve:
    return risk.curve(surplus, target)


@remembered
def ruin_at(risk: Risk, surplus: float) -> float:
    return float(risk.ruin(np.array([surplus]))[0])


@remembered
def why_certain(risk: Risk) -> str | None:
    """Why ruin is certain in the long run, which only the classical model looks at."""
    return risk.process().why_certain if isinstance(risk, ClassicalRisk) else None


def paths(fitted: FittedScenario) -> Paths:
    """Timed in years: the horizon, or ten. With no claim rate, in as many claims as the file's."""
    if isinstance(fitted.risk, SimulatedRisk):
        return fitted.risk.paths(PATHS)
    rate, years = fitted.claim_rate, fitted.horizon or YEARS_DRAWN
    claims = fitted.portfolio.sizes.count if rate is None else rate * years
    drawn = fitted.risk.paths(claims, PATHS, fitted.study.seed)
    return Paths(drawn.times / (rate or 1), drawn.gains, drawn.lows)


def ruined_share_interval(ruined: int) -> tuple[float, float]:
    """Clopper and Pearson's 95% interval for the share of paths ruined."""
    low = special.betaincinv(ruined, PATHS - ruined + 1, 0.025) if ruined else 0.0
    high = special.betaincinv(ruined + 1, PATHS - ruined, 0.975) if ruined < PATHS else 1.0
    return float(low), float(high)
