"""Whether the past varies more widely than the model does.

This takes the past as the model restates it, since growth would otherwise pass for variation. So
it says nothing of the level, which `record.py` checks.
"""

from collections.abc import Iterator

import numpy as np
from scipy.special import chdtrc, ndtri

from ... import formats
from ...study.capital.results import observed_horizons, simulated_total
from ...study.capital.view import View
from ...study.catastrophes.results import without_catastrophes
from ...study.study import Study
from ..values import Caution

_FEWEST = 5
_TOO_WIDE = 0.025
"""The p-value below which the past varies too widely."""


def wider_than_model(study: Study, view: View) -> Iterator[Caution]:
    observed = observed_horizons(study, view)
    if observed is None or len(observed) < _FEWEST:
        return
    # Under the model, the normal scores of the past among the simulated have variance 1.
    simulated = np.sort(simulated_total(without_catastrophes(study), view))
    places = (simulated.searchsorted(observed) + simulated.searchsorted(observed, "right")) / 2
    scores = ndtri((places + 0.5) / (len(simulated) + 1))
    if chdtrc(len(scores) - 1, len(scores) * scores.var()) < _TOO_WIDE:
        yield Caution(
            f"The {formats.plural(len(observed), view.horizon)} observed vary about "
            f"{scores.std(ddof=1):.1f} times as widely as the model's, so capital may be "
            "understated. Claims that are larger when they are many would do this.",
            True,
            "milder than history",
        )
