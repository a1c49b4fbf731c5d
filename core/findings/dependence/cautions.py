"""Reasons to doubt the copula of two lines."""

from collections.abc import Iterator

from ...dependence.compare import CLOSE_AIC
from ...dependence.concentration import FEW_PAIRS
from ...dependence.ties import HEAVY_TIES
from ...dependence.vine_trend import find_pattern, leading_empty_periods
from ...formats import count, level, percent, plural
from ...study.dependence.pairs import ENOUGH_PAIRS, fitted_pairs, pairs
from ...study.dependence.results import (
    chance_together,
    comparison,
    copula_in_use,
    method_in_force,
    ranked,
    tail_alternative,
)
from ...study.study import Study
from ...study.vine.results import is_levelled
from ..values import Caution, Remedy

_CLEAR_AIC = 10.0
_SIGNIFICANT = 0.01
_SERIOUS_TIES = 0.1


def cautions(study: Study) -> tuple[Caution, ...]:
    checks = (
        _size,
        _ties,
        _recording,
        _silent_ends,
        _shared_pattern,
        _choice_of_copula,
        _upper_tail,
    )
    return tuple(caution for check in checks for caution in check(study))


def _size(study: Study) -> Iterator[Caution]:
    found, used = pairs(study), len(fitted_pairs(study))
    if used < FEW_PAIRS:
        yield Caution(
            f"With {found.counted(used)} the strength of dependence can be estimated, but its "
            "form in the tails rests on very few points.",
            serious=used < ENOUGH_PAIRS,
            cause="few pairs",
        )
    if used < len(found.joint):
        yield Caution(
            f"For speed, copulas are fitted to {count(used)} pairs drawn at random from "
            f"{count(len(found.joint))}.",
            cause="sampled pairs",
            remedies=(
                Remedy("Fit every pair", lambda s: s.edit("dependence", use_all_pairs=True)),
            ),
        )
    if found.hit > len(found.joint):
        yield Caution(
            f"The copula describes the {found.counted(len(found.joint))} with a loss on both "
            f"covers. Another {count(len(found.alone[0]))} hit only {found.names[0]} and "
            f"{count(len(found.alone[1]))} only {found.names[1]}; the total loss includes them.",
            cause="single covers",
        )
    if method_in_force(study) != study.dependence.method:
        yield Caution(
            "Period totals have no spliced margins, so the copulas are fitted on ranks.",
            cause="period totals",
        )


def _ties(study: Study) -> Iterator[Caution]:
    for name, chance in zip(pairs(study).names, ranked(study).tie_chances, strict=True):
        if chance >= HEAVY_TIES / 2:
            effect = (
                "Each counts as the range of ranks that it shares, so the copula's form within "
                "that range is assumed, not seen."
                if chance >= HEAVY_TIES
                else "Tied values share one position, which blurs the fit and its standard errors."
            )
            yield Caution(
                f"{name} repeats the same amounts: two of its values tie {percent(chance, 2)} of "
                f"the time. {effect}",
                serious=chance >= _SERIOUS_TIES,
                cause="repeated amounts",
            )


def _recording(study: Study) -> Iterator[Caution]:
    claims, found = study.claims, pairs(study)
    for line in map(claims.line, found.names):
        if line.censored is not None and line.censored.any():
            yield Caution(
                f"{line.name} has {plural(int(line.censored.sum()), 'claim')} capped at a policy "
                "limit, and this page takes them as recorded. Uncapped losses would be larger and "
                "may be more dependent; the total loss applies no limits to its fitted tail.",
                serious=bool(line.censored.mean() > 0.05),
                cause="policy limits",
            )
    floor = claims.line(claims.total_line).truncation if claims.total_line else 0.0
    if floor and not found.of_totals:
        yield Caution(
            f"Claims are recorded only when {claims.total_line} reaches {study.money(floor)}, so "
            "two small amounts are never seen together. That pulls the dependence among small "
            "claims down; the upper tail is little affected.",
            cause="reporting threshold",
        )


def _silent_ends(study: Study) -> Iterator[Caution]:
    found = pairs(study)
    if found.by != "month" or is_levelled(study):
        return
    for name, totals in zip(found.names, found.joint.T, strict=True):
        for end, from_that_end in (("first", totals), ("last", totals[::-1])):
            if length := leading_empty_periods(from_that_end):
                yield Caution(
                    f"{name} has no claims in the {end} {found.counted(length)}. If it was not "
                    "written then, those months distort the copula: narrow the dates on the Data "
                    "page.",
                    serious=True,
                    cause="late line",
                )


def _shared_pattern(study: Study) -> Iterator[Caution]:
    found = pairs(study)
    removed = found.by == "month" and (study.vine.remove_trend or is_levelled(study))
    if not found.of_totals or removed or "month" not in study.claims.periods:
        return
    totals = study.claims.period_totals("month")
    patterns = [find_pattern(totals[name], 12) for name in found.names]
    tests = {"trend": [p.trend_p for p in patterns], "season": [p.season_p for p in patterns]}
    shared = [
        kind for kind, ps in tests.items() if all(p is not None and p < _SIGNIFICANT for p in ps)
    ]
    if shared:
        yield Caution(
            f"Both lines show {' and '.join(shared)}, which can be mistaken for dependence.",
            serious=True,
            cause="trend and season",
            remedies=(Remedy("Remove trend and season first", _without_pattern),),
        )


def _without_pattern(study: Study) -> Study:
    study = study.edit("dependence", pairing="month")
    return study if is_levelled(study) else study.edit("vine", remove_trend=True)


def _choice_of_copula(study: Study) -> Iterator[Caution]:
    fits, used = comparison(study), copula_in_use(study)
    if used.at_limit:
        yield Caution(
            f"The {used.copula.label} fit stopped at the limit of a parameter's range. The pairs "
            "are too few, or one amount nearly fixes the other.",
            serious=True,
            cause="copula fit",
        )
    behind = used.aic - fits.best.aic
    if behind > CLOSE_AIC:
        yield Caution(
            f"The chosen {used.copula.label} copula is {behind:,.1f} AIC points behind "
            f"{fits.best.copula.label}.",
            serious=behind > _CLEAR_AIC,
            cause="copula fit",
            remedies=(Remedy("Use the best", lambda s: s.edit("dependence", copula=None)),),
        )
    elif other := tail_alternative(study):
        yield Caution(
            f"{other.label} fits about as well as {used.copula.label} but has upper tail "
            f"dependence {other.tails[1]:.2f}, not {used.copula.tails[1]:.2f}. The data cannot "
            "tell them apart, so try both.",
            cause="copula fit",
        )


def _upper_tail(study: Study) -> Iterator[Caution]:
    ranks, fitted = ranked(study), chance_together(study)
    for seen in ranks.at_high_level.itertuples():
        if not seen.low <= fitted <= seen.high and abs(fitted - seen.share) > 0.03:
            understates = fitted < seen.share
            yield Caution(
                f"The copula {'understates' if understates else 'overstates'} how often large "
                f"losses coincide: {percent(round(fitted, 4))} in the top "
                f"{level(1 - ranks.high_level)}, against {percent(seen.share)} observed.",
                serious=understates,
                cause="copula fit",
            )
