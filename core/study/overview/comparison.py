"""New claims under a study's settings, and the headline figures before and after."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from ..data.loading import reload_data
from ..findings import EarlierFigures, KeyFigure, ResultTable
from ..study import Study
from .headlines import headline_figures

_SHARES = ("ruin_probability", "driving_line")


def following(earlier: Study, later: Study) -> Study:
    """`later`, remembering the figures of `earlier`."""
    return replace(later, earlier=EarlierFigures(earlier.data.name, headline_figures(earlier)))


def with_new_claims(study: Study, path: Path) -> tuple[Study, tuple[str, ...]]:
    """The study rerun on another file, and notes on any setting that had to change."""
    table, data, notes = reload_data(path, path.name, study.data)
    return following(study, replace(study, table=table, data=data)), (*table.notes, *notes)


def comparison_table(study: Study) -> ResultTable | None:
    if study.earlier is None:
        return None
    before = {figure.key: figure for figure in study.earlier.figures}
    rows = [
        [now.label, _shown(then), _shown(now), _change(then, now)]
        for now in headline_figures(study)
        if (then := before.get(now.key))
    ]
    return ResultTable(
        "Before and after the new claims",
        pd.DataFrame(rows, columns=["Figure", "Before", "After", "Change"]),
        {"Before": "money", "After": "money", "Change": "percent"},
        f"Before: {study.earlier.name}, as it stood when replaced. After: {study.data.name}.",
    )


def _shown(figure: KeyFigure) -> float | str:
    return figure.text if figure.value is None or figure.key in _SHARES else figure.value


def _change(then: KeyFigure, now: KeyFigure) -> float:
    if not then.value or now.value is None or now.key == "driving_line":
        return np.nan
    return (now.value - then.value) / abs(then.value)
