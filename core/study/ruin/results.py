"""Ruin against surplus, under either model. The curve holds every position of the slider."""

from ...memo import remembered
from ...risk.ruin.classical import ClassicalRisk
from ...risk.ruin.curve import Curve, curve_over
from ...risk.ruin.paths import Paths
from .model import FittedScenario, Risk
from .simulated import SimulatedRisk

PATHS = 500
YEARS_DRAWN = 10


def curve(fitted: FittedScenario, target: float, risk: Risk | None = None) -> Curve:
    return curve_over(risk or fitted.risk, fitted.surpluses, target)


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
