"""A book under a treaty as the classical surplus process: Poisson claims, watched at every moment.

Time is counted in claims, so that nothing here needs a claim rate. The gross claim and premium are
turned into net ones, and `SurplusProcess` does the rest.
"""

import math
from dataclasses import dataclass, replace

from ...conventions import Array
from ...errors import InputError
from ...memo import remembered
from ...severity.distribution import Distribution
from .curve import Curve, require_premium_left
from .inversion import ACCURATE_DOWN_TO
from .lundberg import Lundberg
from .paths import Paths, simulate_paths
from .process import SurplusProcess
from .treaty import Treaty

_PATH_STEPS = 60
_OUT_OF_REACH = 1e6  # times the largest surplus on the curve
_BOUND_POINTS, _MOST_BOUND_POINTS = 2**14, 2**20
_BOUND_WIDTH = 1e-3  # the gap between the bounds, as a share of the upper one


@dataclass(frozen=True)
class ClassicalRisk:
    """All that ruin depends on besides the surplus. Results are cached by it.

    `claim` is what is paid after any inflation, and the premium is loaded on `priced_claim`.
    Time is counted in claims: `claims` are expected within the horizon, None meaning for ever.
    """

    claim: Distribution
    priced_claim: float
    loading: float
    treaty: Treaty
    claims: float | None

    @property
    def resolution(self) -> float:
        return ACCURATE_DOWN_TO

    @property
    def gross(self) -> "ClassicalRisk":
        return replace(self, treaty=Treaty()) if self.treaty.cedes else self

    @property
    def for_ever(self) -> "ClassicalRisk":
        return replace(self, claims=None)

    def at_loading(self, loading: float) -> "ClassicalRisk":
        return replace(self, loading=float(loading))

    def at_retention(self, retention: float | None) -> "ClassicalRisk":
        return replace(self, treaty=replace(self.treaty, retention=retention))

    def premium_and_claims(self) -> tuple[float, float]:
        """Net and expected, for one claim."""
        return _per_claim(self)

    def process(self) -> SurplusProcess:
        """Net of the treaty, at one claim a year."""
        premium, mean = _per_claim(self)
        require_premium_left(premium)
        claim = self.treaty.net_claim(self.claim)
        if math.isinf(mean):
            return SurplusProcess(claim, 1.0, 0.0, priced_claim=premium)
        # Rounded, so that a loading which inflation exactly cancels is zero.
        return _unpriced(claim).with_loading(round(premium / mean - 1, 12))

    def ruin(self, surplus: Array) -> Array:
        return self.process().ruin_probability(surplus, self.claims)

    def curve(self, surplus: Array, target: float) -> Curve:
        process = self.process()
        capital = _capital(process, target, self.claims, _OUT_OF_REACH * float(surplus[-1]))
        ruin = process.ruin_probability(surplus, self.claims)
        return Curve(surplus, ruin, capital, process.severity.mgf_limit() == 0)

    def required_loading(self, surplus: float, target: float) -> float:
        """The gross loading that meets the target, after inflation and reinsurance."""
        process = self.process()
        net = process.with_loading(process.required_loading(target, surplus, self.claims))
        extra = (net.premium_rate - _per_claim(self)[0]) / (1 - self.treaty.quota_share)
        return self.loading + extra / self.priced_claim

    def paths(self, claims: float, paths: int, seed: int) -> Paths:
        """Timed in claims."""
        return _paths(self, claims, paths, seed)


@remembered
def _unpriced(claim: Distribution) -> SurplusProcess:
    """Every loading shares the work that is done on the claims."""
    return SurplusProcess(claim, 1.0, 0.0)


@remembered
def _per_claim(risk: ClassicalRisk) -> tuple[float, float]:
    premium = (1 + risk.loading) * risk.priced_claim
    return risk.treaty.net_premium(risk.claim, premium), risk.treaty.net_claim(risk.claim).mean()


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
def bounds(risk: ClassicalRisk, surplus: Array) -> tuple[Array, Array]:
    """On ultimate ruin, from one quick grid."""
    return risk.process().ruin_bounds(surplus, _BOUND_POINTS)


@remembered
def close_bounds(risk: ClassicalRisk, surplus: float) -> tuple[float, float]:
    """On ultimate ruin at one surplus: 0.1% apart, if a million points can do it."""
    process = risk.process()
    lower, upper = process.ruin_bounds(surplus, _BOUND_POINTS)
    # The gap is in proportion to the step.
    needed = _BOUND_POINTS * (upper - lower) / (upper * _BOUND_WIDTH)
    if needed <= _BOUND_POINTS:
        return lower, upper
    return process.ruin_bounds(surplus, min(2 ** math.ceil(math.log2(needed)), _MOST_BOUND_POINTS))


@remembered
def lundberg(risk: ClassicalRisk) -> Lundberg:
    return risk.process().lundberg


@remembered
def _paths(risk: ClassicalRisk, claims: float, paths: int, seed: int) -> Paths:
    return simulate_paths(risk.process(), claims, paths, _PATH_STEPS, seed)
