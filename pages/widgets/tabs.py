"""A page's tabs, filled from the tables and charts that its areas declare."""

from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import nullcontext
from typing import Any

from core.charts.template import Chart
from core.findings.exhibits import Exhibit, Made, by_name, holds
from core.findings.values import ResultTable
from core.study.study import Study
from pages.widgets.display import lazy_tabs, refusals, show_chart, show_table, working


class Tab:
    """The open tab. Code that lays it out places exhibits by name; `show_rest` shows the others."""

    def __init__(
        self,
        label: str,
        study: Study,
        charts: Sequence[Exhibit[Chart]],
        tables: Sequence[Exhibit[ResultTable]],
    ) -> None:
        self.study = study
        self._charts = by_name(chart for chart in charts if chart.tab == label)
        self._tables = by_name(table for table in tables if table.tab == label)

    def chart(self, name: str, *, title: bool = True, **options: Any) -> None:
        """`options` go to the function that makes it. A refusal is shown in its place."""
        with refusals():
            if (chart := self._made(self._charts.pop(name), options)) is not None:
                show_chart(chart, key=f"chart_{name}", title=title)

    def table(self, name: str, *, title: bool = True, **options: Any) -> None:
        with refusals():
            if (table := self._made(self._tables.pop(name), options)) is not None:
                show_table(table, key=name, title=title)

    def leave_out(self, *names: str) -> None:
        """For the charts and tables behind a control that is off."""
        for name in names:
            self._charts.pop(name, None)
            self._tables.pop(name, None)

    def show_rest(self) -> None:
        for name in list(self._charts):
            self.chart(name)
        for name in list(self._tables):
            self.table(name)

    def _made(self, exhibit: Exhibit[Made], options: Mapping[str, Any]) -> Made | None:
        if not holds(exhibit.shown, self.study):
            return None
        with working(exhibit.working) if exhibit.working else nullcontext():
            return exhibit.make(self.study, **options)


Layout = Callable[[Tab], None]


def show_tabs(
    study: Study,
    layouts: Mapping[str, Layout | None],
    charts: Sequence[Exhibit[Chart]],
    tables: Sequence[Exhibit[ResultTable]],
    *,
    key: str,
    hidden: Collection[str] = (),
) -> None:
    """`layouts` orders the tabs, and gives those with controls or columns their code.

    A layout that refuses ends its tab, so that one cause is not told for each exhibit.
    """
    declared = filter(None, [*(each.tab for each in charts), *(each.tab for each in tables)])
    labels = [label for label in dict.fromkeys([*layouts, *declared]) if label not in hidden]
    with lazy_tabs(labels, key) as label:
        tab = Tab(label, study, charts, tables)
        if lay_out := layouts.get(label):
            lay_out(tab)
        tab.show_rest()
