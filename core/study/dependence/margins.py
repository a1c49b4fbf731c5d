"""The margins of the joint model.

They are fitted to the paired amounts, not taken from the line's severity model: a cover hit
together with another is often larger or smaller than the same cover hit alone.
"""

from dataclasses import replace

from ...conventions import Array
from ...dependence.margins import MIN_AMOUNTS, Margin, MarginSpecification
from ...errors import InputError
from ...memo import remembered
from ..study import Study
from ..threshold.results import threshold_in_force
from .pairs import Pairs, pairs


def claim_pairs(study: Study) -> Pairs:
    """The pairs, provided that they are claims, which the splice can describe."""
    found = pairs(study)
    if found.of_totals:
        closer = [by for by in study.claims.pairings if by != "month"]
        remedy = (
            f"Pair by {closer[0]} to see it."
            if closer and not study.claims.are_totals
            else "It needs two covers on one claim or policy, as in the motor sample on the Data "
            "page."
        )
        raise InputError(
            "The joint loss model rests on the size of single claims, and these pairs are totals "
            f"by {found.unit}.",
            f"{remedy} For the sum of period totals, see the Capital page.",
        )
    return found


def margin_specifications(study: Study) -> tuple[MarginSpecification, MarginSpecification]:
    first, second = claim_pairs(study).names
    return _specification(study, first), _specification(study, second)


def joint_margins(study: Study) -> tuple[Margin, Margin]:
    """Each cover's amount where both are hit."""
    found, (first, second) = claim_pairs(study), margin_specifications(study)
    return _joint_margin(first, found.joint, 0), _joint_margin(second, found.joint, 1)


def alone_margins(study: Study) -> dict[int, Margin]:
    """Each cover's amount where only it is hit, by its position in the pair."""
    margins = {}
    for position, amounts in enumerate(claim_pairs(study).alone):
        if len(amounts) >= MIN_AMOUNTS:
            margins[position] = _margin(margin_specifications(study)[position], amounts)
        elif len(amounts):
            note = "Too few amounts to fit: the margin where both are hit is used instead."
            margins[position] = replace(joint_margins(study)[position], n=len(amounts), note=note)
    return margins


def _specification(study: Study, line: str) -> MarginSpecification:
    try:
        threshold = threshold_in_force(study, line)
    except InputError:
        threshold = None  # The margin's own note then says what was fitted instead.
    return MarginSpecification(threshold, study.claims.line(line).truncation)


@remembered
def _joint_margin(spec: MarginSpecification, joint: Array, position: int) -> Margin:
    return spec.fit(joint[:, position])


@remembered
def _margin(spec: MarginSpecification, amounts: Array) -> Margin:
    return spec.fit(amounts)
