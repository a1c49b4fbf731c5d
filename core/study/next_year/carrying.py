"""Fits a study's assumptions about next year to a later file of the same claims."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ...errors import InputError
from ...forecast.assumptions import LineAssumptions
from ...forecast.calendar import Calendar
from ..data.results import premiums
from ..study import AnyStudy, Study
from .results import calendar_of, outlook


def carried_assumptions(earlier: Study, later: AnyStudy) -> tuple[AnyStudy, list[str]]:
    """`later` has the new claims under the old settings. Notes say what had to change."""
    before, after = earlier.recorded.window, later.recorded.window
    if before is None or after is None or earlier.data.sample:  # a sample's are not kept
        return later, []
    old, notes = later.next_year, []

    def carried(given: LineAssumptions) -> LineAssumptions:
        years = sorted(map(int, given.exposure))
        is_plan = years == [Calendar(before).next_year] and years[0] < Calendar(after).next_year
        if is_plan and premiums(later.source, later.data) is not None:
            given = replace(given, exposure={})
            notes.append(f"The premium planned for {years[0]} gives way to the new file's own.")
        given, said = _carried(given, Calendar(after), before.end != after.end)
        notes.extend(said)
        return given

    lines = {name: carried(given) for name, given in old.lines.items()}
    later = later.edit("next_year", lines=lines, other_lines=carried(old.other_lines))
    try:
        outlook(later)
    except InputError as refusal:
        notes.append(f"Next year cannot be forecast until its table is mended. {refusal}")
        return later, list(dict.fromkeys(notes))
    later, moved = _repriced_thresholds(earlier, later)
    return later, list(dict.fromkeys(notes + moved))


def _carried(
    given: LineAssumptions, calendar: Calendar, is_revalued: bool
) -> tuple[LineAssumptions, list[str]]:
    next_year, notes = calendar.next_year, []
    if is_revalued and (given.reported or given.development):
        given = replace(given, reported={}, development={})
        notes.append(
            "The shares reported and development factors were those of the old file's date, so "
            "they are cleared. Give new ones on the Next year page."
        )
    if is_revalued and given.complete is not None:
        given = replace(given, complete=None)
        notes.append("Whether the last periods are complete is judged afresh.")
    if given.exposure and (last := int(max(given.exposure))) < next_year:
        said = f"After {last} it is carried on at its last growth."
        reason = f"{given.notes.get('exposure', '')} {said}".strip()
        exposure = _run_on(given.exposure, range(last, next_year + 1))
        given = replace(given, exposure=exposure, notes={**given.notes, "exposure": reason})
        notes.append(f"Exposure was not given for {next_year}. {said} Check it.")
    if given.index and (first := int(min(given.index))) > calendar.years[0]:
        given = replace(given, index=_run_on(given.index, range(first, calendar.years[0] - 1, -1)))
        notes.append(f"The price index is carried back before {first} at its first rate. Check it.")
    if given.index and (last := int(max(given.index))) < next_year and is_revalued:
        notes.append(f"The price index ends in {last}, and runs on to {next_year}. Check it.")
    return given, notes


def _run_on(values: Mapping[str, float], years: range) -> dict[str, float]:
    """From the first of `years`, at the rate by which it was reached."""
    edge = values[str(years[0])]
    growth = edge / (values.get(str(years[0] - years.step)) or edge or 1.0)
    return {**values, **{str(year): edge * growth**step for step, year in enumerate(years)}}


def _repriced_thresholds(earlier: Study, later: AnyStudy) -> tuple[AnyStudy, list[str]]:
    """A chosen threshold is in next year's money, so it rises as the old claims do."""
    lines, notes = dict(later.threshold.lines), []
    for name, chosen in later.threshold.lines.items():
        if chosen.amount is None or not all(name in s.restated.prices for s in (earlier, later)):
            continue
        old, new = (study.restated.prices[name] for study in (earlier, later))
        old_years, new_years = (calendar_of(study).years for study in (earlier, later))
        common, then, now = np.intersect1d(old_years, new_years, return_indices=True)
        if not len(common):
            continue
        factor = float(np.exp(np.log(old.index[then] / new.index[now]).mean()))
        floor = new.restated.truncation * new.on_excess
        if abs(factor - 1) > 1e-9:
            lines[name] = replace(chosen, amount=floor + (chosen.amount - floor) * factor)
            moved = " to ".join(later.money(each.amount or 0) for each in (chosen, lines[name]))
            notes.append(f"The threshold of {name} follows prices, from {moved}.")
    return later.edit("threshold", lines=lines), notes
