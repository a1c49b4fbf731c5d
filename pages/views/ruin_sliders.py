"""The sliders of the Ruin page."""

import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any

import streamlit as st

from core import formats
from core.charts.frames import Frame
from core.charts.ruin_frames import surplus_frames
from core.errors import InputError
from core.risk.ruin.treaty import beyond_treaty
from core.study.capital.view import yearly_basis
from core.study.reinsurance.edits import put_in_force
from core.study.reinsurance.settings import QUICK
from core.study.ruin.edits import with_horizon, with_surplus
from core.study.ruin.model import FittedScenario, model_in_force
from core.study.ruin.portfolio import Portfolio, portfolio_of
from core.study.ruin.scenarios import current_scenario, treaty_on_sliders, with_loading, with_treaty
from core.study.ruin.settings import LONGEST_HORIZON, SIMULATED_HORIZON
from core.study.study import Study
from core.text import markdown_text
from pages.widgets.inputs import bind
from pages.widgets.live_slider import live_slider

Edit = Callable[[Study, Any], Study]

FIGURES = "ruin_figures"
_HORIZONS = (*range(1, 11), 15, 20, 25, 30, 40, LONGEST_HORIZON)


def surplus(fitted: FittedScenario) -> None:
    def edit(study: Study, amount: float) -> Study:
        return with_surplus(study, None if amount == fitted.capital_needed else amount)

    steps, now = surplus_frames(fitted)
    live_slider("Surplus", steps, now, edit, key="ruin_surplus", figures=FIGURES, stacked=True)


def loading(steps: list[Frame], now: Frame) -> None:
    live_slider(
        "Premium loading",
        steps,
        now,
        with_loading,
        key="ruin_loading",
        figures=FIGURES,
        stacked=True,
        help="The premium's margin over expected claims, after expenses.",
    )


def portfolio_in_view(study: Study) -> Portfolio | None:
    """None where it is refused, which the top of the page explains."""
    with suppress(InputError):
        return portfolio_of(study, current_scenario(study))
    return None


def horizon(study: Study) -> None:
    portfolio, years = portfolio_in_view(study), study.ruin.horizon
    is_simulated = model_in_force(study) == "simulated"
    has_rate = (portfolio and portfolio.claim_rate) or current_scenario(study).position.claim_rate
    _stepped(
        "Horizon",
        (years or SIMULATED_HORIZON) if is_simulated else years if has_rate else None,
        _HORIZONS if is_simulated else [*_HORIZONS, None],
        lambda years: "For ever" if years is None else formats.plural(years, "year"),
        lambda s, years: with_horizon(s, math.inf if years is None else years),
        key="ruin_horizon",
        disabled=not (is_simulated or has_rate),
        help="Every year is like next year. Only the classical model runs for ever.",
    )


def reinsurance(study: Study) -> None:
    settings = study.reinsurance
    names = [programme.name for programme in settings.programmes]
    if set(names) - {QUICK} or beyond_treaty(settings.programme):
        bind(
            st.selectbox,
            "Reinsurance",
            settings.in_force or "",
            lambda s, name: put_in_force(s, name or None),
            key="ruin_programme",
            options=["", *names],
            format_func=lambda name: name or "None",
        )
    if not has_quick_treaty(study):
        return
    treaty, portfolio = treaty_on_sliders(study), portfolio_in_view(study)
    has_claims = model_in_force(study) == "classical" or yearly_basis(study) == "claims"
    if portfolio and ((has_claims and not study.claims.are_totals) or treaty.retention):
        _stepped(
            "Retention per claim",
            treaty.retention,
            [*portfolio.sizes.amounts, None],
            lambda amount: "No cover" if amount is None else study.money(amount),
            lambda s, amount: with_treaty(s, retention=amount),
            key="ruin_treaty_retention",
            help="Excess of loss: the reinsurer pays the part of each claim above this. Its limit "
            "and price are under More settings.",
        )
    percent = round(100.0 * treaty.quota_share, 1)
    bind(
        st.slider,
        "Quota share ceded",
        percent,
        lambda s, percent: with_treaty(s, quota_share=percent / 100),
        key="ruin_treaty_quota_share",
        min_value=0.0,
        max_value=max(90.0, percent),
        step=1.0,
        format="%g%%",
        help="This share of the claims and of the premium left after the layer.",
    )


def has_quick_treaty(study: Study) -> bool:
    """Any other programme is edited on the Reinsurance page."""
    settings = study.reinsurance
    return settings.in_force in (None, QUICK) and not beyond_treaty(settings.programme)


def _stepped(
    label: str,
    value: float | None,
    steps: Iterable[float | None],
    words: Callable[[Any], str],
    edit: Edit,
    **options: Any,
) -> None:
    """A slider over given steps, with None last. It holds their labels, so each must differ."""
    by_label = {markdown_text(words(step)): step for step in (*list(steps)[::-1], value)}
    labels = sorted(by_label, key=lambda text: (by_label[text] is None, by_label[text]))
    bind(
        st.select_slider,
        label,
        markdown_text(words(value)),
        lambda study, text: edit(study, by_label[text]),
        options=labels,
        **options,
    )
