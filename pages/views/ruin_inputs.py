"""The Ruin page's inputs other than sliders."""

import math
from dataclasses import replace
from functools import partial

import pandas as pd
import streamlit as st

from core.findings.ruin.wording import MODEL_NAMES, rate_words, share
from core.study.annual.frequency import with_claim_rate
from core.study.capital.view import yearly_basis
from core.study.ruin.edits import with_model, with_premium, with_surplus
from core.study.ruin.model import FittedScenario, model_in_force
from core.study.ruin.scenarios import (
    current_scenario,
    treaty_on_sliders,
    with_accounts,
    with_loading,
    with_position,
    with_treaty,
)
from core.study.ruin.settings import SIMULATED_HORIZON, TYPED_FAMILIES, TypedClaims
from core.study.severity.settings import MODEL_LABELS
from core.study.study import Study
from pages.views.ruin_sliders import Edit, has_quick_treaty, portfolio_in_view
from pages.widgets.inputs import bind, money_input, optional_number, setting
from pages.widgets.number_cells import NumberCells, edit_table, with_numbers
from pages.widgets.state import update

_CHOSEN = "chosen"


def model_switch(study: Study) -> None:
    def switch(study: Study, model: str) -> Study:
        """The horizon stays, so that the curve that was beside becomes the one in force."""
        if model_in_force(study) == "simulated":
            study = study.edit("ruin", horizon=study.ruin.horizon or SIMULATED_HORIZON)
        return with_model(study, model)

    bind(
        st.segmented_control,
        "Model",
        model_in_force(study),
        switch,
        key="ruin_model",
        options=list(MODEL_NAMES),
        format_func=MODEL_NAMES.get,
        required=True,
        label_visibility="collapsed",
        width="stretch",
    )


def own_figures(study: Study, fitted: FittedScenario | None) -> None:
    """What only the user knows. An empty box shows what stands in for it."""
    position, portfolio = current_scenario(study).position, portfolio_in_view(study)
    has_capital = fitted is not None and fitted.capital_needed is not None
    standing_in = "The capital needed" if has_capital else "A placeholder"
    first, second, third = st.columns(3)
    with first:
        money_input(
            "Your surplus",
            position.surplus,
            with_surplus,
            key="ruin_own_surplus",
            placeholder=standing_in,
        )
    with second:
        money_input(
            "Your premium a year",
            position.premium,
            with_premium,
            key="ruin_own_premium",
            placeholder="From the loading",
            help="Before reinsurance and after expenses. It sets the loading.",
        )
    if portfolio and portfolio.lines and study.claims.years is None:
        with third:
            optional_number(
                "Claims a year",
                portfolio.claim_rate,
                lambda s, rate: with_position(
                    with_claim_rate(s, portfolio.lines, rate), claim_rate=None
                ),
                key="ruin_typed_rate",
                placeholder="No dates: type it",
                help="A horizon and any yearly amount need it. Ruin at any time does not.",
            )


def more_settings(study: Study) -> None:
    folded = st.expander("More settings", key="ruin_more", on_change="rerun")
    if not folded.open:
        return
    claims, terms, accounts = folded.columns(3, gap="large")
    with claims:
        _claims(study)
    with terms:
        _terms(study)
    with accounts:
        _accounts(study)


def _claims(study: Study) -> None:
    """Whose claims, under which severity, and any stress on them."""
    scopes = {
        "book": "Whole book",
        "line": f"{study.line} alone",
        "typed": "Typed claims, without the file",
    }
    setting(st.selectbox, "Claims", "ruin", "scope", options=list(scopes), format_func=scopes.get)
    ruin, portfolio = study.ruin, portfolio_in_view(study)
    rate = current_scenario(study).position.claim_rate
    by_period = model_in_force(study) == "simulated" and yearly_basis(study) == "totals"
    if ruin.scope == "typed":
        _typed_claims(ruin.typed)
    elif ruin.family or not by_period:
        models = {_CHOSEN: "As on the Severity page", **MODEL_LABELS}
        bind(
            st.selectbox,
            "Severity",
            ruin.family if ruin.family in models else _CHOSEN,
            lambda s, name: s.edit("ruin", family=None if name == _CHOSEN else name),
            key="ruin_family",
            options=list(models),
            format_func=models.get,
        )
    usual = portfolio and portfolio.claim_rate
    if rate or (usual and not by_period):
        optional_number(
            "What if the claims a year were",
            rate,
            lambda s, rate: with_position(s, claim_rate=rate),
            key="ruin_claim_rate",
            placeholder=rate_words(usual) if usual else "",
            help="The premium grows with the claims.",
        )
    _percent(
        "What if every claim rose by (%)",
        ruin.inflation,
        lambda s, inflation: s.edit("ruin", inflation=inflation),
        key="ruin_inflation",
        help="Once, and beyond next year's prices. Limits and retentions stay as they are.",
    )
    setting(st.checkbox, "The premium rises with them", "ruin", "premium_follows_inflation")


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


def _terms(study: Study) -> None:
    if current_scenario(study).position.premium is None:
        loading = study.ruin.loading_in_force
        _percent("Premium loading (%)", loading, with_loading, key="ruin_exact_loading")
    if model_in_force(study) == "classical" and study.claims.years and study.ruin.scope != "typed":
        setting(
            st.toggle,
            "Start from a placeholder surplus",
            "ruin",
            "placeholder_surplus",
            help="Until you give your surplus, the classical model starts from the capital needed. "
            "A placeholder is a round amount that no fit or cover moves.",
        )
    if not has_quick_treaty(study) or study.claims.are_totals:
        return
    treaty = treaty_on_sliders(study)

    def term(name: str) -> Edit:
        return lambda s, value: with_treaty(s, **{name: value})

    for name, label, empty in (
        ("retention", "Retention per claim", "No cover"),
        ("limit", "Limit of the layer", "Unlimited"),
    ):
        key = f"ruin_exact_{name}"
        money_input(label, getattr(treaty, name), term(name), key=key, placeholder=empty)
    _percent(
        "Reinsurer's loading (%)",
        treaty.loading,
        term("loading"),
        key="ruin_treaty_loading",
        help="The layer's price over its expected claims.",
    )


def _percent(label: str, value: float, edit: Edit, *, key: str, help: str | None = None) -> None:
    """Shown in percent, kept as a share."""
    bind(
        st.number_input,
        label,
        round(100.0 * value, 2),
        lambda study, percent: edit(study, percent / 100),
        key=key,
        step=1.0,
        format="%g",
        help=help,
    )


def _accounts(study: Study) -> None:
    """The editor holds edits to the frame it was given, so each saved edit gets a new editor."""
    ruin = study.ruin
    rows = [(a.premium, a.claims) for a in ruin.accounts] or [(math.nan, math.nan)] * 3
    st.markdown("**Loading from past accounts**")
    st.caption("A row for each year: the premium net of expenses, and the claims.")
    columns = {name: NumberCells(name) for name in ("Premium", "Claims")}
    given = pd.DataFrame(rows, columns=list(columns), dtype=float)
    with st.form("ruin_accounts", border=False):
        key = f"ruin_accounts_{hash(ruin.accounts)}"
        edited = edit_table(given, columns, key=key, num_rows="dynamic", alt="Past accounts")
        if st.form_submit_button("Use their average loading"):
            update(lambda s: with_accounts(s, with_numbers(edited, given, columns).values.tolist()))
            st.rerun()
    if ruin.accounts_loading is not None:
        each = ", ".join(share(account.loading) for account in ruin.accounts)
        state = "in force" if ruin.loading_from_accounts else "not in force"
        st.caption(f"By year: {each}. The average, {share(ruin.accounts_loading)}, is {state}.")
