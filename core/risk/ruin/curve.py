"""Ruin against surplus, as either model gives it."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ...conventions import Array
from ...errors import InputError
from ...memo import remembered


@dataclass(frozen=True, eq=False)
class Curve:
    """`capital` is the surplus that meets the target, or the reason why none does."""

    surplus: Array
    ruin: Array
    capital: float | InputError
    is_heavy: bool = False

    def at(self, surplus: float) -> float:
        """Exact at the curve's own points."""
        return float(np.interp(surplus, self.surplus, self.ruin))


class RuinModel(Protocol):
    """A frozen value that holds all that ruin depends on besides the surplus."""

    def ruin(self, surplus: Array) -> Array: ...
    def curve(self, surplus: Array, target: float) -> Curve: ...


@remembered
def curve_over(risk: RuinModel, surplus: Array, target: float) -> Curve:
    return risk.curve(surplus, target)


@remembered
def ruin_at(risk: RuinModel, surplus: float) -> float:
    return float(risk.ruin(np.array([surplus]))[0])


def require_premium_left(net_premium: float) -> None:
    if net_premium <= 0:
        raise InputError(
            "The reinsurance would cost more than the whole premium.",
            "Raise the retention, or lower the limit or the reinsurer's loading.",
        )
