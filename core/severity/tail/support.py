"""The stretch of thresholds that the claims support.

A GPD that holds above one threshold holds above every higher one. So the claims can rule out a
threshold for being too low, by a test of fit, and a high one only for wasting claims. The stretch
grows both ways from the suggestion, and reaches far below the candidates of that search. Where it
ends tells a kink in the claims from the edge of a search.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from .checks import REJECTED, completed_test
from .fit import fit_tail
from .losses import MIN_CLAIMS, OrderedLosses
from .suggest import FEWEST_PREFERRED

_STEP = 1.15  # the ratio of exceedances from one candidate to the next
_DEEPEST = 16  # times the exceedances at the start
SPARSEST = 4  # with a quarter of the exceedances, standard errors double
_HALVINGS = 4  # of the last step down, which places the lower end within 1% of its exceedances


@dataclass(frozen=True, eq=False)
class Support:
    """`tried` has a row per threshold, rising: threshold, n_exceed, xi, sigma, ad, fits.

    `below` is what ends the stretch at `low`: a poor fit, the smallest claims, or the search.
    """

    low: float
    high: float
    below: Literal["poor fit", "no claims", "not tried"]
    tried: pd.DataFrame

    @property
    def within(self) -> pd.DataFrame:
        return self.tried[self.tried["threshold"].between(self.low, self.high)]


class _Trials:
    """Tests of fit by the count of exceedances. Counts that tied amounts merge share one."""

    def __init__(self, losses: OrderedLosses, seed: int) -> None:
        self.losses, self.seed = losses, seed
        self.rows: dict[float, tuple[float, int, float, float, float, bool]] = {}

    def threshold(self, above: int) -> float:
        return float(self.losses.values[-1 - above])

    def fits(self, above: int) -> bool:
        if not self.losses.can_fit(threshold := self.threshold(above)):
            return False
        if threshold not in self.rows:
            fit = fit_tail(self.losses, threshold)
            test = completed_test(fit, self.seed)
            passed = test.p_value >= REJECTED
            self.rows[threshold] = (
                threshold,
                fit.n_exceed,
                fit.xi,
                fit.sigma,
                test.statistic,
                passed,
            )
        return self.rows[threshold][-1]

    def walk(self, start: int, counts: Iterable[int]) -> tuple[int, int | None]:
        """The last count that fits, and the next if there is one.

        Among so many tests one rejection may be chance, so it takes two in a row to stop.
        """
        last, rejected = start, None
        for above in counts:
            if self.fits(above):
                last, rejected = above, None
            elif rejected is None:
                rejected = above
            else:
                break
        return last, rejected


def counts_between(first: int, last: int) -> list[int]:
    """Counts of exceedances in even ratios, after `first` and as far as `last`."""
    steps = int(np.ceil(abs(np.log(last / first)) / np.log(_STEP)))
    return [int(above) for above in np.geomspace(first, last, steps + 1).round()[1:]]


def supported_stretch(
    losses: OrderedLosses, suggested: float, seed: int, floor: float = 0.0
) -> Support | None:
    """None if no GPD fits from the suggestion up. Claims under `floor` were not all recorded."""
    trials, first = _Trials(losses, seed), len(losses) - losses.count_up_to(suggested)
    fewest = min(FEWEST_PREFERRED, first)
    start = next(filter(trials.fits, [first, *counts_between(first, fewest)]), None)
    if start is None:
        return None
    top, _ = trials.walk(start, counts_between(start, max(start // SPARSEST, fewest)))
    under_floor = int(np.searchsorted(losses.values, floor))
    available = max(len(losses) - max(MIN_CLAIMS, under_floor + 1), start)
    bottom, rejected = trials.walk(start, counts_between(start, min(_DEEPEST * start, available)))
    below: Literal["poor fit", "no claims", "not tried"]
    if rejected is None:
        below = "no claims" if bottom == available else "not tried"
    else:
        below = "poor fit"
        for _ in range(_HALVINGS):
            middle = (bottom + rejected) // 2
            bottom, rejected = (middle, rejected) if trials.fits(middle) else (bottom, middle)
    columns = ["threshold", "n_exceed", "xi", "sigma", "ad", "fits"]
    tried = pd.DataFrame(sorted(trials.rows.values()), columns=columns)
    return Support(trials.threshold(bottom), trials.threshold(top), below, tried)
