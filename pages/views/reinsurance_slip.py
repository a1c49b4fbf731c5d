"""The editable table of a programme's layers and stop loss."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from core.errors import InputError
from core.risk.programme import Programme
from core.study.reinsurance.edits import saved
from core.study.reinsurance.slip import NEW_ROW, PER_YEAR, Row, read_rows, rows_of
from core.study.study import Study
from core.text import markdown_text
from pages.widgets.state import current_study, refuse, update

_DRAFT = "reinsurance_draft"
_ROW_HEIGHT = 28


@dataclass
class _Draft:
    """The editor reports edits against the rows it began with, so those must stay as they were.

    That also keeps the cursor in place, and a refused row on show until it is mended. `shows` is
    the name and the covers that the study has while this draft is current.
    """

    number: int
    rows: list[Row]
    shows: tuple[object, ...]
    faults: list[str] = field(default_factory=list)

    @property
    def key(self) -> str:
        return f"reinsurance_slip_{self.number}"


def _shows(study: Study, programme: Programme) -> tuple[object, ...]:
    return study.claims.book, programme.name, programme.layers, programme.stop_loss


def show_slip(study: Study, programme: Programme) -> None:
    draft, shows = st.session_state.get(_DRAFT), _shows(study, programme)
    if draft is None or draft.shows != shows or draft.key not in st.session_state:
        draft = _Draft(draft.number + 1 if draft else 0, rows_of(programme), shows)
        st.session_state[_DRAFT] = draft
    columns = slip_columns(study)
    frame = pd.DataFrame(draft.rows, columns=list(columns))
    st.caption(
        "Layers per claim apply first, then layers per event, the quota share, and a stop loss "
        "(per year). An empty cell is unlimited, or all lines."
    )
    st.data_editor(
        frame.astype({name: float for name in columns if name not in ("per", "lines")}),
        key=draft.key,
        on_change=partial(_edited, draft),
        column_config=columns,
        num_rows="dynamic",
        hide_index=True,
        placeholder="",
        row_height=_ROW_HEIGHT,
        height="content",
        alt="The programme's layers and stop loss",
    )
    if draft.faults:
        faults = "  \n".join(map(markdown_text, draft.faults))
        st.error(f"{faults} The programme stays as it was.", icon=":material/block:")


def with_edits(rows: list[Row], edits: Mapping[str, Any]) -> list[Row]:
    changed = {int(position): cells for position, cells in edits["edited_rows"].items()}
    kept = (at for at in range(len(rows)) if at not in edits["deleted_rows"])
    return [*({**rows[at], **changed.get(at, {})} for at in kept), *edits["added_rows"]]


def _edited(draft: _Draft) -> None:
    study = current_study()
    if (programme := study.reinsurance.shown) is None:
        return
    try:
        read = read_rows(study, programme, with_edits(draft.rows, st.session_state[draft.key]))
    except InputError as refusal:
        return refuse(refusal)
    draft.faults = [] if isinstance(read, Programme) else read
    if isinstance(read, Programme) and update(partial(saved, programme=read)):
        draft.shows = _shows(study, read)


def slip_columns(study: Study) -> dict[str, Any]:
    unit = f" In {study.money.unit_name}." if study.money.unit_name else ""
    config = st.column_config

    def amount(label: str, help: str, width: int = 95) -> Any:
        return config.NumberColumn(label, help=help + unit, format="localized", width=width)

    def percent(label: str, help: str, default: float | None = None, width: int = 75) -> Any:
        return config.NumberColumn(label, help=help, format="%g%%", default=default, width=width)

    kinds = [PER_YEAR] if study.claims.are_totals else ["claim", "event", PER_YEAR]
    return {
        "limit": amount("Limit", "The most that it pays on one loss. Empty is unlimited."),
        "retention": amount("xs Retention", "The part of each loss that you keep.", 105),
        "per": config.SelectboxColumn(
            "Per",
            help="What counts as one loss. A stop loss is per year.",
            options=kinds,
            default=kinds[0],
            required=True,
            width=65,
        ),
        "lines": config.MultiselectColumn(
            "Lines", help="Empty is every line.", options=study.claims.book, width=120
        ),
        "share": percent("Placed", "The share placed.", NEW_ROW["share"]),
        "reinstatements": config.NumberColumn(
            "Reinstatements", help="How many a year. Empty is unlimited.", step=1, width=115
        ),
        "reinstatement_rate": percent("at", "Their rate, pro rata to amount. Empty is free."),
        "aggregate_deductible": amount(
            "Agg. deductible", "The year's first losses to the layer, which you keep.", 115
        ),
        "quote": amount("Quote", "The up-front premium for 100% of the layer, if you have one."),
        "loading": percent(
            "or Loading", "Without a quote, the margin on expected loss.", NEW_ROW["loading"], 95
        ),
    }
