"""What the browser needs to follow the threshold slider without asking the server."""

import pandas as pd

from ..errors import InputError
from ..findings.threshold.findings import figure_texts
from ..formats import percent
from ..memo import remembered
from ..severity.tail.losses import OrderedLosses
from ..study.study import Study
from ..study.threshold import results
from ..study.threshold.year import one_in_200_years
from .frames import Frame, Redraw, frame, redraw
from .threshold import QQ_POINTS, qq_traces
from .threshold_views import fit_in_force, marker, overlays

PLOT, QQ_PLOT = "threshold_plot", "threshold_qq"
_QQ_POINTS_MOVING = 48


def slider_frames(study: Study, line: str, view: str) -> tuple[list[Frame], Frame | None]:
    """A frame for each step of the slider, and one for the threshold in force, if that fits."""
    steps = _steps(study.edit("threshold", lines={}), line, view)
    try:
        return steps, _frames(study, line, view, fit_in_force(study, line), QQ_POINTS)[0]
    except InputError:  # the page shows the refusal; the slider must still work
        return steps, None


@remembered
def _steps(study: Study, line: str, view: str) -> list[Frame]:
    fits = results.threshold_steps(study, line).dropna(subset="xi")
    return _frames(study, line, view, fits, _QQ_POINTS_MOVING)


def _frames(study: Study, line: str, view: str, fits: pd.DataFrame, points: int) -> list[Frame]:
    losses, money = results.ordered_losses(study, line), study.money
    tails = fits[["threshold", "xi", "sigma"]]
    years = one_in_200_years(study, line, tails.to_numpy())
    (x, y), qq = overlays(study, line, view, fits), _qq_plots(losses, tails, points)
    columns = fits[["threshold", "n_exceed", "xi", "var", "tvar"]].to_numpy().tolist()
    return [
        frame(
            threshold,
            f"{money(threshold)}, top {percent(above / len(losses), 2)}",
            figure_texts(money, above, xi, var, tvar, None if years is None else years[row]),
            {
                PLOT: redraw({-1: (x[row], y[row])}, {"shapes": [marker(threshold)]}),
                QQ_PLOT: qq[row],
            },
        )
        for row, (threshold, above, xi, var, tvar) in enumerate(columns)
    ]


@remembered
def _qq_plots(losses: OrderedLosses, tails: pd.DataFrame, points: int) -> list[Redraw]:
    return [
        redraw(dict(enumerate(qq_traces(losses, threshold, xi, sigma, points))))
        for threshold, xi, sigma in tails.to_numpy().tolist()
    ]
