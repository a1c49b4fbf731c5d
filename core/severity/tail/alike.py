"""Which lines have claims that cannot be told apart, in the body or in the tail.

Such lines are one line under several labels. If each were uncertain on its own few claims, adding
a label would add capital.
"""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy import special

from .fit import fit_tail
from .losses import OrderedLosses, order_losses

_FALSE_SPLITS = 0.01
_TAIL_SHARE = 0.2
_MOST_IN_TAIL = 2000


def alike_groups(lines: Mapping[str, OrderedLosses]) -> list[tuple[str, ...]]:
    """Each line joins the first group of larger lines from which no test can tell it."""
    groups: list[tuple[str, ...]] = []
    level = _FALSE_SPLITS / max(len(lines) - 1, 1)
    for name in sorted(lines, key=lambda name: -len(lines[name])):
        for position, group in enumerate(groups):
            if _are_alike(lines[name], pooled([lines[other] for other in group]), level):
                groups[position] = (*group, name)
                break
        else:
            groups.append((name,))
    return groups


def pooled(lines: Sequence[OrderedLosses]) -> OrderedLosses:
    if len(lines) == 1:
        return lines[0]
    capped = [np.zeros(len(line)) if line.observed is None else ~line.observed for line in lines]
    return order_losses(np.concatenate([line.values for line in lines]), np.concatenate(capped))


def _are_alike(first: OrderedLosses, second: OrderedLosses, level: float) -> bool:
    """Kolmogorov and Smirnov's test of the whole, then a likelihood ratio test of the tail."""
    points = first.quantile(np.linspace(0.005, 0.995, 199))
    one, other = (
        line.survival[np.searchsorted(line.values, points, "right")] for line in (first, second)
    )
    size = len(first) * len(second) / (len(first) + len(second))
    if special.kolmogorov(np.abs(one - other).max() * np.sqrt(size)) < level:
        return False
    both = pooled([first, second])
    threshold = float(both.quantile(np.asarray(1 - min(_TAIL_SHARE, _MOST_IN_TAIL / len(both)))))
    if not (first.can_fit(threshold) and second.can_fit(threshold)):
        return False  # too few claims to show that they are alike
    gain = sum(
        sign * _tail_loglik(line, threshold) for sign, line in ((1, first), (1, second), (-1, both))
    )
    return bool(special.chdtrc(3, max(2 * gain, 0)) > level)


def _tail_loglik(line: OrderedLosses, threshold: float) -> float:
    fit = fit_tail(line, threshold)
    share = fit.n_exceed / fit.n
    return fit.loglik + fit.n * float(
        special.xlogy(share, share) + special.xlogy(1 - share, 1 - share)
    )
