"""The capital figures against the years observed."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.special import bdtrc, chdtrc, ndtri

from ... import formats
from ...study.capital.results import Capital, observed_horizons, simulated_total
from ...study.study import Study
from ..values import Caution

_MEAN_GAP, _FAR_MEAN_GAP = 1.25, 2.0
_FEWEST_FOR_SPREAD = 5
_TOO_MANY_ABOVE, _TOO_WIDE = 0.1, 0.025
"""The p-values below which the past exceeds the VaR too often, and varies too widely."""


def against_history(study: Study, found: Capital) -> Iterator[Caution]:
    observed, view, money = observed_horizons(study, found.view), found.view, study.money
    if observed is None:
        return
    past = formats.plural(len(observed), view.horizon) + " observed"
    restated = "" if study.next_year.is_past_average else ", at next year's volume and prices"
    above = int((observed > found.risk.var.value).sum())
    if above and bdtrc(above - 1, len(observed), 1 - view.level) < _TOO_MANY_ABOVE:
        yield Caution(
            f"{above} of the {past} exceeded this {formats.one_in(1 - view.level)} figure; the "
            f"worst was {money(observed.max())}{restated}. The model looks too mild.",
            True,
            "milder than history",
        )
    elif len(observed) >= _FEWEST_FOR_SPREAD:
        # Under the model, the normal scores of the past among the simulated have variance 1.
        simulated = np.sort(simulated_total(study, view))
        places = (simulated.searchsorted(observed) + simulated.searchsorted(observed, "right")) / 2
        scores = ndtri((places + 0.5) / (len(simulated) + 1))
        if chdtrc(len(scores) - 1, len(scores) * scores.var()) < _TOO_WIDE:
            yield Caution(
                f"The {past} vary about {scores.std(ddof=1):.1f} times as widely as the model's, "
                "so capital may be understated. Claims that are larger when they are many would "
                "do this.",
                True,
                "milder than history",
            )
    if observed.mean() > 0 and 0 < found.mean < math.inf:
        gap = max(found.mean / observed.mean(), observed.mean() / found.mean)
        if gap > _MEAN_GAP:
            yield Caution(
                f"The model expects {money(found.mean)} a {view.horizon}, where the {past} "
                f"averaged {money(observed.mean())}{restated}.",
                bool(gap > _FAR_MEAN_GAP),
                "mean far from history",
            )
