"""Reasons to doubt the vine."""

import math
from collections.abc import Iterator

from ... import formats
from ...conventions import SIGNIFICANCE
from ...dependence.vine_trend import leading_empty_periods
from ...study.study import Study
from ...study.vine import results
from ..values import Caution, Remedy
from .basis import is_in_use, shock_can_be_removed

_FEW_PERIODS, _VERY_FEW_PERIODS = 100, 36


def cautions(study: Study) -> Iterator[Caution]:
    vine, period = results.vine_model(study), results.period_in_force(study)
    if vine.n < max(_FEW_PERIODS, 5 * vine.n_parameters):
        noise = 1.96 * math.sqrt(2 * (2 * vine.n + 5) / (9 * vine.n * (vine.n - 1)))
        yield Caution(
            f"The vine fits {formats.plural(vine.n_parameters, 'parameter')} to only "
            f"{formats.plural(vine.n, period)}. A Kendall's tau within ±{noise:.2f} could be "
            "chance, and dependence in the tail is barely observed.",
            serious=is_in_use(study) and vine.n < max(_VERY_FEW_PERIODS, 2 * vine.n_parameters),
            cause="few periods",
        )
    yield from (Caution(note, cause="vine fit") for note in vine.notes)
    if shock_can_be_removed(study) and not study.vine.remove_shock and is_in_use(study):
        yield Caution(
            "The simulated years add the book's yearly shock, and these totals still hold it, so "
            "it counts twice.",
            cause="shock twice",
            remedies=(Remedy("Remove the shock", lambda s: s.edit("vine", remove_shock=True)),),
        )
    yield from pattern_cautions(study)


def pattern_cautions(study: Study) -> Iterator[Caution]:
    """Lines that start late or stop early, and trend or season that is still in the totals."""
    if results.is_levelled(study):
        return
    yield from _silences(study)
    if study.vine.remove_trend:
        return
    patterns = results.patterns(study)
    # The level is shared among the lines, so that a wide book does not always raise an alarm.
    level = SIGNIFICANCE / len(patterns)
    trending = [
        f"{line} ({_growth_words(pattern.yearly_growth or 0.0)})"
        for line, pattern in patterns.items()
        if pattern.trend_p is not None and pattern.trend_p < level
    ]
    seasonal = [
        line
        for line, pattern in patterns.items()
        if pattern.season_p is not None and pattern.season_p < level
    ]
    found = [f"a trend in {', '.join(trending)}"] if trending else []
    found += [f"a season in {', '.join(seasonal)}"] if seasonal else []
    if found:
        yield Caution(
            f"The {results.period_in_force(study)}ly totals show {', and '.join(found)}. Left in, "
            "such patterns are mistaken for volatility and, if shared, for dependence.",
            serious=len(trending) > 1,
            cause="trend and season",
            remedies=(Remedy("Remove them", lambda s: s.edit("vine", remove_trend=True)),),
        )


def _growth_words(growth: float) -> str:
    """A line that starts from next to nothing has a growth rate that means nothing."""
    return "more than doubling each year" if growth > 1 else f"{growth:+.1%} a year"


def _silences(study: Study) -> Iterator[Caution]:
    totals, period = results.observed_totals(study), results.period_in_force(study)
    silent_ends = [
        f"{line} in the {end} {formats.plural(length, period)}"
        for line in totals
        for end, step in (("first", 1), ("last", -1))
        if (length := leading_empty_periods(totals[line].to_numpy()[::step]))
    ]
    if silent_ends:
        yield Caution(
            f"There are no claims for {', '.join(silent_ends)}. If a line was not written or "
            "recorded then, its claims a year are understated and its dependence is spurious: "
            "narrow the dates on the Data page.",
            serious=True,
            cause="late line",
        )
