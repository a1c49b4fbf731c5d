"""Capital for the book, and what it would be under other models."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ...conventions import Array
from ...dependence.vine import Vine
from ...errors import InputError
from ...memo import remembered, side_case
from ...progress import steps
from ...risk.capital.estimate import Estimate
from ...risk.capital.measures import (
    Risk,
    simulated_risks,
    stand_alone_risks,
    undiversified,
)
from ...risk.capital.run import line_risks, total_risks
from ...risk.capital.simulation import Simulation
from ...risk.reserves.run_off import ReserveYears
from ...risk.years.totals import SimulatedMargin, YearTotals
from ..next_year.edits import reassumed
from ..next_year.results import modelled_lines, next_year_totals
from ..study import AnyStudy, Study
from ..threshold.results import sensitivity_thresholds, tail_fit, with_threshold
from ..vine.results import book_totals, gaussian_model, period_in_force
from ..years.book import joining, modelling_choices
from ..years.periods import horizon_columns, period_run, still_written
from ..years.results import reserve_years_of, year_totals
from .view import (
    View,
    require_time_observed,
    standard_view,
    yearly_basis,
)

LEVELS = (0.95, 0.97, 0.98, 0.99, 0.995)
IN_FORCE = "As modelled"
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
            "Give it a largest possible claim.",
        )
    excess = np.array([contribution.value for contribution in contributions]) - found.line_means
    return contributions, excess / (excess.sum() or 1.0), found.capital


def capital(study: Study, view: View) -> Capital:
    levels = (view.level,)
    if years := _years_in(study, view):
        by_line = [risks[0] for risks in _line_risks(years, levels)]
        risk, line_means = _total_risks(years, view.weights, levels)[0], list(years.means)
        no_vine = _why_no_credit(study, view)
    else:
        run, no_vine = period_run(study, view)
        by_line = [risks[0] for risks in line_risks(run, levels)]
        line_means = [run.periods * float(margin.mean()) for margin in run.margins]
        if no_vine or view.is_one_line:
            risk = undiversified(by_line, view.weights)
        else:
            risk = total_risks(run, view.weights, levels)[0]
    alone = [undiversified([line], [w]) for line, w in zip(by_line, view.weights, strict=True)]
    means = [w * mean if w else 0.0 for mean, w in zip(line_means, view.weights, strict=True)]
    return Capital(view, study.claims.book, tuple(means), tuple(alone), risk, no_vine)


def choices_for(study: Study, view: View) -> Study:
    """The study less what cannot change its capital in this view, to remember a summary by."""
    return (
        replace(study, line_in_view=None) if view.net or view.reserves else modelling_choices(study)
    )


def capital_of_side_case(study: Study, view: View) -> Capital:
    """For a variant of the user's study: its figures are kept, and its years are not."""
    return _capital_of_side_case(choices_for(study, view), view)


@remembered
@side_case()
def _capital_of_side_case(study: Study, view: View) -> Capital:
    return capital(study, view)


def _years_in(study: Study, view: View) -> YearTotals | None:
    """None where the paper's margins and vine are all there is, and give exact figures."""
    require_time_observed(study)
    if view.basis == "totals":
        period_in_force(study)  # refuses undated claims in this basis's own words
        has_more = view.reserves or study.catastrophes.has_events
        is_plain = not (study.model.uncertainty or view.net or has_more)
        if view.horizon != "year" or (is_plain and all(still_written(study))):
            return None
    if view.basis != yearly_basis(study):
        study = study.edit("capital", basis=view.basis)
    years = year_totals(study, view.net)
    changes = reserve_years_of(study) if view.reserves else None
    return years if changes is None else _with_reserves(years, changes)


@remembered
def _with_reserves(years: YearTotals, changes: ReserveYears) -> YearTotals:
    return years.plus(changes.columns, {})


def _why_no_credit(study: Study, view: View) -> str | None:
    if view.basis == "totals":
        return period_run(study, view)[1]
    if len(study.claims.book) == 1:
        return "The book has one line."
    joined = joining(study.edit("capital", basis=None))
    return joined.why_no_vine if joined.why_no_vine and joined.copula is not None else None


def _as_simulation(years: YearTotals) -> Simulation:
    return Simulation(list(map(SimulatedMargin, years.columns, years.means)), years.columns)


@remembered
def _total_risks(
    years: YearTotals, weights: tuple[float, ...], levels: tuple[float, ...]
) -> list[Risk]:
    return simulated_risks(_as_simulation(years), weights, levels)


@remembered
def _line_risks(years: YearTotals, levels: tuple[float, ...]) -> list[list[Risk]]:
    return stand_alone_risks(_as_simulation(years), levels)


def levels_shown(view: View) -> tuple[float, ...]:
    return tuple(sorted({*LEVELS, view.level}))


def compared_models(study: Study, view: View) -> dict[str, list[Risk]]:
    """Figures at `levels_shown` on common random numbers; the model in force comes first."""
    if (years := _years_in(study, view)) is None:
        return _compared_copulas(study.edit("capital", basis="totals"), view)
    levels = levels_shown(view)
    by_level = zip(*_line_risks(years, levels), strict=True)
    stand_alone = {STAND_ALONE: [undiversified(lines, view.weights) for lines in by_level]}
    if view.is_one_line:
        return stand_alone
    return {
        IN_FORCE: _total_risks(years, view.weights, levels),
        INDEPENDENT: _independent_risks(years, view.weights, levels, study.seed),
    } | stand_alone


@remembered
def _independent_risks(
    years: YearTotals, weights: tuple[float, ...], levels: tuple[float, ...], seed: int
) -> list[Risk]:
    return simulated_risks(_as_simulation(years.shuffled(seed)), weights, levels)


def _compared_copulas(study: Study, view: View) -> dict[str, list[Risk]]:
    run, no_vine = period_run(study, view)
    levels = levels_shown(view)
    by_level = zip(*line_risks(run, levels), strict=True)
    stand_alone = {STAND_ALONE: [undiversified(lines, view.weights) for lines in by_level]}
    if view.is_one_line:
        return stand_alone
    copulas: dict[str, Vine | None] = {INDEPENDENT: None}
    if run.copula:
        copulas = {VINE: run.copula, INDEPENDENT: None, GAUSSIAN: gaussian_model(study)}
    simulated = {}
    for name, copula in steps(copulas.items()):
        simulated[name] = total_risks(replace(run, copula=copula), view.weights, levels)
    return stand_alone | simulated if no_vine else simulated | stand_alone


def both_bases(study: Study) -> dict[str, Capital | str]:
    """The gross yearly figures on each basis, or the reason that a basis cannot apply."""
    found: dict[str, Capital | str] = {}
    gross = replace(standard_view(study), net=False)
    for view in steps((replace(gross, basis="claims"), replace(gross, basis="totals"))):
        try:
            if view.basis == "claims" and study.claims.are_totals:
                raise InputError("The rows are period totals, so there are no claims to count.")
            found[view.basis] = capital(study, view)
        except InputError as refusal:
            found[view.basis] = refusal.cause
    return found


def other_claim_definition(study: Study) -> Capital | str | None:
    """Where a row holds several covers: the gross year with the switch of `whole_claims` turned."""
    model = study.model
    if study.claims.are_totals or not study.recorded.shares_rows or model.event_days is not None:
        return None
    try:
        other = with_model(study.edit("capital", basis=None), whole_claims=not model.whole_claims)
        return capital_of_side_case(other, replace(standard_view(other), net=False))
    except InputError as refusal:
        return refusal.cause


def with_model(study: AnyStudy, **changes: Any) -> AnyStudy:
    """Change fields of `ModelSettings`. Chosen thresholds keep their claims."""
    return reassumed(study, study.edit("model", **changes))


def is_uncertain(study: Study, view: View) -> bool:
    """Whether the figures allow for the error of their parameters. Those for a period never do."""
    return study.model.uncertainty and view.horizon == "year"


def observed_horizons(study: Study, view: View) -> pd.Series | None:
    """The weighted total of each past horizon as next year would have had it, if comparable."""
    if view.net or view.horizon not in study.claims.periods:
        return None
    if study.next_year.is_past_average:
        if view.basis == "totals" and study.vine.remove_trend:
            return None
        return book_totals(study.claims, view.horizon) @ np.array(view.weights)
    lines = zip(study.claims.book, view.weights, still_written(study), strict=True)
    counted = {line: weight for line, weight, is_written in lines if weight and is_written}
    if not counted:
        return None
    totals = next_year_totals(study, view.horizon)[list(counted)].dropna()
    return totals @ np.array(list(counted.values())) if len(totals) else None


def simulated_total(study: Study, view: View) -> Array:
    if view.is_plain_sum and (years := _years_in(study, view)):
        return years.total
    return simulated_losses(study, view).iloc[:, -1].to_numpy()


def simulated_losses(study: Study, view: View | None = None) -> pd.DataFrame:
    """A column for each line and one for their total; by default a row is a year of the book.

    Without a vine, the lines' bad years coincide, as the figures assume.
    """
    view = view or standard_view(study)
    if years := _years_in(study, view):
        plain = list(years.columns)
    else:
        run, no_vine = period_run(study, view)
        plain = horizon_columns(run, bool(no_vine))
    columns = [weight * column for weight, column in zip(view.weights, plain, strict=True)]
    return frame_with_total(dict(zip(study.claims.book, columns, strict=True)))


def with_reserve_change(study: Study, years: pd.DataFrame) -> pd.DataFrame:
    """The book's simulated `years` and, after their total, the change in any reserves."""
    if (changes := reserve_years_of(study)) is None:
        return years
    title = "Change in reserves"
    while title in years:
        title += " (all)"
    return years.assign(**{title: changes.total})


def frame_with_total(columns: Mapping[str, Array]) -> pd.DataFrame:
    """`Total` is always the sum, so a line of that name becomes `Total (line)`."""
    renamed = "Total"
    while renamed in columns:
        renamed += " (line)"
    frame = pd.DataFrame(columns).rename(columns={"Total": renamed})
    return frame.assign(Total=sum(columns.values()))


def threshold_line(study: Study) -> str:
    """The line whose threshold is varied: the user's, else the one that drives the risk."""
    lines = modelled_lines(study)
    if study.capital.threshold_line in lines:
        return study.capital.threshold_line
    if len(lines) == 1:
        return lines[0]
    return lines[driving_position(capital(study, standard_view(study)))]


def driving_position(found: Capital) -> int:
    """The line that adds most above its mean in the tail; first of all, one with no mean."""
    if not found.lines_without_mean:
        return int(allocation(found)[1].argmax())
    sizes = [
        (math.isinf(mean), line.var.value)
        for mean, line in zip(found.line_means, found.alone, strict=True)
    ]
    return sizes.index(max(sizes))


def capital_by_threshold(study: Study, view: View, line: str) -> dict[float, Capital | str]:
    """The figures as one line's threshold moves, or the reason where a fit is refused."""
    if view.basis != "claims":
        raise InputError(
            "The threshold reaches capital only through margins built from claim counts and "
            "severity, and these margins are fitted to period totals.",
            "Load single claims with their dates."
            if study.claims.are_totals
            else "Choose that basis, with a horizon of one year.",
        )
    in_force = capital(study, view)  # first, so that each case finds the other lines drawn
    thresholds = sensitivity_thresholds(study, line)
    found: dict[float, Capital | str] = {}
    for threshold in map(float, steps(thresholds, "Refitting at other thresholds")):
        if threshold == tail_fit(study, line).threshold:
            found[threshold] = in_force
            continue
        try:
            found[threshold] = capital_of_side_case(with_threshold(study, line, threshold), view)
        except InputError as refusal:
            found[threshold] = refusal.cause
    return found
