"""Stacks several files or sheets into one table.

Loss runs of the same claims get a date of valuation, and so read as one file with a history. Parts
that hold different claims only follow one another. Every row keeps its part's name and its own
number there.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from ...errors import InputError
from ..guessing.questions import quoted
from ..labels import as_labels, label_codes
from ..limits import check_shape
from ..table import Joined, Table
from .aligning import aligned
from .dating import run_dates, valuation_column
from .overlap import claim_column, overlap_of, parts_that_repeat

JOINED = "Joined:"
"""Begins the note that says how the parts were put together."""
_SOURCE, _VALUED = "Source", "Valuation date"
_PARTS_NAMED = 12
_NAME_THE_DATE = "Put its date of valuation in its name, such as 2024-12-31, or in a column."


def joined_table(parts: Mapping[str, Table], kind: str) -> Table:
    """`kind` is "files" or "sheets". Refuses parts that might count a claim twice."""
    tables = aligned(parts)
    claim = claim_column(max(tables.values(), key=lambda table: len(table.frame)))
    whole = _stacked(tables)
    sources = np.repeat(np.arange(len(tables)), [len(table.frame) for table in tables.values()])
    these = f"the {len(tables)} {kind}"
    if claim is None or any(claim not in table.frame for table in tables.values()):
        if repeating := parts_that_repeat(tables):
            raise InputError(
                f"{quoted(repeating)} list many of the same claims, but have no claim number in "
                "common to join them by.",
                "Give each a column 'Claim number', or load only the latest.",
            )
        return _noted(
            whole,
            f"{these} have no claim number in common and do not repeat one another's rows, so they "
            "are taken to hold different claims. If they are loss runs of the same claims, give "
            "each a column 'Claim number'.",
        )
    overlap = overlap_of(whole, sources, claim)
    if overlap == "valuations":
        return _as_runs(whole, tables, sources, claim, these)
    if overlap == "payments":
        return _noted(whole, f"{these} hold payments of different days, so they form one list.")
    said = f"{these} hold different claims, so they form one list and are no history."
    if overlap == "numbers reused":
        names = pd.Series(list(tables), dtype="str").to_numpy()[sources]
        numbers = as_labels(whole.frame[claim]) + " in " + names
        whole = replace(whole, frame=whole.frame.assign(**{claim: numbers.astype("str")}))
        said += f" They use the same '{claim}' for losses of different days, which are kept apart."
    return _noted(whole, said)


def _as_runs(
    whole: Table, tables: Mapping[str, Table], sources: np.ndarray, claim: str, these: str
) -> Table:
    assert whole.joined is not None
    if (valued := valuation_column(tables)) is not None:
        said = f"Column '{valued}' gives their dates of valuation."
    else:
        found = run_dates(tables)
        dated = {name: run for name, run in found.items() if run is not None}
        if undated := [name for name in found if name not in dated]:
            raise InputError(f"Nothing tells when '{undated[0]}' was valued.", _NAME_THE_DATE)
        valued = _unused(_VALUED, whole.frame)
        days = np.array([run.day for run in dated.values()], "datetime64[s]")[sources]
        whole = replace(whole, frame=whole.frame.assign(**{valued: days}))
        in_order = sorted(dated.items(), key=lambda item: item[1].day)
        each = [f"'{name}' at {run.day}, from {run.source}" for name, run in in_order]
        earlier = "; and earlier ones" if len(each) > _PARTS_NAMED else ""
        said = f"Column '{valued}' was added: {'; '.join(each[-_PARTS_NAMED:])}{earlier}."
    _check_valued_apart(whole.frame, list(tables), sources, claim, valued)
    check_shape(*whole.frame.shape)
    assert whole.joined is not None
    return _noted(
        replace(whole, joined=Joined(whole.joined.source, claim, valued)),
        f"{these} are loss runs of the same claims, matched by '{claim}'. {said}",
    )


def _check_valued_apart(
    frame: pd.DataFrame, names: list[str], sources: np.ndarray, claim: str, valued: str
) -> None:
    """Two parts that value a claim on one day are copies or views of it, such as gross and net."""
    rows = pd.DataFrame({"claim": label_codes(frame[claim]), "day": frame[valued], "part": sources})
    rows = rows[rows["claim"] >= 0].dropna().drop_duplicates()
    if len(clashes := rows[rows.duplicated(["claim", "day"], keep=False)]):
        first = clashes.iloc[0]
        pair = clashes[(clashes["claim"] == first["claim"]) & (clashes["day"] == first["day"])]
        raise InputError(
            f"{quoted([names[part] for part in pair['part'][:2]])} both value claim "
            f"{frame[claim][pair.index[0]]} at {first['day']:%Y-%m-%d}.",
            "Keep only one of them, or put each one's date of valuation in its name.",
        )


def _stacked(tables: Mapping[str, Table]) -> Table:
    frames = [table.frame for table in tables.values()]
    sizes = [len(frame) for frame in frames]
    check_shape(sum(sizes), len({name for frame in frames for name in frame}) + 1)
    frame = pd.concat(frames, ignore_index=True)
    # Labels that each part spells in its own way are one label, as they are within a file.
    frame = frame.assign(**{name: as_labels(frame[name]) for name in frame.select_dtypes("str")})
    source = _unused(_SOURCE, frame)
    frame[source] = pd.Series(np.repeat(list(tables), sizes), dtype="str")
    starts = np.cumsum([0, *sizes[:-1]])
    unreadable = [
        table.unreadable.assign(position=table.unreadable["position"] + start)
        for table, start in zip(tables.values(), starts, strict=True)
    ]
    skipped = [table.skipped.assign(source=name) for name, table in tables.items()]
    said_of = _parts_by_note(tables)
    assumptions = {
        (assumption.setting, assumption.column): replace(assumption, text=said_of[assumption.text])
        for table in tables.values()
        for assumption in table.assumptions
        if assumption.setting != "sheet"  # each file has sheets of its own
    }
    return Table(
        frame,
        tuple(said_of.values()),
        tuple(assumptions.values()),
        currency=max(table.currency for table in tables.values()),
        source_rows=np.concatenate([table.row_numbers for table in tables.values()]),
        skipped=pd.concat(skipped, ignore_index=True).astype({"source": "str"}),
        unreadable=pd.concat(unreadable, ignore_index=True),
        currencies={n: sign for table in tables.values() for n, sign in table.currencies.items()},
        joined=Joined(source),
    )


def _parts_by_note(tables: Mapping[str, Table]) -> dict[str, str]:
    """Each note once, with the names of the parts that it is about, unless it is about all."""
    parts: dict[str, list[str]] = {}
    for name, table in tables.items():
        for note in table.notes:
            parts.setdefault(note, []).append(name)
    return {
        note: note if len(names) == len(tables) else f"{quoted(names)}: {note}"
        for note, names in parts.items()
    }


def _noted(table: Table, said: str) -> Table:
    return replace(table, notes=(f"{JOINED} {said}", *table.notes))


def _unused(name: str, frame: pd.DataFrame) -> str:
    return _unused(f"{name} (added)", frame) if name in frame else name
