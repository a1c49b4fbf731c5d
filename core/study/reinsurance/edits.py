"""Adding, changing and choosing programmes."""

import itertools
from dataclasses import replace

from ...errors import InputError
from ...risk.layer import Layer
from ...risk.programme import LONGEST_NAME, Programme
from ..capital.view import needs_single_claims
from ..next_year.results import modelled_lines
from ..study import AnyStudy, Study


def on_book(study: Study, programme: Programme) -> Programme:
    """Checked against the claims. A layer on the whole claim is one on every line."""
    if study.claims.are_totals and needs_single_claims(study, programme):
        raise InputError(
            "The rows are period totals, which have no single claims for a layer to recover on.",
            "Use a quota share or a stop loss, or load one row per claim.",
        )
    if programme.surplus_treaty and not has_sums_insured(study):
        raise InputError(
            "A surplus treaty cedes by the sum insured, and the claims have none.",
            "Choose the column of sums insured on the Data page, or remove the treaty.",
        )
    if all(layer.lines is None for layer in programme.covers):
        return programme
    layers = [on_lines(study, each, f"Layer {n}") for n, each in enumerate(programme.layers, 1)]
    stop_loss = programme.stop_loss and on_lines(study, programme.stop_loss, "The stop loss")
    return replace(programme, layers=tuple(layers), stop_loss=stop_loss)


def has_sums_insured(study: Study) -> bool:
    claims = study.restated.recorded.claims
    return any(claims.line(line).sums_insured is not None for line in modelled_lines(study))


def on_lines(study: Study, layer: Layer, called: str) -> Layer:
    book = study.claims.book
    for name in layer.lines or ():
        if name not in book and name in modelled_lines(study):
            return replace(layer, lines=None)
        if name not in book:
            raise InputError(
                f'{called} is on "{name}", which is not a line of this book.',
                f"Choose from {', '.join(book)}.",
            )
    return layer


def saved(study: AnyStudy, programme: Programme, in_place_of: str | None = None) -> AnyStudy:
    """Adds it, or replaces the one of its name or `in_place_of`, and shows it."""
    on_book(study, programme)
    settings, old = study.reinsurance, in_place_of or programme.name
    programmes = [programme if each.name == old else each for each in settings.programmes]
    return study.edit(
        "reinsurance",
        programmes=(*programmes, *([] if settings.named(old) else [programme])),
        in_force=programme.name if settings.in_force == old else settings.in_force,
        in_view=programme.name,
    )


def removed(study: AnyStudy, name: str) -> AnyStudy:
    if study.reinsurance.in_force == name:
        study = put_in_force(study, None)
    others = tuple(each for each in study.reinsurance.programmes if each.name != name)
    return study.edit("reinsurance", programmes=others, in_view=None)


def put_in_force(study: AnyStudy, name: str | None) -> AnyStudy:
    """Capital follows, so that every page is net of the same programme, or gross."""
    study = study.edit("reinsurance", in_force=name)
    on_book(study, study.reinsurance.programme)
    return study.edit("capital", net=name is not None)


def with_programme(study: AnyStudy, programme: Programme) -> AnyStudy:
    """Saved and in force. One that cedes nothing leaves the book gross."""
    if not programme.cedes:
        return put_in_force(removed(study, programme.name), None)
    return put_in_force(saved(study, programme), programme.name)


def free_name(study: Study, stem: str) -> str:
    numbered = (f"{stem[: LONGEST_NAME - 3]} {n}" for n in itertools.count(2))
    return next(n for n in itertools.chain([stem], numbered) if not study.reinsurance.named(n))
