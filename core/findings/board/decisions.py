"""What reinsurance buys, and what has changed since last time."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

import pandas as pd

from ... import formats
from ...errors import InputError
from ...study.figures import KeyFigure, Revision, capital_pair
from ...study.reinsurance.advice import Comparison, Option, comparison
from ...study.reinsurance.results import break_even_premium, gross_outcome
from ...study.study import Study
from ..overview.comparison import change_between
from ..overview.headlines import headline_figures
from ..overview.revision import revision_in_force
from ..reinsurance.findings import chance_words
from ..reinsurance.wording import rate_words
from .answer import NOT_KNOWN
from .values import BarChart, Section
from .wording import bar, brief, brief_names, money_chart

REINSURANCE, CHANGES = "What reinsurance buys", "What changed since last time"
_MOST_PROGRAMMES = 3
_KEYS = "expected_yearly_claims", "one_in_200_year", "capital", "ruin_probability"
_NO_CHANGE = 0.005
_Advice = tuple[str, tuple[str, ...], BarChart]
"""A headline, its points and its chart."""


def reinsurance(study: Study) -> Section:
    programmes = [each for each in study.reinsurance.programmes if each.cedes]
    if not programmes:
        why = "No programme has been entered, so we cannot say what cover would cost or save."
        return Section(REINSURANCE, "Reinsurance has not been assessed", (why, *_yardstick(study)))
    found = None
    with suppress(InputError):  # said below
        found = comparison(study)
    if found is None or not found.ranked:
        why = "The programmes entered cannot be priced on these claims; the appendix says why."
        return Section(REINSURANCE, "Reinsurance could not be assessed", (why,))
    names, in_force = brief_names(each.name for each in programmes), study.reinsurance.programme
    status = f'"{names[in_force.name]}" is in force.' if in_force.cedes else "None is in force."
    if left_out := len(programmes) - (len(found.shares_best) - 1):
        status += f" {formats.plural(left_out, 'programme')} had no price to compare."
    headline, points, chart = (_verdict if found.has_verdict else _no_verdict)(study, found, names)
    return Section(REINSURANCE, headline, (*points, status), chart)


def _worth(study: Study, each: Option, name: str) -> str:
    money, found = study.money, each.outcome
    effect = "cuts" if found.capital_saved >= 0 else "raises"
    return (
        f'"{name}" {effect} the capital needed by {money(abs(found.capital_saved))}. With '
        f"capital costing {rate_words(study.reinsurance.cost_of_capital)} a year, it is worth "
        f"up to {money(break_even_premium(study, found.programme))}."
    )


def _no_verdict(study: Study, found: Comparison, names: Mapping[str, str]) -> _Advice:
    """Those that save most capital come first, since no price orders them."""
    money, in_force = study.money, study.reinsurance.in_force
    shown = sorted(found.ranked, key=lambda o: (o.name != in_force, -o.outcome.capital_saved))
    worth = {
        o.name: break_even_premium(study, o.outcome.programme) for o in shown[:_MOST_PROGRAMMES]
    }
    name = names[shown[0].name]
    headline = f'"{name}" breaks even at a price of {money(worth[shown[0].name])} a year'
    why = "Its price has not been entered in full, so we give no verdict."
    points = _worth(study, shown[0], name), why
    bars = [bar(names[each], premium, money) for each, premium in worth.items()]
    return headline, points, money_chart("The most that is worth paying a year", bars, money)


def _verdict(study: Study, found: Comparison, names: Mapping[str, str]) -> _Advice:
    money, best, shares = study.money, found.best, found.shares_best
    priced = [each for each in shares if each is not found.gross][:_MOST_PROGRAMMES]
    first, name = priced[0], names[priced[0].name]
    if len(best) > 1:
        tied = ("no reinsurance" if o is found.gross else f'"{names[o.name]}"' for o in best[:2])
        headline = f"It is too close to call between {' and '.join(tied)}"
    elif best[0] is found.gross:
        headline = "No programme is worth its price"
    else:
        headline = f'"{name}" is {"clearly the best buy" if len(priced) > 1 else "worth its price"}'
    price = (
        f"It costs {money(first.outcome.up_front)}, and its chance of being the best "
        f"choice is {chance_words(shares[first])}."
    )
    bars = [bar("No reinsurance", found.gross.outcome.capital, money, "plain")] + [
        bar(names[each.name], each.outcome.capital, money, "main" if each in best else "light")
        for each in priced
    ]
    chart = money_chart("Capital needed, best value first", bars, money)
    return headline, (_worth(study, first, name), price), chart


def _yardstick(study: Study) -> Iterator[str]:
    rate = study.reinsurance.cost_of_capital
    with suppress(InputError):  # without a capital figure there is nothing to measure by
        if (needed := gross_outcome(study).capital) > 0:
            yield (
                f"At {rate_words(rate)} a year, holding the capital costs "
                f"{study.money(rate * needed)}. Cover is worth its price where it costs "
                "less than holding the capital that it saves."
            )


def changes(study: Study, shown: Sequence[KeyFigure]) -> Section | None:
    """`shown` are the paper's own figures, in the order of `_KEYS`."""
    revision = revision_in_force(study)
    last_time = study.earlier.figures if study.earlier else revision.before if revision else None
    if last_time is None:
        return None
    before, after = ({f.key: f for f in each} for each in (last_time, headline_figures(study)))
    gains_reserves = "total_capital" in after and "total_capital" not in before
    for figures in (before, after):
        if "total_capital" in figures:
            figures["capital"] = figures["total_capital"]
    rows, moves = [], {}
    for key, figure in zip(_KEYS, shown, strict=True):
        then, change = before.get(key), formats.MISSING
        if then is None or then.value is None:
            rows.append((figure.label, NOT_KNOWN, figure.text, change))
            continue
        if key == "ruin_probability" and figure.value is None:  # as without a surplus
            continue
        if (move := change_between(then, after[key])) is not None:
            moves[key], change = move, f"{move:+.0%}" if abs(move) >= _NO_CHANGE else "None"
        elif then.value and figure.value is not None:
            change = "Terms differ"
        rows.append((figure.label, then.text, figure.text, change))
    headline = "The capital needed cannot be compared with last time"
    if (move := moves.get("capital")) is not None:
        headline = f"The capital needed has {'risen' if move > 0 else 'fallen'} by {abs(move):.0%}"
        if abs(move) < _NO_CHANGE:
            headline = "The capital needed is as it was"
    points = [*_since_last_time(study), *([_revision_words(revision)] if revision else [])]
    if gains_reserves:
        points.append("Last time's capital left out the reserves.")
    # An old file holds no figures, so these are today's, with every claim taken as final.
    is_reworked = revision is not None and revision.is_for_open_claims and not study.earlier
    then_label = "If all claims were settled" if is_reworked else "Last time"
    table = pd.DataFrame(rows, columns=["Figure", then_label, "Now", "Change"])
    return Section(CHANGES, headline, tuple(points), table=table)


def _since_last_time(study: Study) -> Iterator[str]:
    if (earlier := study.earlier) is None:
        return
    if earlier.is_of_same_claims:
        yield (
            "The claims are the same. Some estimates were switched off last time, and have "
            "since been switched on."
        )
    else:
        yield f"Last time's figures were from other claims ({brief(earlier.name)})."
    if earlier.lines and (moved := set(earlier.lines) ^ set(study.claims.lines)):
        gone = len(moved & set(earlier.lines))
        yield f"The lines differ: {len(moved) - gone} added, {gone} removed."


def _revision_words(revision: Revision) -> str:
    said = "The calculation has changed since this study was saved."
    if revision.is_for_open_claims:
        said = "The figures now allow for what unsettled claims will finally cost."
    if pair := capital_pair(revision.pairs):
        then, now = pair
        if then.value and now.value and then.text != now.text:
            said += f" That alone moved the capital needed from {then.text} to {now.text}."
    return said
