"""The recursion y[t] = x[t] + beta y[t-1], with a beta for each row."""

import numpy as np

from ....conventions import Array
from ..windows import BLOCK

_LAGS = np.arange(BLOCK) - np.arange(BLOCK)[:, None]
_POWER_INDEX = np.where(_LAGS >= 0, _LAGS, BLOCK + 1)
_NEGLIGIBLE = 1e-30  # smaller powers become zero: subnormal numbers are slow


class Recursion:
    """Runs as a small matrix product for each block of steps.

    scipy.signal.lfilter takes one beta a call and is several times slower for each step.
    """

    def __init__(self, beta: Array) -> None:
        powers = np.zeros((len(beta), BLOCK + 2))
        powers[:, 0] = 1.0
        powers[:, 1:-1] = beta[:, None]
        np.cumprod(powers, axis=1, out=powers)
        powers[powers < _NEGLIGIBLE] = 0.0
        self._within_block = powers.take(_POWER_INDEX, axis=1)
        self._to_next_block = powers[:, BLOCK:0:-1, None].copy()
        self._across_block = powers[:, BLOCK]

    def __call__(self, inputs: Array) -> Array:
        """Filter along the last axis of (rows, steps) or (rows, series, steps); spoils `inputs`."""
        rows, blocks = len(inputs), inputs.shape[-1] // BLOCK
        stacked = inputs.reshape(rows, -1, BLOCK)
        # What each block hands to the next, accumulated by doubling the reach.
        carried = (stacked @ self._to_next_block).reshape(rows, -1, blocks).T.copy()
        decay, reach = self._across_block, 1
        while reach < blocks and decay.any():
            carried[reach:] += decay * carried[:-reach]
            decay, reach = decay * decay * (decay * decay > _NEGLIGIBLE), 2 * reach
        stacked.reshape(rows, -1, blocks, BLOCK)[:, :, 1:, 0] += carried[:-1].T
        return (stacked @ self._within_block).reshape(inputs.shape)
