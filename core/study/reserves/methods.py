"""What took each line's claims to their final cost, as the user is told it."""

from collections.abc import Sequence
from typing import Literal

from ...forecast.development.develop import Source
from ..study import Study
from .doubts import left_to_estimate, recorded_line
from .results import development_of

Method = Source | Literal["undated", "too few", "settled"]
"""Beyond `Source`, three reasons to take amounts that are not final as recorded: they have no
dates, they are too few to show growth, or hardly any are open."""


def method_of(study: Study, line: str) -> Method:
    """It is "given" wherever the user's factors leave nothing to an estimate."""
    developed, said = development_of(study, line), study.next_year.of(line)
    is_final = recorded_line(study, line).run is None
    if developed is None:
        return "final" if is_final else "undated"
    if developed.source in ("final", "off") and (said.development or said.tail_factor):
        return "given"
    if not left_to_estimate(study, line).any():
        return "given"
    if developed.source == "assumed" and developed.index is None:
        return "too few"
    return "settled" if developed.source == "final" and not is_final else developed.source


def lines_by_method(study: Study, lines: Sequence[str]) -> dict[Method, list[str]]:
    """The method that serves the most money comes first."""
    found: dict[Method, list[str]] = {}
    for line in lines:
        found.setdefault(method_of(study, line), []).append(line)

    def money(method: Method) -> float:
        return float(sum(recorded_line(study, line).amounts.sum() for line in found[method]))

    return {method: found[method] for method in sorted(found, key=money, reverse=True)}


def has_own_factors(study: Study, lines: Sequence[str]) -> bool:
    """Whether the user gives a factor, or a tail factor, for any of these lines."""
    given = [study.next_year.of(line) for line in lines]
    return any(said.development or said.tail_factor for said in given)
