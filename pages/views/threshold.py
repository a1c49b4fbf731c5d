"""The Threshold page's inputs and tabs."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from core import formats
from core.charts.threshold import CHARTS
from core.charts.threshold_slider import PLOT, slider_frames
from core.charts.threshold_views import has_log_axes
from core.findings.threshold.findings import ALL_LINES, EVIDENCE, PARAMETERS, RISK, TABLES
from core.study.study import Study
from core.study.threshold import results
from core.study.threshold.settings import MAX_HIDDEN
from core.text import markdown_text
from pages.widgets.inputs import bind, money_input, setting
from pages.widgets.live_slider import live_slider
from pages.widgets.state import update
from pages.widgets.tabs import Layout, Tab, show_tabs

_LEVELS = (0.95, 0.975, 0.99, 0.995, 0.999, 0.9999)


def show_slider(study: Study, view: str) -> None:
    line = study.line
    live_slider(
        "Threshold",
        *slider_frames(study, line, view),
        lambda now, amount: results.with_threshold(now, line, amount),
        key="threshold_slider",
        figures="threshold_figures",
        clickable=PLOT,
    )


def show_typed_inputs(study: Study) -> None:
    line = study.line
    losses, threshold = results.ordered_losses(study, line), results.threshold_in_force(study, line)
    below = losses.count_up_to(threshold)

    def typed(
        key: str, label: str, value: float, edit: Callable[..., Study], **options: Any
    ) -> None:
        bind(
            st.number_input,
            label,
            value,
            lambda now, new: edit(now, line, new),
            key=key,
            **options,
        )

    def follow_suggestion() -> None:
        update(lambda now: results.edit_line(now, line, amount=None))

    amount, percentile, count, back = st.columns([3, 2, 2, 3], vertical_alignment="bottom")
    with amount:
        money_input(
            "Threshold amount",
            threshold,
            lambda now, new: results.with_threshold(now, line, new),
            key="threshold_amount",
            required=True,
        )
    with percentile:
        share = 100 * below / len(losses)
        typed(
            "threshold_percentile",
            "or percentile",
            share,
            results.with_percentile,
            step=0.5,
            format="%.1f" if share < 99 else "%.2f",
        )
    with count:
        typed(
            "threshold_count",
            "or count above",
            len(losses) - below,
            results.with_exceedances,
            step=1,
        )
    following = study.threshold.of(line).amount is None
    suggested = markdown_text(study.money(results.suggestion(study, line).threshold))
    back.button(
        f"At the suggested {suggested}" if following else f"Back to the suggested {suggested}",
        key="threshold_suggested",
        on_click=follow_suggestion,
        disabled=following,
        width="stretch",
    )


def show_note(study: Study) -> None:
    line = study.line
    bind(
        st.text_input,
        "Why this threshold? The note goes into the report.",
        study.threshold.of(line).note,
        lambda now, note: results.edit_line(now, line, note=note),
        key="threshold_note",
    )


def show_options(study: Study) -> None:
    with st.popover("Options", icon=":material/tune:", type="tertiary"):
        levels = sorted({*_LEVELS, study.threshold.level})
        setting(
            st.selectbox,
            "Level of VaR and TVaR",
            "threshold",
            "level",
            options=levels,
            format_func=formats.level,
        )
        setting(
            st.number_input,
            "Largest claims to hide",
            "threshold",
            "hidden",
            min_value=0,
            max_value=MAX_HIDDEN,
            help="They distort the right end of the plot. Hidden or not, they are in every fit.",
        )
        setting(
            st.toggle,
            "Logarithmic mean-excess plot",
            "threshold",
            "log_axes",
            value=has_log_axes(study, study.line),
        )


def show_details(study: Study) -> None:
    layouts: dict[str, Layout | None] = {
        RISK: _risk,
        PARAMETERS: lambda tab: tab.table("tail_estimators", title=False),
        EVIDENCE: None,
        ALL_LINES: lambda tab: tab.table("thresholds", title=False),
    }
    show_tabs(study, layouts, CHARTS, TABLES, key="threshold_tabs")


def _risk(tab: Tab) -> None:
    line = tab.study.line
    tab.table("tail_risk", title=False)
    bind(
        st.toggle,
        "Bootstrap intervals that include the choice of threshold (takes some seconds)",
        tab.study.threshold.of(line).bootstrap,
        lambda now, on: results.edit_line(now, line, bootstrap=on),
        key="threshold_bootstrap",
    )
