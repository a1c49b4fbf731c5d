"""A programme's layers and stop loss as the rows of a table, and back."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...arguments import filled_cells
from ...errors import InputError
from ...risk.layer import Layer, require_room
from ...risk.programme import Programme
from ..study import Study
from .edits import on_book, on_lines

Row = Mapping[str, Any]
"""By the names of `Layer`'s fields. An empty cell is None.

Shares and rates are in percent, and so are terms that are ratios of the premium. The rates of the
reinstatements are text, since there may be several.
"""

PER_YEAR = "year"
NEW_ROW: Row = {"per": "claim", "share": 100.0, "of_premium": False}
_TERMS = ("retention", "limit", "aggregate_deductible")


def _in_percent(of_premium: bool) -> tuple[str, ...]:
    return ("share", "loading", *(_TERMS if of_premium else ()))


def rows_of(programme: Programme) -> list[Row]:
    rows = []
    for layer in programme.covers:
        row = vars(layer) | {"lines": list(layer.lines or ())}
        for name in _in_percent(layer.of_premium):
            row[name] = row[name] and round(100 * row[name], 10)
        row["aggregate_deductible"] = row["aggregate_deductible"] or None
        rates = np.atleast_1d(layer.reinstatement_rate)
        row["reinstatement_rate"] = (
            " ".join(f"{100 * r:.10g}%" for r in rates if rates.any()) or None
        )
        rows.append(row | {"per": PER_YEAR} if layer is programme.stop_loss else row)
    return list(rows)


def read_rows(study: Study, programme: Programme, rows: Sequence[Row]) -> Programme | list[str]:
    """The programme with these rows, or what is wrong with each row that cannot be used."""
    layers: dict[int, Layer] = {}
    stop_loss, faults = None, []
    for number, row in enumerate(rows, start=1):
        given = filled_cells(row)
        if all(name == "per" or NEW_ROW.get(name) == cell for name, cell in given.items()):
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


def _layer(given: dict[str, Any]) -> Layer:
    if "retention" not in given:
        raise InputError("It has no retention yet.", "Give the amount at which it starts to pay.")
    in_percent = _in_percent(bool(given.get("of_premium")))
    terms = given | {name: given[name] / 100 for name in in_percent if name in given}
    return Layer(**terms | {"reinstatement_rate": _rates(given.get("reinstatement_rate", 0))})


def _rates(cell: object) -> float | tuple[float, ...]:
    """`100`, `100% 50%` or `100, 50`. A comma with a digit straight after it could be a decimal."""
    parts = re.split(r"[\s;/%]+|,(?!\d)", str(cell))
    try:
        rates = tuple(float(part) / 100 for part in parts if part)
    except ValueError:
        rates = ()
    if not rates:
        raise InputError(
            f'The reinstatement rate "{cell}" cannot be read.',
            "Give one percentage, or one for each reinstatement with spaces between: 100 50.",
        )
    return rates if len(rates) > 1 else rates[0]


def _checked(study: Study, layer: Layer, above: Mapping[int, Layer]) -> Layer:
    on_book(study, Programme(layers=(on_lines(study, layer, "It"),)))
    require_room(layer, list(above.values()), [f"row {number}" for number in above], "It")
    return layer
