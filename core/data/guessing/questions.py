"""What the guess asks when the evidence is close, with the answers that it can act on."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from ..mapping import ColumnMapping
from ..preparation import Preparation


@dataclass(frozen=True)
class Reply:
    """One answer: the `parts` it gives to columns, and the `choices` of preparation it makes."""

    label: str
    parts: Mapping[str, Any] = field(default_factory=dict)
    choices: Mapping[str, Any] = field(default_factory=dict)

    def applied(
        self, mapping: ColumnMapping, preparation: Preparation
    ) -> tuple[ColumnMapping, Preparation]:
        for part, chosen in self.parts.items():
            mapping = mapping.assign(part, chosen)
        return mapping, replace(preparation, **self.choices)


@dataclass(frozen=True)
class Question:
    """`topic` is the part of the mapping in doubt. The first reply is the one guessed."""

    topic: str
    text: str
    replies: tuple[Reply, ...]


def quoted(names: tuple[str, ...] | list[str], joint: str = "and") -> str:
    """`'A'`, `'A' and 'B'`, `'A', 'B' and 'C'`."""
    *others, last = (f"'{name}'" for name in names)
    return f"{', '.join(others)} {joint} {last}" if others else last
