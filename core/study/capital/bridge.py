"""From the 1-in-200 of an average past year to the headline, one group of settings at a time."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from ...errors import InputError
from ...forecast.assumptions import Assumptions
from ...memo import remembered, side_case
from ...progress import steps
from ..catastrophes.results import without_catastrophes
from ..next_year.edits import reassumed, with_estimates_off
from ..next_year.results import modelled_lines
from ..reserves.results import is_developed
from ..study import Study
from ..years.book import book_of
from ..years.results import as_fitted
from ..years.settings import PLAIN_MODEL
from .results import capital, capital_of_side_case, choices_for
from .view import standard_view, yearly_basis

PAST, AS_FITTED = "Average past year", "As fitted"
UNCERTAINTY, CATASTROPHES, REINSURANCE = "Parameter risk", "Catastrophes", "Reinsurance"
_SLIGHT = 5e-4
"""A step that moves the figures by less than this share is not shown by itself."""


@dataclass(frozen=True)
class Step:
    """The book's figures once this step and all before it are taken."""

    name: str
    one_in_200: float
    expected: float


def bridge(study: Study) -> list[Step]:
    """A step that changes nothing is left out. One that cannot be modelled joins the next."""
    return _bridge(choices_for(study, standard_view(study)))


@remembered
def _bridge(study: Study) -> list[Step]:
    headline = capital(study, standard_view(study))
    with side_case():
        earlier = dict(_earlier_stages(study))
    stages = [*earlier.items(), *_own_stages(study)]
    taken: list[Step] = []
    passed: list[str] = []
    for name, stage in steps(stages):
        measure = capital_of_side_case if name in earlier else capital
        try:
            found = measure(stage, standard_view(stage))
        except InputError as refusal:
            if not taken:
                cause = f"An average past year cannot be modelled. {refusal.cause}"
                raise InputError(cause, refusal.remedy) from refusal
            passed.append(name)
            continue
        name, passed = "; ".join([*passed, name]), []
        step = Step(name, found.risk.var.value, found.mean)
        # A slight step rides with the next, but the last must arrive at the headline exactly.
        is_last = found == headline
        if not taken or _differ(taken[-1], step, 0.0 if is_last else _SLIGHT):
            taken.append(step)
    if len(taken) == 1:
        raise InputError(
            "These figures are those of an average past year, so there is nothing to bridge.",
            "Switch on the estimates on the Next year page, or allow for parameter risk.",
        )
    return taken


def _differ(before: Step, after: Step, share: float) -> bool:
    pairs = (before.one_in_200, after.one_in_200), (before.expected, after.expected)
    return not all(math.isclose(*pair, rel_tol=share) for pair in pairs)


def _earlier_stages(study: Study) -> Iterator[tuple[str, Study]]:
    """The variants that lead up to the study as fitted. Nothing else reads their years."""
    gross = without_catastrophes(study).edit("capital", net=False)
    given = replace(_by_cover(study), events=False)
    unlimited = replace(
        given,
        lines={name: replace(line, largest_claim=None) for name, line in given.lines.items()},
        other_lines=replace(given.other_lines, largest_claim=None),
    )
    limited = replace(PLAIN_MODEL, limits=study.model.limits)
    yield PAST, with_estimates_off(gross)
    for name, said, model in (
        (
            "Final cost, volume and prices" if is_developed(study) else "Volume and prices",
            unlimited,
            PLAIN_MODEL,
        ),
        ("Limits and largest claim", given, limited),
    ):
        yield name, reassumed(gross, replace(gross, next_year=said, model=model))


def _own_stages(study: Study) -> Iterator[tuple[str, Study]]:
    gross = study.edit("capital", net=False)
    on_file = without_catastrophes(gross)
    yield _joining_name(on_file), as_fitted(on_file)
    yield UNCERTAINTY, on_file
    if study.catastrophes.has_events:
        yield CATASTROPHES, gross
    if standard_view(study).net:
        yield REINSURANCE, study


def _by_cover(study: Study) -> Assumptions:
    """Until the row becomes the claim, each cover takes what was said of the whole claim."""
    given = study.next_year
    if not study.restated.recorded.members:
        return given
    return replace(given, lines={}, other_lines=given.of(modelled_lines(study)[0]))


def _joining_name(study: Study) -> str:
    if yearly_basis(study) == "totals":
        return "Dependence"
    if study.restated.recorded.members:
        return "Covers combined, and common shock"
    if book_of(study).shared.events is not None:
        return "Common shock and events"
    return "Common shock" if study.model.dependence == "fitted" else "Shock and dependence"
