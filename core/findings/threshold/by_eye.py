"""What the plots show: the thresholds that the claims support, and points that leave the line.

Only the Threshold page and its chapter ask for these, so the headline figures do not wait for them.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from ... import formats
from ...formats import percent
from ...severity.tail.departure import Departure, can_judge
from ...severity.tail.support import Support
from ...study.study import Study
from ...study.threshold import results
from ...study.threshold.year import Cost, cost_across_support, cost_at
from ..values import Caution, Remedy
from .cautions import back_to_suggestion

_VISIBLE_GAP = 0.05
_MANY_TIED = 0.25  # the share of exceedances that repeat an amount
_AT_KINK = 1.15  # the most exceedances that fit, over those of the suggestion


def support_sentences(study: Study, line: str) -> list[str]:
    support, money = results.support(study, line), study.money
    if support is None:
        return ["No threshold is supported: the GPD fits poorly from the suggested one up."]
    if support.low == support.high:
        said = [f"The claims support only one of the thresholds tried, {money(support.low)}."]
    else:
        cost = cost_across_support(study, line, support)
        low, high = money(cost.values.min()), money(cost.values.max())
        moves = f"stays at {low}" if low == high else f"runs from {low} to {high}"
        said = [
            f"The claims support thresholds from {money(support.low)} to {money(support.high)} "
            f"(shaded), across which the {_name(study, cost)} {moves}."
        ]
    is_tied = support.below == "poor fit" and _are_many_tied(study, line, support.low)
    said += _place_in_support(study, line, support, is_tied)
    if is_tied:
        said.append(
            "Many claims share an amount, which alone can fail the test of fit, so a lower "
            "threshold may also do."
        )
    return said


def _place_in_support(study: Study, line: str, support: Support, is_tied: bool) -> list[str]:
    fit = results.tail_fit(study, line)
    if fit.n_exceed > (most := support.within["n_exceed"].max()):
        return ["The threshold in use is below that range."]
    if fit.threshold > support.high:
        return ["The threshold in use is above that range, so its fit rests on fewer claims."]
    is_suggested = study.threshold.of(line).amount is None
    is_kink = support.below == "poor fit" and not is_tied
    if is_suggested and is_kink and most <= _AT_KINK * fit.n_exceed:
        return ["Just below the suggested threshold, the GPD stops fitting."]
    return []


def _are_many_tied(study: Study, line: str, threshold: float) -> bool:
    """Capped claims are left out, since the test continues them."""
    excesses, observed = results.ordered_losses(study, line).excesses(threshold)
    exact = excesses if observed is None else excesses[observed]
    return len(np.unique(exact)) < (1 - _MANY_TIED) * len(exact)


def support_note(study: Study, line: str) -> str:
    """What the candidates below the search say about the suggestion."""
    if (support := results.support(study, line)) is None:
        return "The GPD is rejected at 1% at every threshold tested, from the suggestion up."
    low = study.money(support.low)
    end = {
        "poor fit": f"The GPD fits down to {low}, and is rejected at 1% below that.",
        "no claims": f"The GPD fits down to {low}, among the smallest claims recorded.",
        "not tried": f"The GPD fits down to {low}, the lowest threshold tested.",
    }
    return (
        f"{end[support.below]} Rows with no quantile error are only tested for fit. They are never "
        "suggested, because that error favours low thresholds on heavy tails."
    )


@dataclass(frozen=True)
class Verdict:
    """On the mean-excess points: a remark if they follow the line, or else a caution."""

    remark: str = ""
    cautions: tuple[Caution, ...] = ()


def mean_excess_verdict(study: Study, line: str) -> Verdict:
    if not can_judge(results.tail_fit(study, line)):
        return Verdict()
    found = results.departure(study, line)
    if not (found and found.is_beyond_chance) and results.is_rejected(study, line):
        return Verdict("The GPD fails the Anderson-Darling test of fit at this threshold.")
    if found is None or not (found.is_beyond_chance or _is_visible(found)):
        return Verdict(
            "Apart from the effect of the largest claim, any gap between the points and the line "
            "is within sampling noise."
        )
    seen = (
        f"From {study.money(found.low)} to {study.money(found.high)} the mean-excess points lie "
        f"{'under' if found.gap < 0 else 'above'} the line, by {percent(abs(found.gap), 2)} on "
        "average."
    )
    often = f"{percent(found.p_value, 2)} of samples from this GPD differ as much"
    if not found.is_beyond_chance:
        return Verdict(f"{seen} That is within sampling noise: {often}.")
    meaning, remedies = _consequence(study, line, found)
    text = f"{seen} Only {often}. {meaning}"
    return Verdict(cautions=(Caution(text, False, "mean_excess", remedies),))


def _is_visible(found: Departure) -> bool:
    return found.low < found.high and abs(found.gap) >= _VISIBLE_GAP


def _consequence(study: Study, line: str, found: Departure) -> tuple[str, tuple[Remedy, ...]]:
    money = study.money
    meaning = (
        f"The fit may {'overstate' if found.gap < 0 else 'understate'} the cost per claim above a "
        "retention there."
    )
    if (mended := results.threshold_that_mends(study, line)) is None:
        return (
            f"{meaning} A higher threshold does not help: compare the Severity page's models.",
            (),
        )
    cost = cost_at(study, line, [results.threshold_in_force(study, line), mended])
    now, then = map(money, cost.values)
    moves = f"stays at {now}" if now == then else f"goes from {now} to {then}"
    move = partial(results.with_threshold, line=line, amount=mended)
    remedies: tuple[Remedy, ...] = (Remedy(f"Use a threshold of {money(mended)}", move),)
    if mended == results.suggestion(study, line).threshold:
        remedies = back_to_suggestion(study, line)
    return (
        f"{meaning} A threshold of {money(mended)} corrects this, and the "
        f"{_name(study, cost)} {moves}.",
        remedies,
    )


def _name(study: Study, cost: Cost) -> str:
    if cost.is_yearly:
        return "1-in-200 year"
    return f"{formats.level(study.threshold.level)} VaR per {study.risk_unit}"
