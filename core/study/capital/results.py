"""Capital for the book, and what it would be under other models."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...dependence.vine import Vine
from ...errors import InputError
from ...progress import Progress, part, silent
from ...risk.capital.estimate import Estimate
from ...risk.capital.measures import Risk, exact_risks, undiversified
from ..annual.results import annual_loss
from ..study import Study
from ..threshold.results import sensitivity_thresholds, with_threshold
from ..vine.results import gaussian_model, vine_model
from .engine import Run, line_risks, simulate, total_risks
from .margins import margins_for
from .settings import STANDARD_LEVEL
from .view import View, periods_in_horizon, simulations, standard_view

LEVELS = (0.95, 0.97, 0.98, 0.99, 0.995)
VINE, INDEPENDENT, GAUSSIAN, STAND_ALONE = "D-vine", "Independent", "Gaussian", "Stand-alone sum"


@dataclass(frozen=True)
class Capital:
    """The book's figures at one level. Every amount is weighted as the view says.

    Without a vine, `risk` is the sum of the stand-alone figures and `no_vine` says why.
    """

    view: View
    lines: tuple[str, ...]
    line_means: tuple[float, ...]
    alone: tuple[Risk, ...]
    risk: Risk
    no_vine: str | None

    @property
    def mean(self) -> float:
        return sum(self.line_means)

    @property
    def lines_without_mean(self) -> list[str]:
        return [n for n, mean in zip(self.lines, self.line_means, strict=True) if math.isinf(mean)]

    @property
    def stand_alone(self) -> Risk:
        return undiversified(self.alone, [1.0] * len(self.lines))

    @property
    def capital(self) -> Estimate | None:
        """VaR less the mean."""
        return above_mean(self.risk.var, self.mean)

    @property
    def diversification(self) -> Estimate:
        return self.stand_alone.var - self.risk.var


def above_mean(figure: Estimate | None, mean: float) -> Estimate | None:
    return figure - Estimate(mean) if figure and math.isfinite(mean) else None


def allocation(found: Capital) -> tuple[tuple[Estimate, ...], np.ndarray, Estimate]:
    """TVaR's contributions, each line's share of what they add to the mean, and the capital."""
    contributions = found.risk.contributions
    if contributions is None or found.capital is None:
        raise InputError(
            "Capital is allocated by TVaR, which does not exist: the fitted tail of "
            f"{', '.join(found.lines_without_mean)} has no finite mean.",
            "Review that tail, or cap its claims with reinsurance.",
        )
    excess = np.array([contribution.value for contribution in contributions]) - found.line_means
    return contributions, excess / excess.sum(), found.capital


def capital(study: Study, view: View, progress: Progress = silent) -> Capital:
    run, no_vine = _run(study, view, part(progress, 0, 0.3))
    levels = (view.level,)
    by_line = [risks[0] for risks in line_risks(run, levels, progress=part(progress, 0.3, 1))]
    if no_vine or view.is_one_line:
        risk = undiversified(by_line, view.weights)
    else:
        risk = total_risks(run, view.weights, levels, progress=part(progress, 0.3, 1))[0]
    alone = [undiversified([line], [w]) for line, w in zip(by_line, view.weights, strict=True)]
    means = [
        weight * run.periods * float(margin.mean()) if weight else 0.0
        for margin, weight in zip(run.margins, view.weights, strict=True)
    ]
    return Capital(view, study.claims.book, tuple(means), tuple(alone), risk, no_vine)


def _run(study: Study, view: View, progress: Progress = silent) -> tuple[Run, str | None]:
    """The run under the vine, or an independent one and the reason that there is no vine."""
    margins = margins_for(study, view, part(progress, 0, 0.7))
    run = Run(margins, None, periods_in_horizon(study, view), simulations(study), study.seed)
    try:
        return replace(run, copula=vine_model(study, part(progress, 0.7, 1))), None
    except InputError as refusal:
        return run, str(refusal)


def levels_shown(view: View) -> tuple[float, ...]:
    return tuple(sorted({*LEVELS, view.level}))


def compared_models(study: Study, view: View, progress: Progress = silent) -> dict[str, list[Risk]]:
    """Figures at `levels_shown` on common random numbers; the model in force comes first."""
    run, no_vine = _run(study, view)
    levels = levels_shown(view)
    by_level = zip(*line_risks(run, levels), strict=True)
    stand_alone = {STAND_ALONE: [undiversified(lines, view.weights) for lines in by_level]}
    if view.is_one_line:
        return stand_alone
    copulas: dict[str, Vine | None] = {INDEPENDENT: None}
    if run.copula:
        copulas = {VINE: run.copula, INDEPENDENT: None, GAUSSIAN: gaussian_model(study)}
    simulated = {}
    for done, (name, copula) in enumerate(copulas.items()):
        step = part(progress, done / len(copulas), (done + 1) / len(copulas))
        simulated[name] = total_risks(
            replace(run, copula=copula), view.weights, levels, progress=step
        )
    return stand_alone | simulated if no_vine else simulated | stand_alone


def both_bases(study: Study, progress: Progress = silent) -> dict[str, Capital | str]:
    """The gross yearly figures on each basis, or the reason that a basis cannot apply."""
    found: dict[str, Capital | str] = {}
    gross = replace(standard_view(study), net=False)
    for done, view in enumerate((replace(gross, basis="claims"), replace(gross, basis="totals"))):
        try:
            if view.basis == "claims" and study.claims.are_totals:
                raise InputError("The rows are period totals, so there are no claims to count.")
            found[view.basis] = capital(study, view, part(progress, done / 2, (done + 1) / 2))
        except InputError as refusal:
            found[view.basis] = refusal.cause
    return found


def total_as_one_line(study: Study) -> Capital | str | None:
    """Where a column already sums the lines, its own gross year: a check that needs no copula."""
    line = study.claims.total_line
    if line is None or study.claims.are_totals:
        return None
    try:
        year = annual_loss(study, line)
    except InputError as refusal:
        return refusal.cause
    view = View("claims", False, "year", STANDARD_LEVEL, (1.0,))
    [risk] = exact_risks(year, [view.level])
    return Capital(view, (line,), (year.mean(),), (risk,), risk, "There is one line.")


def simulated_losses(study: Study, view: View | None = None) -> pd.DataFrame:
    """A column for each line and one for their total; by default a row is a year of the book.

    Without a vine, the lines' bad years coincide, as the figures assume.
    """
    view = view or standard_view(study)
    run, no_vine = _run(study, view)
    simulation = simulate(run)
    columns = [
        weight * simulation.over_horizon(losses)
        for weight, losses in zip(view.weights, simulation.periods, strict=True)
    ]
    if no_vine:
        ranks = simulation.over_horizon(simulation.periods[0]).argsort(kind="stable").argsort()
        columns = [np.sort(column)[ranks] for column in columns]
    frame = pd.DataFrame(dict(zip(study.claims.book, columns, strict=True)))
    total = "Total"
    while total in frame:
        total += " of all lines"
    frame[total] = sum(columns)
    return frame


def threshold_line(study: Study) -> str:
    """The line whose threshold is varied: the user's, else the one that drives the risk."""
    book = study.claims.book
    if study.capital.threshold_line in book:
        return study.capital.threshold_line
    return book[driving_position(capital(study, standard_view(study)))]


def driving_position(found: Capital) -> int:
    """The line that adds most above its mean in the tail; first of all, one with no mean."""
    if not found.lines_without_mean:
        return int(allocation(found)[1].argmax())
    sizes = [
        (math.isinf(mean), line.var.value)
        for mean, line in zip(found.line_means, found.alone, strict=True)
    ]
    return sizes.index(max(sizes))


def capital_by_threshold(
    study: Study, view: View, line: str, progress: Progress = silent
) -> dict[float, Capital | str]:
    """The figures as one line's threshold moves, or the reason where a fit is refused."""
    if view.basis != "claims":
        raise InputError(
            "The threshold reaches capital only through margins built from claim counts and "
            "severity, and these margins are fitted to period totals.",
            "Load single claims with their dates."
            if study.claims.are_totals
            else "Choose that basis, with a horizon of one year.",
        )
    thresholds = sensitivity_thresholds(study, line)
    found: dict[float, Capital | str] = {}
    for done, threshold in enumerate(map(float, thresholds)):
        progress(done / len(thresholds), "Refitting at other thresholds")
        try:
            found[threshold] = capital(with_threshold(study, line, threshold), view)
        except InputError as refusal:
            found[threshold] = refusal.cause
    return found
