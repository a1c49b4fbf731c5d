"""Whether claim counts vary more than Poisson counts would."""

from dataclasses import dataclass

from scipy.special import chdtrc

from ..conventions import SIGNIFICANCE
from ..data.claims import Claims

FEWEST_PERIODS = 5


@dataclass(frozen=True)
class Dispersion:
    """Fisher's test of whether counts by `period` vary more than Poisson counts would."""

    period: str
    periods: int
    ratio: float
    """The variance of the counts over their mean, which is 1 for Poisson counts."""

    @property
    def p_value(self) -> float:
        return float(chdtrc(self.periods - 1, (self.periods - 1) * self.ratio))

    @property
    def is_excessive(self) -> bool:
        return self.p_value < SIGNIFICANCE


def dispersion_of(claims: Claims, lines: tuple[str, ...]) -> Dispersion | None:
    """From the longest period there are enough of; shorter ones mistake seasons for risk."""
    for period in ("year", "quarter", "month", "half-year"):
        if period in claims.periods:
            counts = claims.period_counts(period)[list(lines)].sum(axis=1)
            if len(counts) >= FEWEST_PERIODS and counts.sum() > 0:
                return Dispersion(period, len(counts), float(counts.var() / counts.mean()))
    return None
