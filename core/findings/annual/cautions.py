"""Reasons to doubt a line's yearly total."""

from ... import formats
from ...study.annual.frequency import CountEvidence


def evidence_words(evidence: CountEvidence) -> str:
    test = evidence.dispersion
    p = formats.p_value(test.p_value)
    return (
        f"claim counts over {formats.plural(test.periods, evidence.period)} have "
        f"{formats.number(test.ratio, 2)} times the Poisson variance, "
        f"p {p if p.startswith('<') else '= ' + p}"
    )
