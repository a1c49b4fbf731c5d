"""The Overview's answers, and the cautions on them."""

from collections.abc import Sequence

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from core.findings.areas import page_title
from core.findings.capital.record import AGAINST_RECORD
from core.findings.next_year.estimates import ESTIMATES_OFF
from core.findings.overview import answers, trust
from core.findings.overview.questions import Question
from core.findings.overview.revision import REVISED
from core.findings.overview.tables import TABLES, TRUTH
from core.formats import plural
from core.study.figures import KeyFigure
from core.study.sample import has_known_truth
from core.study.study import Study
from core.text import markdown_text
from pages.widgets.display import show_remedies, slug, working
from pages.widgets.tabs import Tab

_CARDS = {
    "next-year": "What will next year cost?",
    "capital": "How bad could it be?",
    "ruin": "Is our surplus enough?",
}
_LONGEST_IN_LARGE_TYPE = 12


def show_sample_notice() -> None:
    with st.container(horizontal=True, vertical_alignment="center", key="sample_notice"):
        st.markdown("**This is a sample.** The claims are synthetic.", width="content")
        st.page_link("data.py", label="Load your own claims", icon=":material/upload_file:")


def _link(page: str, label: str) -> None:
    st.page_link(f"{page}.py", label=label, icon=":material/arrow_forward:", icon_position="right")


def show_answers(study: Study) -> DeltaGenerator:
    """Gives the place beside the 1-in-200 year, for its range."""
    cards = []
    for column, (page, question) in zip(st.columns([5, 8, 9]), _CARDS.items(), strict=True):
        cards.append(column.container(border=True, gap=None, height="stretch", key=f"card_{page}"))
        with cards[-1]:
            _link(page, f"**{question}**")
    cost, risk, surplus = cards
    with risk, working("Simulating next year"):
        expected, *bad_year = answers.year_figures(study)
    _show_tiles(cost, [expected])
    beside_bad_year = _show_tiles(risk, bad_year)[0]
    with surplus, working("Simulating the surplus"):
        figures = answers.surplus_figures(study)
    _show_tiles(surplus, figures)
    return beside_bad_year


def _show_tiles(card: DeltaGenerator, figures: Sequence[KeyFigure]) -> list[DeltaGenerator]:
    details = []
    for column, figure in zip(card.columns(len(figures)), figures, strict=True):
        style = "tile_small" if len(figure.text) > _LONGEST_IN_LARGE_TYPE else "tile"
        with column.container(gap=None, key=f"{style}_{slug(figure.key)}"):
            st.metric(markdown_text(figure.label), markdown_text(figure.text))
            details.append(st.empty())
        if figure.detail:
            details[-1].caption(markdown_text(figure.detail))
    return details


def show_truth(study: Study) -> None:
    """Draws nothing for other claims than the sample's, and works nothing out until opened."""
    if not has_known_truth(study):
        return
    label = "These claims are synthetic, so the truth is known. How close are the estimates?"
    fold = st.expander(label, key="sample_truth", on_change="rerun")
    if fold.open:
        with fold, working("Comparing with the truth"):
            Tab(TRUTH, study, (), TABLES).show_rest()


def _show_caution(raised: trust.PageCaution) -> None:
    badge = ":red-badge[Serious] " if raised.caution.serious else ""
    with st.container(horizontal=True, wrap=False, vertical_alignment="center"):
        st.markdown(badge + markdown_text(raised.caution.text), width="stretch")
        _link(raised.page, page_title(raised.page))
    if raised.caution.remedies:
        show_remedies(raised.caution)


def show_trust(study: Study, asked: Sequence[Question], flag: DeltaGenerator) -> None:
    """`flag` is a place beside the figures, for a reader who would not scroll this far."""
    st.header("How far to trust this", anchor="trust")
    with working("Checking the fits"):
        raised = trust.all_cautions(study)
    shown_above = {AGAINST_RECORD, ESTIMATES_OFF, REVISED, *(question.topic for question in asked)}
    cautions = [each for each in raised if each.caution.cause not in shown_above]
    if serious := sum(each.caution.serious for each in cautions):
        flag.markdown(
            f":red[:material/warning:] [{plural(serious, 'serious caution')}](#trust)",
            width="content",
        )
    if cautions:
        with st.container(border=True, gap="xsmall"):
            for each in cautions:
                _show_caution(each)
    else:
        besides = " other than those above" if raised else ""
        st.markdown(f"The checks raised no caution{besides}.")
    if missing := trust.missing_data(study):
        st.caption(markdown_text(" ".join(missing)))
