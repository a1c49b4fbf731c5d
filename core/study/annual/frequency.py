"""How often claims come, and how much that varies."""

from collections.abc import Sequence

from ...data.claims import Claims
from ...errors import InputError
from ...memo import remembered
from ...risk.dispersion import dispersion_of
from ..next_year.results import claim_rate
from ..study import Study
from .settings import CountModel

count_evidence = remembered(dispersion_of)


def require_single_claims(claims: Claims) -> None:
    if claims.are_totals:
        raise InputError(
            "The rows are period totals, which show neither how many claims there were nor "
            "how large each was.",
            "Load one row per claim, or choose Typed claims on the Ruin page and give a claim "
            "size distribution and the claims a year.",
        )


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


def expected_count(study: Study, line: str) -> float:
    require_single_claims(study.claims)
    rate = claim_rate(study, line)
    if rate is None:
        raise InputError(
            "The claims have no dates, so the number of claims a year is unknown.",
            "Give a date column or the years observed on the Data page, or type the claims a "
            "year on the Ruin page.",
        )
    return rate


def count_dispersion(study: Study, line: str) -> float:
    """Variance over mean of the counts: 1 unless they reject Poisson or the user chose."""
    chosen = study.annual.counts.get(line)
    test = count_evidence(study.restated.recorded.claims, (line,))
    if test is None or chosen == "poisson":
        return 1.0
    return test.ratio if (test.is_excessive if chosen is None else test.ratio > 1) else 1.0
