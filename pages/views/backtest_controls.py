"""The Backtest page's controls. They stay on the page when the backtest is refused."""

import re
from collections.abc import Callable
from typing import Any

import streamlit as st

from core.errors import InputError
from core.findings.backtest.findings import extent
from core.formats import count, level
from core.risk.backtest.methods import METHODS
from core.risk.backtest.run import LEVELS
from core.study.backtest.results import (
    level_in_force,
    levels_in_force,
    window_in_force,
    windows_in_force,
)
from core.study.backtest.series import series_in_force, series_labels
from core.study.backtest.settings import FEWEST_LATEST, LONGEST_REFIT, MOST_LATEST
from core.study.study import Study
from pages.widgets.inputs import bind, setting
from pages.widgets.state import current_study

_MORE_LEVELS = (0.8, 0.9, 0.9995)


def show_controls(study: Study) -> None:
    labels = series_labels(study.claims)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        setting(
            st.selectbox,
            "Series",
            "backtest",
            "series",
            value=series_in_force(study),
            options=list(labels),
            format_func=labels.get,
            width=160,
            help="Daily totals count every calendar day, those without a claim as zero. Random "
            "order shuffles the claims of each date, or all of them if there are no dates.",
        )
        try:
            _window_and_level(study)
            limit = extent(study)
        except InputError:  # the page gives the reason, below the controls
            limit = ""
        with st.popover("Settings", icon=":material/tune:"):
            _settings(study)
        st.caption(limit)


def _window_and_level(study: Study) -> None:
    setting(
        st.segmented_control,
        "First window" if study.backtest.expanding else "Window",
        "backtest",
        "window",
        value=window_in_force(study, study.line),
        options=windows_in_force(study, study.line),
        format_func=count,
        required=True,
    )
    setting(
        st.segmented_control,
        "Level",
        "backtest",
        "level",
        value=level_in_force(study, study.line),
        options=levels_in_force(study),
        format_func=level,
        required=True,
    )


def _with_windows(study: Study, typed: str) -> Study:
    """Takes `500 1,000`, `500, 1000` and `250,500`."""
    words = re.findall(r"\d{1,2},\d{3}(?![\d,]*\d)|[^\s,;]+", typed)
    if not all(re.fullmatch(r"[\d,]{1,9}", word) for word in words):
        raise InputError("The windows are not whole numbers.", "Write them like 250 500 1000.")
    windows = sorted({int(word.replace(",", "")) for word in words})
    return study.edit("backtest", windows=tuple(windows) or None)


def _settings(study: Study) -> None:
    chosen = study.backtest
    left, right = st.columns(2)
    with left:
        bind(
            st.text_input,
            "Windows",
            " ".join(map(str, chosen.windows or ())),
            _with_windows,
            key="backtest_windows",
            placeholder="Automatic; or 250 500 1000",
        )
        setting(
            st.number_input,
            "Refit GARCH every (steps)",
            "backtest",
            "refit_every",
            min_value=1,
            max_value=LONGEST_REFIT,
            help="Its variance is updated at every step regardless. The other methods are "
            "refitted at every step.",
        )
    with right:
        setting(
            st.number_input,
            "Latest losses to use",
            "backtest",
            "latest",
            min_value=FEWEST_LATEST,
            max_value=MOST_LATEST,
            step=5_000,
            help="The wait grows in proportion, and with an expanding window as the square.",
        )
        bind(
            st.number_input,
            "Top share for the GPD (%)",
            100 * chosen.tail_share,
            lambda study, share: study.edit("backtest", tail_share=share / 100),
            key="backtest_tail_share",
            min_value=min(0.1, 100 * chosen.tail_share),
            max_value=50.0,
            step=1.0,
            format="%.1f",
            help="Of each window, but never fewer than 10 losses. Mahdavi and Majedi take 1%.",
        )
    setting(st.toggle, "Expanding window: keep every earlier loss", "backtest", "expanding")
    _choose_several("Levels", "levels", sorted({*LEVELS, *_MORE_LEVELS, *chosen.levels}), level)
    _choose_several("Methods", "methods", list(METHODS), lambda name: METHODS[name].label)


def _choose_several(label: str, field: str, options: list[Any], name: Callable[[Any], str]) -> None:
    bind(
        st.pills,
        label,
        list(getattr(current_study().backtest, field)),
        lambda study, picked: study.edit(
            "backtest", **{field: tuple(option for option in options if option in picked)}
        ),
        key=f"backtest_{field}",
        options=options,
        selection_mode="multi",
        format_func=name,
    )
