"""A line's losses in rising order, with the share that lies above each."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...arguments import as_numbers, loss_column
from ...errors import InputError
from ...formats import as_typed, count

MIN_EXCEEDANCES = 10
MIN_CLAIMS = 10
"""The fewest to which a family, or the body of a splice, is fitted."""


@dataclass(frozen=True, eq=False)
class OrderedLosses:
    """`survival[i]` is the share above the first i losses: Kaplan-Meier's, if any are censored."""

    values: np.ndarray
    observed: np.ndarray | None
    survival: np.ndarray

    def __len__(self) -> int:
        return len(self.values)

    def count_up_to(self, threshold: float) -> int:
        return int(np.searchsorted(self.values, threshold, side="right"))

    def excesses(self, threshold: float) -> tuple[np.ndarray, np.ndarray | None]:
        """What lies strictly above the threshold, and which of it is uncensored (None if all)."""
        first = self.count_up_to(threshold)
        observed = None if self.observed is None else self.observed[first:]
        if observed is not None and observed.all():
            observed = None
        return self.values[first:] - threshold, observed

    def check_tail(self, threshold: float) -> None:
        """Refuse a threshold whose excesses cannot carry a fit."""
        if not np.isfinite(threshold):
            raise InputError("The threshold is not a finite number.", "Give an amount.")
        if self.values[0] == self.values[-1]:
            raise InputError(
                f"Every claim is {as_typed(self.values[0])}, so there is no tail to fit.",
                "Check that the column holds claim amounts.",
            )
        first = self.count_up_to(threshold)
        above = f"above the threshold of {as_typed(threshold)}"
        remedy = f"A tail fit needs at least {MIN_EXCEEDANCES}: " + (
            f"choose a threshold below {as_typed(self.values[-MIN_EXCEEDANCES])}."
            if len(self) > MIN_EXCEEDANCES
            else "load more claims."
        )
        if first == len(self):
            raise InputError(
                f"No claim lies {above}; the largest is {as_typed(self.values[-1])}.", remedy
            )
        if len(self) - first < MIN_EXCEEDANCES:
            raise InputError(f"Too few claims lie {above}: only {len(self) - first}.", remedy)
        if self.observed is not None and self.observed[first:].sum() < MIN_EXCEEDANCES:
            raise InputError(
                f"Too few claims {above} are uncapped: only {self.observed[first:].sum()}.",
                f"A tail fit needs at least {MIN_EXCEEDANCES}: choose a lower threshold.",
            )
        if self.values[first] == self.values[-1]:
            raise InputError(
                f"All {count(len(self) - first)} claims {above} are the same amount.",
                "Choose a lower threshold, or mark them as capped if that is a policy limit.",
            )

    def can_fit(self, threshold: float) -> bool:
        try:
            self.check_tail(threshold)
        except InputError:
            return False
        return True

    def quantile(self, p: np.ndarray) -> np.ndarray:
        """The smallest loss at which the observed distribution reaches `p`."""
        beyond = np.searchsorted(self.survival[::-1], 1 - p + 1e-12, side="right")
        return self.values[np.clip(len(self) - beyond, 0, len(self) - 1)]

    def plotting_positions(self) -> np.ndarray:
        """The chance of exceeding each loss, halfway down its step so that none is zero."""
        return (self.survival[:-1] + self.survival[1:]) / 2


def order_losses(losses: ArrayLike, censored: ArrayLike | None = None) -> OrderedLosses:
    values = loss_column(losses)
    n = len(values)
    capped = np.zeros(n) if censored is None else as_numbers(censored, "censoring flags")
    if capped.shape != values.shape or not np.isin(capped, (0, 1)).all():
        raise InputError(
            "The censoring flags do not match the losses.", "Give one True or False for each loss."
        )
    if not capped.any():
        return OrderedLosses(np.sort(values), None, np.arange(n, -1, -1) / n)
    order = np.lexsort((capped, values))
    observed = capped[order] == 0
    survival = np.cumprod(1 - observed / np.arange(n, 0, -1))
    return OrderedLosses(values[order], observed, np.r_[1.0, survival])
