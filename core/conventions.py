"""What every layer agrees on."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

SIGNIFICANCE = 0.05
"""The level of every test that does not name its own."""


GOLDEN_RATIO = (5**0.5 - 1) / 2
"""Its multiples fall evenly on the unit interval, however many of them are taken."""
