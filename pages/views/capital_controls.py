"""The settings of the Capital page."""

from collections.abc import Iterator
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from core import formats
from core.findings.capital.findings import MIX_LABELS
from core.risk.capital.margins import MARGIN_LABELS
from core.study.capital.margins import period_margin
from core.study.capital.settings import (
    HIGHEST_LEVEL,
    LARGEST_WEIGHT,
    LOWEST_LEVEL,
    SIMULATION_SIZES,
)
from core.study.capital.view import (
    BASIS_LABELS,
    can_be_net,
    page_horizon,
    simulations,
    yearly_basis,
)
from core.study.study import Study
from core.study.vine.results import period_in_force
from core.text import markdown_text
from pages.views.capital_assumptions import model_setting
from pages.views.vine import period_control, trend_control
from pages.widgets.inputs import bind, money_input, setting
from pages.widgets.state import update

_INPUTS_ACROSS = 6


def show(study: Study) -> None:
    yearly = page_horizon(study) == "year"
    basis = yearly_basis(study) if yearly else "totals"
    model_setting(
        st.toggle,
        "Allow for parameter risk",
        "uncertainty",
        study.model.uncertainty and yearly,
        disabled=not yearly,
        help=(
            "Parameter risk is the risk that the estimates are wrong. Each simulated year draws "
            "its own tail, threshold, claim rate, trend and shock. Without it, figures are called "
            "as fitted."
        ),
    )
    cedes = study.reinsurance.programme.cedes
    can_net = cedes and can_be_net(study, basis, page_horizon(study))
    setting(
        st.toggle,
        "Net of reinsurance",
        "capital",
        "net",
        value=study.capital.net and can_net,
        disabled=not can_net,
        help="After the programme in force, with its reinstatement premiums. Layers need single "
        "claims and a horizon of one year."
        if cedes
        else "Put a programme in force on the Reinsurance page first.",
    )
    with st.container(horizontal=True, wrap=False, vertical_alignment="bottom"):
        _level(study)
        with st.popover("More"):
            _basis(study, basis, yearly)
            _horizon(study)
            _rare(study, basis)


def _level(study: Study) -> None:
    bind(
        st.number_input,
        "Level (%)",
        round(100 * study.capital.level, 8),
        lambda now, percent: now.edit("capital", level=round(percent / 100, 10)),
        key="capital_level",
        min_value=100 * LOWEST_LEVEL,
        max_value=round(100 * HIGHEST_LEVEL, 8),
        step=0.1,
        format="%g",
    )


def _horizon(study: Study) -> None:
    period = period_in_force(study) if study.claims.periods else "year"
    labels = {"year": "Year"} | ({} if period == "year" else {"period": period.title()})
    setting(
        st.selectbox,
        "Horizon",
        "capital",
        "horizon",
        value="year" if page_horizon(study) == "year" else "period",
        options=list(labels),
        format_func=labels.get,
    )


def _basis(study: Study, basis: str, yearly: bool) -> None:
    setting(
        st.radio,
        "Basis",
        "capital",
        "basis",
        value=basis,
        options=list(BASIS_LABELS),
        format_func=BASIS_LABELS.get,
        disabled=study.claims.are_totals or not yearly,
        horizontal=True,
        help="Claim counts and severity carry the threshold through to capital. They need single "
        "claims and a horizon of one year.",
    )


def line_inputs(study: Study) -> None:
    """A premium or a weight for each line, where the total needs them."""
    settings = study.capital
    if settings.mix == "premiums":
        st.caption("Each line's yearly premium")
        for line, place, key in _places(study, "premiums"):
            with place:
                edit = partial(_with_entry, "premiums", line)
                money_input(line, settings.premiums.get(line), edit, key=key, placeholder="Premium")
    elif settings.mix == "weights":
        st.caption("Each line's volume as a multiple of today's; 0 leaves it out")
        for line, place, key in _places(study, "weights"):
            bind(
                place.number_input,
                markdown_text(line),
                float(settings.weights.get(line, 1.0)),
                partial(_with_entry, "weights", line),
                key=key,
                min_value=0.0,
                max_value=LARGEST_WEIGHT,
                step=0.1,
            )


def _places(study: Study, field: str) -> Iterator[tuple[str, DeltaGenerator, str]]:
    """Each line, with a column and a key for its input."""
    columns = st.columns(_INPUTS_ACROSS)
    for position, line in enumerate(study.claims.book):
        yield line, columns[position % _INPUTS_ACROSS], f"capital_{field}_{position}"


def _with_entry(field: str, line: str, study: Study, value: object) -> Study:
    """Set one line's entry in a mapping of the settings, or with None remove it."""
    entries = {**getattr(study.capital, field), line: value}
    kept = {name: entry for name, entry in entries.items() if entry is not None}
    return study.edit("capital", **{field: kept})


def _rare(study: Study, basis: str) -> None:
    labels = {"options": list(MIX_LABELS), "format_func": MIX_LABELS.get}
    setting(st.selectbox, "Total", "capital", "mix", **labels)
    if study.claims.periods:
        period_control(study)
        if basis == "totals" and study.next_year.is_past_average:
            trend_control()
    setting(
        st.selectbox,
        "Simulations",
        "capital",
        "simulations",
        value=simulations(study),
        options=SIMULATION_SIZES,
        format_func=formats.count,
    )
    if study.capital.margins:
        st.button("Return every margin to its best fit", on_click=_reset_margins)


def _reset_margins() -> None:
    update(lambda now: now.edit("capital", margins={}))


def margin_family(study: Study, line: str) -> None:
    labels = {"best": "Best fit", **MARGIN_LABELS}

    def choose(now: Study, family: str) -> Study:
        edited = _with_entry("margins", line, now, None if family == "best" else family)
        period_margin(edited, line)  # A family that cannot be fitted is refused here.
        return edited

    bind(
        st.selectbox,
        "Margin",
        study.capital.margins.get(line, "best"),
        choose,
        key="capital_margin",
        options=list(labels),
        format_func=labels.get,
    )
