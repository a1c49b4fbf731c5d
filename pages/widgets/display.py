"""Findings, tables and charts on the screen. Everything given here is plain text."""

import re
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from functools import partial
from typing import Any

import streamlit as st

from core.charts.template import Chart
from core.errors import InputError
from core.findings.values import Answer, Caution, Remedy, ResultTable
from core.formats import plural
from core.memo import digest
from core.progress import watched_by
from core.study.figures import KeyFigure
from core.text import csv_bytes, markdown_text
from pages.widgets.state import current_study, update
from pages.widgets.table import table_html

_ROWS_SHOWN = 500
_CAUTIONS_UNFOLDED = 3
_PROGRESS_DELAY = 0.3  # seconds of work before a progress bar appears
_CHART_CONFIG = {
    "displaylogo": False,
    "showSendToCloud": False,
    "modeBarButtonsToRemove": ["select2d", "lasso2d", "autoScale2d", "sendChartToCloud"],
}


def slug(title: str) -> str:
    return re.sub(r"\W+", "_", title.lower()).strip("_")


def page_header(question: str) -> None:
    """The question that the page answers."""
    st.title(markdown_text(question), anchor=False)


def show_figures(figures: Sequence[KeyFigure]) -> None:
    if not figures:
        return
    for column, figure in zip(st.columns(len(figures)), figures, strict=True):
        with column.container(gap=None):
            st.metric(markdown_text(figure.label), markdown_text(figure.text))
            if figure.detail:
                st.caption(markdown_text(figure.detail))


def show_answer(answer: Answer) -> None:
    """The figures and the sentence. Put `show_cautions` below the main chart."""
    show_figures(answer.figures)
    st.markdown(markdown_text(answer.sentence))


def show_cautions(cautions: Sequence[Caution]) -> None:
    """Serious cautions always show. The others are folded away if there are many."""
    serious = [caution for caution in cautions if caution.serious]
    lesser = [caution for caution in cautions if not caution.serious]
    if serious:
        _show_listed(serious, partial(st.warning, icon=":material/warning:"))
    if lesser:
        folded = len(cautions) > _CAUTIONS_UNFOLDED
        with st.expander(plural(len(lesser), "lesser caution")) if folded else nullcontext():
            _show_listed(lesser, partial(st.info, icon=":material/info:"))


def _show_listed(cautions: Sequence[Caution], box: Callable[[str], object]) -> None:
    """One with remedies stands alone, above its buttons."""
    for caution in cautions:
        if caution.remedies:
            with st.container(gap="xsmall"):
                box(markdown_text(caution.text))
                show_remedies(caution)
    if plain := [caution for caution in cautions if not caution.remedies]:
        box(_listed(plain))


def show_remedies(caution: Caution) -> None:
    with st.container(horizontal=True, gap="xsmall"):
        for remedy in caution.remedies:
            key = f"remedy_{digest((caution.text, remedy.label)).hex()[:12]}"
            apply = partial(_apply, remedy)
            st.button(markdown_text(remedy.label), key=key, on_click=apply)


def _apply(remedy: Remedy) -> None:
    update(remedy.apply)


def _listed(cautions: Sequence[Caution]) -> str:
    texts = [markdown_text(caution.text) for caution in cautions]
    return texts[0] if len(texts) == 1 else "\n".join(f"- {text}" for text in texts)


def show_reading(how_to_read: str) -> None:
    st.caption(f"How to read this: {markdown_text(how_to_read)}")


def show_chart(
    chart: Chart, *, key: str = "", title: bool = True, reading: bool = True, **options: Any
) -> Any:
    """A chart and how to read it. `options` go to `st.plotly_chart`."""
    with st.container(gap="xxsmall"):
        if title:
            st.markdown(f"**{markdown_text(chart.title)}**")
        shown = st.plotly_chart(
            chart.figure,
            key=key or f"chart_{slug(chart.title)}",
            config=_CHART_CONFIG,
            alt=chart.title,
            **options,
        )
        if reading:
            show_reading(chart.how_to_read)
    return shown


def show_table(table: ResultTable, *, key: str = "", title: bool = True) -> None:
    """A table as people read it, with its full-precision download."""
    money, shown = current_study().money, table.trimmed()
    notes = [shown.note]
    if table.holds_money and money.currency:
        notes.append(f"Amounts in {money.currency}.")
    if len(shown.frame) > _ROWS_SHOWN:
        notes.append(f"The first {_ROWS_SHOWN} of {len(table.frame):,} rows; the download has all.")
    titles = {name: str(money.label(name)) for name in table.frame if table.kind(name) == "money"}
    with st.container(gap="xsmall"):
        if title:
            st.markdown(f"**{markdown_text(table.title)}**")
        st.html(table_html(shown, money, _ROWS_SHOWN))
        with st.container(horizontal=True, wrap=False, key=f"table_foot_{key or table.title}"):
            st.download_button(
                "CSV",
                lambda: csv_bytes(table.frame.rename(columns=titles)),
                file_name=f"{slug(table.title)}.csv",
                mime="text/csv",
                key=f"download_{key or table.title}",
                on_click="ignore",
                type="tertiary",
                icon=":material/download:",
            )
            st.caption(markdown_text(" ".join(notes).strip()))


@contextmanager
def refusals() -> Iterator[None]:
    """Show a refusal in place of the rest of the block."""
    try:
        yield
    except InputError as refusal:
        st.info(markdown_text(str(refusal)), icon=":material/block:")


@contextmanager
def working(label: str) -> Iterator[None]:
    """A spinner and a progress bar that appear only if the work takes a while."""
    slot = st.empty()
    next_shown = time.monotonic() + _PROGRESS_DELAY

    def report(share: float, step: str) -> None:
        nonlocal next_shown
        if time.monotonic() >= next_shown:
            next_shown = time.monotonic() + 0.1
            slot.progress(share, markdown_text(step or label))

    try:
        with st.spinner(markdown_text(label)), watched_by(report):
            yield
    finally:
        slot.empty()


@contextmanager
def lazy_tabs(labels: Sequence[str], key: str) -> Iterator[str]:
    """Tabs of which only the open one is drawn: `with lazy_tabs(labels, key) as label: ...`.

    A refusal inside the block is shown in the tab.
    """
    tabs = st.tabs(list(labels), key=key, on_change="rerun")
    position = next((i for i, tab in enumerate(tabs) if tab.open), 0)
    with tabs[position], refusals():
        yield labels[position]
