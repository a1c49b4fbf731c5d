"""Next year's premium, where the file's is the exposure, and saying that a typed one is premium."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from core.findings.next_year.premium import next_premium_words
from core.findings.next_year.wording import year_name
from core.study.next_year.edits import with_answer, with_next_premium
from core.study.next_year.premium import from_file
from core.study.next_year.results import calendar_of, lines_in, modelled_lines
from core.study.study import Study
from core.text import markdown_text
from pages.widgets.inputs import bind, money_input


def show_next_premium(study: Study, line: str | None = None, prefix: str = "overview") -> None:
    """Of a line, or with None of the book."""
    taken, calendar = from_file(study), calendar_of(study)
    if taken.is_shared_out or len(modelled_lines(study)) == 1:
        line = None
    names = [name for name in lines_in(study, line) if name in taken.lines]
    if not names:
        return
    amounts = [taken.assumptions.of(name).exposure[str(calendar.next_year)] for name in names]
    is_assumed = all(name in taken.assumed for name in names)
    whose = "" if len(names) == len(modelled_lines(study)) else f" of {', '.join(names)}"
    money_input(
        f"Premium{whose} for {year_name(calendar, calendar.next_year)}",
        None if is_assumed else sum(amounts),
        partial(_with_premium, names),
        key=f"{prefix}_next_premium",
        placeholder="As last year",
        help="On the same basis as the file's. Lines share the book's as they did last year.",
    )


def _with_premium(names: Sequence[str], study: Study, amount: float | None) -> Study:
    return with_next_premium(study, names, amount)


def ask_for_next_premium(study: Study, line: str | None) -> None:
    if said := next_premium_words(study, line):
        box, words = st.columns([1, 3], vertical_alignment="bottom")
        with box:
            show_next_premium(study, line, "next_year")
        words.caption(markdown_text(said))


def show_is_premium(study: Study, lines: Sequence[str], key: str) -> None:
    """Only for exposure that the user has typed in full."""
    taken = from_file(study).lines
    if typed := [name for name in lines if study.next_year.of(name).exposure and name not in taken]:
        bind(
            st.checkbox,
            "The exposure is premium",
            all(study.next_year.of(name).is_premium for name in typed),
            lambda now, is_premium: with_answer(now, typed, is_premium=is_premium),
            key=key,
            help="In the unit of the claims. Loss ratios are then shown beside the amounts.",
        )
