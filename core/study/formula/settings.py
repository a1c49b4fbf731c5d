"""How the book's lines enter the standard formula."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ...arguments import require_positive
from ...errors import InputError
from ...risk.standard_formula import MULTIPLE, SEGMENTS, guess_segment

MISCELLANEOUS = 9
"""The segment of a line whose name suggests none."""
_HIGHEST_FACTOR, _HIGHEST_MULTIPLE = 5.0, 10.0


@dataclass(frozen=True)
class LineTerms:
    """None follows the line's name, the study's premium, or the segment's factors."""

    segment: int | None = None
    premium: float | None = None
    """The premium volume: earned, net of reinsurance and before expenses."""
    premium_factor: float | None = None
    reserve_factor: float | None = None

    def __post_init__(self) -> None:
        if self.segment is not None and self.segment not in SEGMENTS:
            raise InputError(
                f"There is no segment {self.segment}.", f"Choose from 1 to {len(SEGMENTS)}."
            )
        if self.premium:
            require_positive(premium=self.premium)
        for factor in (self.premium_factor, self.reserve_factor):
            if factor is not None and not 0 <= factor <= _HIGHEST_FACTOR:
                raise InputError(
                    f"A factor of {factor:.0%} is out of range.",
                    f"Give from 0% to {_HIGHEST_FACTOR:.0%}.",
                )


@dataclass(frozen=True)
class FormulaSettings:
    lines: Mapping[str, LineTerms] = field(default_factory=dict)
    non_proportional: bool = True
    """Whether the premium factors take the regulation's discount for excess-of-loss cover."""
    multiple: float = MULTIPLE
    """Of the combined standard deviation. It is 1 where the user's factors are charges already."""
    correlation: float | None = None
    """Between segments. None takes the regulation's matrix."""

    def __post_init__(self) -> None:
        if not 0 < self.multiple <= _HIGHEST_MULTIPLE:
            raise InputError("The multiple is out of range.", "Give above 0, and up to 10.")
        if self.correlation is not None and not 0 <= self.correlation <= 1:
            raise InputError("The correlation is out of range.", "Give from 0% to 100%.")

    def of(self, line: str) -> LineTerms:
        return self.lines.get(line, LineTerms())

    @property
    def is_solvency_ii(self) -> bool:
        factors = (
            factor
            for terms in self.lines.values()
            for factor in (terms.premium_factor, terms.reserve_factor)
        )
        is_usual = self.multiple == MULTIPLE and self.correlation is None
        return is_usual and all(factor is None for factor in factors)


def known_segment(settings: FormulaSettings, line: str) -> int | None:
    """As chosen, or else as the line's name suggests."""
    return settings.of(line).segment or guess_segment(line)


def segment_of(settings: FormulaSettings, line: str) -> int:
    return known_segment(settings, line) or MISCELLANEOUS
