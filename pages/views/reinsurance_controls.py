"""Choosing, adding and removing programmes, and their terms beside the table."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from core.charts.capital import yearly_loss_chart
from core.charts.reinsurance import tower_chart
from core.findings.reinsurance.wording import programme_words
from core.risk.programme import LONGEST_NAME, Programme, SurplusTreaty
from core.risk.towers import RETURN_PERIODS
from core.study.capital.view import standard_view
from core.study.reinsurance.edits import free_name, has_sums_insured, put_in_force, removed, saved
from core.study.reinsurance.suggestion import suggested_programme
from core.study.study import Study
from core.text import markdown_text
from pages.widgets.display import show_chart, working
from pages.widgets.inputs import bind, money_input, optional_number, percent_input
from pages.widgets.state import update


def _button(label: str, key: str, edit: Callable[[Study], Study], **options: Any) -> None:
    def clicked() -> None:
        update(edit)

    st.button(label, key=f"reinsurance_{key}", on_click=clicked, **options)


def _add_suggested(study: Study) -> Study:
    return saved(study, suggested_programme(study))


def _add_empty(study: Study) -> Study:
    return saved(study, Programme(free_name(study, "Programme")))


def show_offer(study: Study) -> None:
    with working("Sizing a cover"):
        offered = suggested_programme(study)
    text = f"A place to start: **{markdown_text(programme_words(offered, study.money))}**."
    if any(layer.reinstatements for layer in offered.layers):
        low, *_, high = RETURN_PERIODS
        text += f" It runs from about the 1-in-{low}-year loss to the 1-in-{high}."
    st.markdown(f"{text} No other page changes until you put it in force.")
    with st.container(horizontal=True):
        _button("Start from this cover", "suggested", _add_suggested, type="primary")
        _button("Enter my own", "empty", _add_empty)
    if offered.layers:
        show_chart(tower_chart(study, 320, offered), key="reinsurance_offer", title=False)
    else:  # a stop loss alone, which acts on the year's total
        gross = replace(standard_view(study), net=False)
        show_chart(yearly_loss_chart(study, gross), key="reinsurance_offer")


def show_controls(study: Study, programme: Programme) -> None:
    settings, name = study.reinsurance, programme.name
    with st.container(horizontal=True, vertical_alignment="bottom"):
        bind(
            st.selectbox,
            "Programme",
            name,
            lambda s, chosen: s.edit("reinsurance", in_view=chosen),
            key="reinsurance_in_view",
            options=[each.name for each in settings.programmes],
            width=240,
        )
        with st.popover("Add or rename"):
            _manage(programme)
        bind(
            st.toggle,
            "In force",
            settings.in_force == name,
            lambda s, on: put_in_force(s.edit("reinsurance", in_view=name), name if on else None),
            key="reinsurance_in_force",
            help="Capital, ruin and the Overview are net of the programme in force.",
        )
        st.space("stretch")
        proportional = replace(programme, layers=(), stop_loss=None)
        held = programme_words(proportional, study.money) if proportional.cedes else ""
        with st.popover(markdown_text(held) or "Quota share or surplus", key="reinsurance_shares"):
            _proportional(study, programme)
        _percent(
            "Cost of capital",
            settings.cost_of_capital,
            lambda s, rate: s.edit("reinsurance", cost_of_capital=rate),
            "What holding capital costs a year, over what it earns. It holds for all programmes.",
        )


def _proportional(study: Study, programme: Programme) -> None:
    def term(name: str) -> Callable[[Study, Any], Study]:
        return lambda now, value: saved(now, replace(programme, **{name: value}))

    _percent("Quota share", programme.quota_share, term("quota_share"), "Of claims and premium.")
    bind(
        st.toggle,
        "It applies before the layers",
        programme.quota_share_first,
        term("quota_share_first"),
        key="reinsurance_quota_share_first",
        help="The layers then protect only your share. Otherwise it takes what the layers leave.",
    )
    if has_sums_insured(study) or programme.surplus_treaty:
        _surplus_treaty(programme)
    else:
        st.caption("A surplus treaty needs a column of sums insured, chosen on the Data page.")
    _percent(
        "Commission",
        programme.commission,
        term("commission"),
        "On the premium ceded. That is a share of the Ruin page's, which is after expenses, so "
        "give only the commission beyond your expenses.",
    )


def _surplus_treaty(programme: Programme) -> None:
    treaty = programme.surplus_treaty

    def with_treaty(study: Study, retention: float | None, lines: float | None) -> Study:
        new = None if retention is None else SurplusTreaty(retention, lines)
        return saved(study, replace(programme, surplus_treaty=new))

    money_input(
        "Surplus treaty: sum insured kept",
        None if treaty is None else treaty.retention,
        lambda now, amount: with_treaty(now, amount, None if treaty is None else treaty.lines),
        key="reinsurance_surplus_retention",
        placeholder="No surplus treaty",
        help="One line. The treaty applies before all other cover.",
    )
    if treaty is not None:
        optional_number(
            "Number of lines",
            treaty.lines,
            lambda now, lines: with_treaty(now, treaty.retention, lines),
            key="reinsurance_surplus_lines",
            placeholder="Unlimited",
        )


def _percent(label: str, value: float, edit: Callable[[Study, float], Study], help: str) -> None:
    key = f"reinsurance_{label.lower().replace(' ', '_')}"
    percent_input(label, value, edit, key=key, help=help, width=145)


def _manage(programme: Programme) -> None:
    def copy(study: Study) -> Study:
        return saved(study, replace(programme, name=free_name(study, programme.name)))

    def rename(study: Study, name: str) -> Study:
        return saved(study, replace(programme, name=name.strip()), in_place_of=programme.name)

    key = "reinsurance_name"
    bind(st.text_input, "Name", programme.name, rename, key=key, max_chars=LONGEST_NAME)
    with st.container(gap="xsmall"):
        _button("Add a copy to vary", "copy", copy, width="stretch")
        _button("Add a suggested cover", "suggested", _add_suggested, width="stretch")
        _button("Add an empty programme", "empty", _add_empty, width="stretch")
        remove = partial(removed, name=programme.name)
        _button("Remove this programme", "remove", remove, width="stretch")
