"""Synthetic loss runs: a book's claims as an insurer's system shows them before they settle."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from tests.books import NEXT_YEAR, Book, Line, Size

VALUED_AT = pd.Timestamp(f"{NEXT_YEAR - 1}-12-31")


@dataclass(frozen=True)
class Settling:
    """A claim settles `years` after its report on average, and later by a power of its size.

    Its first estimate is `first_estimate` of its cost, out by a lognormal factor with the deviation
    `noise`. Both errors fade as it nears settlement. It is paid by a power of its progress.
    """

    years: float = 2.0
    size_power: float = 0.3
    first_estimate: float = 0.33
    noise: float = 0.4
    payment_power: float = 1.5
    nil_share: float = 0.0


@dataclass(frozen=True)
class LossRuns:
    book: Book
    settling: Settling
    seed: int

    @cached_property
    def claims(self):
        """Each reported claim with its final cost, `Amount`, and the day on which it will close."""
        frame, terms = self.book.claims(self.seed), self.settling
        rng = np.random.default_rng([self.seed, 1])
        extra = frame.sample(frac=terms.nil_share, random_state=rng)
        frame = pd.concat([frame.assign(nil=False), extra.assign(nil=True)])
        frame = frame.sort_values("Date", kind="stable", ignore_index=True)
        real = frame["Amount"] / (1 + self.book.inflation) ** (frame["Date"].dt.year - NEXT_YEAR)
        slowness = real**terms.size_power
        days = 365.25 * terms.years * slowness / slowness.mean() * rng.gamma(2, 0.5, len(frame))
        opened = frame.get("Report date", frame["Date"])
        return frame.assign(
            Claim=[f"C{number:05}" for number in range(len(frame))],
            opened=opened,
            closes=opened + pd.to_timedelta(np.ceil(days), unit="D"),
            luck=rng.normal(size=len(frame)),
            size=frame["Amount"],
            Amount=frame["Amount"].where(~frame["nil"], 0.0),
        )

    def _as_at(self, day):
        claims, terms = self.claims[self.claims["opened"] <= day], self.settling
        progress = ((day - claims["opened"]) / (claims["closes"] - claims["opened"])).clip(upper=1)
        to_go, is_open = 1 - progress, progress < 1
        error = np.exp(terms.noise * to_go * claims["luck"] - (terms.noise * to_go) ** 2 / 2)
        estimate = claims["size"] * (1 - (1 - terms.first_estimate) * to_go) * error
        paid = (0.9 * claims["Amount"] * progress**terms.payment_power).where(progress > 0.1, 0.0)
        paid = paid.where(is_open, claims["Amount"]).round(2)
        incurred = np.maximum(estimate, paid * 1.05).clip(upper=claims.get("Limit"))
        incurred = incurred.where(is_open, paid).round(2)
        return claims.assign(
            Paid=paid,
            Reserve=(incurred - paid).round(2),
            Incurred=incurred,
            Status=np.where(is_open, "Open", "Closed"),
        )

    def _columns(self, frame, *more):
        given = [name for name in ("Line", "Report date", "Limit") if name in frame]
        return frame[["Claim", "Date", *given, *more]].reset_index(drop=True)

    def final(self):
        return self._columns(self.claims, "Amount")

    def snapshot(self, day=VALUED_AT):
        return self._columns(self._as_at(day), "Paid", "Reserve", "Status")

    def paid_only(self):
        return self._columns(self._as_at(VALUED_AT), "Paid")

    def closed_only(self):
        closed = self.claims[self.claims["closes"] <= VALUED_AT]
        return self._columns(
            closed.assign(**{"Date closed": closed["closes"]}), "Date closed", "Amount"
        )

    def history(self, runs=None):
        """Every claim at each of the last so many year ends."""
        backs = range(runs or self.book.years)[::-1]
        return self.runs_on([VALUED_AT - pd.DateOffset(years=back) for back in backs])

    def runs_on(self, days):
        frames = [
            self._as_at(day).assign(**{"Valuation date": day}) for day in pd.to_datetime(days)
        ]
        return self._columns(pd.concat(frames), "Valuation date", "Paid", "Incurred", "Status")

    def payments(self):
        """What was paid on each claim in each half-year, on the day it closed or the half's end."""
        days = pd.date_range(end=VALUED_AT, periods=2 * self.book.years, freq="6ME")
        frame = pd.concat([self._as_at(day).assign(day=day) for day in days])
        frame["Payment"] = frame.groupby("Claim")["Paid"].diff().fillna(frame["Paid"]).round(2)
        frame["Payment date"] = frame[["day", "closes"]].min(axis=1)
        return self._columns(frame[frame["Payment"] > 0], "Payment date", "Payment")

    def true_factors(self, column="Incurred"):
        now = self._as_at(VALUED_AT)
        years = now.groupby(now["Date"].dt.year)[["Amount", column]].sum()
        return (years["Amount"] / years[column]).to_dict()


LIABILITY = Book((Line(250, Size(0.3, sigma=1.2)),), inflation=0.04)
STEADY_PRICES = replace(LIABILITY, inflation=0.0)
SIX_YEARS = replace(LIABILITY, years=6)


def loss_runs(seed=0, book=LIABILITY, **terms):
    return LossRuns(book, Settling(**terms), seed)


def layer_totals(amounts, retention):
    """The total, a working layer as wide as `retention`, and a layer above that four times so."""
    working = (amounts - retention).clip(0, retention)
    high = (amounts - 2 * retention).clip(0, 4 * retention)
    return np.array([amounts.sum(), working.sum(), high.sum()])
