"""The forecast against what happened: past years of public data, and claims reported late."""

from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd

from core import InputError, Study
from core.study.backtest.hindcast import bias, hindcast, miss
from core.study.next_year.results import outlook
from tests.benchmarks.harness import MissingData, Row, public_data

DATED = ("danish_fire", "secura_motor", "french_commercial_lines", "french_motor_by_cover")
CUTS = ("2011-01-01", "2012-07-01", "2014-01-01", "2015-01-01")


def bench_years():
    """The peer is the plain average of the years before."""
    for name in DATED:
        try:
            years = hindcast(Study.from_file(public_data(name)), None)
        except InputError as refusal:
            yield Row(f"Hindcast of {name}", refusal.cause)
            continue
        inside = years["outcome"].between(years["low"], years["high"]).sum()
        beyond = (years["outcome"] > years["one_in_200"]).sum()
        ours, plain = (
            f"missed by {miss(years, column):.1%}, {bias(years, column):+.1%} in all"
            for column in ("forecast", "average")
        )
        yield Row(
            f"Hindcast of {name}: {inside} of {len(years)} years in the band, {beyond} beyond "
            "the 1-in-200",
            ours,
            plain,
            miss(years, "forecast") / miss(years, "average"),
        )


def bench_unreported():
    """The synthetic claims of prism.csv, cut at a date. The peer is what was reported later."""
    if (package := find_spec("chainladder")) is None:
        raise MissingData("install the benchmark extra")
    file = Path(package.origin).parent / "utils" / "data" / "prism.csv"
    claims = pd.read_csv(file, parse_dates=["AccidentDate", "ReportDate"])
    # Every claim counts, whether or not anything was paid on it.
    claims["Amount"] = np.random.default_rng(0).lognormal(8, 1, len(claims)).round(2)
    claims = claims.rename(columns={"AccidentDate": "Date", "ReportDate": "Report date"})
    for cut in CUTS:
        lost = claims[claims["Date"] < cut]
        known = lost.loc[lost["Report date"] < cut, ["Date", "Report date", "Line", "Amount"]]
        study = Study.from_frame(known, "Amount", "Date", "Line")
        estimate = sum(line.unreported.sum() for line in outlook(study).lines.values())
        later = len(lost) - len(known)
        what = f"Unreported claims of prism.csv before {cut}, from {len(known):,} reported"
        yield Row(what, f"{estimate:,.0f}", f"{later:,}", float(estimate / later))
