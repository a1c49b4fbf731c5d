"""Kendall's tau between lines, and the order that joins the most dependent pairs."""

import numpy as np
from numpy.typing import NDArray

from .kendall import kendall_matrix as kendall_matrix


def strongest_path(strength: NDArray[np.float64]) -> list[int]:
    """The path through all nodes with the greatest sum of strengths (Held and Karp; exact)."""
    size = len(strength)
    bits = 1 << np.arange(size)
    # best[visited, last] is the strongest path through the set `visited` that ends at `last`.
    best = np.full((1 << size, size), -np.inf)
    best[bits, np.arange(size)] = 0.0
    for visited in range(1, 1 << size):
        rest = np.flatnonzero((visited & bits) == 0)
        best[visited | bits[rest], rest] = (best[visited, :, None] + strength[:, rest]).max(axis=0)

    visited = (1 << size) - 1
    path = [int(best[visited].argmax())]
    while len(path) < size:
        visited ^= 1 << path[-1]
        path.append(int((best[visited] + strength[:, path[-1]]).argmax()))
    return path if path[0] < path[-1] else path[::-1]
