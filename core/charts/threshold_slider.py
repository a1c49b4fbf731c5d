"""What the browser needs to follow the threshold slider without asking the server."""

import numpy as np
import pandas as pd

from ..errors import InputError
from ..findings.threshold.findings import figure_texts
from ..formats import Money, percent
from ..memo import remembered
from ..study.study import Study
from ..study.threshold import results
from .frames import Frame, frame, redraw
from .threshold_views import fit_in_force, marker, overlays

_FIGURES = ["n_exceed", "xi", "sigma", "var", "tvar"]


def slider_frames(study: Study, line: str, view: str) -> tuple[list[Frame], Frame | None]:
    """A frame for each step of the slider, and one for the threshold in force, if that fits."""
    steps = results.threshold_steps(study, line).dropna(subset="xi")
    n = len(results.ordered_losses(study, line))

    def frames(fits: pd.DataFrame) -> list[Frame]:
        figures = fits[["threshold", *_FIGURES]].to_numpy()
        return _frames(figures, *overlays(study, line, view, fits), study.money, n)

    try:
        current = frames(fit_in_force(study, line))[0]
    except InputError:  # the page shows the refusal; the slider must still work
        current = None
    return frames(steps), current


@remembered
def _frames(figures: np.ndarray, x: np.ndarray, y: np.ndarray, money: Money, n: int) -> list[Frame]:
    return [
        frame(
            threshold,
            f"{money(threshold)}, top {percent(values[0] / n, 2)}",
            figure_texts(money, *values),
            {"threshold_plot": redraw({-1: (along, heights)}, {"shapes": [marker(threshold)]})},
        )
        for (threshold, *values), along, heights in zip(figures.tolist(), x, y, strict=True)
    ]
