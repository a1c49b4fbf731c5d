"""Which claims a scenario is about, and the sizes that suit them.

Nothing here depends on a fitted model, so the sliders and the default surplus stay where they
are when the threshold moves.
"""

import math
from dataclasses import dataclass

import numpy as np

from ...conventions import Array
from ...data.claims import LineClaims
from ...memo import remembered
from ..annual.frequency import claim_rate, require_single_claims
from ..study import Study
from .settings import DEFAULT_LOADING, Scenario, TypedClaims

STEPS = 200
_DEFAULT_RUIN = 0.01
_ROUND_AMOUNTS = (1, 1.5, 2, 3, 5, 7)


@dataclass(frozen=True)
class Sizes:
    """From the claims themselves.

    `surplus` is the default and `reach` the end of its slider. `amounts` are round claim sizes,
    from small to beyond the largest.
    """

    count: int
    mean: float
    square_over_mean: float
    large: float
    surplus: float
    reach: float
    amounts: tuple[float, ...]


@dataclass(frozen=True)
class Exposure:
    """`lines` is empty for typed claims. `claim_rate` is None where nothing tells it."""

    name: str
    lines: tuple[str, ...]
    claim_rate: float | None
    sizes: Sizes


def exposure_of(study: Study, scenario: Scenario) -> Exposure:
    if scenario.scope == "typed":
        return Exposure("Typed claims", (), scenario.typed.claim_rate, _typed_sizes(scenario.typed))
    claims = study.claims
    require_single_claims(claims)
    lines: tuple[str, ...]
    if scenario.line is not None:
        name, lines = scenario.line, (scenario.line,)
    elif claims.shares_rows and claims.total_line is not None:
        name, lines = "Whole book", (claims.total_line,)
    else:
        name, lines = "Whole book", claims.book
    sizes = _observed_sizes(tuple(claims.line(line) for line in lines))
    rates = [rate for line in lines if (rate := claim_rate(study, line)) is not None]
    return Exposure(name, lines, sum(rates) if len(rates) == len(lines) else None, sizes)


def surplus_steps(sizes: Sizes, surplus: float) -> Array:
    """The slider's positions: from zero to a round amount well above the default surplus."""
    return _steps(max(sizes.reach, surplus))


def rounded(amount: float, digits: int = 2) -> float:
    return float(f"{amount:.{digits}g}")


def _steps(reach: float) -> Array:
    power = math.floor(math.log10(reach))
    lead = next(lead for lead in (1, 2, 4, 10) if float(f"{lead}e{power}") >= rounded(reach, 12))
    return np.array([float(f"{lead * step / STEPS}e{power}") for step in range(STEPS + 1)])


@remembered
def _observed_sizes(lines: tuple[LineClaims, ...]) -> Sizes:
    return _sizes(np.concatenate([line.amounts for line in lines]))


@remembered
def _typed_sizes(typed: TypedClaims) -> Sizes:
    return _sizes(typed.distribution().ppf((np.arange(2000) + 0.5) / 2000))


def _sizes(amounts: Array) -> Sizes:
    """The default surplus is what a diffusion with the claims' own two moments would need."""
    mean = float(amounts.mean())
    square_over_mean = mean * float(np.mean((amounts / mean) ** 2))
    wanted = -math.log(_DEFAULT_RUIN) * square_over_mean / (2 * DEFAULT_LOADING)
    steps = _steps(4 * wanted)[::2]
    median, large, largest = np.quantile(amounts, [0.5, 0.99, 1.0])
    low, high = max(median, mean / 10) / 2, 10 * largest
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)))
    ladder = (float(f"{lead}e{power}") for power in powers for lead in _ROUND_AMOUNTS)
    return Sizes(
        amounts.size,
        mean,
        square_over_mean,
        float(large),
        float(steps[steps <= wanted][-1]),
        float(steps[-1]),
        tuple(amount for amount in ladder if low <= amount <= high),
    )
