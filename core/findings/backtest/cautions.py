"""Reasons to doubt the series that a backtest walks through."""

from collections.abc import Iterator

import numpy as np

from ...formats import count
from ...study.backtest.series import SHUFFLED_LABEL, loss_series, series_in_force
from ...study.study import Study
from ..values import Caution


def series_cautions(study: Study, name: str) -> Iterator[Caution]:
    line, sorted_by = study.restated.recorded.claims.line(name), loss_series(study, name).sorted_by
    dated, shuffled = line.dates is not None, series_in_force(study) == "shuffled"
    if shuffled and dated:
        yield Caution("Claims that share a date are in random order; the dates keep theirs.")
    elif shuffled:
        yield Caution(
            "The claims are in random order. That tests each method on unseen claims, but says "
            "nothing of trend or clustering."
        )
    elif sorted_by is not None:
        where = " within each date" if dated else ""
        yield Caution(
            f"The file is sorted by the amount of {sorted_by}{where}, "
            f'which distorts GARCH and the test for clustering. Choose "{SHUFFLED_LABEL}".',
            serious=True,
        )
    elif not dated:
        yield Caution("The file has no dates, so its order is taken as the order in time.")
    if line.dates is not None and (undated := np.isnat(line.dates).sum()):
        yield Caution(f"Claims with no date ({count(undated)}) have no place in the order in time.")
    if line.censored is not None:
        yield Caution(
            f"Claims capped at a policy limit ({count(line.censored.sum())}) count at their capped "
            "amount, so this tests the VaR of what was paid."
        )
