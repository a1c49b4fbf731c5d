"""Brings the settings of an older study file up to today's format.

A section or field that a file lacks takes its default, so most new settings need nothing here.
One whose default would change an old study's figures needs a line that switches it off.
"""

from typing import Any

import msgspec

from ..forecast.assumptions import PAST_AVERAGE
from .years.settings import AS_RELEASE_1

Settings = dict[str, Any]


def migrate(settings: Settings, version: int) -> None:
    """Rewrite, in place, the JSON `settings` of a file in format `version`."""
    if version < 2:
        _from_format_1(settings)


def _from_format_1(settings: Settings) -> None:
    if "treaty" in (ruin := _section(settings, "ruin")):
        _section(settings, "reinsurance")["treaty"] = ruin.pop("treaty")
    # Release 1.0 modelled the average past year, with its parameters taken as known.
    settings.setdefault("next_year", _as_json(PAST_AVERAGE))
    settings.setdefault("model", _as_json(AS_RELEASE_1))


def _as_json(section: object) -> Settings:
    return dict(msgspec.json.decode(msgspec.json.encode(section)))


def _section(settings: Settings, name: str) -> Settings:
    """Added if it is missing. One of the wrong type is left for the archive to refuse."""
    section = settings.setdefault(name, {})
    return section if isinstance(section, dict) else {}
