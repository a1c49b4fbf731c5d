"""The pages, in the groups and the order of the work."""

from collections.abc import Callable
from dataclasses import dataclass

import streamlit as st
from streamlit.navigation.page import StreamlitPage

from core.study.next_year.results import modelled_lines
from core.study.study import Study


@dataclass(frozen=True)
class Page:
    """Its title gives its script and its URL: "Next year" is `next-year.py`, at `/next-year`.

    `by_line` says whether it follows the sidebar's line, and `uses_tail` that line's threshold.
    """

    title: str
    icon: str
    by_line: bool | Callable[[Study], bool] = False
    uses_tail: bool = False

    def follows_line(self, study: Study) -> bool:
        return self.by_line if isinstance(self.by_line, bool) else self.by_line(study)


def _has_several_lines(study: Study) -> bool:
    return len(modelled_lines(study)) > 1


GROUPS = {
    "": [Page("Overview", "dashboard")],
    "Claims": [
        Page("Data", "upload_file", by_line=True),
        Page("Reserves", "hourglass_top", _has_several_lines),
        Page("Next year", "event_upcoming", _has_several_lines),
    ],
    "Model": [
        Page("Threshold", "tune", by_line=True, uses_tail=True),
        Page("Severity", "area_chart", by_line=True, uses_tail=True),
        Page("Dependence", "hub"),
    ],
    "Risk": [
        Page("Capital", "account_balance"),
        Page("Reinsurance", "shield"),
        Page("Ruin", "trending_down", lambda study: study.ruin.scope == "line", uses_tail=True),
    ],
    "Check": [Page("Backtest", "history", by_line=True)],
}
PAGES = {page.title: page for pages in GROUPS.values() for page in pages}


def show_navigation() -> StreamlitPage:
    """Draws the links, and gives the script to run."""
    scripts = {group: [_script(page) for page in pages] for group, pages in GROUPS.items()}
    return st.navigation(scripts, expanded=True)


def _script(page: Page) -> StreamlitPage:
    url = page.title.lower().replace(" ", "-")
    return st.Page(
        f"{url}.py",
        title=page.title,
        icon=f":material/{page.icon}:",
        default=page.title == "Overview",
    )
