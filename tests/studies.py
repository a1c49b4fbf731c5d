"""Small synthetic studies that several tests share."""

import re

import numpy as np
import pandas as pd

from core import Study

HOSTILE = ("=1+1", "<b>x</b>", "![a](b)")
JARGON = re.compile(
    r"[\u0370-\u03ff]|\b(GPD|T?VaR|Poisson|binomial|Pareto|vine|copula|Kendall|Anderson|splice"
    r"|lognormal|gamma|GARCH|posterior|exceedance)",
)
"""Greek, and the names of methods, which a director must not meet."""


def small_claims(lines=("Fire", "Theft"), years=6, seed=0):
    """About 90 dated claims a line a year, with counts that move together."""
    rng = np.random.default_rng(seed)
    months = pd.date_range("2018-01-01", periods=12 * years, freq="MS")
    weather = rng.gamma(8, 1 / 8, len(months))
    frames = []
    for position, line in enumerate(lines):
        dates = months.repeat(rng.poisson(7.5 * weather))
        dates += pd.to_timedelta(rng.integers(0, 28, len(dates)), unit="D")
        amounts = rng.lognormal(8 - position / 2, 1.1, len(dates)).round(2)
        frames.append(pd.DataFrame({"Date": dates, "Line": line, "Amount": amounts}))
    return pd.concat(frames).sort_values("Date", kind="stable")


def study_of(frame, folder, name="claims.csv", amount=None):
    frame.to_csv(folder / name, index=False)
    return Study.from_file(folder / name, amount, line="Line" if "Line" in frame else None)


def hostile_study(folder):
    """Its columns, file name, currency and note would each run or render if taken as markup."""
    from dataclasses import replace

    from core.study.threshold.results import edit_line

    rng = np.random.default_rng(1)
    frame = small_claims(["One"]).drop(columns=["Line", "Amount"])
    size = rng.normal(size=len(frame))
    for name in HOSTILE:
        frame[name] = np.exp(7 + 0.6 * size + 0.8 * rng.normal(size=len(frame))).round(2)
    study = study_of(frame, folder, amount=HOSTILE).edit("capital", simulations=2**14)
    study = study.edit("data", name="</script><b>x</b>", money=replace(study.money, currency="US$"))
    return edit_line(study, HOSTILE[0], note="=2+2 <b>x</b>")
