"""A programme's layers and stop loss as the rows of a table, and back."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from ...errors import InputError
from ...risk.programme import DEFAULT_LOADING, Layer, Programme
from ..study import Study
from .edits import on_book, on_lines

Row = Mapping[str, Any]
"""By the names of `Layer`'s fields. Shares and rates are in percent, and an empty cell is None."""

PER_YEAR = "year"
NEW_ROW: Row = {"per": "claim", "share": 100.0, "loading": 100 * DEFAULT_LOADING}
_PERCENTAGES = ("share", "reinstatement_rate", "loading")


def rows_of(programme: Programme) -> list[Row]:
    rows = []
    for layer in programme.covers:
        row = vars(layer) | {name: round(100 * getattr(layer, name), 10) for name in _PERCENTAGES}
        row |= {name: row[name] or None for name in ("reinstatement_rate", "aggregate_deductible")}
        row["lines"] = list(layer.lines or ())
        rows.append(row | {"per": PER_YEAR} if layer is programme.stop_loss else row)
    return list(rows)


def read_rows(study: Study, programme: Programme, rows: Sequence[Row]) -> Programme | list[str]:
    """The programme with these rows, or what is wrong with each row that cannot be used."""
    layers: dict[int, Layer] = {}
    stop_loss, faults = None, []
    for number, row in enumerate(rows, start=1):
        given = {name: cell for name, cell in row.items() if not _is_empty(cell)}
        if all(NEW_ROW.get(name) == cell for name, cell in given.items()):
            continue
        try:
            if given.get("per") != PER_YEAR:
                layers[number] = _checked(study, _layer(given), layers)
            elif stop_loss is None:
                alone = Programme(stop_loss=_layer(given | {"per": "claim"}))
                on_book(study, alone)
                stop_loss = alone.stop_loss
            else:
                raise InputError("A programme has one stop loss.", "Remove one of the two.")
        except InputError as refusal:
            faults.append(f"Row {number}: {refusal}")
    return faults or replace(programme, layers=tuple(layers.values()), stop_loss=stop_loss)


def _is_empty(cell: Any) -> bool:
    return cell in (None, "", []) or (isinstance(cell, float) and math.isnan(cell))


def _layer(given: dict[str, Any]) -> Layer:
    if "retention" not in given:
        raise InputError("It has no retention yet.", "Give the amount at which it starts to pay.")
    return Layer(**given | {name: given[name] / 100 for name in _PERCENTAGES if name in given})


def _checked(study: Study, layer: Layer, above: Mapping[int, Layer]) -> Layer:
    on_book(study, Programme(layers=(on_lines(study, layer, "It"),)))
    for number, other in above.items():
        if layer.overlaps(other):
            lower = min(layer, other, key=lambda each: (each.retention, each.top))
            raise InputError(
                f"It overlaps row {number}, so part of a loss would be recovered twice.",
                "Give the lower layer a limit."
                if lower.limit is None
                else f"Start the higher layer at {lower.top:,.10g} or above, or cut the lower one.",
            )
    return layer
