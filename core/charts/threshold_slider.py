"""What the browser needs to follow the threshold slider without asking the server."""

from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from ..findings.threshold.findings import figure_texts
from ..formats import Money, percent
from ..memo import remembered
from ..study.study import Study
from ..study.threshold import results
from .threshold_views import fit_in_force, marker, overlays

_FIGURES = ["n_exceed", "xi", "sigma", "var", "tvar"]


def slider_data(study: Study, line: str, view: str) -> dict[str, Any]:
    """A frame for each step of the slider, and one for the threshold in force, if that fits."""
    steps = results.threshold_steps(study, line).dropna(subset="xi")
    n = len(results.ordered_losses(study, line))

    def frames(fits: pd.DataFrame) -> list[dict[str, Any]]:
        figures = fits[["threshold", *_FIGURES]].to_numpy()
        return _frames(figures, *overlays(study, line, view, fits), study.money, n)

    try:
        current = frames(fit_in_force(study, line))[0]
    except InputError:  # the page shows the refusal; the slider must still work
        current = None
    return {"steps": frames(steps), "current": current, "marker": marker(0.0)}


@remembered
def _frames(
    figures: np.ndarray, x: np.ndarray, y: np.ndarray, money: Money, n: int
) -> list[dict[str, Any]]:
    return [
        {
            "threshold": threshold,
            "label": f"{money(threshold)}, top {percent(values[0] / n, 2)}",
            "texts": figure_texts(money, *values),
            "x": _compact(along),
            "y": _compact(heights),
        }
        for (threshold, *values), along, heights in zip(figures.tolist(), x, y, strict=True)
    ]


def _compact(values: np.ndarray) -> str:
    """As one short string, which costs a fraction of a JSON list to encode on every rerun."""
    return " ".join(f"{value:.5g}" for value in values.tolist())
