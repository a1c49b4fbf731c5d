"""What each band of a claim's size costs: the one quantity every grid here is built from."""

import math

import numpy as np

from ..severity.distribution import Array, Distribution


def band_costs(severity: Distribution, edges: Array) -> Array:
    """The integral of the survival function between consecutive edges."""
    # The stop loss keeps its digits far into the tail, but exists only with the mean.
    if math.isfinite(severity.mean()):
        return -np.diff(severity.stop_loss(edges))
    return np.diff(severity.lev(edges))
