"""What the Ruin page shows at each step of its surplus and loading sliders."""

import numpy as np

from ..errors import InputError
from ..findings.ruin.findings import figures
from ..findings.ruin.wording import ruin_words, share
from ..formats import MISSING
from ..progress import steps
from ..study.ruin import results
from ..study.ruin.model import FittedScenario
from .frames import Frame, frame, redraw
from .ruin_surplus import curve_traces, lowest_chance, shown

CHART = "ruin_curve"

# Each step is a curve worked out in full, and the classical model's within a horizon is slow.
_PERCENTS = (-20, -10, -5, *range(21), 25, 30, 35, 40, 50, 60, 80, 100)
_FEWER_PERCENTS = (-10, -5, 0, 2, 4, 6, 8, 10, 12, 15, 20, 25, 30, 40, 50, 75, 100)
_BLANK = [0], [np.nan]


def surplus_frames(fitted: FittedScenario) -> tuple[list[Frame], Frame]:
    """The steps, and the frame at rest, which draws the whole chart for both sliders."""
    found, money = results.curve(fitted, fitted.study.ruin.target), fitted.study.money
    traces, lowest = curve_traces(fitted), lowest_chance(fitted)
    dot = len(traces) - 1

    def label(surplus: float) -> str:
        return money(surplus) + ", the capital needed" * bool(surplus == fitted.capital_needed)

    steps = [
        frame(
            surplus,
            label(surplus),
            [ruin_words(ruin, fitted.risk)],
            {CHART: redraw({dot: ([surplus], [max(ruin, lowest)])})},
        )
        for surplus, ruin in zip(found.surplus.tolist(), found.ruin.tolist(), strict=True)
    ]
    whole = redraw({number: (trace["x"], trace["y"]) for number, trace in enumerate(traces)})
    return steps, frame(fitted.surplus, label(fitted.surplus), charts={CHART: whole})


def loading_frames(fitted: FittedScenario) -> tuple[list[Frame], Frame]:
    """The curves beside the main one are for the loading in force, so a step hides them."""
    target, now = fitted.study.ruin.target, fitted.scenario.loading
    dot, lowest = len(curve_traces(fitted)) - 1, lowest_chance(fitted)

    def step(loading: float) -> Frame:
        risk = fitted.risk.at_loading(loading)
        traces: dict[int, tuple] = dict.fromkeys(range(dot + 1), _BLANK)
        try:
            found = results.curve(fitted, target, risk)
            texts = [figure.text for figure in figures(fitted, risk)]
        except InputError:  # on release the page gives the reason
            return frame(loading, share(loading), [MISSING] * 4, {CHART: redraw(traces)})
        traces[0] = found.surplus, shown(found.ruin, risk)
        traces[dot] = [fitted.surplus], [max(found.at(fitted.surplus), lowest)]
        return frame(loading, share(loading), texts, {CHART: redraw(traces)})

    is_slow = fitted.model == "classical" and fitted.horizon is not None
    loadings = sorted({now, *(p / 100 for p in (_FEWER_PERCENTS if is_slow else _PERCENTS))})
    return [step(loading) for loading in steps(loadings, "Trying loadings")], frame(now, share(now))
