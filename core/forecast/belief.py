"""How far to believe a pattern that a test finds.

A model that a test switches on makes a cliff: one claim more or less takes the p-value across its
limit, and capital jumps. So a pattern is faded in over a range of p-values instead.
"""

import numpy as np


def belief(p_value: float, doubted: float, sure: float) -> float:
    """0 at a p-value of `doubted` or more, 1 at `sure` or less, and linear in its log between."""
    return float(np.clip(np.log(doubted / max(p_value, sure)) / np.log(doubted / sure), 0, 1))


def ramp(value: float, start: float, end: float) -> float:
    """0 up to `start`, 1 from `end`, and linear between."""
    return float(np.clip((value - start) / (end - start), 0, 1))
