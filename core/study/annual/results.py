"""Each line's yearly total, gross and net of the treaty."""

import pandas as pd

from ...data.claims import Claims
from ...memo import remembered
from ...risk.annual import AnnualTotal
from ...risk.annual_counts import ClaimCounts
from ...severity.distribution import Distribution
from ..severity.results import severity_model
from ..study import Study
from .frequency import claim_counts


def annual_loss(study: Study, line: str, net: bool = False) -> AnnualTotal:
    """From the line's counts and its chosen severity. `net` applies the Ruin page's treaty."""
    counts = claim_counts(study, line)
    severity = severity_model(study, line).dist
    return _total(counts, study.reinsurance.treaty.net_claim(severity) if net else severity)


@remembered
def _total(counts: ClaimCounts, severity: Distribution) -> AnnualTotal:
    total = AnnualTotal(counts, severity)
    total.tvar(0.5)  # builds the grids now, so that the cache knows their size
    return total


@remembered
def past_years(claims: Claims) -> pd.DataFrame:
    return claims.period_totals("year")
