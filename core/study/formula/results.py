"""The standard formula's premium and reserve risk, on the study's volumes."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from ...errors import InputError
from ...risk.standard_formula import SEGMENTS, combined_deviation, segment_deviation
from ..capital.view import standard_view
from ..next_year.premium import premium_by_year
from ..reinsurance.recoveries import gross_premium
from ..reinsurance.results import outcome
from ..reserves.risk import run_off
from ..study import AnyStudy, Study
from ..years.gross import gross_totals
from .settings import LineTerms, segment_of


@dataclass(frozen=True)
class LineCharge:
    """The factors are standard deviations, as shares of the volumes."""

    segment: int
    premium: float
    reserves: float
    premium_factor: float
    reserve_factor: float

    @property
    def deviations(self) -> tuple[float, float]:
        return self.premium_factor * self.premium, self.reserve_factor * self.reserves


@dataclass(frozen=True)
class Formula:
    lines: Mapping[str, LineCharge]
    multiple: float
    correlation: float | None

    def charge(self, line: str | None = None, premium: bool = True, reserves: bool = True) -> float:
        """Of one line alone, or of the book. Lines of one segment add up, with no credit."""
        sums: dict[int, tuple[float, float]] = {}
        for each in self.lines.values() if line is None else [self.lines[line]]:
            (x, y), (more_x, more_y) = sums.get(each.segment, (0.0, 0.0)), each.deviations
            sums[each.segment] = x + premium * more_x, y + reserves * more_y
        deviations = {segment: segment_deviation(*pair) for segment, pair in sums.items()}
        return self.multiple * combined_deviation(deviations, self.correlation)


def formula(study: Study) -> Formula:
    settings, reserves = study.formula, reserve_volumes(study)
    lines = {}
    for line, usual_premium in usual_premiums(study).items():
        terms, number = settings.of(line), segment_of(settings, line)
        segment = SEGMENTS[number]
        discount = segment.np_factor if settings.non_proportional else 1.0
        lines[line] = LineCharge(
            number,
            _given_or(terms.premium, usual_premium),
            reserves[line],
            _given_or(terms.premium_factor, discount * segment.premium_sigma),
            _given_or(terms.reserve_factor, segment.reserve_sigma),
        )
    return Formula(lines, settings.multiple, settings.correlation)


def _given_or(given: float | None, usual: float) -> float:
    return usual if given is None else given


def usual_premiums(study: Study) -> dict[str, float]:
    """Each line's premium volume. It is net where the capital is.

    Where exposure is premium, it is the larger of next year's and last year's, as the regulation
    has it. Otherwise it is the Ruin page's premium, shared as expected claims are.
    """
    years, premium = gross_totals(study), gross_premium(study)
    if not 0 < years.mean < math.inf:
        raise InputError(
            "There are no expected claims to share the premium by.",
            "Check the exposure and the largest possible claim on the Next year page.",
        )
    kept = 1.0
    if standard_view(study).net and premium > 0:
        kept = max(1 - outcome(study, study.reinsurance.programme).up_front / premium, 0.0)
    of_book = _given_or(premium_volume(study, None), premium)
    return {
        line: kept * _given_or(premium_volume(study, line), of_book * mean / years.mean)
        for line, mean in zip(years.lines, years.means, strict=True)
    }


def premium_volume(study: Study, line: str | None) -> float | None:
    """Gross. None unless the exposure of the line, or with None of the book, is premium."""
    premium = premium_by_year(study, line)
    return None if premium is None else float(premium.iloc[-2:].fillna(0).max())


def reserve_volumes(study: Study) -> dict[str, float]:
    """After the share that is reinsured, and nil where they are not known."""
    volumes, held = dict.fromkeys(study.claims.book, 0.0), run_off(study)
    for reserve in held.reserves if held else ():
        for line, share in reserve.shares.items():
            volumes[line] += share * max(reserve.amount, 0.0)
    return volumes


def with_line_terms(study: AnyStudy, line: str, **changes: Any) -> AnyStudy:
    try:
        terms = replace(study.formula.of(line), **changes)
    except InputError as refusal:
        raise InputError(f"{line}: {refusal.cause}", refusal.remedy) from None
    lines = {**study.formula.lines, line: terms}
    return study.edit(
        "formula", lines={n: each for n, each in lines.items() if each != LineTerms()}
    )
