"""Gives a column the same name and type in every file or sheet."""

from collections.abc import Mapping
from dataclasses import replace

from ...errors import InputError
from .. import vocabulary as words
from ..guessing.likeness import sum_among
from ..guessing.questions import quoted
from ..guessing.sampling import figures
from ..labels import as_labels
from ..reading.characters import CODE_OF_SIGN
from ..reading.headings import heading_key, undated
from ..reading.incurred import NAME as INCURRED
from ..reading.incurred import TOTAL_RESERVE, named_parts
from ..reading.units import currency_of, unit_of
from ..table import Table

_LEAST_SHARED = 0.5


def aligned(parts: Mapping[str, Table]) -> dict[str, Table]:
    """A column keeps the spelling that it has in the first part."""
    spellings: dict[str, str] = {}
    tables = {name: _respelt(table, spellings) for name, table in parts.items()}
    _check_shared_columns(tables)
    for added in (TOTAL_RESERVE, INCURRED):
        if terms := _terms_of(added, tables):
            tables = {name: _with_sum(table, added, terms) for name, table in tables.items()}
    for column in spellings.values():
        holders = {name: table for name, table in tables.items() if column in table.frame}
        tables |= _of_one_type(holders, column)
        _check_money({n: t for n, t in holders.items() if column in t.number_columns}, column)
    return tables


def _respelt(table: Table, spellings: dict[str, str]) -> Table:
    names = list(table.frame)
    plain = [undated(name) for name in names]
    # `Incurred 2022` beside `Incurred 2023` keeps its year.
    plain = [new if plain.count(new) == 1 else name for name, new in zip(names, plain, strict=True)]
    keys = [heading_key(name) for name in plain]
    if len(set(keys)) < len(keys):
        keys = plain
    new = {
        name: spellings.setdefault(key, spelling)
        for name, key, spelling in zip(names, keys, plain, strict=True)
    }
    return replace(
        table,
        frame=table.frame.rename(columns=new),
        unreadable=table.unreadable.assign(
            column=table.unreadable["column"].map(new).astype("str")
        ),
        currencies={new[name]: sign for name, sign in table.currencies.items()},
    )


def _check_shared_columns(tables: Mapping[str, Table]) -> None:
    (first, model), *others = tables.items()
    for name, table in others:
        ours, theirs = list(model.frame), list(table.frame)
        shared = set(ours) & set(theirs)
        has_numbers = shared & {*model.number_columns, *table.number_columns}
        if not has_numbers or len(shared) < _LEAST_SHARED * min(len(ours), len(theirs)):
            raise InputError(
                f"'{first}' and '{name}' have different columns: {', '.join(ours[:8])} against "
                f"{', '.join(theirs[:8])}.",
                "Give the columns the same names, in any order.",
            )


def _terms_of(total: str, tables: Mapping[str, Table]) -> list[str]:
    """The columns that add up to `total` in the parts that have it, or else what is paid."""
    holders = [table for table in tables.values() if total in table.number_columns]
    if len(holders) in (0, len(tables)):
        return []
    for table in holders:
        values = {name: figures(table.frame[name]) for name in table.number_columns}
        if found := sum_among({n: v for n, v in values.items() if v.any()}, [total]):
            return found[1]
    names = list(dict.fromkeys(n for table in tables.values() for n in table.number_columns))
    kinds = (words.PAID, words.RESERVE) if total == INCURRED else ()
    return [name for kind in kinds for name in named_parts(names, kind) if name != total]


def _with_sum(table: Table, total: str, terms: list[str]) -> Table:
    """The reader adds no sum to a run in which nothing, or too little, is reserved."""
    held = [name for name in terms if name in table.number_columns]
    if total in table.frame or not held:
        return table
    summed = table.frame[held].sum(axis=1, min_count=1)
    for name in held:
        summed.iloc[table.unreadable_in(name)] = float("nan")
    return replace(table, frame=table.frame.assign(**{total: summed}))


def _of_one_type(holders: Mapping[str, Table], column: str) -> dict[str, Table]:
    """Labels become text, such as claim numbers of which only the newer ones have letters."""
    kinds = {name: _kind(table, column) for name, table in holders.items()}
    if len(set(kinds.values())) < 2:
        return {}
    blank = [
        name
        for name, table in holders.items()
        if kinds[name] == "text" and all(map(words.is_placeholder, table.frame[column].dropna()))
    ]
    changed = {n: replace(holders[n], frame=holders[n].frame.drop(columns=column)) for n in blank}
    kinds = {name: kind for name, kind in kinds.items() if name not in blank}
    if len(examples := {kind: name for name, kind in kinds.items()}) < 2:
        return changed
    is_label = words.names_a_label(column) or words.CLAIM.is_all_of(column)
    if not is_label and ("dates" in examples or column in words.AMOUNT or column in words.RESERVE):
        raise InputError(
            f"Column '{column}' holds "
            + ", but ".join(f"{kind} in '{name}'" for kind, name in examples.items())
            + ".",
            "Write it in the same way in each.",
        )
    for name in kinds:
        frame = holders[name].frame
        changed[name] = replace(
            holders[name], frame=frame.assign(**{column: as_labels(frame[column])})
        )
    return changed


def _kind(table: Table, column: str) -> str:
    if column in table.number_columns:
        return "numbers"
    return "dates" if column in table.date_columns else "text"


def _check_money(holders: Mapping[str, Table], column: str) -> None:
    if column not in words.AMOUNT or words.names_a_label(column):
        return
    units = {unit_of(table, column): name for name, table in holders.items()}
    signs = {name: currency_of(table, column) for name, table in holders.items()}
    currencies = {CODE_OF_SIGN.get(sign, sign): n for n, sign in signs.items() if sign}
    for what, names in (("units", units.values()), ("currencies", currencies.values())):
        if len(names) > 1:
            raise InputError(
                f"{quoted(list(names))} give '{column}' in different {what}.",
                "Restate the amounts so that they agree, and say so in each title or header.",
            )
