"""Small synthetic books for the ruin and annual-loss tests."""

import functools

import numpy as np
import pandas as pd

from core import Study
from core.data.mapping import ColumnMapping
from core.data.table import Table
from core.study.data.settings import DataSettings
from core.study.severity.results import with_severity

QUICK_SPLICE = "spliced_lognormal"
"""It has a GPD tail, like the default, and fits in a small part of the time."""


def with_every_line(study, model):
    for line in study.claims.lines:
        study = with_severity(study, line, model=model)
    return study


def study_of(frame, model=None, **columns):
    study = Study(Table(frame), DataSettings(mapping=ColumnMapping(**columns)))
    return with_every_line(study, model) if model else study


@functools.cache
def two_lines(unit=1.0, dated=True):
    """Gamma claims over 2011 to 2020: Steady has 60 every year, Swinging 10 or 50."""
    rng, rows = np.random.default_rng(3), []
    for year in range(2011, 2021):
        for line, count, scale in (("Steady", 60, 500), ("Swinging", 10 + 40 * (year % 2), 2000)):
            days = pd.date_range(f"{year}-01-01", f"{year}-12-31", periods=count).normalize()
            amounts = unit * rng.gamma(2, scale, count)
            rows.append(pd.DataFrame({"Date": days, "Line": line, "Amount": amounts}))
    frame = pd.concat(rows, ignore_index=True)
    return study_of(
        frame, "gamma", amounts=("Amount",), line="Line", date="Date" if dated else None
    )


@functools.cache
def quick_book(dated=True):
    """`two_lines` on the fewest simulated years."""
    return two_lines(dated=dated).edit("capital", simulations=2**14)


def one_line(amounts, model=None):
    days = pd.date_range("2011-01-01", "2020-12-31", periods=len(amounts)).normalize()
    frame = pd.DataFrame({"Date": days, "Amount": amounts})
    return study_of(frame, model, amounts=("Amount",), date="Date")
