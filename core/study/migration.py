"""Brings the settings of an older study file up to today's format.

A section or field that a file lacks takes its default, so most new settings need nothing here.
One whose default would change an old study's figures needs a line that switches it off.
"""

from typing import Any

Settings = dict[str, Any]


def migrate(settings: Settings, version: int) -> None:
    """Rewrite, in place, the JSON `settings` of a file in format `version`."""
    if version < 2:
        _from_format_1(settings)


def _from_format_1(settings: Settings) -> None:
    if "treaty" in (ruin := _section(settings, "ruin")):
        _section(settings, "reinsurance")["treaty"] = ruin.pop("treaty")


def _section(settings: Settings, name: str) -> Settings:
    """Added if it is missing. One of the wrong type is left for the archive to refuse."""
    section = settings.setdefault(name, {})
    return section if isinstance(section, dict) else {}
