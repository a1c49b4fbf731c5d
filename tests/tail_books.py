"""Synthetic books whose tail is no GPD, and GPD books that could be taken for them."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from tests.books import Book, Line, Size


@dataclass(frozen=True)
class Lognormal:
    sigma: float
    mu: float = 9.0

    def sf(self, x):
        return special.ndtr((self.mu - np.log(np.maximum(x, 1e-9))) / self.sigma)

    def isf(self, p):
        return np.exp(self.mu - self.sigma * special.ndtri(p))


class OneLine(Book):
    """The file does not say which of the book's lines a claim came from."""

    def claims(self, seed):
        return super().claims(seed)[["Date", "Amount"]]


def with_outsized(times, rate, sigma):
    """200 claims a year, and `rate` a year whose median is so many `times` theirs."""
    return OneLine((Line(200, Size(0.2)), Line(rate, Lognormal(sigma, 9 + np.log(times)))))


OUTSIZED = {
    "100 times the size, every other year": with_outsized(100, 0.5, 0.5),
    "100 times, every other year, widely spread": with_outsized(100, 0.5, 1.0),
    "50 times, once a year": with_outsized(50, 1, 0.7),
    "100 times, twice a year, widely spread": with_outsized(100, 2, 1.0),
    "300 times, every third year": with_outsized(300, 1 / 3, 0.7),
}
LOGNORMAL = {sigma: Book((Line(200, Lognormal(sigma)),)) for sigma in (1.5, 2)}
WIDE_GPD = Book((Line(200, Size(0.7, sigma=1.5)),))
"""Its body is a wide lognormal and its tail a GPD, which 2,000 claims can hardly tell from one."""
