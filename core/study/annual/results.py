"""Each line's yearly total, gross and net of the treaty."""

import math
from dataclasses import dataclass

import pandas as pd

from ... import formats
from ...conventions import SIGNIFICANCE
from ...data.claims import Claims
from ...memo import remembered
from ...risk.annual import AnnualTotal
from ...risk.annual_counts import ClaimCounts
from ...severity.distribution import Distribution
from ..findings import Caution
from ..severity.results import severity_model
from ..study import Study
from .frequency import claim_counts

DOUBTFUL_GRID_ERROR = 0.002


@dataclass(frozen=True)
class AnnualLoss:
    dist: AnnualTotal
    cautions: tuple[Caution, ...]


def annual_loss(study: Study, line: str, net: bool = False) -> AnnualLoss:
    """From the line's counts and its chosen severity. `net` applies the Ruin page's treaty."""
    counts, cautions = claim_counts(study, line)
    severity = severity_model(study, line).dist
    total = _total(counts, study.ruin.treaty.net_claim(severity) if net else severity)
    if not net:
        cautions += _against_history(study, line, total)
    return AnnualLoss(total, cautions + _cautions(study, line, total))


@remembered
def _total(counts: ClaimCounts, severity: Distribution) -> AnnualTotal:
    total = AnnualTotal(counts, severity)
    total.tvar(0.5)  # builds the grids now, so that the cache knows their size
    return total


def _against_history(study: Study, line: str, total: AnnualTotal) -> tuple[Caution, ...]:
    """The model takes claim sizes as independent. A past year that it rules out says otherwise."""
    if "year" not in study.claims.periods:
        return ()
    years = past_years(study.claims)[line]
    chance = total.sf(float(years.max()))
    if 1 - (1 - chance) ** len(years) >= SIGNIFICANCE:
        return ()
    text = (
        f"{line}: the worst of {formats.plural(len(years), 'past year')} cost "
        f"{study.money(years.max())}, which the model puts at {formats.one_in(chance)}. Trend, or "
        "claims that are large together, make bad years likelier than it says."
    )
    return (Caution(text, serious=True),)


@remembered
def past_years(claims: Claims) -> pd.DataFrame:
    return claims.period_totals("year")


def _cautions(study: Study, line: str, total: AnnualTotal) -> tuple[Caution, ...]:
    cautions = []
    if math.isinf(total.mean()):
        text = f"{line}: the fitted tail has no mean, so neither has the year; only VaR exists."
        cautions.append(Caution(text, serious=True))
    elif abs(total.mean_error) > DOUBTFUL_GRID_ERROR:
        text = f"{line}: the grid misses the yearly mean by {formats.percent(total.mean_error, 2)}."
        cautions.append(Caution(text, serious=True))
    if total.grid_error > DOUBTFUL_GRID_ERROR:
        error = formats.percent(total.grid_error, 2)
        cautions.append(Caution(f"{line}: the finest grid leaves quantiles uncertain by {error}."))
    if study.claims.years is None:
        cautions.append(Caution(f"{line}: the claims a year were typed, not counted."))
    if study.claims.line(line).censored is not None:
        text = f"{line}: the year counts claims before policy limits; if they stay, less is paid."
        cautions.append(Caution(text, serious=True))
    if floor := study.claims.line(line).truncation:
        cautions.append(Caution(f"{line}: the year counts only claims from {study.money(floor)}."))
    return tuple(cautions)
