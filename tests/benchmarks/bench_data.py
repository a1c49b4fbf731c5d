import io
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from core import Study, read_table
from core.findings.data.findings import answer
from tests.benchmarks.harness import compare
from tests.data.forms import load_data


def listing(size):
    rng = np.random.default_rng(0)
    days = np.datetime64("2012-01-01") + rng.integers(0, 4748, size)
    return pd.DataFrame(
        {
            "Date": days.astype(str),
            "Line": rng.choice(["Motor", "Property", "Liability", "Marine", "Health"], size),
            "Amount": np.round(rng.lognormal(8, 1.4, size), 2),
        }
    )


def bench_reading():
    frame = listing(1_000_000)
    with tempfile.TemporaryDirectory() as folder:
        # From a path, because only then does pandas read on several threads.
        frame.to_csv(clean := Path(folder) / "claims.csv", index=False)
        yield compare(
            "Read a clean CSV of a million rows, against pandas.read_csv",
            lambda: read_table(clean),
            lambda: pd.read_csv(clean, parse_dates=["Date"]),
            at_most=3,
            repeats=7,
        )
    local = frame.assign(
        Date=frame["Date"].str[8:] + "." + frame["Date"].str[5:7] + "." + frame["Date"].str[:4],
        Amount=frame["Amount"].map("{:_.2f}".format).str.replace(".", ",").str.replace("_", "."),
    )
    german = local.to_csv(index=False, sep=";").encode()
    told = {"sep": ";", "decimal": ",", "thousands": ".", "dtype": {"Date": str}}
    yield compare(
        "Read the same as 31.01.2021;1.234,56, against read_csv told the form",
        lambda: read_table(german),
        lambda: pd.to_datetime(pd.read_csv(io.BytesIO(german), **told)["Date"], format="%d.%m.%Y"),
    )


def bench_ten_times_the_claims():
    small, large = (listing(size).to_csv(index=False).encode() for size in (100_000, 1_000_000))
    yield compare(
        "Read, guess, prepare and reconcile a million claims, against 100,000",
        lambda: answer(Study(*load_data(large))),
        lambda: answer(Study(*load_data(small))),
        at_most=12,
    )


def bench_guessing():
    frame = listing(1_000_000)
    claim = np.arange(len(frame)) // 3
    frame = frame.assign(
        Date=frame["Date"].to_numpy()[claim],
        Line=frame["Line"].to_numpy()[claim],
        ClaimNo=claim,
        Requested=frame["Amount"] * np.random.default_rng(1).uniform(1, 3, len(frame)),
    )
    with tempfile.TemporaryDirectory() as folder:
        frame.to_csv(ledger := Path(folder) / "ledger.csv", index=False, float_format="%.2f")
        yield compare(
            "Read, guess and sum a million payments per claim, against pandas.read_csv",
            lambda: load_data(ledger),
            lambda: pd.read_csv(ledger, parse_dates=["Date"]),
        )
