"""The Ruin page's inputs other than sliders."""

import math
from dataclasses import replace
from functools import partial

import pandas as pd
import streamlit as st

from core import formats
from core.findings.ruin.wording import share
from core.study.ruin.model import fit_scenario
from core.study.ruin.scenarios import (
    LONGEST_NAME,
    pin,
    with_accounts,
    with_loading,
    with_position,
    with_treaty,
)
from core.study.ruin.settings import TYPED_FAMILIES, TypedClaims
from core.study.severity.settings import MODEL_LABELS
from core.study.study import Study
from core.text import markdown_text
from pages.widgets.inputs import bind, optional_number, setting
from pages.widgets.state import update

_CHOSEN = "chosen"
_TARGETS = (0.1, 0.05, 0.02, 0.01, 0.005, 0.002, 0.001, 1e-4, 1e-5, 1e-6)


def claims_pickers(study: Study) -> None:
    """Whose claims, and under which severity."""
    scopes = {"book": "Whole book", "line": f"{study.line} alone", "typed": "Typed claims, no data"}
    first, second = st.columns([2, 3])
    with first:
        setting(
            st.selectbox,
            "Claims",
            "ruin",
            "scope",
            options=list(scopes),
            format_func=scopes.get,
            label_visibility="collapsed",
        )
    with second:
        if study.ruin.scope == "typed":
            _typed_claims(study.ruin.typed)
            return
        models = {_CHOSEN: "Model from the Severity page", **MODEL_LABELS}
        bind(
            st.selectbox,
            "Severity",
            study.ruin.family if study.ruin.family in models else _CHOSEN,
            lambda s, name: s.edit("ruin", family=None if name == _CHOSEN else name),
            key="ruin_family",
            options=list(models),
            format_func=models.get,
            label_visibility="collapsed",
        )


def _typed_claims(typed: TypedClaims) -> None:
    parameters = typed.distribution().parameters()

    def change(name: str, study: Study, value: float) -> Study:
        return study.edit("ruin", typed=replace(typed, parameters={**parameters, name: value}))

    summary = ", ".join(f"{name} {value:g}" for name, value in parameters.items())
    with st.popover(f"{typed.family.title()}: {summary}", width="stretch", key="ruin_typed"):
        bind(
            st.selectbox,
            "Family",
            typed.family,
            lambda s, family: s.edit("ruin", typed=replace(typed, family=family, parameters={})),
            key="ruin_typed_family",
            options=list(TYPED_FAMILIES),
            format_func=str.title,
        )
        for name, value in parameters.items():
            edit, key = partial(change, name), f"ruin_typed_{name}"
            bind(st.number_input, name.title(), float(value), edit, key=key, format="%g")
        bind(
            st.number_input,
            "Usual claims a year",
            float(typed.claim_rate),
            lambda s, rate: with_position(
                s.edit("ruin", typed=replace(typed, claim_rate=rate)), claim_rate=None
            ),
            key="ruin_typed_claim_rate",
            format="%g",
        )


def pin_button() -> None:
    def pin_named() -> None:
        if update(lambda study: pin(study, st.session_state["ruin_pin_name"])):
            st.session_state.update(ruin_pin_name="", ruin_tab="Scenarios")

    with st.container(horizontal=True, wrap=False, gap="xsmall"):
        st.text_input(
            "Scenario name",
            key="ruin_pin_name",
            placeholder="Scenario name",
            max_chars=LONGEST_NAME,
            label_visibility="collapsed",
        )
        st.button("Pin", key="ruin_pin", on_click=pin_named, help="Compare it under Scenarios.")


def target_picker(study: Study) -> None:
    setting(
        st.selectbox,
        "Target probability of ruin",
        "ruin",
        "target",
        options=sorted({*_TARGETS, study.ruin.target}, reverse=True),
        format_func=formats.probability,
        width=280,
    )


def exact_inputs(study: Study) -> None:
    typed, accounts = st.columns(2, gap="large")
    with accounts:
        _accounts(study)
    with typed:
        _exact_amounts(study)


def _exact_amounts(study: Study) -> None:
    fitted, treaty = fit_scenario(study), study.reinsurance.treaty_or_none
    inputs = (
        ("Starting surplus", fitted.surplus, lambda s, x: with_position(s, surplus=x), "Default"),
        ("Retention", treaty.retention, lambda s, x: with_treaty(s, retention=x), "No cover"),
        ("Limit", treaty.limit, lambda s, x: with_treaty(s, limit=x), "Unlimited"),
    )
    for name, value, edit, empty in inputs:
        label = markdown_text(study.money.label(name))
        optional_number(label, value, edit, key=f"ruin_exact_{name}", placeholder=empty)
    if fitted.portfolio.claim_rate is not None:
        optional_number(
            "Claims a year",
            fitted.scenario.position.claim_rate,
            lambda s, rate: with_position(s, claim_rate=rate),
            key="ruin_exact_rate",
            placeholder=f"{fitted.portfolio.claim_rate:,.1f}",
        )
    bind(
        st.number_input,
        "Premium loading (%)",
        round(100.0 * study.ruin.loading_in_force, 6),
        lambda s, percent: with_loading(s, percent / 100),
        key="ruin_exact_loading",
        step=1.0,
        format="%g",
    )
    setting(st.checkbox, "The premium follows claim inflation", "ruin", "premium_follows_inflation")


def _accounts(study: Study) -> None:
    """The editor holds edits to the frame it was given, so each saved edit gets a new editor."""
    ruin = study.ruin
    rows = [(a.premium, a.claims) for a in ruin.accounts] or [(math.nan, math.nan)] * 3
    st.markdown("**Loading from past accounts**")
    st.caption("A row for each year: the premium net of expenses, and the claims.")
    with st.form("ruin_accounts", border=False):
        edited = st.data_editor(
            pd.DataFrame(rows, columns=["Premium", "Claims"], dtype=float),
            key=f"ruin_accounts_{hash(ruin.accounts)}",
            num_rows="dynamic",
            hide_index=True,
            placeholder="",
        )
        if st.form_submit_button("Use their average loading"):
            update(lambda s: with_accounts(s, edited.to_numpy(dtype=float).tolist()))
            st.rerun()
    if ruin.accounts_loading is not None:
        each = ", ".join(share(account.loading) for account in ruin.accounts)
        state = "in force" if ruin.loading_from_accounts else "not in force"
        st.caption(f"By year: {each}. The average, {share(ruin.accounts_loading)}, is {state}.")
