"""Brings the settings of an older study file up to today's format.

A section or field that a file lacks takes its default, so most new settings need nothing here.
One whose default would change an old study's figures needs a line that switches it off.
"""

from dataclasses import replace
from typing import Any

import msgspec

from ..forecast.assumptions import PAST_AVERAGE
from ..risk.programme import Layer, Programme
from ..risk.reinsurance import Treaty
from .reinsurance.settings import QUICK, ReinsuranceSettings
from .years.settings import AS_RELEASE_1

Settings = dict[str, Any]


def migrate(settings: Settings, version: int) -> None:
    """Rewrite, in place, the JSON `settings` of a file in format `version`."""
    if version < 2:
        _from_format_1(settings)


def _from_format_1(settings: Settings) -> None:
    _to_programmes(settings)
    _to_classical_ruin(_section(settings, "ruin"))
    # Release 1.0 modelled the average past year, with its parameters taken as known.
    settings.setdefault("next_year", _as_json(PAST_AVERAGE))
    settings.setdefault("model", _as_json(AS_RELEASE_1))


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
    programmes = Programme.from_treaty(treaty, QUICK), Programme("Layers priced", layers)
    section = ReinsuranceSettings(
        tuple(programme for programme in programmes if programme.cedes),
        QUICK if treaty.cedes else None,
        sliders=Treaty(limit=treaty.limit, loading=treaty.loading),
    )
    settings.setdefault("reinsurance", _as_json(section))


def _as_json(section: object) -> Settings:
    return dict(msgspec.json.decode(msgspec.json.encode(section)))


def _section(settings: Settings, name: str) -> Settings:
    """Added if it is missing. One of the wrong type is left for the archive to refuse."""
    section = settings.setdefault(name, {})
    return section if isinstance(section, dict) else {}
