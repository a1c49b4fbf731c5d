"""What the 1-in-200 year rests on: its range, its steps, its swings and its largest claims."""

import math
from itertools import pairwise

import pandas as pd

from ...study.capital import effects
from ...study.capital.bridge import UNCERTAINTY, bridge
from ...study.capital.swings import swings
from ...study.capital.view import standard_view
from ...study.study import Study
from ...study.years.settings import PLACEHOLDER_MULTIPLE
from ..reserves.risk import has_reserves
from ..values import ResultTable
from .ranges import WHY_LOWER, is_lowered, shown_range
from .tables import NO_MEAN

SOURCES = {
    "given": "Given",
    "limit": "The highest policy limit",
    "sum insured": "The highest sum insured",
    "placeholder": f"Placeholder: {PLACEHOLDER_MULTIPLE} times the largest seen",
    "none": "Limits are off",
}


def range_table(study: Study) -> ResultTable:
    found, cover = shown_range(study), "net" if standard_view(study).net else "gross"
    row = {
        "1-in-200 year": found.headline,
        "As fitted": found.fitted,
        "Low": found.low,
        "High": found.high,
    }
    said = [
        f"The true 1-in-200 year, {cover} of reinsurance, lies from Low to High with "
        f"{'at least ' * found.is_widened}90% confidence, if the model is of the right kind.",
        "As fitted means without parameter risk.",
        found.why_widened,
        WHY_LOWER * is_lowered(found.headline, found.fitted),
    ]
    return ResultTable(
        "The 1-in-200 year and its 90% range",
        pd.DataFrame([row]),
        dict.fromkeys(row, "money"),
        " ".join(filter(None, said)),
    )


def bridge_table(study: Study) -> ResultTable:
    steps = bridge(study)
    frame = pd.DataFrame(
        {"Step": [s.name for s in steps], "1-in-200 year": [s.one_in_200 for s in steps]}
    )
    frame["Change"] = frame["1-in-200 year"].diff()
    frame["Expected"] = [s.expected if s.expected < math.inf else NO_MEAN for s in steps]
    frame["Capital"] = [
        s.one_in_200 - s.expected if s.expected < math.inf else NO_MEAN for s in steps
    ]
    note = (
        "Each row includes its own step and all those above it. The first takes the claims as "
        "recorded."
    )
    if has_reserves(study):
        note += " Capital here is premium risk, without the reserves."
    if any(
        step.name == UNCERTAINTY and is_lowered(step.one_in_200, before.one_in_200)
        for before, step in pairwise(steps)
    ):
        note += f" {WHY_LOWER}"
    return ResultTable(
        "From an average past year to the headline",
        frame,
        dict.fromkeys(frame.columns[1:], "money"),
        note,
    )


def swing_table(study: Study) -> ResultTable:
    fitted, found = swings(study)
    rows = [(s.assumption, s.cases[0], s.figures[0], s.cases[1], s.figures[1]) for s in found]
    return ResultTable(
        "Which assumption matters most",
        pd.DataFrame(rows, columns=["Assumption", "Low case", "Low", "High case", "High"]),
        {"Low": "money", "High": "money"},
        f"The gross 1-in-200 year, which as fitted is {study.money(fitted)}. Tail, claim rate, "
        "prices, shock and events go to the ends of their 90% ranges, in every line at once.",
    )


def _largest_is_open(study: Study, line: str) -> bool:
    claims = study.claims.line(line)
    return claims.is_open is not None and bool(claims.is_open[claims.amounts.argmax()])


def largest_claim_table(study: Study) -> ResultTable:
    what = "period total" if study.claims.are_totals else "claim"
    rows = [
        {
            "Line": line,
            "Largest seen": effects.amounts_seen(study, line).max(),
            "Largest possible": largest.amount if largest.amount < math.inf else "No limit",
            "Source": SOURCES[largest.source],
        }
        for line, largest in effects.largest_claims(study).items()
    ]
    frame = pd.DataFrame(rows)
    if any(still_open := [_largest_is_open(study, line) for line in frame["Line"]]):
        frame.insert(2, "Still open", still_open)
    return ResultTable(
        f"Largest possible {what}",
        frame,
        {"Largest seen": "money", "Largest possible": "money"},
        f"No simulated {what} exceeds it. Past amounts are as-if: developed, and at next year's "
        "prices. Lines that are pooled as alike share a placeholder.",
    )
