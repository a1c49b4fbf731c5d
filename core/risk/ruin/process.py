"""The classical surplus process, and its chance of falling below zero."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, cast

import numpy as np

from ...arguments import require_finite, require_positive
from ...conventions import Array
from ...errors import InputError
from ...formats import as_typed, percent
from ...severity.distribution import Distribution, Points
from . import finite, ultimate
from .atoms import Atoms, typical_claim
from .lundberg import Lundberg, solve_lundberg

LARGEST_SURPLUS = 1e150
"""In typical claims."""

_SMALLEST_TARGET = 1e-8
_HIGHEST_LOADING = 1e9
_MOST_CLAIMS = 1e20
_PRICED_UP_TO = 1e-3
_HORIZONS_KEPT = 64


@dataclass(frozen=True)
class SurplusProcess:
    """The classical surplus u + c t - (claims to time t), with Poisson claims.

    Methods take the surplus `u` as a number or an array, and `horizon` in years or None for ever.

    Args:
        severity: The distribution of one claim, such as `Gamma(2, 1)` or a fit's `.dist`.
        claim_rate: The expected number of claims a year.
        loading: The premium's margin: c = (1 + loading) * claim_rate * mean claim.
        priced_claim: Stands in for an infinite mean claim in c. By default it is the mean of
            claims limited to the size that 1 in 1,000 exceeds.
    """

    severity: Distribution
    claim_rate: float
    loading: float
    priced_claim: float | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.severity, Distribution):
            raise InputError(
                "The severity is not a distribution.",
                "Pass one such as Gamma(2, 1), or the .dist of a fit.",
            )
        if self.severity.support()[0] < 0:
            raise InputError(
                "The severity allows negative claims.",
                "Use a distribution of money amounts that starts at zero or above.",
            )
        require_positive(**{"claim rate": self.claim_rate})
        require_finite(loading=self.loading)
        if self.loading <= -1:
            raise InputError("A loading of -100% or less leaves no premium.", "Raise the loading.")
        if float(self.loading) > _HIGHEST_LOADING:
            raise InputError("The loading is too large to compute with.", "Write 10% as 0.1.")
        if self.priced_claim is not None:
            require_positive(**{"priced claim": self.priced_claim})
        for name in ("claim_rate", "loading"):  # NumPy's narrow types would overflow or round
            object.__setattr__(self, name, float(getattr(self, name)))

    def __repr__(self) -> str:
        return (
            f"Surplus process, claim rate {as_typed(self.claim_rate)} a year\n"
            f"  severity {self.severity.label}, mean {as_typed(self.severity.mean())}\n"
            f"  premium {as_typed(self.premium_rate)} a year, loading {percent(self.loading)}"
        ) + (f"\n  Ultimate ruin is certain: {self.why_certain}." if self.why_certain else "")

    @cached_property
    def premium_rate(self) -> float:
        """The premium a year."""
        mean = self.severity.mean()
        if math.isinf(mean):
            mean = self.priced_claim or self.severity.lev(self.severity.isf(_PRICED_UP_TO))
        return (1 + self.loading) * self.claim_rate * mean

    @cached_property
    def why_certain(self) -> str | None:
        """Why ultimate ruin is certain from any surplus; None if it is not."""
        if math.isinf(self.severity.mean()):
            return "the mean claim is infinite, so no premium covers it"
        if self.loading <= 0:
            return "the premium does not exceed the expected claims"
        return None

    def with_loading(self, loading: float) -> "SurplusProcess":
        """The same claims at another price, sharing the work done on them."""
        other = replace(self, loading=loading)
        for_ever = self._ultimate.at_loading(other.loading)
        other.__dict__.update(_unit=self._unit, _ultimate=for_ever, _atoms=self._atoms)
        return other

    def ruin_probability(self, u: Points, horizon: float | None = None) -> Points:
        """The chance of ruin from surplus u within `horizon` years, or ever.

        Good to 0.1% (for ever) and 1% (within a horizon) of itself, down to 1e-6.
        """
        return _over(u, lambda surplus: self._ruin(surplus, _checked_horizon(horizon)))

    def ruin_bounds(self, u: Points, points: int = 2**16) -> tuple[Points, Points]:
        """Rigorous bounds on ultimate ruin, from one grid of `points` up to the largest u."""
        if self.why_certain:
            return _over(u, np.ones_like), _over(u, np.ones_like)
        if not isinstance(points, int | np.integer) or not 2 <= points <= 2**22:
            raise InputError("The number of points is out of range.", "Give 2 to 4,194,304.")
        top = float(np.max(self._within_reach(_surpluses(u)), initial=1e-6 * self._unit))
        grid, lower, upper = ultimate.ruin_bounds(self.severity, self.loading, top, int(points))
        # Both bounds are step functions, constant from one grid point up to the next.
        cells = np.searchsorted(grid, _surpluses(u).clip(max=top), side="right") - 1
        return _over(u, lambda _: lower[cells]), _over(u, lambda _: upper[cells])

    def adjustment_coefficient(self) -> float:
        """The k > 0 with M(k) = 1 + (1 + loading) mu k. Heavy tails have none."""
        return self.lundberg.coefficient

    def lundberg_bound(self, u: Points) -> Points:
        """exp(-k u), which ultimate ruin never exceeds."""
        return _over(u, self.lundberg.bound)

    def cramer(self, u: Points) -> Points:
        """C exp(-k u), which ultimate ruin approaches at large surplus."""
        return _over(u, self.lundberg.cramer)

    def tijms(self, u: Points) -> Points:
        """Cramér's approximation plus a term that makes it exact at zero and on average."""
        return _over(u, self.lundberg.tijms)

    def required_capital(self, target: float, horizon: float | None = None) -> float:
        """The least surplus with a ruin probability of at most `target`."""
        _require_target(target)
        if _checked_horizon(horizon) is None:
            self._require_survival("No surplus meets the target")
        if self.ruin_probability(0.0, horizon) <= target:
            return 0.0

        def excess(log_size: float) -> float:
            ruin = self.ruin_probability(self._unit * math.exp(log_size), horizon)
            return math.log(max(ruin, 1e-300) / target)

        refusal = InputError(
            "No surplus that can be computed meets the target: the claims' tail is too heavy.",
            "Cap each claim with reinsurance, or choose a horizon.",
        )
        limits = math.log(1e-7), math.log(LARGEST_SURPLUS)
        return self._unit * math.exp(_falling_root(excess, math.log(60.0), limits, refusal))

    def required_loading(self, target: float, u: float, horizon: float | None = None) -> float:
        """The least loading with a ruin probability of at most `target` from surplus u."""
        _require_target(target)
        require_finite(surplus=u)
        forever = _checked_horizon(horizon) is None
        if forever and math.isinf(self.severity.mean()):
            self._require_survival("No loading meets the target")
        floor = 0.0 if forever else -1.0  # within a horizon a loss-making price may do

        def excess(log_margin: float) -> float:
            ruin = self.with_loading(floor + math.exp(log_margin)).ruin_probability(u, horizon)
            return math.log(max(ruin, 1e-300) / target)

        refusal = InputError(
            "No loading up to 1,000,000% meets the target from this surplus.",
            "Raise the surplus or buy reinsurance.",
        )
        limits = math.log(1e-4 if forever else 0.01), math.log(1e4)
        return floor + math.exp(_falling_root(excess, math.log(0.2 - floor), limits, refusal))

    @cached_property
    def lundberg(self) -> Lundberg:
        """The constants k, C and a of the approximations."""
        self._require_survival("There is no adjustment coefficient")
        return solve_lundberg(self.severity, self._unit, self.loading)

    @cached_property
    def _unit(self) -> float:
        return typical_claim(self.severity)

    @cached_property
    def _ultimate(self) -> ultimate.UltimateRuin:
        return ultimate.UltimateRuin(self.severity, self._unit, self.loading)

    @cached_property
    def _atoms(self) -> dict[float, Atoms]:
        return {}

    @cached_property
    def _by_horizon(self) -> dict[float, finite.FiniteRuin]:
        return {}

    def _require_survival(self, consequence: str) -> None:
        if self.why_certain:
            raise InputError(
                f"{consequence}: ultimate ruin is certain, because {self.why_certain}.",
                "Choose a finite horizon, or cap the claims."
                if math.isinf(self.severity.mean())
                else "Raise the loading above zero, or choose a finite horizon.",
            )

    def _within_reach(self, surplus: Array) -> Array:
        if (surplus > 1.01 * LARGEST_SURPLUS * self._unit).any():
            raise InputError("The surplus is too large to compute with.", "Give a finite amount.")
        return surplus

    def _ruin(self, surplus: Array, horizon: float | None) -> Array:
        self._within_reach(surplus)
        if horizon is None:
            return self._ultimate_ruin(surplus)
        if horizon == 0:
            return np.zeros_like(surplus)
        if len(self._by_horizon) > _HORIZONS_KEPT:
            self._by_horizon.clear()
        premium, claims = self.premium_rate / self.claim_rate, self.claim_rate * horizon
        if claims > _MOST_CLAIMS or not premium * claims < LARGEST_SURPLUS * self._unit:
            raise InputError(
                "The claims or the premium within this horizon are too large to compute with.",
                "Shorten the horizon, or give None for ultimate ruin.",
            )
        fresh = finite.FiniteRuin(self.severity, self._unit, premium, claims, self._atoms)
        ruin = self._by_horizon.setdefault(horizon, fresh)(surplus)
        return np.minimum(ruin, self._ultimate_ruin(surplus))

    def _ultimate_ruin(self, surplus: Array) -> Array:
        if self.why_certain:
            return np.ones_like(surplus)
        ruin = self._ultimate(surplus)
        if (tiny := ruin < ultimate.NOISE).any():
            ruin[tiny] = np.minimum(self._asymptote(surplus[tiny]), ultimate.NOISE)
        return ruin

    def _asymptote(self, surplus: Array) -> Array:
        """Takes over where rounding error would: Cramér, or ruin by one large claim."""
        if self.severity.mgf_limit() > 0:
            return self.lundberg.cramer(surplus)
        return self.severity.stop_loss(surplus) / (self.loading * self.severity.mean())


def _surpluses(u: Any) -> Array:
    try:
        surplus = np.asarray(u, dtype=float).ravel()
    except (TypeError, ValueError, OverflowError):
        raise InputError("The surplus is not numeric.", "Give a number or an array.") from None
    if not (surplus >= 0).all():
        raise InputError("A surplus is negative or missing.", "Give amounts of zero or more.")
    return surplus


def _over(u: Points, formula: Callable[[Array], Array]) -> Points:
    """A number for a number, an array of the same shape for an array."""
    values = formula(_surpluses(u))
    return cast(Points, cast(Any, values.reshape(np.shape(u)) if np.shape(u) else float(values[0])))


def _checked_horizon(horizon: float | None) -> float | None:
    if horizon is None or (np.isscalar(horizon) and horizon == math.inf):
        return None
    require_finite(horizon=horizon)
    if horizon < 0:
        raise InputError("The horizon is negative.", "Give years, or None for ultimate ruin.")
    return float(horizon)


def _require_target(target: float) -> None:
    require_finite(target=target)
    if not _SMALLEST_TARGET <= target < 1:
        raise InputError(
            f"A target probability of {target:g} is out of range.",
            "Give one from 1e-8 to under 1, such as 0.005 for 1 in 200.",
        )


def _falling_root(
    excess: Callable[[float], float], start: float, limits: tuple[float, float], refusal: InputError
) -> float:
    """Where a falling function reaches zero; the lower limit if it is below zero even there."""
    from scipy import optimize

    direction = 1 if excess(start) > 0 else -1
    near, stride = start, math.log(2)
    while near != limits[direction > 0]:
        far = min(max(near + direction * stride, limits[0]), limits[1])
        if (excess(far) > 0) != (direction > 0):
            return float(optimize.brentq(excess, near, far, xtol=1e-9))
        near, stride = far, 1.5 * stride
    if direction > 0:
        raise refusal
    return near
