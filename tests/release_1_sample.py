"""The synthetic insurer of release 1.0: five lines over 13 years, with no growth or inflation.

Benchmarks against that release need these exact claims.
"""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import pandas as pd

from core import Study
from core.data.samples import ClaimSize, days_in
from core.data.table import Table
from core.study.data.loading import guessed_settings


@dataclass(frozen=True)
class SampleLine:
    """`market` and `weather` are the line's loadings on two drivers that move every month."""

    claims_a_year: float
    size: ClaimSize
    market: float
    weather: float


INSURER_LINES = {
    "Property": SampleLine(380, ClaimSize(9_000, 1.15, 0.38), market=0.40, weather=0.85),
    "Motor": SampleLine(560, ClaimSize(5_200, 0.90, 0.15), market=0.62, weather=0.70),
    "Liability": SampleLine(150, ClaimSize(11_000, 1.20, 0.52), market=0.85, weather=0.35),
    "Marine": SampleLine(170, ClaimSize(8_000, 1.05, 0.27), market=0.30, weather=0.85),
    "Health": SampleLine(420, ClaimSize(3_000, 0.70, 0.02), market=0.80, weather=0.35),
}


@cache
def release_1_sample():
    table = Table(_insurer(np.random.default_rng(8)), currency="EUR")
    return Study(table, replace(guessed_settings(table, "Synthetic insurer"), sample=True))


def _insurer(rng):
    """A bad month brings more claims to every line. Weather is skewed, so extremes coincide."""
    months = np.arange("2012-01", "2025-01", dtype="datetime64[M]")
    market = rng.standard_normal(len(months))
    weather = (rng.gamma(3, size=len(months)) - 3) / np.sqrt(3)
    parts = []
    for name, line in INSURER_LINES.items():
        own = np.sqrt(1 - line.market**2 - line.weather**2) * rng.standard_normal(len(months))
        driver = line.market * market + line.weather * weather + own
        busy = np.exp(0.33 * driver)
        month = np.repeat(
            np.arange(len(months)), rng.poisson(line.claims_a_year / 12 * busy / busy.mean())
        )
        scores = rng.standard_normal(len(month))
        columns = {
            "Date": days_in(months[month], rng),
            "Line": name,
            "Amount": line.size.from_scores(scores),
        }
        parts.append(pd.DataFrame(columns))
    shuffled = pd.concat(parts).sample(frac=1, random_state=rng)
    return shuffled.sort_values("Date", kind="stable", ignore_index=True)
