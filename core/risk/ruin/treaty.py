"""Between a programme and a `Treaty`, which is all the cover that the classical model can take."""

from dataclasses import replace

from ...errors import InputError
from ..programme import Layer, Programme
from ..reinsurance import Treaty

_TERM_WORDS = {
    "stop_loss": "a stop loss",
    "commission": "a commission",
    "layers": "more than one layer",
    "lines": "a layer on chosen lines",
    "per": "a layer per event",
    "reinstatements": "limited or paid reinstatements",
    "reinstatement_rate": "limited or paid reinstatements",
    "aggregate_deductible": "an aggregate deductible",
    "share": "a layer that is placed in part",
    "quote": "a quoted price",
    "retention": "a layer with no retention",
}


def beyond_treaty(programme: Programme) -> str | None:
    """In words, the first of its terms that a `Treaty` cannot hold, if there is one."""
    terms = programme.terms_beyond_plain()
    named = (words for term, words in _TERM_WORDS.items() if term in terms)
    return next(named, f"the term {terms[0]}") if terms else None


def as_programme(treaty: Treaty, name: str) -> Programme:
    if treaty.retention is None:
        return Programme(name, (), treaty.quota_share)
    layer = Layer(treaty.retention, treaty.limit, loading=treaty.loading)
    return Programme(name, (layer,), treaty.quota_share)


def as_treaty(programme: Programme, unused: Treaty) -> Treaty:
    """Its classical form. With no layer, the limit and the loading are those of `unused`."""
    if term := beyond_treaty(programme):
        raise InputError(
            f'The programme "{programme.name}" has {term}, but the classical model knows only one '
            "plain layer on every claim and a quota share.",
            "Use the simulated years, or put a simpler programme in force.",
        )
    if not programme.layers:
        return replace(unused, retention=None, quota_share=programme.quota_share)
    (layer,) = programme.layers
    return Treaty(layer.retention, layer.limit, layer.loading, programme.quota_share)
