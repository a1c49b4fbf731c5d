"""Renames or merges lines, and carries over every setting that names one.

Where lines merge, amounts add up if every part has one, and a choice stays if the parts agree.
Anything else goes back to its default, and a note says so.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import partial
from typing import Any

import numpy as np

from ..data.aside.events import EventTable, NamedEvent
from ..data.aside.triangles import Triangle
from ..data.preparation import Indexing, Preparation
from ..errors import InputError
from ..forecast.assumptions import YEARLY
from ..risk.layer import Layer
from ..risk.programme import Programme
from .data.results import screened
from .formula.settings import LineTerms
from .reserves.settings import GivenReserves
from .ruin.settings import Position
from .severity.settings import LineSeverity
from .study import AnyStudy, Study
from .threshold.settings import LineThreshold

Rule = Callable[[Sequence[Any]], Any]
"""From the parts' values to the merged line's. It gives `_CONFLICT` if there is none."""
_CONFLICT = object()


def _agreed(values: Sequence[Any]) -> Any:
    return values[0] if all(value == values[0] for value in values) else _CONFLICT


def _if_all(combine: Callable[[Sequence[Any]], Any]) -> Rule:
    def rule(values: Sequence[Any]) -> Any:
        given = [value for value in values if value is not None and value != {}]
        if not given:
            return values[0]
        return combine(values) if len(given) == len(values) else _CONFLICT

    return rule


def _sum_by_year(parts: Sequence[Mapping[str, float]]) -> Any:
    """A line may have begun later than another, but all must reach the same last year."""
    if len({max(part) for part in parts}) > 1 or len({len(part) > 1 for part in parts}) > 1:
        return _CONFLICT
    years = sorted({year for part in parts for year in part})
    return {year: sum(part.get(year, 0.0) for part in parts) for year in years}


def _sum_of_triangles(parts: Sequence[Triangle]) -> Any:
    cells = [part.cells() for part in parts]
    if len({(part.origins, each.shape) for part, each in zip(parts, cells, strict=True)}) > 1:
        return _CONFLICT
    rows = tuple(
        tuple(None if np.isnan(cell) else float(cell) for cell in row[: len(written)])
        for row, written in zip(np.sum(cells, axis=0), parts[0].rows, strict=True)
    )
    return Triangle(parts[0].origins, rows, tuple(dict.fromkeys(n for p in parts for n in p.notes)))


def _joined(texts: Sequence[str]) -> str:
    return "; ".join(dict.fromkeys(filter(None, texts)))


def _joined_notes(parts: Sequence[Mapping[str, str]]) -> dict[str, str]:
    return {key: _joined([each.get(key, "") for each in parts]) for part in parts for key in part}


_ADDED = _if_all(sum)
_AMOUNTS: dict[str, Rule] = {
    "exposure": _if_all(_sum_by_year),
    "triangle": _if_all(_sum_of_triangles),
    **dict.fromkeys(("booked", "paid", "premium", "surplus", "claim_rate"), _ADDED),
}
"""The fields that grow with a line. They cannot be shared among the parts of one that is split."""
_RULES: dict[str, Rule] = {
    **_AMOUNTS,
    "largest_claim": _if_all(max),
    "reporting_threshold": lambda values: max(value or 0.0 for value in values),
    "note": _joined,
    "notes": _joined_notes,
}
_WORDS = {
    **{name: column[0] for name, column in YEARLY.items()},
    "amount": "tail threshold",
    "model": "severity model",
    "booked": "booked reserve",
    "paid": "total paid",
    "largest_claim": "largest possible claim",
    "is_premium": "choice of premium as exposure",
    "complete": "answer about the last periods",
}


@dataclass
class _Moves:
    """`parts` gives the old lines that each new one is made of."""

    parts: dict[str, list[str]]
    notes: list[str] = field(default_factory=list)

    def now(self, old: str) -> list[str]:
        """A name that is no line of the file, such as that of the whole claim, stays."""
        return [new for new, parts in self.parts.items() if old in parts] or [old]

    def name(self, old: Any) -> Any:
        return None if old is None else self.now(old)[0]

    def names(self, old: Sequence[str]) -> tuple[str, ...]:
        return tuple(dict.fromkeys(new for name in old for new in self.now(name)))

    def keyed(self, by_line: Mapping[str, Any], default: Any = None, what: str = "") -> Any:
        """`default` is a line's settings where it has none. Single values are called `what`."""
        known = {*self.parts, *(old for parts in self.parts.values() for old in parts)}
        moved = {name: value for name, value in by_line.items() if name not in known}
        for new, parts in self.parts.items():
            if not (set(parts) & set(by_line) or getattr(default, "exposure", None)):
                continue
            values = [by_line.get(old, default) for old in parts]
            if what:
                value = self._value(new, what, values, None)
            else:
                blank, changes = type(default)(), {}
                for name in (each.name for each in fields(default)):
                    each = [getattr(value, name) for value in values]
                    changes[name] = self._value(new, name, each, getattr(blank, name))
                if changes.get("paid") is not None and changes["triangle"] is None:
                    changes["paid"] = None  # it belongs with the triangle, which has its note
                value = replace(default, **changes)
            if value is not None:
                moved[new] = value
        return moved

    def _value(self, new: str, name: str, values: Sequence[Any], default: Any) -> Any:
        parts, words = self.parts[new], _WORDS.get(name, name.replace("_", " "))
        split = [old for old in parts if len(self.now(old)) > 1]
        if split and name in _AMOUNTS and any(value != default for value in values):
            self.notes.append(f"{split[0]} is split, so its {words} is cleared. Give it again.")
            return default
        if len(values) == 1:
            return values[0]
        whose = " and ".join(parts)
        if (value := _RULES.get(name, _agreed)(values)) is _CONFLICT:
            why = "is not given alike for" if name in _AMOUNTS else "differs between"
            self.notes.append(f"The {words} {why} {whose}, so {new} has none. Give it again.")
            return default
        if name in ("reporting_threshold", "largest_claim") and _agreed(values) is _CONFLICT:
            self.notes.append(f"{new} takes the highest {words} of {whose}.")
        elif name in _AMOUNTS and value != default:
            self.notes.append(f"The {words} of {new} is the sum of those of {whose}.")
        return value

    def layer(self, layer: Layer, called: str) -> Layer:
        if layer.lines is None:
            return layer
        lines = self.names(layer.lines)
        more = [old for new in lines for old in self.parts.get(new, ()) if old not in layer.lines]
        if more:
            self.notes.append(
                f"{called} now also covers the claims of {' and '.join(dict.fromkeys(more))}. "
                "Check its terms and its price."
            )
        return replace(layer, lines=lines)

    def programme(self, programme: Programme) -> Programme:
        of, stop_loss = f"of '{programme.name}'", programme.stop_loss
        layers = [self.layer(each, f"Layer {n} {of}") for n, each in enumerate(programme.layers, 1)]
        stop_loss = stop_loss and self.layer(stop_loss, f"The stop loss {of}")
        try:
            return replace(programme, layers=tuple(layers), stop_loss=stop_loss)
        except InputError as refusal:
            raise InputError(
                f"These lines cannot be merged under '{programme.name}'. {refusal.cause}",
                "Remove or change one of the two layers on the Reinsurance page first.",
            ) from None

    def struck(self, old: str | None, called: str) -> str | None:
        if old is not None and len(self.now(old)) > 1:
            self.notes.append(f"{old} is split, and {called} now falls on {self.name(old)} alone.")
        return None if old is None else str(self.name(old))

    def events(self, named: Sequence[NamedEvent]) -> tuple[NamedEvent, ...]:
        """One event's losses on lines that merge become one loss."""
        moved: dict[object, NamedEvent] = {}
        for row, event in enumerate(named):
            line = self.struck(event.line, f"the event '{event.name}'")
            key = (event.name, line) if len(self.parts.get(str(line), ())) > 1 else row
            loss = event.loss + (moved[key].loss if key in moved else 0.0)
            moved[key] = replace(event, line=line, loss=loss)
        return tuple(moved.values())

    def table(self, table: EventTable) -> EventTable:
        struck = [self.struck(old, f"its part of '{table.name}'") for old in table.lines]
        lines = tuple(dict.fromkeys(struck))
        if len(lines) == len(struck):
            return replace(table, lines=lines)
        shares = [table.shares[[name == line for name in struck]].sum(axis=0) for line in lines]
        packed = table.packed[: 4 * 8 * len(table)]
        if len(lines) > 1:
            packed += np.array(shares, "<f8").tobytes()
        return replace(table, lines=lines, packed=packed)


def with_line_names(study: AnyStudy, typed: Mapping[str, str]) -> tuple[AnyStudy, list[str]]:
    """`typed` gives a name for each of the file's lines; a blank keeps the file's own.

    The notes say what a merge did to the settings.
    """
    names = {old: new.strip() for old, new in typed.items() if new.strip() not in ("", old)}
    moves = _moves(study, names)
    sections = {name: move(study, moves) for name, move in _SECTIONS.items()}
    preparation = replace(_preparation(study.data.preparation, moves), line_names=names)
    renamed = replace(study, **sections).edit("data", preparation=preparation)
    return renamed, list(dict.fromkeys(moves.notes))


def _moves(study: Study, names: Mapping[str, str]) -> _Moves:
    """By the lines as they are modelled, since small ones may be pooled before or after."""
    bare = replace(
        study.data.preparation, line_names=names, reporting_thresholds={}, indexing=Indexing()
    )
    before = screened(study.source, study.data).line_of
    after = screened(study.source, replace(study.data, preparation=bare)).line_of
    parts: dict[str, list[str]] = {}
    for written, new in after.items():
        if before[written] not in parts.setdefault(new, []):
            parts[new].append(before[written])
    return _Moves(parts)


def _preparation(old: Preparation, moves: _Moves) -> Preparation:
    indexing = replace(
        old.indexing,
        line_rates=moves.keyed(old.indexing.line_rates, what="rate of indexing"),
        tables=moves.keyed(old.indexing.tables, what="index table"),
    )
    thresholds = moves.keyed(old.reporting_thresholds, what="reporting_threshold")
    return replace(old, indexing=indexing, reporting_thresholds=thresholds)


def _by_line(section: str, default: Any, study: Study, moves: _Moves) -> Any:
    settings = getattr(study, section)
    return replace(settings, lines=moves.keyed(settings.lines, default))


def _next_year(study: Study, moves: _Moves) -> Any:
    return _by_line("next_year", study.next_year.other_lines, study, moves)


def _dependence(study: Study, moves: _Moves) -> Any:
    first, second = moves.name(study.dependence.first), moves.name(study.dependence.second)
    if first is not None and first == second:
        moves.notes.append(f"The pair on the Dependence page is now one line, {first}.")
        second = None
    return replace(study.dependence, first=first, second=second)


def _vine(study: Study, moves: _Moves) -> Any:
    return replace(study.vine, order=study.vine.order and moves.names(study.vine.order))


def _capital(study: Study, moves: _Moves) -> Any:
    old = study.capital
    return replace(
        old,
        premiums=moves.keyed(old.premiums, what="premium"),
        weights=moves.keyed(old.weights, 1.0, what="weight"),
        margins=moves.keyed(old.margins, what="family for period totals"),
        threshold_line=moves.name(old.threshold_line),
    )


def _annual(study: Study, moves: _Moves) -> Any:
    return replace(
        study.annual,
        counts=moves.keyed(study.annual.counts, what="count model"),
        claim_rates=moves.keyed(study.annual.claim_rates, what="claim_rate"),
    )


def _reinsurance(study: Study, moves: _Moves) -> Any:
    programmes = tuple(map(moves.programme, study.reinsurance.programmes))
    return replace(study.reinsurance, programmes=programmes)


def _ruin(study: Study, moves: _Moves) -> Any:
    pinned = []
    for each in study.ruin.pinned:
        line = moves.name(each.line)
        if each.scope == "line" and moves.parts.get(line, [each.line]) != [each.line]:
            moves.notes.append(
                f"The pinned scenario '{each.name}' is now of all {line}, with its old surplus and "
                "premium."
            )
        programme = each.programme and moves.programme(each.programme)
        pinned.append(replace(each, line=line, programme=programme))
    positions = moves.keyed(study.ruin.line_positions, Position())
    return replace(study.ruin, line_positions=positions, pinned=tuple(pinned))


def _catastrophes(study: Study, moves: _Moves) -> Any:
    old = study.catastrophes
    return replace(old, named=moves.events(old.named), tables=tuple(map(moves.table, old.tables)))


def _earlier(study: Study, moves: _Moves) -> Any:
    return study.earlier and replace(study.earlier, lines=moves.names(study.earlier.lines))


_SECTIONS: dict[str, Callable[[Study, _Moves], Any]] = {
    "next_year": _next_year,
    "threshold": partial(_by_line, "threshold", LineThreshold()),
    "severity": partial(_by_line, "severity", LineSeverity()),
    "reserves": partial(_by_line, "reserves", GivenReserves()),
    "formula": partial(_by_line, "formula", LineTerms()),
    "dependence": _dependence,
    "vine": _vine,
    "capital": _capital,
    "annual": _annual,
    "reinsurance": _reinsurance,
    "ruin": _ruin,
    "catastrophes": _catastrophes,
    "earlier": _earlier,
    "line_in_view": lambda study, moves: moves.name(study.line_in_view),
}
