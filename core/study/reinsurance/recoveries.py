"""What a programme pays in the study's years. No price reaches it, and nothing here simulates."""

from dataclasses import replace

import numpy as np

from ...errors import InputError
from ...memo import remembered, remembered_briefly
from ...risk.layer import Layer
from ...risk.programme import Programme, SurplusTreaty
from ...risk.years.ceding import LayerYears, layer_years
from ...risk.years.exposed import Exposed
from ...risk.years.netting import NetYears, in_gross_order, net_of, with_surplus_ceded
from ..capital.view import needs_single_claims, yearly_basis
from ..next_year.premium import premium_by_year
from ..next_year.results import modelled_lines
from ..study import Study
from ..years.book import modelling_choices
from ..years.gross import claim_years, exposed_years, gross_totals
from .edits import on_book


def gross_premium(study: Study) -> float:
    """As given on the Ruin page, or else expected claims as fitted plus its loading."""
    ruin = study.ruin
    return ruin.book_position.premium or (1 + ruin.loading_in_force) * gross_totals(study).mean


def known_premium(study: Study) -> float | None:
    """What a loss ratio is of: the premium on the Ruin page, or else next year's exposure."""
    if (given := study.ruin.book_position.premium) is not None:
        return given
    by_year = premium_by_year(study)
    return float(by_year.iloc[-1]) if by_year is not None and by_year.iloc[-1] > 0 else None


def subject_premium(study: Study, layer: Layer) -> float:
    """The gross premium of the layer's lines, which have it in proportion to expected claims."""
    years, premium = gross_totals(study), known_premium(study) or gross_premium(study)
    covered = sum(m for line, m in zip(years.lines, years.means, strict=True) if layer.is_on(line))
    if not 0 < covered <= years.mean < np.inf:
        raise InputError(
            "Its terms are ratios of the premium, but its lines have no expected claims.",
            "Give the terms in money.",
        )
    return premium * covered / years.mean


def listed_from(study: Study, programme: Programme, layer: Layer) -> float:
    """The lowest retention at which a layer sees every claim, given any reporting threshold."""
    modelled = modelled_lines(study)
    lines = [line for line in layer.lines or () if line in modelled] or modelled
    return programme.seen_by_layers * max(study.claims.line(line).truncation for line in lines)


def applicable(study: Study, programme: Programme) -> Programme:
    """The programme as the years take it, all in money, or the reason that they cannot."""

    def in_money(layer: Layer) -> Layer:
        return layer.scaled(subject_premium(study, layer)) if layer.of_premium else layer

    try:
        checked = on_book(study, programme)
        if any(layer.of_premium for layer in checked.covers):
            checked = checked.with_each(in_money)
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


def recoveries(study: Study, programme: Programme) -> NetYears:
    """Of a programme that is `applicable`. They are worked out from its terms without prices."""
    terms = replace(programme.without_prices(), name=Programme.name)
    return replace(_recoveries(modelling_choices(study), terms), programme=programme)


@remembered
def _recoveries(study: Study, terms: Programme) -> NetYears:
    treaty, gross = terms.surplus_treaty, gross_totals(study).by_line()
    paid = [
        _of_layer(study, _in_full(layer), terms.inuring_to(layer), treaty)
        for layer in terms.layers_on_whole
    ]
    if treaty is not None:
        left = _left_by(study, treaty).columns
        return with_surplus_ceded(net_of(left, terms, paid), gross, left)
    net = net_of(gross, terms, paid)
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
def _of_layer(
    study: Study, layer: Layer, inuring: tuple[Layer, ...], treaty: SurplusTreaty | None
) -> LayerYears:
    before = [(other, _of_layer(study, _in_full(other), (), treaty)) for other in inuring]
    exposed = exposed_years(study) if treaty is None else _left_by(study, treaty)
    return layer_years(exposed.own, layer, before, exposed.catastrophes)


@remembered_briefly
def _left_by(study: Study, treaty: SurplusTreaty) -> Exposed:
    return exposed_years(study).after(treaty)
