"""What a layer takes from simulated claims."""

from collections.abc import Callable

import numpy as np

from ...conventions import Array
from ..reinsurance import Treaty, layer_losses
from .book import Years
from .line import LineYears


def small_part(line: LineYears, part: Callable[[Array], Array]) -> Array:
    """Each year's sum of part(claim) over its small claims, given what those claims sum to.

    The two sums are taken as jointly normal. A layer that reaches this low is hit by more than a
    dozen claims in that year, so its own noise is small beside theirs.
    """
    mean, variance = line.expected_small(np.positive), line.expected_small(np.square)
    expected, square = line.expected_small(part), line.expected_small(lambda x: part(x) ** 2)
    slope = line.expected_small(lambda x: x * part(x)) / np.maximum(variance, 1e-300)
    rest = np.sqrt(np.maximum(square - slope**2 * variance, 0)) * np.roll(line.luck.small, 1)
    return np.asarray((expected + slope * (line.small - mean) + rest).clip(0, line.small))


def net_columns(years: Years, treaty: Treaty) -> list[Array]:
    kept = []
    for line, terms in zip(years.lines, years.book.lines, strict=True):
        ceded = np.zeros(len(line.total))
        if (retention := treaty.retention) is not None:
            ceded += layer_losses(line.large.astype(float), retention, treaty.limit).sum(axis=0)
            if line.large[-1].max() > retention:
                ceded += small_part(line, lambda x, r=retention: layer_losses(x, r, treaty.limit))  # type: ignore[misc]
        share = (1 - treaty.quota_share) * (1 - ceded / np.maximum(line.total, 1e-300))
        names = (terms.name,) if terms.covers is None else terms.covers.names
        kept += [share * years.columns[name] for name in names]
    return kept
