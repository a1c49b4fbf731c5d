"""Changes to the assumptions. Each keeps the claims above a chosen threshold, or is refused."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...errors import InputError
from ...forecast.assumptions import PAST_AVERAGE, Assumptions, LineAssumptions
from ..study import AnyStudy, Study
from ..threshold.results import ordered_losses
from ..years.settings import PLAIN_MODEL, ModelSettings
from .indexing import is_indexed, restated_to_next_year
from .premium import from_file, shared_out
from .results import calendar_of, forecast_refusal, modelled_lines, outlook


def with_line_assumptions(study: AnyStudy, line: str | None, **changes: Any) -> AnyStudy:
    """Change fields of `LineAssumptions` for one line, or with None for every line."""
    before, study = study, _ready_for(study, changes)
    old = study.next_year
    if line is None and (shares := shared_out(study, changes.get("exposure", {}))):
        changes = {name: value for name, value in changes.items() if name != "exposure"}
        own = {name: replace(old.of(name), exposure=share) for name, share in shares.items()}
        old = replace(old, lines={**old.lines, **own})
    if line is None:
        lines = {name: replace(given, **changes) for name, given in old.lines.items()}
        new = replace(old, lines=lines, other_lines=replace(old.other_lines, **changes))
    else:
        _require_modelled(study, line)
        new = replace(old, lines={**old.lines, line: replace(old.of(line), **changes)})
    if study.claims.window is None and replace(LineAssumptions(), **changes).restates:
        outlook(study)  # gives the refusal
    return reassumed(before, replace(study, next_year=new))


def _ready_for(study: AnyStudy, changes: Mapping[str, Any]) -> AnyStudy:
    """Prices that are given end any indexing to a base year, or inflation would count twice."""
    gives_prices = changes.get("inflation") is not None or changes.get("index")
    return restated_to_next_year(study) if gives_prices and is_indexed(study) else study


def with_switch(study: AnyStudy, name: str, is_on: bool) -> AnyStudy:
    """One estimate switched on or off, for every line."""
    ready = restated_to_next_year(study) if name == "inflation" and is_on else study
    return reassumed(study, ready.edit("next_year", **{name: is_on}))


def with_answer(study: AnyStudy, lines: Sequence[str], **changes: Any) -> AnyStudy:
    """The same change to each of some lines."""
    ready = _ready_for(study, changes)
    if ready is not study:  # the rate given takes the place of the line's old index
        changes = {"index": {}, **changes}
    given = {line: replace(ready.next_year.of(line), **changes) for line in lines}
    return reassumed(study, ready.edit("next_year", lines={**ready.next_year.lines, **given}))


def with_next_premium(study: AnyStudy, lines: Sequence[str], amount: float | None) -> AnyStudy:
    """For lines whose exposure is the file's premium. They share it as they did last year's."""
    year, in_force = calendar_of(study).next_year, from_file(study).assumptions
    coming, last = str(year), {n: in_force.of(n).exposure.get(str(year - 1), 0.0) for n in lines}
    if not any(last.values()):
        last = dict.fromkeys(lines, 1.0)
    given = dict(study.next_year.lines)
    for line in lines:
        said = study.next_year.of(line)
        exposure = {year: value for year, value in said.exposure.items() if year != coming}
        if amount is not None:
            exposure[coming] = amount * last[line] / sum(last.values())
        given[line] = replace(said, exposure=exposure)
    return reassumed(study, study.edit("next_year", lines=given))


def starting_on(study: AnyStudy, day: str) -> AnyStudy:
    """Without the claims before this ISO date."""
    preparation = replace(study.data.preparation, start=day)
    return reassumed(study, study.edit("data", preparation=preparation))


def with_reason(study: AnyStudy, line: str, field: str, reason: str) -> AnyStudy:
    notes = {**study.next_year.of(line).notes, field: reason.strip()}
    return with_line_assumptions(study, line, notes={k: text for k, text in notes.items() if text})


def _require_modelled(study: Study, line: str) -> None:
    if study.claims.line(line).name in (modelled := modelled_lines(study)):
        return
    if line == study.claims.total_line:
        raise InputError(f"{line} only sums the other lines.", "Name one of them, or none for all.")
    raise InputError(
        f"{line} is a share of each claim, and the claim itself is {modelled[0]}.",
        f"Give the assumption for {modelled[0]}, or let each cover be a claim on the Capital page.",
    )


def reassumed(before: Study, after: AnyStudy) -> AnyStudy:
    """`after`, checked, with as many claims above each chosen threshold as `before` has."""
    # A forecast that is refused already may have to be mended one line at a time.
    if (refusal := forecast_refusal(after)) and not forecast_refusal(before):
        raise refusal
    for line, chosen in before.threshold.lines.items():
        if chosen.amount is None or not (
            line in before.claims.lines and line in after.claims.lines
        ):
            continue
        old, new = (ordered_losses(each, line).values for each in (before, after))
        above = len(old) - int(np.searchsorted(old, chosen.amount, "right"))
        if np.array_equal(old, new) or not 0 < above <= len(new):
            continue
        floor = after.claims.line(line).truncation
        low, high = old[-above - 1] if above < len(old) else 0.0, old[-above]
        new_low, new_high = new[-above - 1] if above < len(new) else floor, new[-above]
        amount = new_low + (new_high - new_low) * max(chosen.amount - low, 0) / (high - low)
        moved = replace(chosen, amount=float(amount))
        after = after.edit("threshold", lines={**after.threshold.lines, line: moved})
    return after


def with_estimates_off(study: AnyStudy) -> AnyStudy:
    """The preset on which a study of format 1 opens: the average past year, as fitted."""
    moved = replace(study, next_year=PAST_AVERAGE, model=PLAIN_MODEL)
    return reassumed(study, moved.edit("ruin", model="classical", placeholder_surplus=True))


def with_estimates_on(study: AnyStudy) -> AnyStudy:
    """Every estimate on. An index to a base year becomes the given price index.

    Ruin leaves the classical model only where the preset put it there.
    """
    said = study.next_year
    given = Assumptions(said.lines, said.other_lines, note=said.note)
    moved = replace(study, next_year=given, model=ModelSettings())
    if study.ruin.placeholder_surplus:
        moved = moved.edit("ruin", model=None, placeholder_surplus=False)
    return reassumed(study, restated_to_next_year(moved))
