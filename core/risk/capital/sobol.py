"""Sobol points with a random digital shift, as 32-bit whole numbers.

They equal pyvinecopulib's for the same seeds, so a saved study keeps its figures. They are made
here because that library does not load on every processor.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

_WORD = 2**32


def sobol_points(size: int, dimensions: int) -> NDArray[np.uint32]:
    """The first `size` points, a row each."""
    from scipy.stats import qmc  # slow to import

    points = qmc.Sobol(dimensions, scramble=False, bits=32).random_base2((size - 1).bit_length())
    return (points[:size] * _WORD).astype(np.uint32)


def digital_shift(dimensions: int, seeds: Sequence[int]) -> NDArray[np.uint32]:
    """Random bits for each dimension, to combine with its points by exclusive or."""
    twister = np.random.MT19937()
    state = np.array(_seed_sequence(seeds), dtype=np.uint32)
    twister.state = {"bit_generator": "MT19937", "state": {"key": state, "pos": len(state)}}
    return twister.random_raw(2 * dimensions)[::2].astype(np.uint32)


def _seed_sequence(seeds: Sequence[int], size: int = 624) -> list[int]:
    """A Mersenne Twister's state by the C++ standard's `seed_seq`, which NumPy lacks."""
    words = [0x8B8B8B8B] * size
    additions = [len(seeds), *seeds] + [0] * size
    places = [(k, (k + 306) % size, (k + 317) % size) for k in range(size)]
    for k, p, q in places:
        mixed = words[k] ^ words[p] ^ words[k - 1]
        step = 1664525 * (mixed ^ mixed >> 27)
        words[k] = (step + k + additions[k]) % _WORD
        words[p], words[q] = (words[p] + step) % _WORD, (words[q] + words[k]) % _WORD
    for k, p, q in places:
        mixed = (words[k] + words[p] + words[k - 1]) % _WORD
        step = 1566083941 * (mixed ^ mixed >> 27) % _WORD
        words[k] = (step - k) % _WORD
        words[p], words[q] = words[p] ^ step, words[q] ^ words[k]
    return words
