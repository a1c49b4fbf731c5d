"""Round surpluses and retentions that suit a set of claims, for sliders and searches."""

import math
from dataclasses import dataclass

import numpy as np

from ...conventions import Array
from ..towers import round_amounts, rounded

STEPS = 200
_PLACEHOLDER_RUIN = 0.01
_ROOM = 4  # the slider reaches at least so many times the placeholder
_LARGE_CLAIM_LEVEL = 0.99
_EXACT_DIGITS = 12


@dataclass(frozen=True)
class ClaimScales:
    """Amounts taken from the claims and not from a fit, so they stay put as a threshold moves.

    `surplus` is a placeholder, and `reach` the end of its slider. `amounts` are round claim sizes,
    from small to beyond the largest.
    """

    count: int
    mean: float
    square_over_mean: float
    large: float
    surplus: float
    reach: float
    amounts: tuple[float, ...]


def round_steps(reach: float, leads: tuple[int, ...] = (1, 2, 3, 4, 6, 8, 10)) -> Array:
    """Even steps from zero to the first round amount that is at least `reach`."""
    power = math.floor(math.log10(reach))
    lead = next(lead for lead in leads if float(f"{lead}e{power}") >= rounded(reach, _EXACT_DIGITS))
    return np.array([float(f"{lead * step / STEPS}e{power}") for step in range(STEPS + 1)])


def claim_scales(amounts: Array, loading: float) -> ClaimScales:
    """The placeholder surplus is what a diffusion with the claims' own two moments would need.

    From a surplus u it is ruined with chance exp(-2 loading u E[X] / E[X²]), which is solved for u.
    """
    mean = float(amounts.mean())
    square_over_mean = mean * float(np.mean((amounts / mean) ** 2))
    wanted = -math.log(_PLACEHOLDER_RUIN) * square_over_mean / (2 * loading)
    surpluses = round_steps(_ROOM * wanted, leads=(1, 2, 4, 10))[::2]
    median, large, largest = np.quantile(amounts, [0.5, _LARGE_CLAIM_LEVEL, 1.0])
    lowest_retention, highest_retention = max(median, mean / 10) / 2, 10 * largest
    return ClaimScales(
        count=amounts.size,
        mean=mean,
        square_over_mean=square_over_mean,
        large=float(large),
        surplus=float(surpluses[surpluses <= wanted][-1]),
        reach=float(surpluses[-1]),
        amounts=tuple(round_amounts(lowest_retention, highest_retention)),
    )
