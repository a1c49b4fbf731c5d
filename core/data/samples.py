"""Synthetic claims, generated from a seed. They describe no real insurer."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import exprel, log_ndtr, ndtri

from ..errors import InputError
from .table import Table

SAMPLE_NAMES = {"insurer": "Synthetic insurer", "motor": "Synthetic motor book"}
SAMPLE_SEED = 8
TAIL_SHARE = 0.1


@dataclass(frozen=True)
class ClaimSize:
    """A lognormal body, joined without a jump in density to a GPD for the largest tenth."""

    median: float
    log_sd: float
    xi: float

    def from_scores(self, scores: np.ndarray) -> np.ndarray:
        """The amounts at these standard normal scores, to the cent."""
        join = -ndtri(TAIL_SHARE)
        threshold = self.median * np.exp(self.log_sd * join)
        density = np.exp(-(join**2) / 2) / (np.sqrt(2 * np.pi) * self.log_sd * threshold)
        depth = np.log(TAIL_SHARE) - log_ndtr(-scores)
        tail = threshold + TAIL_SHARE / density * depth * exprel(self.xi * depth)
        return np.round(
            np.where(scores > join, tail, self.median * np.exp(self.log_sd * scores)), 2
        )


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
MOTOR_COVERS = {"Property": ClaimSize(1_800, 0.85, 0.20), "Bodily": ClaimSize(4_200, 1.15, 0.42)}


def sample_table(name: str = "insurer", seed: int = SAMPLE_SEED) -> Table:
    if name not in SAMPLE_NAMES:
        raise InputError(f"There is no sample '{name}'.", f"Choose {' or '.join(SAMPLE_NAMES)}.")
    generate = _insurer if name == "insurer" else _motor
    return Table(generate(np.random.default_rng(seed)), currency="EUR")


def _insurer(rng: np.random.Generator) -> pd.DataFrame:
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
            "Date": _days_in(months[month], rng),
            "Line": name,
            "Amount": line.size.from_scores(scores),
        }
        parts.append(pd.DataFrame(columns))
    shuffled = pd.concat(parts).sample(frac=1, random_state=rng)
    return shuffled.sort_values("Date", kind="stable", ignore_index=True)


def _motor(rng: np.random.Generator, policies: int = 38_000) -> pd.DataFrame:
    """One accident a policy. Its two amounts have a Gumbel copula with Kendall's tau of 1/3."""
    months = np.arange("2019-01", "2025-01", dtype="datetime64[M]")
    busy = rng.gamma(100, size=len(months))
    dates = np.sort(_days_in(rng.choice(months, policies, p=busy / busy.sum()), rng))
    # Marshall and Olkin's construction, on a positive stable frailty drawn by Kanter's formula.
    alpha, angle = 2 / 3, rng.uniform(0, np.pi, policies)
    ratio = np.sin((1 - alpha) * angle) / rng.exponential(size=policies)
    frailty = np.sin(alpha * angle) / np.sin(angle) ** (1 / alpha) * ratio ** (1 / alpha - 1)
    frame = pd.DataFrame({"Policy": [f"M{n:06d}" for n in range(1, policies + 1)], "Date": dates})
    for name, size in MOTOR_COVERS.items():
        uniform = np.exp(-((rng.exponential(size=policies) / frailty) ** alpha))
        frame[name] = size.from_scores(ndtri(uniform))
    return frame


def _days_in(months: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    first = months.astype("datetime64[D]")
    following = (months + np.timedelta64(1, "M")).astype("datetime64[D]")
    return first + rng.integers((following - first).astype(np.int64))
