"""Which programme is best, and how sure that is, given that the parameters are estimates."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ...conventions import Array
from ...errors import InputError
from ...memo import remembered, side_case
from ...progress import steps
from ...risk.cover_value import BySet, Outcome, by_set, range_holding, shares_best
from ...risk.price_curve import through
from ...risk.programme import Programme
from ...risk.reserves.run_off import RunOff, reserve_years
from ...risk.sweep import at_retention, moved_tower, retentions_to_try
from ...risk.years.netting import NetYears, cede
from ..capital.settings import STANDARD_LEVEL
from ..study import Study
from ..years.book import modelling_choices
from ..years.gross import as_fitted, gross_totals
from ..years.short_runs import short_runs
from .net import net_years, premiums
from .prices import price_curve, priced, quoted_points, rests_on_placeholder
from .recoveries import listed_from, recoveries
from .results import gross_outcome, outcome, reserves_held

CLEARLY = 0.9
"""An option is clearly best if it gains most in at least this share of the sets of parameters."""
_SETS = 128
_RIVAL = 0.1
"""Short of that, it is tied with any other that is best in this share of them."""

_short_runs = remembered(short_runs)


def by_parameters(study: Study, programme: Programme) -> BySet:
    """The cover is bought before the parameters are known, so it has one price in every set."""
    terms = priced(study, programme), premiums(study, programme), reserves_held(study)
    return _by_parameters(modelling_choices(as_fitted(study)), *terms)


@remembered
def _by_parameters(
    fitted: Study, programme: Programme, prices: tuple[float, ...], held: RunOff | None
) -> BySet:
    def change(claims: Array) -> Array | float:
        return 0.0 if held is None else reserve_years(held, claims, fitted.seed).total

    drawn, once = _short_runs(fitted, _SETS)
    years, run = gross_totals(fitted).total, np.asarray(sum(once.columns.values()))
    full = by_set(years, recoveries(fitted, programme), prices, change(years), 1, STANDARD_LEVEL)
    ceded = _ceded_in_short_runs(fitted, replace(programme.without_prices(), name=Programme.name))
    net, net_once = (replace(each, programme=programme) for each in ceded)
    gross, in_run = np.asarray(sum(drawn.columns.values())), change(run)
    short = by_set(run, net_once, prices, in_run, 1, STANDARD_LEVEL)
    return by_set(gross, net, prices, in_run, _SETS, STANDARD_LEVEL).corrected(short, full)


@remembered
def _ceded_in_short_runs(fitted: Study, terms: Programme) -> list[NetYears]:
    """Without prices, since an edit to one quoted layer moves the price of every unquoted one."""
    runs = _short_runs(fitted, _SETS)
    with side_case():
        return [cede(run, terms) for run in runs]


def loss_ranges(study: Study, programme: Programme) -> list[tuple[float, float]]:
    """For each of its covers, the 90% range of the expected loss at 100%."""
    expected = (float(paid.total.mean()) for paid in net_years(study, programme).paid)
    return list(map(range_holding, by_parameters(study, programme).losses, expected))


@dataclass(frozen=True, eq=False)
class Option:
    """A programme, or none. `gains` has its gain under each set of parameters."""

    outcome: Outcome
    gain: float
    gains: Array
    is_placeholder: bool = False
    """Whether its price rests on one."""

    @property
    def name(self) -> str:
        return self.outcome.programme.name

    @property
    def gain_range(self) -> tuple[float, float]:
        return range_holding(self.gains, self.gain)


@remembered
def option(study: Study, programme: Programme) -> Option:
    found, rate = outcome(study, programme), study.reinsurance.cost_of_capital
    gains = by_parameters(study, programme).gains(found.up_front, rate)
    return Option(found, found.gain(rate), gains, rests_on_placeholder(study, programme))


@dataclass(frozen=True, eq=False)
class Comparison:
    """`ranked` has the programmes that cede, by falling gain. `refused` has the others' reasons."""

    gross: Option
    ranked: tuple[Option, ...]
    refused: dict[str, InputError]

    @property
    def has_verdict(self) -> bool:
        """Whether any programme has a price that the user stands behind."""
        return not all(each.is_placeholder for each in self.ranked)

    @property
    def shares_best(self) -> dict[Option, float]:
        """By falling gain, and with no reinsurance. A placeholder does not compete with a price."""
        options = [each for each in self.ranked if not (each.is_placeholder and self.has_verdict)]
        options = sorted([self.gross, *options], key=lambda each: -each.gain)
        shares = shares_best(np.array([each.gains for each in options]))
        return dict(zip(options, map(float, shares), strict=True))

    @property
    def best(self) -> list[Option]:
        """The one that is clearly best, or else those that are tied, by falling gain."""
        shares = self.shares_best
        leader, *others = shares
        if shares[leader] >= CLEARLY or not others:
            return [leader]
        rivals = [each for each in others if shares[each] >= _RIVAL]
        return [leader, *(rivals or [max(others, key=lambda each: shares[each])])]


def comparison(study: Study) -> Comparison:
    gross, found, refused = Option(gross_outcome(study), 0.0, np.zeros(_SETS)), [], {}
    for programme in study.reinsurance.programmes:
        try:
            found += [option(study, programme)] if programme.cedes else []
        except InputError as refusal:
            refused[programme.name] = refusal
    return Comparison(gross, tuple(sorted(found, key=lambda each: -each.gain)), refused)


@dataclass(frozen=True)
class Swept:
    """`retention` is in the terms of the layer that moves: money, or a ratio of the premium."""

    retention: float
    outcome: Outcome


def frontier(study: Study, programme: Programme) -> tuple[Swept, ...]:
    """By rising retention, its own among them. The top of the tower stays where it is."""
    if not programme.covers:
        raise InputError(
            "Proportional treaties alone have no retention to move.", "Add a layer or a stop loss."
        )
    outcome(study, programme)  # refuses what has no price
    return _frontier(replace(study, line_in_view=None), programme)


@remembered
def _frontier(study: Study, programme: Programme) -> tuple[Swept, ...]:
    found, lowest = [], moved_tower(programme)[0]
    # Under a reporting threshold a layer would pay on claims that the file does not list.
    is_in_money = programme.layers and not lowest.of_premium
    least = min(listed_from(study, programme, lowest), lowest.retention) if is_in_money else 0.0
    retentions = [each for each in retentions_to_try(programme) if each >= least]
    for retention in steps(retentions, "Trying other retentions"):
        # A lower retention can run into another line's tower, and is then left out.
        with suppress(InputError), side_case():
            found.append(Swept(retention, outcome(study, _moved(study, programme, retention))))
    return tuple(found)


def _moved(study: Study, programme: Programme, retention: float) -> Programme:
    """A quoted layer that changes follows the curve's slope from its own quote.

    The curve itself may miss that quote, and the miss would then pass for a better retention.
    """
    moved, tower = at_retention(programme, retention), moved_tower(programme)
    lost = [layer for layer in tower if layer.quote and layer not in moved.covers]
    if not lost:
        return moved
    point = quoted_points(study, programme)[programme.covers.index(lost[-1])]
    repriced = priced(study, moved, through(price_curve(study, programme), point))
    return moved.with_covers(
        layer if layer in programme.covers else replace(layer, loading=new.loading)
        for layer, new in zip(moved.covers, repriced.covers, strict=True)
    )
