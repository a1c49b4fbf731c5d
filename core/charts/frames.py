"""What a live slider shows at one of its steps, ready for the browser."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

Frame = dict[str, Any]
Redraw = dict[str, Any]


def frame(
    value: float,
    label: str,
    texts: Sequence[str | None] = (),
    charts: Mapping[str, Redraw] | None = None,
) -> Frame:
    """`texts` stand in for the page's figures, in order; None leaves one. `charts` go by key."""
    return {"value": float(value), "label": label, "texts": [*texts], "charts": {**(charts or {})}}


def redraw(
    traces: Mapping[int, tuple[ArrayLike, ArrayLike]] | None = None,
    layout: Mapping[str, Any] | None = None,
) -> Redraw:
    """New x and y by trace number (-1 is the last), and new values by path, as `shapes[0].x0`."""
    moved = {str(number): [_compact(x), _compact(y)] for number, (x, y) in (traces or {}).items()}
    return {"traces": moved, "layout": {**(layout or {})}}


def _compact(values: ArrayLike) -> str:
    """As one short string, which costs a fraction of a JSON list to encode on every rerun."""
    listed = np.ravel(values).tolist()
    return ("%.5g " * len(listed) % tuple(listed))[:-1]
