"""Rows of a loss run that contradict themselves or one another, and what was done with them."""

from collections.abc import Iterator

from ...data.guessing.questions import quoted
from ...data.labels import as_labels
from ...data.loss_run import Fault
from ...data.reading.grid import ROWS_NAMED, name_rows
from ...study.study import Study
from ..values import Caution

_SERIOUS_SHARE = 0.05
_SAID: dict[Fault, str] = {
    "valued before loss": (
        "The valuation is dated before the loss in {rows}. Each such claim still counts, but a "
        "valuation from before its loss is left out of its history. Correct the dates in the file."
    ),
    "valued far later": (
        "The valuation is dated over a year after all the others in {rows}. It is taken as made on "
        "the file's last date of valuation. Check the date."
    ),
    "valued twice": (
        "A claim has several amounts at one date of valuation in {rows}. Only the last of them "
        "counts. If they are parts of the claim, add them up in the file, or choose the column "
        "that tells them apart as the line."
    ),
    "closed before loss": (
        "The claim is closed before its loss in {rows}. Each such claim still counts as closed, "
        "but its date of closing is not used. Correct the dates in the file."
    ),
    "closed with reserve": (
        "A closed claim still has a reserve in {rows}. Each such claim counts as closed, at its "
        "amount in {amounts}. If it is open, correct its status; if not, release the reserve."
    ),
    "missing later": (
        "A claim is missing from the later loss runs after {rows}. Each such claim is kept, with "
        "the amount and status that it last had. Check whether it was closed or renumbered."
    ),
    "missing between": (
        "A claim is missing from the next loss run after {rows}, and returns in a later one. "
        "Until then it keeps the amount and status that it last had."
    ),
}


def fault_cautions(study: Study) -> Iterator[Caution]:
    table, mapping, claims = study.source, study.data.mapping, study.recorded
    size = sum(len(claims.line(name).amounts) for name in claims.book)
    for fault, positions in claims.standing.faults.items():
        first = positions[:ROWS_NAMED]
        names = table.row_names(first)
        if mapping.claim is not None:
            numbers = as_labels(table.frame[mapping.claim].iloc[first]).fillna("with no number")
            names = [f"{row} (claim {n[:40]})" for row, n in zip(names, numbers, strict=True)]
        said = _SAID[fault].format(
            rows=name_rows(names, len(positions)), amounts=quoted(mapping.amounts)
        )
        yield Caution(said, len(positions) > max(1, _SERIOUS_SHARE * size), fault)
