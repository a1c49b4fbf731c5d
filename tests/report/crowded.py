"""The longest briefing that a book can give, and the text of a paper."""

import re
from dataclasses import replace
from functools import cache
from html import unescape

import numpy as np
import pandas as pd

from core import Layer, Study
from core.findings.board.briefing import briefing, within_length
from core.findings.board.warnings import DOUBTS, plain_warnings
from core.findings.overview.comparison import following
from core.findings.overview.merging import PageCaution
from core.findings.values import Caution
from core.formats import Money
from tests.studies import small_claims
from tests.study.ruin_books import QUICK_SPLICE, with_every_line

LONG = "Fire and all other damage to the property of firms in region {} of the north and the west"
LONGEST_ALARM = (
    "Expected claims of DKK 1.23bn before reinsurance are far below the record: the last 5 years "
    "averaged DKK 12.3bn as recorded, with the actuary's assumptions. The 1-in-200 year of DKK "
    "2.34bn before reinsurance has already been passed 10 times: 2019 cost DKK 23.4bn. The "
    "likeliest cause is the allowance for the trend in how often claims occur. Do not rely on "
    "these figures until that is explained."
)


def quick(frame, **columns):
    return Study.from_frame(frame, **columns).edit("capital", simulations=2**14)


@cache
def crowded_study():
    """Twelve long-named lines, five programmes, a currency that is a word, and a last time.

    It has reserves, catastrophes and the standard formula too.
    """
    claims = small_claims([LONG.format(number) for number in range(12)], years=4)
    # Open claims, with inflation and a tail given, make the longest sentence about them.
    claims["Status"] = np.where(claims["Date"] >= "2020-10", "Open", "Closed")
    study = with_every_line(quick(claims, line="Line"), QUICK_SPLICE).with_assumptions(
        inflation=0.05, trend=0.03, tail_factor=1.01
    )
    study = study.edit("data", name=f"{LONG}.csv", money=Money("DKK", 1000))
    for number in range(5):
        layer = Layer(20_000 * (number + 1), 200_000)
        study = study.with_programme([layer], name=f"Plan {number} of a very long and wordy name")
    names = [f"Storm {number}, with a flood, over all the north and west" for number in range(4)]
    events = {"Name": names, "Return period": [20, 50, 125, 1250], "Loss": [1e5, 2e5, 3e5, 4e5]}
    study = study.with_events(pd.DataFrame(events)).with_reserves(booked=1_234_567)
    earlier = quick(small_claims(["Fire"])).edit("data", name=f"{LONG}.csv", money=study.money)
    return following(earlier, study.with_ruin(surplus=250_000, loading=0.1))


LONG_FAULT = "Amounts of 3.2m in all (12% of the money used) have no readable date, " * 3


def every_serious_caution():
    causes = [("capital", cause) for doubt in DOUBTS for cause in doubt.causes]
    causes += [(page, "") for doubt in DOUBTS for page in doubt.pages] + [("capital", "new")]
    return [PageCaution(page, Caution(LONG_FAULT, True, cause)) for page, cause in causes]


def crowded_briefing():
    warnings = plain_warnings(every_serious_caution(), LONGEST_ALARM)
    return within_length(replace(briefing(crowded_study()), warnings=warnings, alarm=LONGEST_ALARM))


def paper_text(html):
    return " ".join(unescape(re.sub(r"<style>.*?</style>|<[^>]+>", " ", html, flags=re.S)).split())
