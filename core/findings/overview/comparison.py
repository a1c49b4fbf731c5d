"""New claims under a study's settings, and the headline figures before and after."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import pandas as pd

from ...study.data.loading import reload_data
from ...study.figures import EarlierFigures, KeyFigure, paired
from ...study.next_year.carrying import carried_assumptions
from ...study.sample import without_made_up_inputs
from ...study.study import AnyStudy, Study
from ..values import ResultTable
from .headlines import headline_figures
from .revision import revision_in_force

_SHARES = ("ruin_probability", "driving_line")
_STALE_RESERVES = "The reserves that were given still date from the old file. Update them."


def following(earlier: Study, later: AnyStudy) -> AnyStudy:
    """`later`, remembering the figures of `earlier`."""
    if earlier.data.sample:
        later = without_made_up_inputs(later)
    record = EarlierFigures(earlier.data.name, headline_figures(earlier), earlier.claims.lines)
    return replace(later, earlier=record)


def with_new_claims(study: AnyStudy, path: Path) -> tuple[AnyStudy, tuple[str, ...]]:
    """The study rerun on another file, and notes on any setting that had to change."""
    table, data, notes = reload_data(path, path.name, study.data)
    later, assumed = carried_assumptions(study, replace(study, source=table, data=data))
    lines = _line_notes(study.claims.lines, later.claims.lines)
    stale = [_STALE_RESERVES] * bool(study.reserves.book or study.reserves.lines)
    return following(study, later), (*table.notes, *notes, *assumed, *lines, *stale)


def _line_notes(before: tuple[str, ...], after: tuple[str, ...]) -> Iterator[str]:
    if gone := [line for line in before if line not in after]:
        yield f"No longer among the claims, and so in no figure: {', '.join(gone)}."
    if before and (new := [line for line in after if line not in before]):
        yield f"New among the claims: {', '.join(new)}."


def comparison_table(study: Study) -> ResultTable | None:
    """Against the figures from last time, or failing those the ones that it was saved with."""
    if (earlier := study.earlier) is None:
        return revision_table(study)
    note = f"Before: {earlier.name}, as it stood when replaced. After: {study.data.name}."
    title = "Before and after the new claims"
    if earlier.is_of_same_claims:
        title = "Before and after restoring the defaults"
        note = "The claims are the same. Before: with estimates switched off. After: with them on."
    note = " ".join([note, *_line_notes(earlier.lines, study.claims.lines)])
    return before_and_after(title, paired(earlier.figures, headline_figures(study)), note)


def revision_table(study: Study) -> ResultTable | None:
    if (revision := revision_in_force(study)) is None or not revision.pairs:
        return None
    title, before = "Before and after reopening the study", "as saved"
    if revision.is_for_open_claims:
        title, before = "Before and after allowing for open claims", "with every claim as final"
    note = (
        f"The claims and settings are the same. Before: {before}. After: as the study was opened, "
        "without any later edit."
    )
    return before_and_after(title, revision.pairs, note)


def before_and_after(
    title: str,
    pairs: list[tuple[KeyFigure, KeyFigure]],
    note: str,
    sides: tuple[str, str] = ("Before", "After"),
) -> ResultTable:
    rows = [
        [now.label, _shown(then), _shown(now), change_between(then, now)] for then, now in pairs
    ]
    for then, now in pairs:
        if not _are_alike(then, now):
            note += f" Not like for like: {_described(then)} before, and {_described(now)} after."
    return ResultTable(
        title,
        pd.DataFrame(rows, columns=["Figure", *sides, "Change"]).astype({"Change": float}),
        dict.fromkeys(sides, "money") | {"Change": "percent"},
        note,
    )


def _are_alike(then: KeyFigure, now: KeyFigure) -> bool:
    """Ruin's detail holds its terms. A default surplus follows the claims, so can hide a change."""
    if then.value is None or now.value is None or now.key != "ruin_probability":
        return True
    return _described(then) == _described(now)


def _described(figure: KeyFigure) -> str:
    return f"{figure.label} [{figure.detail}]"


def _shown(figure: KeyFigure) -> float | str:
    return figure.text if figure.value is None or figure.key in _SHARES else figure.value


def change_between(then: KeyFigure, now: KeyFigure) -> float | None:
    """As a share of the earlier figure. None where the two cannot be compared."""
    if now.key == "driving_line" or not _are_alike(then, now):
        return None
    if not then.value or now.value is None:
        return None
    return (now.value - then.value) / abs(then.value)
