"""Words that the findings, the cautions and the chart of the reserves share."""

from collections.abc import Iterable, Sequence

import numpy as np

from ...study.next_year.results import calendar_of, modelled_lines
from ...study.study import Study
from ..next_year.wording import named, year_name

_SHORTEST_SPAN = 3


def years_named(study: Study, years: Iterable[int]) -> str:
    """`2024`, `2023 and 2024`, or `2017 and 2020 to 2024`."""
    calendar, ordered = calendar_of(study), np.unique(list(years))
    parts = []
    for span in np.split(ordered, np.flatnonzero(np.diff(ordered) > 1) + 1):
        names = [year_name(calendar, int(year)) for year in span]
        parts += [f"{names[0]} to {names[-1]}"] if len(names) >= _SHORTEST_SPAN else names
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))


def in_lines(study: Study, lines: Sequence[str]) -> str:
    """` in Motor`, or nothing where the lines are the whole book."""
    return "" if len(lines) == len(modelled_lines(study)) else f" in {named(lines)}"
