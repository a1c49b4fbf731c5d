"""The sliders of the Ruin page."""

import math
from collections.abc import Callable, Iterable
from typing import Any

import streamlit as st

from core import formats
from core.findings.ruin.wording import rate_words
from core.study.annual.frequency import with_claim_rate
from core.study.ruin.model import Portfolio, rounded, surplus_steps
from core.study.ruin.scenarios import current_scenario, with_loading, with_position, with_treaty
from core.study.ruin.settings import LONGEST_HORIZON
from core.study.study import Study
from core.text import markdown_text
from pages.widgets.inputs import bind, optional_number

Edit = Callable[[Study, Any], Study]


def terms(study: Study, portfolio: Portfolio) -> None:
    position = current_scenario(study).position
    surplus = portfolio.sizes.surplus if position.surplus is None else position.surplus
    _stepped(
        "Starting surplus",
        surplus,
        surplus_steps(portfolio.sizes, surplus).tolist(),
        study.money,
        lambda s, amount: with_position(s, surplus=amount),
        key="ruin_surplus",
        help="The default is scaled to the claims. Type your own under Exact inputs.",
    )
    _percent(
        "Premium loading",
        study.ruin.loading_in_force,
        (-20, 100),
        with_loading,
        key="ruin_loading",
        help="The premium's margin over expected claims, after expenses.",
    )
    _claim_rate(study, portfolio, position.claim_rate)
    _percent(
        "Claim inflation",
        study.ruin.inflation,
        (-20, 50),
        lambda s, inflation: s.edit("ruin", inflation=inflation),
        key="ruin_inflation",
        help="Every claim rises once by this much. The premium and the retention stay as they "
        "are, unless you let the premium follow under Exact inputs.",
    )
    undated = portfolio.claim_rate is None and position.claim_rate is None
    _stepped(
        "Horizon",
        None if undated else study.ruin.horizon,
        [*range(1, LONGEST_HORIZON + 1), None],
        lambda years: "For ever" if years is None else formats.plural(years, "year"),
        lambda s, years: s.edit("ruin", horizon=None if years is None else int(years)),
        key="ruin_horizon",
        disabled=undated,
    )


def _claim_rate(study: Study, portfolio: Portfolio, chosen: float | None) -> None:
    base = portfolio.claim_rate
    if base is None or (portfolio.lines and study.claims.years is None):
        optional_number(
            "Claims a year",
            base,
            lambda s, rate: with_position(
                with_claim_rate(s, portfolio.lines, rate), claim_rate=None
            ),
            key="ruin_typed_rate",
            placeholder="No dates: type it",
        )
        return
    _stepped(
        "Claims a year",
        chosen or base,
        [base, *(rounded(base * 2 ** (step / 10)) for step in range(-20, 21) if step)],
        rate_words,
        lambda s, rate: with_position(s, claim_rate=None if rate == base else rate),
        key="ruin_claim_rate",
        help="The premium grows with the claims, so this changes ruin only within a horizon.",
    )


def reinsurance(study: Study, portfolio: Portfolio) -> None:
    treaty = study.reinsurance.treaty_or_none

    def term(slider: Callable[..., None], label: str, name: str, *scale: Any, help: str) -> None:
        def edit(study: Study, value: float | None) -> Study:
            return with_treaty(study, **{name: value})

        slider(label, getattr(treaty, name), *scale, edit, key=f"ruin_treaty_{name}", help=help)

    def amounts(without: str) -> tuple[list[float | None], Callable[[Any], str]]:
        return [*portfolio.sizes.amounts, None], lambda x: without if x is None else study.money(x)

    about = "Excess of loss: the reinsurer pays the part of each claim above this."
    term(_stepped, "Retention per claim", "retention", *amounts("No cover"), help=about)
    about = "The most that the reinsurer pays on one claim."
    term(_stepped, "Limit of the layer", "limit", *amounts("Unlimited"), help=about)
    about = "The layer's price over its expected claims."
    term(_percent, "Reinsurer's loading", "loading", (0, 200), help=about)
    about = "This share of the claims and of the premium left after the layer."
    term(_percent, "Quota share ceded", "quota_share", (0, 90), help=about)


def _percent(label: str, value: float, span: tuple[int, int], edit: Edit, **options: Any) -> None:
    """Shown in percent, kept as a share. The range stretches to hold a typed value."""
    shown = round(100.0 * value, 1)
    bind(
        st.slider,
        label,
        shown,
        lambda study, percent: edit(study, percent / 100),
        min_value=float(min(span[0], math.floor(shown))),
        max_value=float(max(span[1], math.ceil(shown))),
        step=1.0,
        format="%g%%",
        **options,
    )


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
