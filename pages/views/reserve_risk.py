"""The Reserves page's tab for reserve risk: its figures, and the triangles behind them."""

from functools import partial

import streamlit as st

from core.data.aside.triangles import read_triangle
from core.findings.reserves import risk
from core.formats import plural
from core.study.catastrophes.results import shares_of
from core.study.reserves.edits import with_given_reserves, without_given_reserves
from core.study.reserves.risk import given_for, has_history, known_reserves, reserve_lines
from core.study.study import Study
from core.text import markdown_text
from pages.views.capital_formula import choose_segment
from pages.widgets.display import show_cautions
from pages.widgets.inputs import bind, money_input, percent_input
from pages.widgets.state import update
from pages.widgets.tabs import Tab
from pages.widgets.uploads import take_upload, uploader

_FORMS = {"Detect the form": None, "Cumulative": True, "Incremental": False}
_FORM, _PASTED, _FILE = "reserves_form", "reserves_pasted", "reserves_triangle"


def show_reserve_risk(tab: Tab) -> None:
    study = tab.study
    if not risk.has_reserves(study):
        st.markdown(
            "No reserves are known, so the capital is for next year's claims only. Give a "
            "triangle, or a booked reserve."
        )
    tab.table("reserve_risk")
    show_cautions(risk.risk_cautions(study))
    booked, triangle, terms = st.columns([3, 5, 3], gap="medium")
    with booked:
        line = _choose_line(study)
        _show_amounts(study, line)
    with triangle:
        _show_triangle(study, line)
    with terms:
        _show_terms(study)
    if line in risk.ladders(study):
        tab.table("chain_ladder", line=line)
    else:
        tab.leave_out("chain_ladder")


def _choose_line(study: Study) -> str | None:
    lines = reserve_lines(study)
    if len(lines) == 1:
        return None if study.reserves.book else lines[0]
    start = None if study.reserves.book or study.line not in lines else study.line
    chosen = st.selectbox(
        "Reserves of",
        range(len(lines) + 1),
        index=[*lines, None].index(start),
        format_func=lambda at: risk.name_of([*lines, None][at]),
        key="reserves_of",
    )
    return [*lines, None][min(chosen, len(lines))]


def _show_triangle(study: Study, line: str | None) -> None:
    given, name = given_for(study, line), markdown_text(risk.name_of(line))
    if given.triangle is not None:
        origins = given.triangle.origins
        span = markdown_text(f"{plural(len(origins), 'year')}, {origins[0]} to {origins[-1]}")
        st.markdown(f"**Triangle of {name}:** {span}")
    else:
        own = " :gray[(in place of the file's own)]" if has_history(study, line) else ""
        st.markdown(f"**Triangle of {name}**{own}")
    st.text_area(
        "Paste it from Excel",
        key=_PASTED,
        height=90,
        placeholder="Paste it from Excel, with its years. Wide or long, paid or incurred.",
        label_visibility="collapsed",
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.button("Use it", key="reserves_use", on_click=partial(_pasted, line), type="primary")
        with st.popover("Upload it"):
            uploader("A triangle in a file", _FILE, partial(_uploaded, line))
        st.selectbox(
            "Amounts are", list(_FORMS), key=_FORM, width=190, label_visibility="collapsed"
        )
        if given:
            st.button("Remove", key="reserves_remove", on_click=partial(_remove, line))


def _use(line: str | None, content: bytes) -> bool:
    """A total paid belongs to the triangle that it was given with."""
    is_cumulative = _FORMS[st.session_state[_FORM]]
    return update(
        lambda study: with_given_reserves(
            study, line, triangle=read_triangle(content, is_cumulative), paid=None
        )
    )


def _pasted(line: str | None) -> None:
    if _use(line, st.session_state[_PASTED].encode()):  # a refused one stays, to be mended
        st.session_state[_PASTED] = ""


def _uploaded(line: str | None) -> None:
    if upload := take_upload(_FILE):
        _use(line, upload[1])


def _remove(line: str | None) -> None:
    update(partial(without_given_reserves, line=line))


def _show_amounts(study: Study, line: str | None) -> None:
    given = given_for(study, line)
    money_input(
        "Booked reserve",
        given.booked,
        lambda now, amount: with_given_reserves(now, line, booked=amount),
        key="reserves_booked",
        placeholder="Not given",
        help="All that is still to pay on past claims, with IBNR and before reinsurance. Without "
        "a triangle, it takes the standard deviation of its segment.",
    )
    if given.triangle is not None:
        money_input(
            "Paid so far",
            given.paid,
            lambda now, amount: with_given_reserves(now, line, paid=amount),
            key="reserves_paid",
            placeholder="For an incurred triangle",
            help=(
                "The total paid on the triangle's years. With it, the reserve includes the case "
                "reserves."
            ),
        )
    if any(each.line == line and each.basis == "segment" for each in known_reserves(study)):
        for name in shares_of(study, line):
            choose_segment(study, name)


def _show_terms(study: Study) -> None:
    settings = study.reserves
    percent_input(
        "Correlation with next year",
        settings.correlation,
        lambda now, share: now.edit("reserves", correlation=share),
        key="reserves_correlation",
        help="Between the year's change in all the reserves and next year's claims.",
    )
    percent_input(
        "Share reinsured",
        settings.reinsured,
        lambda now, share: now.edit("reserves", reinsured=share),
        key="reserves_reinsured",
        help="Next year's programme does not cover past claims. Give the share of all the reserves "
        "that past treaties bear.",
    )
    if any(has_history(study, line) for line in reserve_lines(study)):
        bind(
            st.toggle,
            "Use the file's triangles",
            settings.from_file,
            lambda now, is_on: now.edit("reserves", from_file=is_on),
            key="reserves_from_file",
            help="When this is off, only the reserves that you give are counted.",
        )
