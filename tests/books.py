"""Synthetic books whose next year is known, by an FFT that shares no code with the product."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import special

NEXT_YEAR = 2025
POINTS = 2**18


@dataclass(frozen=True)
class Size:
    """Lognormal up to its 90% quantile, then a GPD with a continuous density."""

    xi: float
    mu: float = 9.0
    sigma: float = 1.0
    share: float = 0.1

    @property
    def join(self):
        return np.exp(self.mu - self.sigma * special.ndtri(self.share))

    @property
    def scale(self):
        density = np.exp(-(special.ndtri(self.share) ** 2) / 2) / np.sqrt(2 * np.pi)
        return self.share * self.sigma * self.join / density

    def sf(self, x):
        excess = np.maximum(x - self.join, 0) / self.scale
        body = special.ndtr((self.mu - np.log(np.maximum(x, 1e-9))) / self.sigma)
        return np.where(excess > 0, self.share * (1 + self.xi * excess) ** (-1 / self.xi), body)

    def isf(self, p):
        tail = self.join + self.scale / self.xi * ((p / self.share) ** -self.xi - 1)
        return np.where(p < self.share, tail, np.exp(self.mu - self.sigma * special.ndtri(p)))


@dataclass(frozen=True)
class Line:
    rate: float
    size: Size
    first_year: int = 0


@dataclass(frozen=True)
class Book:
    """`shock` is the CV of a yearly gamma factor, and `delay` the mean years to a report.

    `floor` is the share of claims that are listed in the first year. `limits` are equally likely.
    """

    lines: tuple
    years: int = 10
    shock: float = 0.0
    growth: float = 0.0
    inflation: float = 0.0
    limits: tuple = ()
    season: float = 0.0
    delay: float = 0.0
    floor: float = 0.0
    storms: float = 0.0
    storm_size: float = 30.0
    storm_sigma: float = 1.0

    @property
    def floor_amount(self):
        return float(f"{self.lines[0].size.isf(self.floor):.2g}") if self.floor else 0.0

    def claims(self, seed):
        rng, parts = np.random.default_rng(seed), []
        for year in range(self.years):
            factor = rng.gamma(self.shock**-2, self.shock**2) if self.shock else 1.0
            storms = rng.random(rng.poisson(self.storms))
            sizes = self.storm_size * rng.lognormal(
                -(self.storm_sigma**2) / 2, self.storm_sigma, len(storms)
            )
            for number, line in enumerate(self.lines, start=1):
                count = rng.poisson(
                    line.rate * factor * (1 + self.growth) ** year * (year >= line.first_year)
                )
                times = rng.vonmises(0, self.season, count) / (2 * np.pi) % 1
                times = np.append(times, storms.repeat(rng.poisson(sizes / len(self.lines))))
                amounts = line.size.isf(rng.random(len(times))) * (1 + self.inflation) ** year
                start = np.datetime64(f"{NEXT_YEAR - self.years + year}-01-01")
                dates = start + (times * 365).astype(int)
                parts.append(
                    pd.DataFrame({"Date": dates, "Line": f"Line {number}", "Amount": amounts})
                )
        frame = pd.concat(parts).sort_values("Date", kind="stable")
        frame["Amount"] = frame["Amount"].round(2)
        if self.limits:
            frame["Limit"] = rng.choice(self.limits, len(frame))
            frame["Amount"] = np.minimum(frame["Amount"], frame["Limit"])
        if self.delay:
            days = rng.exponential(365.25 * self.delay, len(frame)).astype(int)
            frame["Report date"] = frame["Date"] + pd.to_timedelta(days, unit="D")
            frame = frame[frame["Report date"] < f"{NEXT_YEAR}-01-01"]
        frame = frame[frame["Amount"] > self.floor_amount].reset_index(drop=True)
        return frame if len(self.lines) > 1 else frame.drop(columns="Line")

    def _beyond(self, line, amounts):
        """Next year's expected count of claims above each amount."""
        chance = line.size.sf(
            np.maximum(amounts, self.floor_amount) / (1 + self.inflation) ** self.years
        )
        if self.limits:
            chance = chance * np.mean([amounts < limit for limit in self.limits], axis=0)
        return chance

    @cached_property
    def mean(self):
        amounts = np.append(0, np.geomspace(1, 1e22, 400_000))
        middles, total = (amounts[1:] + amounts[:-1]) / 2, 0.0
        for line in self.lines:
            rate = line.rate * (
                1 + self.growth
            ) ** self.years + self.storms * self.storm_size / len(self.lines)
            total += rate * self._beyond(line, middles) @ np.diff(amounts)
        return total

    @cached_property
    def _survival(self):
        step = 40 * self.mean / POINTS
        amounts, tilt = step * np.arange(POINTS), np.exp(-18 * np.arange(POINTS) / POINTS)
        steady, per_storm_claim = 0, 0
        for line in self.lines:
            beyond = np.mean(
                [self._beyond(line, amounts + step * (k + 0.5) / 8) for k in range(8)], axis=0
            )
            shortfall = np.fft.rfft(np.diff(beyond, prepend=0) * tilt)
            steady = steady + line.rate * (1 + self.growth) ** self.years * shortfall
            per_storm_claim = per_storm_claim + shortfall / len(self.lines)
        log_transform = (
            -np.log(1 + self.shock**2 * steady) / self.shock**2 if self.shock else -steady
        )
        if self.storms:
            scores = np.linspace(-5, 6, 221)
            weights = special.softmax(-(scores**2) / 2)
            sizes = self.storm_size * np.exp(self.storm_sigma * (scores - self.storm_sigma / 2))
            each = sum(
                w * np.exp(-size * per_storm_claim) for w, size in zip(weights, sizes, strict=True)
            )
            log_transform = log_transform + self.storms * (each - 1)
        masses = np.fft.irfft(np.exp(log_transform), POINTS) / tilt
        half = slice(POINTS // 2)
        return amounts[half] + step / 2, np.minimum.accumulate(1 - np.cumsum(masses[half]))

    def chance_above(self, amount):
        return float(np.interp(amount, *self._survival))

    @property
    def one_in_200(self):
        amounts, survival = self._survival
        return float(np.interp(-0.005, -survival, amounts))


STEADY = Book((Line(200, Size(0.3)),))
BOOKS = {
    "steady": STEADY,
    "heavy": Book((Line(200, Size(0.6)),)),
    "shocked": Book((Line(200, Size(0.2)), Line(120, Size(0.3)), Line(80, Size(0.3))), shock=0.2),
    "growing": Book((Line(114, Size(0.3)),), growth=0.12, inflation=0.06),
    "limited": Book((Line(200, Size(0.6)),), limits=(50_000, 100_000, 250_000)),
    "late line": Book((Line(200, Size(0.3)), Line(200, Size(0.3), first_year=5))),
    "seasonal": Book((Line(200, Size(0.2)),) * 2, years=4, season=1.0),
    "reported late": replace(STEADY, delay=1.5),
    "listing": replace(STEADY, inflation=0.06, floor=0.1),
    "storms": Book((Line(100, Size(0.2)),) * 2, storms=1.5),
}


@dataclass(frozen=True)
class NetOfDeductibles:
    """A book of one line whose claims are paid above a deductible, given from each year on."""

    book: Book
    deductibles: tuple

    def claims(self, seed):
        frame, (years, amounts) = self.book.claims(seed), np.transpose(self.deductibles)
        frame["Amount"] -= amounts[np.searchsorted(years, frame["Date"].dt.year, "right") - 1]
        return frame[frame["Amount"] > 0].round({"Amount": 2}).reset_index(drop=True)

    @cached_property
    def truth(self):
        """Next year's mean, its 1-in-200, and the chance of exceeding any amount."""
        (line,), deductible = self.book.lines, self.deductibles[-1][1]
        net = replace(self.book, lines=(replace(line, size=_Above(line.size, deductible)),))
        return net.mean, net.one_in_200, net.chance_above


@dataclass(frozen=True)
class _Above:
    size: Size
    deductible: float

    def sf(self, x):
        return self.size.sf(x + self.deductible)


def with_deductibles(book, by_year):
    return NetOfDeductibles(book, tuple(sorted(by_year.items())))
