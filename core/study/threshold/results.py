"""Each line's threshold, and the tail above it."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...errors import InputError
from ...formats import as_typed
from ...memo import remembered
from ...severity.tail.checks import REJECTED, TailTest, check_fit, completed_test
from ...severity.tail.departure import Departure, mending_threshold, strongest_departure
from ...severity.tail.expected import Sample
from ...severity.tail.fit import GpdFit, fit_tail
from ...severity.tail.intervals import (
    BootstrapIntervals,
    LikelihoodRegion,
    bootstrap_intervals,
    likelihood_region,
)
from ...severity.tail.losses import OrderedLosses, order_losses
from ...severity.tail.scan import (
    halved_and_doubled,
    scan_ordered,
    tail_dense_thresholds,
    thresholds_around,
    var_by_threshold,
)
from ...severity.tail.suggest import Suggestion, suggest_ordered
from ...severity.tail.support import Support, supported_stretch
from ..study import Study

_ordered = remembered(order_losses)
_suggestion = remembered(suggest_ordered)
_support = remembered(supported_stretch)
_departure = remembered(strongest_departure)
_mending = remembered(mending_threshold)
_fit = remembered(fit_tail)
_region = remembered(likelihood_region)
_test = remembered(check_fit)
_completed_test = remembered(completed_test)
_bootstrap = remembered(bootstrap_intervals)


def ordered_losses(study: Study, line: str) -> OrderedLosses:
    claims = study.claims.line(line)
    return _ordered(claims.amounts, claims.censored)


def sample_of(study: Study, line: str) -> Sample:
    return _sample(ordered_losses(study, line))


@remembered
def _sample(losses: OrderedLosses) -> Sample:
    return Sample(losses)


def suggestion(study: Study, line: str) -> Suggestion:
    return _suggestion(ordered_losses(study, line), study.seed)


def support(study: Study, line: str) -> Support | None:
    suggested, floor = suggestion(study, line).threshold, study.claims.line(line).truncation
    return _support(ordered_losses(study, line), suggested, study.seed, floor)


def threshold_in_force(study: Study, line: str) -> float:
    chosen = study.threshold.of(line).amount
    return suggestion(study, line).threshold if chosen is None else chosen


def tail_fit(study: Study, line: str) -> GpdFit:
    threshold, floor = threshold_in_force(study, line), study.claims.line(line).truncation
    if threshold < floor:
        raise InputError(
            f"The threshold of {as_typed(threshold)} for {line} lies below "
            + (f"{as_typed(floor)}, under which claims were not recorded." if floor else "zero."),
            "Choose a higher one on the Threshold page.",
        )
    return fit_at(study, line, threshold)


def fit_at(study: Study, line: str, threshold: float) -> GpdFit:
    return _fit(ordered_losses(study, line), threshold)


def tail_region(study: Study, line: str) -> LikelihoodRegion | None:
    """None where the likelihood is not regular (xi <= -0.5) and gives no intervals."""
    fit = tail_fit(study, line)
    return None if fit.xi_se is None else _region(fit)


def tail_test(study: Study, line: str) -> TailTest:
    return _test(tail_fit(study, line), study.seed)


def is_rejected(study: Study, line: str) -> bool:
    return _completed_test(tail_fit(study, line), study.seed).p_value < REJECTED


def departure(study: Study, line: str) -> Departure | None:
    return _departure(tail_fit(study, line), study.seed)


def threshold_that_mends(study: Study, line: str) -> float | None:
    return _mending(tail_fit(study, line), suggestion(study, line).threshold, study.seed)


def tail_bootstrap(study: Study, line: str) -> BootstrapIntervals:
    losses = ordered_losses(study, line)
    return _bootstrap(losses, study.threshold.level, study.seed)


def edit_line(study: Study, line: str, **changes: Any) -> Study:
    chosen = replace(study.threshold.of(line), **changes)
    return study.edit("threshold", lines={**study.threshold.lines, line: chosen})


def with_threshold(study: Study, line: str, amount: float) -> Study:
    """The study with the line's threshold at `amount`, if a tail can be fitted there."""
    edited = edit_line(study, line, amount=float(amount))
    tail_fit(edited, line)
    return edited


def with_exceedances(study: Study, line: str, above: int) -> Study:
    """As `with_threshold`, leaving this many claims above it (fewer, where amounts tie)."""
    values = ordered_losses(study, line).values
    if not 0 <= above < len(values):
        raise InputError(
            f"{line} has {len(values):,} claims, so {above:,} cannot lie above a threshold.",
            f"Type a count below {len(values):,}.",
        )
    return with_threshold(study, line, values[-1 - above])


def with_percentile(study: Study, line: str, percentile: float) -> Study:
    if not 0 <= percentile < 100:
        raise InputError("A percentile lies between 0 and 100.", "Type 95 for the top 5%.")
    amount = ordered_losses(study, line).quantile(np.asarray(percentile / 100))
    return with_threshold(study, line, float(amount))


def threshold_steps(study: Study, line: str) -> pd.DataFrame:
    """The scan behind the slider and the plots, with VaR at the study's level."""
    return _steps_with_var(ordered_losses(study, line), study.threshold.level)


@remembered
def _steps(losses: OrderedLosses) -> pd.DataFrame:
    return scan_ordered(losses, tail_dense_thresholds(losses))


@remembered
def _steps_with_var(losses: OrderedLosses, level: float) -> pd.DataFrame:
    scan = _steps(losses)
    return scan.join(var_by_threshold(losses, scan, level))


def sensitivity_thresholds(study: Study, line: str) -> np.ndarray:
    """The threshold in force, and others with a quarter to four times as many claims above."""
    return thresholds_around(ordered_losses(study, line), tail_fit(study, line))


def var_range(study: Study, line: str, level: float) -> tuple[float, float]:
    """The lowest and highest VaR with half or twice as many claims in the tail."""
    fit, losses = tail_fit(study, line), ordered_losses(study, line)
    others = [_fit(losses, threshold) for threshold in halved_and_doubled(losses, fit)]
    found = [each.var(level) for each in (fit, *others)]
    return float(min(found)), float(max(found))
