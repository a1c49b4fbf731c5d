"""The capital figures against the years observed, and against other ways of reaching them."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.special import bdtrc, chdtrc, ndtri

from ... import formats
from ...progress import Progress
from ...study.capital.results import Capital, both_bases, simulated_losses, total_as_one_line
from ...study.capital.view import BASIS_LABELS, View
from ...study.study import Study
from ...study.vine.results import book_totals
from ..values import Caution

_FAR_APART_VAR, _FAR_APART_CAPITAL = 1.25, 1.5
_MEAN_GAP = 0.15
_FEWEST_FOR_SPREAD = 5


def observed_horizons(study: Study, view: View) -> pd.Series | None:
    """The weighted total in each past horizon, where it is comparable with the model's."""
    restated = view.basis == "totals" and study.vine.remove_trend
    if view.net or restated or view.horizon not in study.claims.periods:
        return None
    return book_totals(study.claims, view.horizon) @ np.array(view.weights)


def against_history(study: Study, found: Capital) -> Iterator[Caution]:
    observed, view, money = observed_horizons(study, found.view), found.view, study.money
    if observed is None:
        return
    above = int((observed > found.risk.var.value).sum())
    if above and bdtrc(above - 1, len(observed), 1 - view.level) < 0.1:
        yield Caution(
            f"{above} of the {formats.plural(len(observed), view.horizon)} observed exceeded "
            f"this {formats.one_in(1 - view.level)} figure; the worst was "
            f"{money(observed.max())}. The model looks too mild.",
            serious=True,
        )
    if len(observed) >= _FEWEST_FOR_SPREAD:
        simulated = np.sort(simulated_losses(study, view).iloc[:, -1])
        places = (simulated.searchsorted(observed) + simulated.searchsorted(observed, "right")) / 2
        scores = ndtri((places + 0.5) / (len(simulated) + 1))
        chance = chdtrc(len(scores) - 1, len(scores) * scores.var())
        if chance < 0.025:
            yield Caution(
                f"The {formats.plural(len(observed), view.horizon)} observed vary about "
                f"{scores.std(ddof=1):.1f} times as widely as the model's, so capital may be "
                "understated. Growth, or claims that are larger when they are many, would do this.",
                serious=True,
            )
    if observed.mean() > 0 and _MEAN_GAP < abs(found.mean / observed.mean() - 1) < math.inf:
        yield Caution(
            f"The model expects {money(found.mean)} a {view.horizon}, where the claims averaged "
            f"{money(observed.mean())}."
        )


def against_other_basis(study: Study, view: View, progress: Progress) -> Iterator[Caution]:
    if view.horizon != "year":
        return
    claims, totals = both_bases(study, progress).values()
    if isinstance(claims, str):
        return
    whole = total_as_one_line(study) if view.basis == "claims" else None
    if (
        isinstance(whole, Capital)
        and _ratio(whole.risk.var.value, claims.risk.var.value) > _FAR_APART_VAR
    ):
        yield Caution(
            f"Modelled as one line, {whole.lines[0]} has a gross 1-in-200 year of "
            f"{study.money(whole.risk.var.value)}, against {study.money(claims.risk.var.value)} "
            "for its parts joined here. Review the parts' thresholds.",
            serious=True,
        )
    if isinstance(totals, str):
        return
    var_gap = _ratio(claims.risk.var.value, totals.risk.var.value)
    capitals = [found.capital.value for found in (claims, totals) if found.capital]
    if var_gap > _FAR_APART_VAR or (len(capitals) == 2 and _ratio(*capitals) > _FAR_APART_CAPITAL):
        figures = [
            f"{study.money(found.risk.var.value)} from {BASIS_LABELS[found.view.basis].lower()}"
            for found in (claims, totals)
        ]
        yield Caution(
            f"The two bases are far apart: the gross 1-in-200 year is {' and '.join(figures)}. "
            "Single claims say more about the tail; totals also catch bad spells that claim "
            "counts miss.",
            serious=var_gap > _FAR_APART_VAR,
        )


def _ratio(*figures: float) -> float:
    return max(figures) / min(figures) if min(figures) > 0 else math.inf
