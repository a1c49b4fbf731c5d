"""Choices about each line's yearly total."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from ...errors import InputError

CountModel = Literal["poisson", "negative_binomial"]
FEWEST_CLAIMS_A_YEAR, MOST_CLAIMS_A_YEAR = 1e-4, 1e7


def require_claim_rate(rate: float) -> None:
    if not FEWEST_CLAIMS_A_YEAR <= rate <= MOST_CLAIMS_A_YEAR:
        raise InputError(
            f"{rate:g} claims a year is out of range.", "Give from 0.0001 to 10 million."
        )


@dataclass(frozen=True)
class AnnualSettings:
    """By line; one left out follows the data. `claim_rates` serve only undated claims."""

    counts: Mapping[str, CountModel] = field(default_factory=dict)
    claim_rates: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for rate in self.claim_rates.values():
            require_claim_rate(rate)
        if not set(self.counts.values()) <= {"poisson", "negative_binomial"}:
            raise InputError("The count model is unknown.", "Choose poisson or negative_binomial.")
