"""What reinsurance buys, and what has changed since last time."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress

import pandas as pd

from ... import formats
from ...errors import InputError
from ...study.figures import KeyFigure, Revision, capital_pair
from ...study.reinsurance.results import comparison, gross_outcome
from ...study.study import Study
from ..overview.comparison import change_between
from ..overview.headlines import headline_figures
from ..overview.revision import revision_in_force
from ..reinsurance.findings import best_buy
from ..reinsurance.wording import rate_words
from .answer import NOT_KNOWN
from .values import Section
from .wording import amount, bar, brief, brief_names, money_chart

REINSURANCE, CHANGES = "What reinsurance buys", "What changed since last time"
_MOST_PROGRAMMES = 3
_KEYS = "expected_yearly_claims", "one_in_200_year", "capital", "ruin_probability"
_NO_CHANGE = 0.005


def reinsurance(study: Study) -> Section:
    try:
        verdict = best_buy(study)
    except InputError:
        why = "The programmes entered cannot be priced on these claims; the appendix says why."
        return Section(REINSURANCE, "Reinsurance could not be assessed", (why,))
    if verdict is None:
        why = "No programme has been entered, so we cannot say what cover would cost or save."
        return Section(REINSURANCE, "Reinsurance has not been assessed", (why, *_yardstick(study)))
    found, money = comparison(study), study.money
    names = brief_names(programme.name for programme in study.reinsurance.programmes)
    best = found.ranked[0]
    name = names[best.programme.name]
    headline = "No programme is worth its price"
    if best.gain(found.cost_of_capital) > 0:
        saved = amount(abs(best.capital_saved), money)
        effect = (
            f"saves {saved} of capital" if best.capital_saved >= 0 else f"adds {saved} to capital"
        )
        headline = f'"{name}" {effect}, and is worth its price'
    in_force = study.reinsurance.programme
    status = f'"{names[in_force.name]}" is' if in_force.cedes else "No programme is"
    status += " in force."
    if found.refused:
        status += f" {formats.plural(len(found.refused), 'programme')} could not be priced."
    # The name may hold full stops of its own.
    sentences = re.split(r"(?<=\.) ", verdict.replace(f'"{best.programme.name}"', '"\0"'))
    bars = [bar("No reinsurance", found.gross.capital, money, "plain")] + [
        bar(names[each.programme.name], each.capital, money, "main" if each is best else "light")
        for each in found.ranked[:_MOST_PROGRAMMES]
    ]
    return Section(
        REINSURANCE,
        headline,
        (*(sentence.replace("\0", name) for sentence in sentences), status),
        money_chart("Capital needed, best value first", bars, money),
    )


def _yardstick(study: Study) -> Iterator[str]:
    rate = study.reinsurance.cost_of_capital
    with suppress(InputError):  # without a capital figure there is nothing to measure by
        if (needed := gross_outcome(study).capital) > 0:
            yield (
                f"At {rate_words(rate)} a year, holding the capital costs "
                f"{amount(rate * needed, study.money)}. Cover is worth its price where it costs "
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
