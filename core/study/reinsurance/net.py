"""The study's years net of a programme, and what the programme costs. Nothing here simulates."""

import math
from dataclasses import replace

import numpy as np

from ...errors import InputError
from ...memo import remembered
from ...risk.layer_price import no_price
from ...risk.programme import Layer, Programme
from ...risk.years.ceding import LayerYears, layer_years
from ...risk.years.netting import NetYears, inuring_to, net_of
from ...risk.years.totals import YearTotals
from ..capital.view import yearly_basis
from ..next_year.results import modelled_lines
from ..study import Study
from ..years.book import modelling_choices
from ..years.gross import as_fitted, claim_years, gross_totals
from .edits import on_book


def net_years(study: Study, programme: Programme) -> NetYears:
    """After recoveries, and before any premium."""
    return _net_years(modelling_choices(study), applicable(study, programme))


def net_totals(study: Study, programme: Programme) -> YearTotals:
    """Net claims and reinstatement premiums: all of the year's outgo that is uncertain."""
    return _net_totals(modelling_choices(study), applicable(study, programme))


def up_front_cost(study: Study, gross_premium: float, programme: Programme | None = None) -> float:
    """What is paid for a year's cover at its start, after commission. By default, that in force."""
    programme = programme or study.reinsurance.programme
    return programme.up_front_cost(premiums(study, programme), gross_premium)


def trial_totals(
    study: Study, trial: Programme, known: Programme
) -> tuple[YearTotals, tuple[float, ...]]:
    """`net_totals` and `premiums` of one of many trials, which would crowd out the cache.

    Only the layers that it has in common with the `known` programme are remembered.
    """
    study = modelling_choices(study)
    net, fitted = (_applied(each, trial, known) for each in (study, as_fitted(study)))
    return _totals(study, net, fitted), net.premiums


def premiums(study: Study, programme: Programme) -> tuple[float, ...]:
    """Of each of the programme's `covers`, at 100%."""
    if not programme.covers:
        return ()
    net = net_years(study, programme)
    for layer in net.programme.covers:
        if layer.quote is None and has_no_mean(study, net.programme, layer):
            raise no_price()
    return net.premiums


def has_no_mean(study: Study, programme: Programme, layer: Layer) -> bool:
    """Whether the cover's expected loss is infinite, which no simulation would show."""
    if layer.limit is not None:
        return False
    gross = gross_totals(study)
    before = programme.layers if layer is programme.stop_loss else inuring_to(layer, programme)
    return any(
        math.isinf(mean) and _unlimited_share((layer,), name) and _unlimited_share(before, name) < 1
        for name, mean in zip(gross.lines, gross.means, strict=True)
    )


def applicable(study: Study, programme: Programme) -> Programme:
    """The programme as the years take it, or the reason that they cannot."""
    try:
        checked = on_book(study, programme)
    except InputError as refusal:
        raise InputError(
            f'The programme "{programme.name}" does not fit these claims. {refusal.cause}',
            f"Change it on the Reinsurance page. {refusal.remedy}",
        ) from None
    if programme.layers and yearly_basis(study) == "totals":
        raise InputError(
            "Years built from period totals have no single claims for a layer to recover on.",
            "On the Capital page, base the years on claim counts and severity.",
        )
    return checked


@remembered
def _net_years(study: Study, programme: Programme) -> NetYears:
    gross_totals(study)
    return _applied(study, programme, programme)


def _applied(study: Study, programme: Programme, known: Programme) -> NetYears:
    totals, paid = gross_totals(study), []
    gross = dict(zip(totals.lines, totals.columns, strict=True))
    for layer in programme.layers:
        inuring = inuring_to(layer, programme)
        is_known = layer in known.layers and inuring == inuring_to(layer, known)
        paid.append((_layer_years if is_known else _recoveries)(study, _unpriced(layer), inuring))
    net = net_of(gross, programme, paid)
    if not _is_joined_net(study, programme):
        return net
    # Release 1.0 put the copula on the net years. In gross order, none exceeds its gross year.
    ranks = _ranks(study)
    columns = {name: np.sort(kept)[ranks[name]] for name, kept in net.columns.items()}
    return replace(net, columns=columns)


@remembered
def _ranks(study: Study) -> dict[str, np.ndarray]:
    return {name: years.argsort().argsort() for name, years in claim_years(study).columns.items()}


def _is_joined_net(study: Study, programme: Programme) -> bool:
    """Only for a treaty that release 1.0 could hold: annual terms tie a year's lines together."""
    is_past = not (study.model.shared_shock or study.model.uncertainty)
    is_plain = bool(programme.layers) and not programme.beyond_treaty
    return is_past and is_plain and len(modelled_lines(study)) > 1


def _unpriced(layer: Layer) -> Layer:
    """So that a new price or share finds the recoveries remembered."""
    return replace(layer, reinstatement_rate=0.0, share=1.0, quote=None, loading=0.0)


def _recoveries(study: Study, layer: Layer, inuring: tuple[Layer, ...]) -> LayerYears:
    before = [(other, _layer_years(study, _unpriced(other), ())) for other in inuring]
    return layer_years(claim_years(study), layer, before)


_layer_years = remembered(_recoveries)


@remembered
def _net_totals(study: Study, programme: Programme) -> YearTotals:
    net = _net_years(study, programme)
    return _totals(study, net, _net_years(as_fitted(study), programme))


def _totals(study: Study, net: NetYears, fitted: NetYears) -> YearTotals:
    gross, programme = gross_totals(study), net.programme
    due = fitted.reinstatement_premiums(net.premiums)
    means = []
    for name, mean, years in zip(
        gross.lines, gross.means, gross_totals(as_fitted(study)).columns, strict=True
    ):
        kept = float(fitted.columns[name].mean())
        # The exact gross mean steadies the simulated one, unless the tail that it adds is ceded.
        if _unlimited_share(programme.covers, name) < 1:
            kept = mean if math.isinf(mean) else mean * kept / max(float(years.mean()), 1e-300)
        means.append(kept + (float(due[name].mean()) if name in due else 0.0))
    return replace(gross, columns=net.outgo(net.premiums), means=tuple(means))


def _unlimited_share(covers: tuple[Layer, ...], line: str) -> float:
    """The largest share of the line's far tail that one of the covers takes."""
    on_line = (cover for cover in covers if cover.lines is None or line in cover.lines)
    return max((cover.share for cover in on_line if cover.limit is None), default=0.0)
