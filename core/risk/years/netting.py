"""A whole programme on the simulated years: what the cedant keeps, and what the cover costs.

`ceding.py` gives what each layer pays. Here the recoveries come off the gross years in the
programme's order. A quota share that comes first needs no order of its own here, since a layer on
a share of each loss is a share of a larger layer on all of it (`Programme.layers_on_whole`).

Prices come afterwards, from those same recoveries, and nothing before them reads a price. So a
quote, a loading, a reinstatement rate or a commission changes what cover costs, and never what it
pays.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ...conventions import Array
from ..layer import Layer
from ..programme import Programme
from .ceding import Columns, LayerYears, layer_years, share_of, stop_loss_years
from .exposed import Exposed
from .totals import YearTotals


@dataclass(frozen=True, eq=False)
class NetYears:
    """`columns` are the claims kept. `paid` follows the programme's `covers`, each at 100%."""

    programme: Programme
    columns: Columns
    paid: tuple[LayerYears, ...]
    dealt: Mapping[str, np.ndarray] | None = None
    """Where a line's years have been reordered: for each year, the year of `paid` that it was."""
    surplus_ceded: Mapping[str, float] = field(default_factory=dict)
    """What the surplus treaty takes of each line, in an average year."""

    @cached_property
    def premiums(self) -> tuple[float, ...]:
        """Each cover's up-front premium at 100%, priced on these years unless it is quoted."""
        return tuple(map(_up_front_premium, self.programme.covers, self.paid))

    def reinstatement_premiums(self, premiums: Sequence[float]) -> Columns:
        """What each line pays in each year, given the covers' up-front `premiums`.

        The lines share a layer's reinstatement premium as they share its recoveries. A quota
        share that comes after the layers bears its part, as it does of the up-front premium.
        """
        columns: Columns = {}
        retained = (1 - self.programme.quota_share) / self.programme.seen_by_layers
        for layer, paid, premium in zip(self.programme.covers, self.paid, premiums, strict=True):
            if layer.reinstatement_rate:
                due = retained * layer.share * premium * layer.reinstatement_factor(paid.total)
                due_per_recovery = share_of(due, paid.total)
                for name, recovered in paid.columns.items():
                    columns[name] = columns.get(name, 0.0) + due_per_recovery * recovered
        if self.dealt is None:
            return columns
        return {name: due[self.dealt[name]] for name, due in columns.items()}

    def outgo(self, premiums: Sequence[float]) -> tuple[Array, ...]:
        """Each line's claims kept plus its reinstatement premiums."""
        due = self.reinstatement_premiums(premiums)
        return tuple(
            kept + due[name] if name in due else kept for name, kept in self.columns.items()
        )


def _up_front_premium(layer: Layer, paid: LayerYears) -> float:
    """The premium P that, with the reinstatement premiums, pays the loaded expected loss.

    A year's reinstatement premium is P times its reinstatement factor, so

        P (1 + mean reinstatement factor) = (1 + loading) * expected loss.

    A study reads a missing loading from its price curve first. Here it would count as none.
    """
    if layer.quote is not None:
        return layer.quote
    mean_factor = layer.reinstatement_factor(paid.total).mean() if layer.reinstatement_rate else 0.0
    return float((1 + (layer.loading or 0.0)) * paid.total.mean() / (1 + mean_factor))


def cede(exposed: Exposed, programme: Programme) -> NetYears:
    """Apply a whole programme, with nothing remembered."""
    left, paid = exposed.after(programme.surplus_treaty), dict[Layer, LayerYears]()
    for layer in sorted(programme.layers_on_whole, key=lambda each: each.per == "event"):
        inuring = [(other, paid[other]) for other in programme.inuring_to(layer)]
        paid[layer] = layer_years(left.own, layer, inuring, left.catastrophes)
    net = net_of(left.columns, programme, [paid[layer] for layer in programme.layers_on_whole])
    return net if left is exposed else with_surplus_ceded(net, exposed.columns, left.columns)


def with_surplus_ceded(net: NetYears, gross: Columns, left: Columns) -> NetYears:
    ceded = {name: float(years.mean() - left[name].mean()) for name, years in gross.items()}
    return replace(net, surplus_ceded=ceded)


def net_of(gross: Columns, programme: Programme, paid: Sequence[LayerYears]) -> NetYears:
    """What the programme leaves of `gross`, which is after any surplus treaty.

    `paid` is what each of its `layers_on_whole` pays.
    """

    def order(pair: tuple[Layer, LayerYears]) -> tuple[bool, int]:
        # A layer on few lines goes before one on many, which can turn to its other lines.
        layer, recovered = pair
        return layer.per == "event", len(recovered.columns)

    kept = dict(gross)
    for layer, recovered in sorted(zip(programme.layers, paid, strict=True), key=order):
        kept |= _after_recoveries(kept, layer, recovered)
    if programme.quota_share:
        kept = {name: (1 - programme.quota_share) * column for name, column in kept.items()}
    paid = [each.scaled(programme.seen_by_layers) for each in paid]
    if programme.stop_loss is None:
        return NetYears(programme, kept, tuple(paid))
    stopped = stop_loss_years(kept, programme.stop_loss)
    kept |= _after_recoveries(kept, programme.stop_loss, stopped)
    return NetYears(programme, kept, (*paid, stopped))


def _after_recoveries(kept: Columns, layer: Layer, paid: LayerYears) -> Columns:
    """What is left of the layer's lines. It never takes more than is there.

    A line can be asked for more than it has left: where a layer on several lines stands on one
    that has taken most of that line's part, or where two layers' parts of the small claims, each
    drawn alone, add to more than their sum. The shortfall then comes pro rata from the layer's
    other lines, so that the year's total is still right.
    """
    left = {name: kept[name] - layer.share * column for name, column in paid.columns.items()}
    if all(column.min() >= 0 for column in left.values()):
        return left
    total_left = np.maximum(sum(left.values()), 0)
    in_credit = {name: column.clip(0) for name, column in left.items()}
    scale = share_of(total_left, np.asarray(sum(in_credit.values())))
    return {name: scale * column for name, column in in_credit.items()}


def in_gross_order(net: NetYears, gross_ranks: Mapping[str, np.ndarray]) -> NetYears:
    """Each line's net years, dealt out so that its k-th worst falls in its k-th worst gross year.

    The copula that joins the lines' gross years then joins their net years too. Each line keeps
    its own distribution, and no net year exceeds its gross one, since that holds rank by rank.
    """
    dealt = {name: kept.argsort()[gross_ranks[name]] for name, kept in net.columns.items()}
    columns = {name: kept[dealt[name]] for name, kept in net.columns.items()}
    return replace(net, columns=columns, dealt=dealt)


def expected_outgo(
    gross_means: Sequence[float],
    fitted_gross: YearTotals,
    fitted_net: NetYears,
    premiums: Sequence[float],
) -> tuple[float, ...]:
    """Each line's expected net claims and reinstatement premiums, from its years as fitted.

    The gross mean is known exactly, and the simulated gross and net averages err together. So

        net mean = exact gross mean * simulated net average / simulated gross average.

    That fails where an unlimited cover takes the whole far tail: the gross error lies in that
    tail, which the net years do not have. Their plain average serves then.
    """
    covers, due = fitted_net.programme.covers, fitted_net.reinstatement_premiums(premiums)
    means = []
    for name, exact_gross, gross_years in zip(
        fitted_gross.lines, gross_means, fitted_gross.columns, strict=True
    ):
        net_average = float(fitted_net.columns[name].mean())
        if _share_of_far_tail(covers, name) == 1:
            claims = net_average
        elif math.isinf(exact_gross):
            claims = math.inf
        else:
            claims = exact_gross * net_average / (float(gross_years.mean()) or 1.0)
        means.append(claims + (float(due[name].mean()) if name in due else 0.0))
    return tuple(means)


def has_no_mean(gross: YearTotals, programme: Programme, cover: Layer) -> bool:
    """Whether the cover's expected loss is infinite, which no simulation would show.

    It is, if it is unlimited on a line with no mean whose far tail the covers before it leave.
    """
    before = programme.layers if cover is programme.stop_loss else programme.inuring_to(cover)
    return cover.limit is None and any(
        math.isinf(mean) and cover.is_on(name) and _share_of_far_tail(before, name) < 1
        for name, mean in zip(gross.lines, gross.means, strict=True)
    )


def _share_of_far_tail(covers: Sequence[Layer], line: str) -> float:
    """The share of the line's largest claims that unlimited covers take, with all their parts."""
    unlimited = [cover for cover in covers if cover.limit is None and cover.is_on(line)]
    shares = (
        sum(each.share for each in unlimited if each.per == per) for per in ("claim", "event")
    )
    return min(round(max(shares), 9), 1.0)
