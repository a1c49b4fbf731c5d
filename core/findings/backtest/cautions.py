"""Reasons to doubt the series that a backtest walks through."""

from collections.abc import Iterator

import numpy as np

from ...formats import count
from ...study.backtest.series import loss_series, series_in_force
from ...study.study import Study
from ..values import Caution, Remedy


def series_cautions(study: Study, name: str) -> Iterator[Caution]:
    line, sorted_by = study.restated.recorded.claims.line(name), loss_series(study, name).sorted_by
    dated, shuffled = line.dates is not None, series_in_force(study) == "shuffled"
    if shuffled and dated:
        yield Caution(
            "Claims that share a date are in random order; the dates keep theirs.",
            cause="backtest series",
        )
    elif shuffled:
        yield Caution(
            "The claims are in random order. That tests each method on unseen claims, but says "
            "nothing of trend or clustering.",
            cause="backtest series",
        )
    elif sorted_by is not None:
        where = " within each date" if dated else ""
        yield Caution(
            f"The file is sorted by the amount of {sorted_by}{where}, "
            "which distorts GARCH and the test for clustering.",
            serious=True,
            cause="sorted file",
            remedies=(
                Remedy("Use a random order", lambda s: s.edit("backtest", series="shuffled")),
            ),
        )
    elif not dated:
        yield Caution(
            "The file has no dates, so its order is taken as the order in time.", cause="no dates"
        )
    if line.dates is not None and (undated := np.isnat(line.dates).sum()):
        yield Caution(
            f"Claims with no date ({count(undated)}) have no place in the order in time.",
            cause="undated claims",
        )
    if line.censored is not None:
        yield Caution(
            f"Claims capped at a policy limit ({count(line.censored.sum())}) count at their capped "
            "amount, so this tests the VaR of what was paid.",
            cause="policy limits",
        )
    if (study.restated.factors[name] != 1).any():
        yield Caution(
            "Amounts are as recorded here, not restated, since an insurer did not know later "
            "prices. A method can fail from inflation alone.",
            cause="backtest series",
        )
