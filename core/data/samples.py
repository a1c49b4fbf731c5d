"""Synthetic claims, generated from a seed. They describe no real insurer."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import exprel, log_ndtr, ndtri

from ..conventions import Array
from ..errors import InputError
from .table import Table

SAMPLE_NAMES = {"insurer": "Synthetic insurer", "motor": "Synthetic motor book"}
_SEEDS = {"insurer": 0, "motor": 8}


@dataclass(frozen=True)
class ClaimSize:
    """A lognormal body, and a GPD for the largest `tail_share` of claims.

    With a `stretch` of 1 the density has no jump. Above 1, large claims are a kind of their own.
    """

    median: float
    log_sd: float
    xi: float
    tail_share: float = 0.1
    stretch: float = 1.0

    @property
    def threshold(self) -> float:
        return float(self.median * np.exp(-self.log_sd * ndtri(self.tail_share)))

    @property
    def sigma(self) -> float:
        height = np.exp(-(ndtri(self.tail_share) ** 2) / 2)
        density = height / (np.sqrt(2 * np.pi) * self.log_sd * self.threshold)
        return float(self.stretch * self.tail_share / density)

    def from_scores(self, scores: Array) -> Array:
        """The amounts at these standard normal scores, to the cent."""
        depth = np.log(self.tail_share) - log_ndtr(-scores)
        tail = self.threshold + self.sigma * depth * exprel(self.xi * depth)
        amounts = np.where(depth > 0, tail, self.median * np.exp(self.log_sd * scores))
        return np.asarray(amounts.round(2), dtype=float)


@dataclass(frozen=True)
class SampleLine:
    """The count, the policies and the sizes are next year's. Rates are yearly.

    `growth` is that of the policies. `delay` is the mean time to a report, in years. `limits` are
    equally likely, and do not rise with prices. `weather` and `economy` are the shares of the
    large claims that follow each of the two monthly drivers.
    """

    claims_a_year: float
    policies: int
    growth: float
    size: ClaimSize
    inflation: float
    delay: float
    limits: tuple[int, ...]
    weather: float
    economy: float

    def exposure(self, year: int) -> float:
        return round(self.policies * (1 + self.growth) ** (year - NEXT_YEAR), -1)


FIRST_YEAR, NEXT_YEAR = 2016, 2026
TREND = 0.03
"""The yearly rise in claims for each policy."""
SHOCK = 0.04
"""The standard deviation of a gamma factor on each year's counts, shared by all lines."""
WEATHER, ECONOMY = 0.7, 0.6
"""The standard deviations of two gamma factors on each month's count of large claims."""

INSURER_LINES = {
    "Property": SampleLine(
        620, 15_000, 0.06, ClaimSize(7_000, 0.85, 0.35, 0.15, 2.5), 0.05, 0.08,
        (1_000_000, 2_500_000, 5_000_000), weather=0.9, economy=0.1,
    ),
    "Motor": SampleLine(
        900, 12_000, 0.03, ClaimSize(3_500, 0.65, 0.15, 0.15, 2.5), 0.04, 0.04,
        (1_000_000,), weather=0.5, economy=0.5,
    ),
    "Liability": SampleLine(
        330, 9_000, 0.05, ClaimSize(10_000, 1.0, 0.5, 0.15, 2.5), 0.07, 0.9,
        (1_000_000, 2_000_000, 5_000_000), weather=0.0, economy=1.0,
    ),
    "Marine": SampleLine(
        370, 4_000, 0.04, ClaimSize(5_000, 0.9, 0.25, 0.15, 2.5), 0.04, 0.25,
        (250_000, 500_000, 1_000_000), weather=1.0, economy=0.0,
    ),
}  # fmt: skip
MOTOR_COVERS = {"Property": ClaimSize(1_800, 0.85, 0.20), "Bodily": ClaimSize(4_200, 1.15, 0.42)}


def sample_table(name: str = "insurer", seed: int | None = None) -> Table:
    if name not in SAMPLE_NAMES:
        raise InputError(f"There is no sample '{name}'.", f"Choose {' or '.join(SAMPLE_NAMES)}.")
    generate = _insurer if name == "insurer" else _motor
    rng = np.random.default_rng(_SEEDS[name] if seed is None else seed)
    return Table(generate(rng), currency="EUR")


def _insurer(rng: np.random.Generator) -> pd.DataFrame:
    """The claims that were reported before next year began."""
    claims = insurer_claims(np.arange(FIRST_YEAR, NEXT_YEAR), rng)
    known = claims[claims["Report date"].dt.year < NEXT_YEAR].sample(frac=1, random_state=rng)
    return known.sort_values("Date", kind="stable", ignore_index=True)


def insurer_claims(years: np.ndarray, rng: np.random.Generator) -> pd.DataFrame:
    """Every claim of these years, reported or not."""

    def factors(sd: float, count: int) -> Array:
        return rng.gamma(sd**-2, sd**2, count)

    ahead = np.repeat(years - NEXT_YEAR, 12)
    months = np.datetime64(f"{NEXT_YEAR}-01") + 12 * ahead + np.tile(np.arange(12), len(years))
    level = np.repeat(factors(SHOCK, len(years)), 12) * (1 + TREND) ** ahead
    weather, economy = factors(WEATHER, len(months)), factors(ECONOMY, len(months))
    parts = []
    for name, line in INSURER_LINES.items():
        volume = np.repeat([line.exposure(int(year)) / line.policies for year in years], 12)
        busy = 1 + line.weather * (weather - 1) + line.economy * (economy - 1)
        due, share = line.claims_a_year / 12 * volume * level, line.size.tail_share
        large, small = (
            np.repeat(np.arange(len(months)), rng.poisson(due * part))
            for part in (share * busy, 1 - share)
        )
        month = np.r_[large, small]
        exceeded = np.r_[rng.uniform(0, share, len(large)), rng.uniform(share, 1, len(small))]
        dates, limits = days_in(months[month], rng), rng.choice(line.limits, len(month))
        prices = (1 + line.inflation) ** ahead[month]
        losses = line.size.from_scores(-ndtri(exceeded)) * prices
        delays = rng.exponential(365.25 * line.delay, len(month)).round().astype(int)
        columns = {
            "Date": dates,
            "Report date": dates + delays,
            "Line": name,
            "Amount": np.minimum(losses.round(2), limits),
            "Policy limit": limits,
        }
        parts.append(pd.DataFrame(columns))
    return pd.concat(parts, ignore_index=True)


def _motor(rng: np.random.Generator, policies: int = 38_000) -> pd.DataFrame:
    """One accident a policy. Its two amounts have a Gumbel copula with Kendall's tau of 1/3."""
    months = np.arange("2019-01", "2025-01", dtype="datetime64[M]")
    busy = rng.gamma(100, size=len(months))
    dates = np.sort(days_in(rng.choice(months, policies, p=busy / busy.sum()), rng))
    # Marshall and Olkin's construction, on a positive stable frailty drawn by Kanter's formula.
    alpha, angle = 2 / 3, rng.uniform(0, np.pi, policies)
    ratio = np.sin((1 - alpha) * angle) / rng.exponential(size=policies)
    frailty = np.sin(alpha * angle) / np.sin(angle) ** (1 / alpha) * ratio ** (1 / alpha - 1)
    frame = pd.DataFrame({"Policy": [f"M{n:06d}" for n in range(1, policies + 1)], "Date": dates})
    for name, size in MOTOR_COVERS.items():
        uniform = np.exp(-((rng.exponential(size=policies) / frailty) ** alpha))
        frame[name] = size.from_scores(ndtri(uniform))
    return frame


def days_in(months: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    first = months.astype("datetime64[D]")
    following = (months + np.timedelta64(1, "M")).astype("datetime64[D]")
    return first + rng.integers((following - first).astype(np.int64))
