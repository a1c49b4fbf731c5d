"""Serious cautions in plain words. The actuary's own wording is in the technical appendix."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from textwrap import shorten

from ... import formats
from ..capital.record import AGAINST_RECORD
from ..next_year.catastrophes import CLIFF
from ..next_year.estimates import ESTIMATES_OFF
from ..overview.merging import PageCaution
from ..overview.questions import SURPLUS
from ..reserves.cautions import IMMATURE
from ..reserves.risk import NO_CASE_RESERVES, SHORT_RESERVES
from ..values import Caution

_IN_FULL, _IN_FULL_WITH_ALARM = 4, 2
"""The alarm is as long as three of the others, and a slide has no room to spare."""
_LONGEST_FAULT = 130
_SENTENCE_END = re.compile(r"(?<=[.?])\s+(?=[A-Z])")


@dataclass(frozen=True)
class Doubt:
    """What cautions of these `causes` mean to a director. `pages` take in any other cause."""

    name: str
    text: str
    causes: tuple[str, ...] = ()
    pages: tuple[str, ...] = ()


RECORD = Doubt(
    "the record",
    "The figures disagree with what the book has actually cost.",
    (AGAINST_RECORD,),
)
FILE = Doubt("the claims file", "The claims file needs checking.", pages=("data",))
# Those that could move the figures furthest come first.
DOUBTS = (
    RECORD,
    Doubt(
        "unsettled claims",
        "Many claims are not yet settled, and their final cost is in doubt. Every figure could be "
        "too low.",
        (IMMATURE,),
    ),
    Doubt(
        "the reserves",
        "The reserves look too low or do not fit the claims, so the surplus may be overstated.",
        (SHORT_RESERVES, NO_CASE_RESERVES, "unit of reserves", "reserves of a missing line"),
    ),
    Doubt(
        "catastrophes",
        "The catastrophes entered do not fit the claims, so their cost may be wrong or missing.",
        ("unit of catastrophes", "catastrophes of a missing line"),
    ),
    Doubt(
        "rare events",
        "A catastrophe's chance is close to 1 in 200, so the capital needed could be very "
        "different.",
        (CLIFF,),
    ),
    Doubt(
        "missing periods",
        "The file has no claims for part of the time. Whether they are missing or never happened "
        "changes every figure.",
        ("gaps",),
    ),
    Doubt(
        "the premium",
        "The premium is incomplete or in mixed units, so next year's volume may be wrong.",
        ("premium lacking", "premium in another unit"),
    ),
    FILE,
    Doubt(
        "unlimited claims",
        "No limit is put on a claim, so the figures turn on losses far beyond any seen.",
        ("no limits", "infinite_variance", "var below mean"),
    ),
    Doubt(
        "the largest claim",
        "The answer depends heavily on the largest possible claim, which has yet to be confirmed.",
        ("largest claim", "largest claim exceeded", "unmarked_limit", "policy limits"),
    ),
    Doubt(
        "a change of terms",
        "The claims change abruptly part-way through the history, as if the policy terms or the "
        "way of recording had changed. Earlier years may be no guide to next year.",
        ("step",),
    ),
    Doubt(
        "a fall in claims",
        "The number of claims has fallen steeply. The figures do not assume that the fall goes on, "
        "so they could be too high.",
        ("steep_fall",),
    ),
    Doubt(
        "a few huge claims",
        "A few claims are far larger than all the rest. The capital turns on how often such claims "
        "come, which so few cannot tell us.",
        ("outsized",),
    ),
    Doubt(
        "worse past years",
        "Past years were worse or more varied than the model expects, so capital may be too low.",
        ("milder than history", "hindcast", "bad spells"),
    ),
    Doubt(
        "expected claims",
        "The model's expected claims are far from what the book has actually cost.",
        ("mean_mismatch",),
    ),
    Doubt(
        "growth and inflation",
        "Growth, inflation or late reports are left out or in doubt, so next year could cost "
        "much more or less.",
        (ESTIMATES_OFF, "forecast refused"),
        ("next-year",),
    ),
    Doubt(
        "closed lines",
        "A line seems to have stopped or started part-way, and its future needs confirming.",
        ("run-off", "late line"),
    ),
    Doubt(
        "short history",
        "There is too little history to say much about rare years.",
        ("few_claims", "few periods", "few pairs"),
    ),
    Doubt(
        "large claims",
        "The model is a doubtful match for the largest claims, which decide the capital.",
        ("as published", "lighter margin", "uncertainty"),
        ("threshold", "severity"),
    ),
    Doubt(
        "links between lines",
        "How far the lines have bad years together could not be measured reliably.",
        ("no vine", "trend and season"),
        ("dependence",),
    ),
    Doubt(
        "past tests",
        "Tested on past claims, the model misjudged the large ones, or the test was unreliable.",
        pages=("backtest",),
    ),
    Doubt(
        "reinsurance terms",
        "The terms or price entered for reinsurance look doubtful, so its benefit may be wrong.",
        pages=("reinsurance",),
    ),
    Doubt(
        "the surplus",
        "Our own surplus has not been given, so the chance of ruin is only an illustration.",
        (SURPLUS,),
    ),
    Doubt(
        "the chance of ruin",
        "The chance of ruin rests on simplified or doubtful terms, and could be far wrong.",
        pages=("ruin",),
    ),
)
OTHER = Doubt("other checks", "A check raised a doubt that could change the answer.")


def doubt_of(raised: PageCaution) -> Doubt:
    by_cause = (doubt for doubt in DOUBTS if raised.caution.cause in doubt.causes)
    by_page = (doubt for doubt in DOUBTS if raised.page in doubt.pages)
    return next(by_cause, None) or next(by_page, OTHER)


def plain_warnings(cautions: Sequence[PageCaution], alarm: str = "") -> tuple[str, ...]:
    """None is dropped: past the first few they are named, so that the paper keeps its length.

    `alarm` gives the disagreement with the record in figures, and replaces the general sentence.
    """
    serious = [(doubt_of(each), each.caution) for each in cautions if each.caution.serious]
    doubts = [doubt for doubt in (*DOUBTS, OTHER) if doubt in dict(serious)]
    particular = {RECORD: alarm, FILE: _file_faults([c for doubt, c in serious if doubt is FILE])}
    texts = [particular.get(doubt) or doubt.text for doubt in doubts]
    in_full = _IN_FULL_WITH_ALARM if alarm else _IN_FULL
    if len(doubts) <= in_full + 1:
        return tuple(texts)
    rest = "; ".join(doubt.name for doubt in doubts[in_full:])
    return *texts[:in_full], f"Also in serious doubt: {rest}."


def _file_faults(cautions: Sequence[Caution]) -> str:
    """Says which part of the file is in doubt: such a caution opens with its fault."""
    if not cautions:
        return ""
    first, *others = cautions
    fault = shorten(_SENTENCE_END.split(first.text)[0], _LONGEST_FAULT, placeholder="…")
    more = f" The appendix has {formats.plural(len(others), 'more fault')}." if others else ""
    return f"{FILE.text} {fault}{more}"


def tally(cautions: Sequence[PageCaution]) -> str:
    if not cautions:
        return "The checks raised no caution. The technical appendix has the methods."
    serious = sum(raised.caution.serious for raised in cautions)
    return (
        f"The checks raised {formats.plural(len(cautions), 'caution')}, {serious or 'none'} "
        "serious. The technical appendix gives each in full."
    )
