"""Brings the settings of an older study file up to today's format.

A section or field that a file lacks takes its default, so most new settings need nothing here.
One whose default would change an old study's figures needs a line that switches it off.
"""

from dataclasses import replace
from typing import Any

import msgspec

from ..data.guessing.standing import with_standing
from ..data.mapping import check_mapping
from ..forecast.assumptions import PAST_AVERAGE, Assumptions
from ..risk.layer import Layer
from ..risk.programme import Programme
from ..risk.ruin.treaty import Treaty, as_programme
from .reinsurance.settings import QUICK, ReinsuranceSettings
from .study import Study
from .years.settings import PLAIN_MODEL, ModelSettings

Settings = dict[str, Any]
FIRST_WITH_OPEN_CLAIMS = 3
"""Earlier formats were written by releases that took every claim as final."""
_SWITCHES_OF_FORMAT_2 = "trend", "inflation", "late_reports", "own_spans", "events"


def migrate(settings: Settings, version: int) -> None:
    """Rewrite, in place, the JSON `settings` of a file in format `version`."""
    if version < 2:
        _from_format_1(settings)
    if version < 3:
        _from_format_2(settings)


def with_new_columns(study: Study, version: int) -> Study:
    """Guesses the parts of the mapping that format `version` lacked. No other part changes."""
    mapping = study.data.mapping
    if version >= FIRST_WITH_OPEN_CLAIMS or mapping.are_totals:
        return study
    check_mapping(study.source, mapping)
    return study.edit("data", mapping=with_standing(study.source, mapping))


def has_earlier_priors(study: Study, version: int) -> bool:
    """Whether the study's estimates were last worked out before real books set their priors."""
    return version < FIRST_WITH_OPEN_CLAIMS and _estimates(study.next_year, study.model)


def with_claims_as_final(study: Study) -> Study:
    """As formats 1 and 2 were worked out: a development factor then falls on every claim."""
    return study.edit("data", preparation=replace(study.data.preparation, maturity="final"))


def _from_format_1(settings: Settings) -> None:
    _to_programmes(settings)
    _to_classical_ruin(_section(settings, "ruin"))
    # Release 1.0 modelled the average past year, with its parameters taken as known.
    settings.setdefault("next_year", _as_json(PAST_AVERAGE))
    settings.setdefault("model", _as_json(PLAIN_MODEL))


def _to_classical_ruin(ruin: Settings) -> None:
    """It was release 1.0's only model, for pinned scenarios too."""
    pinned = ruin.get("pinned")
    for terms in (ruin, *(pinned if isinstance(pinned, list) else ())):
        if isinstance(terms, dict):
            terms.setdefault("model", "classical")


def _to_programmes(settings: Settings) -> None:
    """The Ruin page's treaty goes in force. The layers priced for single lines stand beside it."""
    try:
        treaty = msgspec.convert(_section(settings, "ruin").get("treaty", {}), Treaty)
        priced = msgspec.convert(_section(settings, "annual").get("layers", {}), dict[str, Layer])
    except msgspec.ValidationError:
        return  # left for the archive to refuse
    _section(settings, "ruin").pop("treaty", None)
    _section(settings, "annual").pop("layers", None)
    layers = tuple(replace(layer, lines=(line,)) for line, layer in priced.items())
    programmes = as_programme(treaty, QUICK), Programme("Layers priced", layers)
    section = ReinsuranceSettings(
        tuple(programme for programme in programmes if programme.cedes),
        QUICK if treaty.cedes else None,
    )
    settings.setdefault("reinsurance", _as_json(section))
    _keep_layer_terms(settings, treaty)


def _from_format_2(settings: Settings) -> None:
    _move_sliders_to_ruin(settings)
    next_year = _section(settings, "next_year")
    if all(next_year.get(switch) is False for switch in _SWITCHES_OF_FORMAT_2):
        next_year.setdefault("open_claims", False)  # it estimates nothing, so not this either
    if _has_no_estimates(settings):
        # Format 2 had no such setting: with every estimate off, the placeholder was implied.
        _section(settings, "ruin").setdefault("placeholder_surplus", True)


def _move_sliders_to_ruin(settings: Settings) -> None:
    """`reinsurance.sliders` was a whole treaty, of which only the limit and loading were read."""
    reinsurance = _section(settings, "reinsurance")
    try:
        sliders = msgspec.convert(reinsurance["sliders"], Treaty)
    except (KeyError, msgspec.ValidationError):
        return  # nothing to move, or left for the archive to refuse
    del reinsurance["sliders"]
    _keep_layer_terms(settings, sliders)


def _keep_layer_terms(settings: Settings, treaty: Treaty) -> None:
    _section(settings, "ruin").update(layer_limit=treaty.limit, layer_loading=treaty.loading)


def _has_no_estimates(settings: Settings) -> bool:
    """Whether the study is of an average past year, with its parameters taken as known."""
    try:
        next_year = msgspec.convert(settings.get("next_year", {}), Assumptions)
        model = msgspec.convert(settings.get("model", {}), ModelSettings)
    except msgspec.ValidationError:
        return False  # left for the archive to refuse
    return not _estimates(next_year, model)


def _estimates(next_year: Assumptions, model: ModelSettings) -> bool:
    return not next_year.is_past_average or model.shared_shock or model.uncertainty


def _as_json(section: object) -> Settings:
    return dict(msgspec.json.decode(msgspec.json.encode(section)))


def _section(settings: Settings, name: str) -> Settings:
    """Added if it is missing. One of the wrong type is left for the archive to refuse."""
    section = settings.setdefault(name, {})
    return section if isinstance(section, dict) else {}
