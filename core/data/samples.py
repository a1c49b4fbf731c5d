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

    The GPD's scale is the one at which the density has no jump where they meet.
    """

    median: float
    log_sd: float
    xi: float
    tail_share: float = 0.1

    @property
    def threshold(self) -> float:
        return float(self.median * np.exp(-self.log_sd * ndtri(self.tail_share)))

    @property
    def sigma(self) -> float:
        height = np.exp(-(ndtri(self.tail_share) ** 2) / 2)
        density = height / (np.sqrt(2 * np.pi) * self.log_sd * self.threshold)
        return float(self.tail_share / density)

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
    large claims that follow each of the two monthly drivers. `settlement` is the mean time from
    report to closing, in years, of a claim of the median size. `adequacy` is the mean case reserve
    as a share of what is really still to pay, on the day of the report.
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
    settlement: float
    adequacy: float

    def exposure(self, year: int) -> float:
        return round(self.policies * (1 + self.growth) ** (year - NEXT_YEAR), -1)


FIRST_YEAR, NEXT_YEAR = 2016, 2026
_PAST_YEARS = np.arange(FIRST_YEAR, NEXT_YEAR)
TREND = 0.03
"""The yearly rise in claims for each policy."""
SHOCK = 0.04
"""The standard deviation of a gamma factor on each year's counts, shared by all lines."""
WEATHER, ECONOMY = 0.7, 0.6
"""The standard deviations of two gamma factors on each month's count of large claims."""
SLOWER_WITH_SIZE = 0.3
"""The mean time to settle goes as this power of a claim's size: twice as long at ten times."""
RESERVE_NOISE = 0.5
"""The standard deviation of the log of a first case reserve, about what is still to pay."""
_MOST_PAID_WHILE_OPEN = 0.8

INSURER_LINES = {
    "Property": SampleLine(
        620, 15_000, 0.06, ClaimSize(10_000, 0.8, 0.5, 0.15), 0.05, 0.08,
        (1_000_000, 2_500_000, 5_000_000), weather=0.9, economy=0.1, settlement=0.35, adequacy=0.85,
    ),
    "Motor": SampleLine(
        900, 12_000, 0.03, ClaimSize(4_500, 0.6, 0.3, 0.15), 0.04, 0.04,
        (1_000_000,), weather=0.5, economy=0.5, settlement=0.25, adequacy=0.9,
    ),
    "Liability": SampleLine(
        330, 9_000, 0.05, ClaimSize(12_000, 0.9, 0.6, 0.15), 0.07, 0.9,
        (1_000_000, 2_000_000, 5_000_000), weather=0.0, economy=1.0, settlement=1.5, adequacy=0.6,
    ),
    "Marine": SampleLine(
        370, 4_000, 0.04, ClaimSize(7_000, 0.75, 0.45, 0.15), 0.04, 0.25,
        (250_000, 500_000, 1_000_000), weather=1.0, economy=0.0, settlement=0.7, adequacy=0.75,
    ),
}  # fmt: skip
MOTOR_COVERS = {"Property": ClaimSize(1_800, 0.85, 0.20), "Bodily": ClaimSize(4_200, 1.15, 0.42)}


def sample_table(name: str = "insurer", seed: int | None = None) -> Table:
    if name not in SAMPLE_NAMES:
        raise InputError(f"There is no sample '{name}'.", f"Choose {' or '.join(SAMPLE_NAMES)}.")
    generate = _insurer if name == "insurer" else _motor
    rng = np.random.default_rng(_SEEDS[name] if seed is None else seed)
    return Table(generate(rng), currency="EUR")


def past_claims(seed: int = _SEEDS["insurer"]) -> pd.DataFrame:
    """Every claim behind the insurer's sample, reported or not, at its final cost."""
    return insurer_claims(_PAST_YEARS, np.random.default_rng(seed))


def _insurer(rng: np.random.Generator) -> pd.DataFrame:
    """The loss run at each year end before next year. A claim is listed until it has closed."""
    claims = insurer_claims(_PAST_YEARS, rng)
    known = claims[claims["Report date"].dt.year < NEXT_YEAR].sample(frac=1, random_state=rng)
    known = known.sort_values("Report date", kind="stable", ignore_index=True)
    known.insert(0, "Claim number", [f"C{n:05d}" for n in range(1, len(known) + 1)])
    return valued_at_year_ends(known, rng)


def valued_at_year_ends(claims: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """A row for each of these claims at each year end, from its report until it has closed.

    A case reserve is what is really still to pay, times an error. The log of that error is a
    Brownian motion with a drift, run back from nil on the day of closing. So a claim's first
    estimate is its worst, and one that was too low last year is likely to be too low still.
    """
    lines = [INSURER_LINES[name] for name in claims["Line"]]
    final, limits = claims["Amount"].to_numpy(), claims["Policy limit"].to_numpy()
    reported = claims["Report date"].to_numpy().astype("datetime64[D]")
    prices = np.array([1 + line.inflation for line in lines]) ** (
        claims["Date"].dt.year - NEXT_YEAR
    )
    relative_size = final / (prices.to_numpy() * [line.size.median for line in lines])
    mean_years = relative_size**SLOWER_WITH_SIZE * [line.settlement for line in lines]
    days_to_close = np.ceil(365.25 * rng.gamma(2, mean_years / 2))
    drift = np.log([line.adequacy for line in lines]) - RESERVE_NOISE**2 / 2
    paid_before_closing = rng.uniform(0, _MOST_PAID_WHILE_OPEN, len(claims))

    runs = []
    log_error, later_share_left = np.zeros(len(claims)), np.zeros(len(claims))
    for year in _PAST_YEARS[::-1]:
        year_end = np.datetime64(f"{year}-12-31")
        age = (year_end - reported).astype(int)
        share_left = (1 - age / days_to_close).clip(0, 1)
        step, later_share_left = share_left - later_share_left, share_left
        log_error += rng.normal(drift * step, RESERVE_NOISE * np.sqrt(step))
        is_open = share_left > 0
        paid = np.where(is_open, final * paid_before_closing * (1 - share_left), final).round(2)
        incurred = np.minimum(paid + (final - paid) * np.exp(log_error), limits).round(2)
        columns = {
            "Valuation date": year_end,
            "Status": np.where(is_open, "Open", "Closed"),
            "Paid": paid,
            "Incurred": incurred,
        }
        days_in_year = (year_end - np.datetime64(f"{year - 1}-12-31")).astype(int)
        is_listed = (age >= 0) & (age - days_in_year < days_to_close)
        runs.append(claims.drop(columns="Amount").assign(**columns)[is_listed])
    return pd.concat(runs[::-1]).sort_index(kind="stable").reset_index(drop=True)


def insurer_claims(years: np.ndarray, rng: np.random.Generator) -> pd.DataFrame:
    """Every claim of these years, reported or not, at its final cost."""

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
