"""The reasons to doubt margins that are fitted to period totals."""

import math
from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np

from ... import formats
from ...severity.distribution import Distribution
from ...study.capital.margins import line_totals, period_margin
from ...study.capital.results import Capital, allocation, is_uncertain, with_model
from ...study.capital.view import periods_in_horizon
from ...study.study import Study
from ...study.vine.results import modelled_totals, period_in_force
from ..values import Caution, Remedy

APPLY_LIMITS = Remedy("Apply limits and a largest claim", partial(with_model, limits=True))

_NEARLY_NO_MEAN = 0.75
_FEW_PERIODS = 60
_MATTERS = 0.1


def infinite_variance(tails: Mapping[str, Distribution]) -> Iterator[Caution]:
    """Of tails that nothing limits."""
    wild = {line: 1 / index for line, m in tails.items() if 1 < (index := m.tail_index()) <= 2}
    if wild:
        named = ", ".join(f"{line} (ξ {xi:.2f})" for line, xi in wild.items())
        yield Caution(
            f"There is no finite variance in the fitted tail of {named}. TVaR and the "
            "allocation exist, but rest on losses far beyond any observed.",
            max(wild.values()) > _NEARLY_NO_MEAN,
            "no limits",
            (APPLY_LIMITS,),
        )


def period_cautions(study: Study, found: Capital) -> Iterator[Caution]:
    view, period = found.view, period_in_force(study)
    shares = view.weights if found.lines_without_mean else allocation(found)[1]
    least = min(_MATTERS, 1 / len(found.lines))
    lines = [line for line, share in zip(found.lines, shares, strict=True) if share >= least]
    fits = {line: period_margin(study, line) for line in lines}
    if poor := [f"{line} ({fit.label.lower()})" for line, fit in fits.items() if fit.rejected]:
        yield Caution(
            f"Anderson-Darling rejects the margin of {', '.join(poor)} at 5%. Check the QQ plot "
            "under Levels and models: points above the line at the top mean that capital is "
            "understated.",
            cause="margin rejected",
        )
    if wild := [line for line, fit in fits.items() if fit.hides_no_mean]:
        margins = {**study.capital.margins, **dict.fromkeys(wild, "splice")}
        yield Caution(
            f"A splice fits the totals of {', '.join(wild)} better, but has no finite mean, so a "
            "lighter tail is used and the figures may be far too low.",
            True,
            "lighter margin",
            (Remedy("Use the splice", lambda now: now.edit("capital", margins=margins)),),
        )
    if not study.model.limits:
        yield from infinite_variance({line: fit.margin.positive for line, fit in fits.items()})
    fewest = min((len(line_totals(study, line)) for line in lines), default=_FEW_PERIODS)
    if fewest < _FEW_PERIODS:
        yield Caution(
            f"The margins rest on {formats.plural(fewest, period)}, too few to say much about "
            "their tails. The figures are mostly the chosen families' extrapolation.",
            True,
            "few periods",
        )
    # With uncertainty each year has a shock, which is what bad spells amount to.
    if periods_in_horizon(study, view) > 1 and not is_uncertain(study, view):
        yield from _bad_spells(study.edit("capital", basis="totals"), view.weights, period)


def _bad_spells(study: Study, weights: tuple[float, ...], period: str) -> Iterator[Caution]:
    ranks = (modelled_totals(study) @ np.array(weights)).rank()
    if ranks.iloc[1:].std() > 0 < ranks.iloc[:-1].std():
        persistence = ranks.autocorr()
        if persistence > 1.96 / math.sqrt(len(ranks)):
            yield Caution(
                f"A bad {period} tends to follow a bad {period} (rank autocorrelation "
                f"{persistence:.2f}), so a year of independent {period}s understates the risk.",
                persistence > 0.3,
                "bad spells",
            )
