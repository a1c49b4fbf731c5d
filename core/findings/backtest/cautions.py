"""Reasons to doubt a backtest: the series that it walks through, its level and its window."""

from collections.abc import Iterator

import numpy as np

from ...formats import count, level
from ...risk.backtest.methods import METHODS
from ...risk.backtest.run import failure_notes
from ...risk.backtest.verdict import Outcome, outcome
from ...study.backtest.results import ScoredBacktest
from ...study.backtest.series import loss_series, series_in_force
from ...study.study import Study
from ..values import Caution, Remedy

_FAR_TAIL = 0.99
_MANY_EQUAL = 10  # losses of exactly the amount at the level


def line_cautions(study: Study, found: ScoredBacktest) -> tuple[Caution, ...]:
    settings = study.backtest
    raised = list(_series_cautions(study, study.line))
    if failures := failure_notes(found.backtest.summary):
        raised.append(Caution(" ".join(failures), cause="failed fits"))
    raised += _beyond_the_level(found) + _level_with_var(found)
    if series_in_force(study) != settings.series:
        text = (
            "These claims have no daily dates, so they are tested one by one, and not as daily "
            "totals."
        )
        raised.append(Caution(text, cause="backtest series"))
    if too_long := [w for w in settings.windows or () if w >= len(found.series.losses)]:
        text = f"The series is too short for a window of {' or '.join(map(count, too_long))}."
        raised.append(Caution(text, cause="backtest window"))
    if found.window * (1 - found.level) < 1 - 1e-9 and not settings.expanding:
        text = (
            f"A window of {count(found.window)} is too short to hold a loss at the "
            f"{level(found.level)} level: historical simulation gives its largest, and the "
            "other methods extrapolate."
        )
        raised.append(Caution(text, cause="backtest window"))
    return tuple(raised)


def _series_cautions(study: Study, name: str) -> Iterator[Caution]:
    line, sorted_by = study.restated.recorded.claims.line(name), loss_series(study, name).sorted_by
    dated, shuffled = line.dates is not None, series_in_force(study) == "shuffled"
    if shuffled and dated:
        yield Caution(
            "Claims that share a date are in random order; the dates keep theirs.",
            cause="backtest series",
        )
    elif shuffled:
        yield Caution(
            "The claims are in random order. That tests each method on unseen claims, but says "
            "nothing of trend or clustering.",
            cause="backtest series",
        )
    elif sorted_by is not None:
        where = " within each date" if dated else ""
        yield Caution(
            f"The file is sorted by the amount of {sorted_by}{where}, "
            "which distorts GARCH and the test for clustering.",
            serious=True,
            cause="sorted file",
            remedies=(
                Remedy("Use a random order", lambda s: s.edit("backtest", series="shuffled")),
            ),
        )
    elif not dated:
        yield Caution(
            "The file has no dates, so its order is taken as the order in time.", cause="no dates"
        )
    if line.dates is not None and (undated := np.isnat(line.dates).sum()):
        yield Caution(
            f"Claims with no date ({count(undated)}) have no place in the order in time.",
            cause="undated claims",
        )
    if line.censored is not None:
        yield Caution(
            f"Claims capped at a policy limit ({count(line.censored.sum())}) count at their capped "
            "amount, so this tests the VaR of what was paid.",
            cause="policy limits",
        )
    if (study.restated.factors[name] != 1).any():
        yield Caution(
            "Amounts are as recorded here, not restated, since an insurer did not know later "
            "prices or final costs. A method can fail from inflation alone.",
            cause="backtest series",
        )


def _beyond_the_level(found: ScoredBacktest) -> list[Caution]:
    """Warns that a method which holds at one level, such as 95%, may fail at a higher one."""
    best, summary = found.verdict.best, found.backtest.summary
    if best is None:
        return []
    higher = summary[(summary["method"] == best) & (summary["level"] > found.level)]
    subject = f"The {METHODS[best].label} method held at {level(found.level)}"
    if low := [
        level(row["level"]) for _, row in higher.iterrows() if outcome(row) is Outcome.TOO_LOW
    ]:
        return [
            Caution(
                f"{subject}, but its VaR was too low at {', '.join(low)}.", cause="backtest level"
            )
        ]
    if found.level < _FAR_TAIL:
        return [
            Caution(
                f"{subject}. That does not show that it would hold in the far tail.",
                cause="backtest level",
            )
        ]
    return []


def _level_with_var(found: ScoredBacktest) -> list[Caution]:
    """At a policy limit or a fixed benefit, even the true VaR is breached too seldom."""
    losses = found.series.losses
    quantile = np.quantile(losses, found.level, method="inverted_cdf")
    is_breached_enough = (losses > quantile).mean() >= (1 - found.level) / 2
    if is_breached_enough or (losses == quantile).sum() < _MANY_EQUAL:
        return []
    return [
        Caution(
            f"Many losses are exactly the amount at the {level(found.level)} level, and a loss "
            "equal to its VaR is no breach. So a right VaR can be judged too high here.",
            cause="repeated amounts",
        )
    ]
