"""What the years near the 1-in-200 are made of, before reinsurance."""

from dataclasses import dataclass

import numpy as np

from ..study import Study
from ..years.results import claim_years
from .view import yearly_basis

_NEAR = 0.9925, 0.9975


@dataclass(frozen=True)
class BadYear:
    """How much more than in a typical year goes on its largest claim, and on all the others."""

    largest_claim: float
    other_claims: float

    @property
    def share_of_largest(self) -> float:
        return self.largest_claim / (self.largest_claim + self.other_claims)


def bad_year(study: Study) -> BadYear | None:
    """None where years are built from period totals, or a bad one is no worse than others.

    The typical year is the average of the middle half, which exists however heavy the tail.
    """
    if yearly_basis(study) == "totals":
        return None
    years = claim_years(study)
    largest = np.max([line.large.max(axis=0) for line in years.lines], axis=0).astype(float)
    parts = np.column_stack([largest, years.total - largest])[np.argsort(years.total)]
    bad, typical = (
        parts[int(start * len(parts)) : int(end * len(parts))].mean(axis=0)
        for start, end in (_NEAR, (0.25, 0.75))
    )
    return BadYear(*map(float, bad - typical)) if bad.sum() > typical.sum() else None
