"""The study's years net of a programme, and what the programme costs. Nothing here simulates."""

from dataclasses import replace

import numpy as np

from ...errors import InputError
from ...memo import remembered
from ...risk.layer_price import no_price
from ...risk.programme import Layer, Programme
from ...risk.years.ceding import LayerYears, layer_years
from ...risk.years.netting import NetYears, expected_outgo, has_no_mean, in_gross_order, net_of
from ...risk.years.totals import YearTotals
from ..capital.view import needs_single_claims, yearly_basis
from ..catastrophes.results import catastrophe_years
from ..next_year.results import modelled_lines
from ..study import Study
from ..years.book import modelling_choices
from ..years.gross import as_expected, claim_years, gross_totals, own_years
from .edits import on_book


def net_years(study: Study, programme: Programme) -> NetYears:
    """After recoveries, and before any premium."""
    return _net_years(modelling_choices(study), applicable(study, programme))


def net_totals(study: Study, programme: Programme) -> YearTotals:
    """Net claims and reinstatement premiums: all of the year's outgo that is uncertain."""
    return _net_totals(modelling_choices(study), applicable(study, programme))


def premiums(study: Study, programme: Programme) -> tuple[float, ...]:
    """Of each of the programme's `covers`, at 100%."""
    if not programme.covers:
        return ()
    net = net_years(study, programme)
    for layer in net.programme.covers:
        if layer.quote is None and has_no_mean(gross_totals(study), net.programme, layer):
            raise no_price()
    return net.premiums


def applicable(study: Study, programme: Programme) -> Programme:
    """The programme as the years take it, or the reason that they cannot."""
    try:
        checked = on_book(study, programme)
    except InputError as refusal:
        raise InputError(
            f'The programme "{programme.name}" does not fit these claims. {refusal.cause}',
            f"Change it on the Reinsurance page. {refusal.remedy}",
        ) from None
    if yearly_basis(study) == "totals" and needs_single_claims(study, programme):
        raise InputError(
            "Years built from period totals have no single claims for a layer to recover on.",
            "On the Capital page, base the years on claim counts and severity.",
        )
    return checked


@remembered
def _net_years(study: Study, programme: Programme) -> NetYears:
    # The recoveries are worked out from these terms alone, so no price can move them.
    terms = programme.without_prices()
    paid = [_recoveries(study, _in_full(layer), terms.inuring_to(layer)) for layer in terms.layers]
    net = net_of(gross_totals(study).by_line(), programme, paid)
    return in_gross_order(net, _gross_ranks(study)) if _copula_joins_net(study, terms) else net


def _copula_joins_net(study: Study, terms: Programme) -> bool:
    """Whether the copula joins the lines' net years, and not only their gross ones.

    It can where nothing else ties a year's lines together: no shared shock, no shared draw of
    parameters, no catastrophe, and no term that looks at several lines at once. Studies of format 1
    rest on it.
    """
    model = study.model
    is_copula_alone = not (model.shared_shock or model.uncertainty or study.catastrophes.has_events)
    is_one_plain_layer = bool(terms.layers) and not terms.terms_beyond_plain()
    return is_copula_alone and is_one_plain_layer and len(modelled_lines(study)) > 1


@remembered
def _gross_ranks(study: Study) -> dict[str, np.ndarray]:
    return {name: years.argsort().argsort() for name, years in claim_years(study).columns.items()}


def _in_full(layer: Layer) -> Layer:
    """Recoveries are at 100%, so a new share placed finds them remembered."""
    return replace(layer, share=1.0)


@remembered
def _recoveries(study: Study, layer: Layer, inuring: tuple[Layer, ...]) -> LayerYears:
    before = [(other, _recoveries(study, _in_full(other), ())) for other in inuring]
    return layer_years(own_years(study), layer, before, catastrophe_years(study))


@remembered
def _net_totals(study: Study, programme: Programme) -> YearTotals:
    net, fitted = _net_years(study, programme), _net_years(as_expected(study), programme)
    gross = gross_totals(study)
    means = expected_outgo(gross.means, gross_totals(as_expected(study)), fitted, net.premiums)
    return replace(gross, columns=net.outgo(net.premiums), means=means)
