"""The editable table of a programme's layers and stop loss."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from core.risk.programme import NO_COVER
from core.study.reinsurance.edits import saved
from core.study.reinsurance.slip import NEW_ROW, PER_YEAR, read_rows, rows_of
from core.study.study import Study
from pages.widgets.number_cells import NumberCells
from pages.widgets.row_editor import Row, RowEditor


def _read(study: Study, rows: Sequence[Row]) -> Study | list[str]:
    if (programme := study.reinsurance.shown) is None:
        return study
    read = read_rows(study, programme, rows)
    return read if isinstance(read, list) else saved(study, read)


_EDITOR = RowEditor(
    "reinsurance_slip",
    "The programme's layers and stop loss",
    rows_of=lambda study: rows_of(study.reinsurance.shown or NO_COVER),
    read=_read,
    subject=lambda study: (study.claims.book, (study.reinsurance.shown or NO_COVER).name),
    unchanged="The programme stays as it was.",
)


def show_slip(study: Study) -> None:
    st.caption(
        "Layers per claim apply first, then layers per event, and last a stop loss (per year). An "
        "empty cell is unlimited, or all lines. A layer placed in parts has a row for each."
    )
    _EDITOR.show(study, slip_columns(study))


def slip_columns(study: Study) -> dict[str, Any]:
    unit = f" In {study.money.unit_name}." if study.money.unit_name else ""
    config = st.column_config

    def amount(label: str, help: str, width: int = 95) -> NumberCells:
        return NumberCells(label, help + unit, width=width, percent_if="of_premium")

    def percent(
        label: str, help: str, default: float | None = None, width: int = 75
    ) -> NumberCells:
        return NumberCells(label, help, "percent", width, default)

    kinds = ["claim", "event", PER_YEAR]
    if study.claims.are_totals:
        kinds = [PER_YEAR, *["event"] * study.catastrophes.has_events]
    return {
        "limit": amount("Limit", "The most that it pays on one loss. Empty is unlimited."),
        "retention": amount("xs Retention", "The part of each loss that you keep.", 105),
        "of_premium": config.CheckboxColumn(
            "In %",
            help="Whether the limit, retention and aggregate deductible are loss ratios: percent "
            "of the gross premium.",
            default=False,
            width=55,
        ),
        "per": config.SelectboxColumn(
            "Per",
            help="What counts as one loss. A stop loss is per year.",
            options=kinds,
            default=kinds[0],
            required=True,
            width=65,
        ),
        "lines": config.MultiselectColumn(
            "Lines", help="Empty is every line.", options=study.claims.book, width=105
        ),
        "share": percent("Placed", "The share placed.", NEW_ROW["share"]),
        "reinstatements": NumberCells(
            "Reinstatements", "How many a year. Empty is unlimited.", "count", 115
        ),
        "reinstatement_rate": config.TextColumn(
            "at",
            help="Their rate in percent, or one for each, such as 100 50. Empty is free.",
            width=85,
        ),
        "aggregate_deductible": amount(
            "Agg. deductible", "The year's first losses to the layer, which you keep.", 115
        ),
        "quote": NumberCells(
            "Quote", f"The up-front premium for 100% of the layer, if you have one.{unit}", width=95
        ),
        "loading": percent(
            "or Loading",
            "The margin on expected loss. With no quote or loading, a placeholder applies, which "
            "is higher for remote layers.",
            None,
            90,
        ),
    }
