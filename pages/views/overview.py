"""The parts of the Overview."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from core.findings.areas import page_title
from core.findings.overview import trust
from core.findings.overview.headlines import UNAVAILABLE
from core.formats import plural
from core.study.figures import KeyFigure
from core.study.study import Study
from core.text import markdown_text
from pages.widgets.display import show_table, slug, working

_CAUTIONS_UNFOLDED = 5
_LONGEST_IN_LARGE_TYPE = 14


def show_sample_notice() -> None:
    with st.container(horizontal=True, vertical_alignment="center", key="sample_notice"):
        st.markdown("**This is a sample.** The claims are synthetic.", width="content")
        st.page_link("data.py", label="Load your own claims", icon=":material/upload_file:")


def _link(page: str) -> None:
    st.page_link(
        f"{page}.py",
        label=page_title(page),
        icon=":material/arrow_forward:",
        icon_position="right",
    )


def show_tile(figure: KeyFigure, page: str) -> None:
    small = figure.text == UNAVAILABLE or len(figure.text) > _LONGEST_IN_LARGE_TYPE
    style = "tile_small" if small else "tile"
    with st.container(border=True, gap=None, height="stretch", key=f"{style}_{slug(figure.key)}"):
        with st.container(horizontal=True, wrap=False, gap=None):
            st.metric(markdown_text(figure.label), markdown_text(figure.text))
            _link(page)
        if figure.text != UNAVAILABLE:  # the sentence below gives the reason once for them all
            st.caption(markdown_text(figure.detail))


def _show_caution(raised: trust.PageCaution) -> None:
    badge = ":red-badge[Serious] " if raised.caution.serious else ""
    with st.container(horizontal=True, wrap=False, vertical_alignment="center"):
        st.markdown(badge + markdown_text(raised.caution.text), width="stretch")
        _link(raised.page)


def show_trust(study: Study, flag: DeltaGenerator) -> None:
    """`flag` is a place beside the figures, for a reader who would not scroll this far."""
    st.header("How far to trust this", anchor="trust")
    with working("Checking the fits") as progress:
        cautions, choices = trust.all_cautions(study, progress), trust.choices_table(study)
    serious = sum(raised.caution.serious for raised in cautions)
    if serious:
        flag.markdown(
            f":red[:material/warning:] [{plural(serious, 'serious caution')}](#trust)",
            width="content",
        )
    tally = f"{plural(len(cautions), 'caution')}, {serious or 'none'} serious"
    st.markdown(f"The checks raised {tally}. Of the modelling choices, {choices.note}")
    with st.container(border=True, gap="xsmall"):
        for raised in cautions[:_CAUTIONS_UNFOLDED]:
            _show_caution(raised)
        if rest := cautions[_CAUTIONS_UNFOLDED:]:
            with st.expander(f"{plural(len(rest), 'more caution')}"):
                for raised in rest:
                    _show_caution(raised)
        with st.expander("Which choices are still defaults"):
            show_table(choices, title=False)
        if missing := trust.missing_data(study):
            st.markdown(
                "**What more data would unlock**\n"
                + "".join(f"\n- {markdown_text(w)}" for w in missing)
            )
