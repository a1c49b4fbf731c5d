"""Reasons to doubt a line's yearly total."""

import math

from ... import formats
from ...conventions import SIGNIFICANCE
from ...risk.annual import AnnualTotal
from ...study.annual.frequency import CountEvidence, count_evidence
from ...study.annual.results import annual_loss, past_years
from ...study.study import Study
from ..values import Caution

DOUBTFUL_GRID_ERROR = 0.002


def annual_cautions(study: Study, line: str, net: bool = False) -> tuple[Caution, ...]:
    total = annual_loss(study, line, net)
    history = () if net else _against_history(study, line, total)
    return count_cautions(study, line) + history + _cautions(study, line, total)


def evidence_words(evidence: CountEvidence) -> str:
    test = evidence.dispersion
    p = formats.p_value(test.p_value)
    return (
        f"claim counts over {formats.plural(test.periods, evidence.period)} have "
        f"{formats.number(test.ratio, 2)} times the Poisson variance, "
        f"p {p if p.startswith('<') else '= ' + p}"
    )


def count_cautions(study: Study, line: str) -> tuple[Caution, ...]:
    chosen, evidence = study.annual.counts.get(line), count_evidence(study.claims, (line,))
    if evidence is None:
        text = "counts are taken as Poisson; too few dated periods to measure their spread."
    elif chosen == "poisson" and evidence.dispersion.is_excessive:
        text = f"Poisson counts understate bad years; {evidence_words(evidence)}."
    elif chosen == "negative_binomial" and evidence.dispersion.ratio <= 1:
        text = f"no negative binomial fits, as {evidence_words(evidence)}."
    elif chosen == "poisson" or (chosen is None and not evidence.dispersion.is_excessive):
        return ()
    else:
        text = (
            f"counts are negative binomial, as {evidence_words(evidence)}. Growth"
            f"{'' if evidence.period == 'year' else ' and seasons'} in the counts would read as "
            "randomness here."
        )
    return (Caution(f"{line}: {text}"),)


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
