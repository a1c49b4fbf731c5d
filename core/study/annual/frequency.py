"""How often claims come, and how much that varies."""

from collections.abc import Sequence
from dataclasses import dataclass

from ...data.claims import Claims
from ...errors import InputError
from ...memo import remembered
from ...risk.annual_counts import ClaimCounts, Dispersion, measure_dispersion
from ..study import Study
from .settings import CountModel

FEWEST_PERIODS = 5


@dataclass(frozen=True)
class CountEvidence:
    period: str
    dispersion: Dispersion


def require_single_claims(claims: Claims) -> None:
    if claims.are_totals:
        raise InputError(
            "The rows are period totals, which show neither how many claims there were nor "
            "how large each was.",
            "Load one row per claim, or choose Typed claims on the Ruin page and give a claim "
            "size distribution and the claims a year.",
        )


def claim_rate(study: Study, line: str) -> float | None:
    """Claims a year over the time observed, else as typed. None if neither is known."""
    if (years := study.claims.years) is None:
        return study.annual.claim_rates.get(line)
    return study.claims.line(line).amounts.size / years


def with_claim_rate(study: Study, lines: Sequence[str], total: float | None) -> Study:
    """Type one rate for these lines together; None goes back to the data.

    It tells how long the file took to gather, so every line's rate follows from it.
    """
    rates = {}
    if total is not None:
        sizes = {name: study.claims.line(name).amounts.size for name in study.claims.lines}
        per_claim = total / sum(sizes[name] for name in lines)
        rates = {name: size * per_claim for name, size in sizes.items()}
    return study.edit("annual", claim_rates=rates)


def with_count_model(study: Study, line: str, model: CountModel | None) -> Study:
    others = {name: chosen for name, chosen in study.annual.counts.items() if name != line}
    return study.edit("annual", counts=others if model is None else {**others, line: model})


@remembered
def count_evidence(claims: Claims, lines: tuple[str, ...]) -> CountEvidence | None:
    """From the longest period there are enough of; shorter ones mistake seasons for risk."""
    for period in ("year", "quarter", "month", "half-year"):
        if period in claims.periods:
            counts = claims.period_counts(period)[list(lines)].sum(axis=1)
            if len(counts) >= FEWEST_PERIODS and counts.sum() > 0:
                return CountEvidence(period, measure_dispersion(counts))
    return None


def claim_counts(study: Study, line: str) -> ClaimCounts:
    """Negative binomial where the counts reject Poisson, unless the user chose."""
    require_single_claims(study.claims)
    rate = claim_rate(study, line)
    if rate is None:
        raise InputError(
            "The claims have no dates, so the number of claims a year is unknown.",
            "Give a date column or the years observed on the Data page, or type the claims a "
            "year on the Ruin page.",
        )
    chosen, evidence = study.annual.counts.get(line), count_evidence(study.claims, (line,))
    if evidence is None or chosen == "poisson":
        return ClaimCounts(rate)
    test = evidence.dispersion
    overdispersed = test.is_excessive if chosen is None else test.ratio > 1
    return ClaimCounts(rate, dispersion=test.ratio) if overdispersed else ClaimCounts(rate)
