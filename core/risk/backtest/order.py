"""Whether a series was sorted by amount, which would make its order no history at all."""

import numpy as np

from ...conventions import Array

_FEWEST_STEPS = 30
_SORTED = 0.85  # in any order unrelated to amount, about half the steps go each way


def sorted_share(losses: Array, dates: np.ndarray | None = None) -> float:
    """The share of all steps that lie within runs sorted by amount; 0 if there is no such sorting.

    With dates, only steps between losses of one date count: the dates order the rest.
    """
    steps = np.sign(np.diff(losses))
    open_to_sorting = np.ones(len(steps), bool) if dates is None else dates[1:] == dates[:-1]
    moves = steps[open_to_sorting & (steps != 0)]
    if len(moves) < _FEWEST_STEPS or abs(moves.mean()) < 2 * _SORTED - 1:
        return 0.0
    return float(open_to_sorting.mean())
