"""A layer of excess-of-loss reinsurance, as its slip reads."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ..arguments import require_finite, whole_number
from ..conventions import Array
from ..errors import InputError

HIGHEST_LOADING = 100.0
HIGHEST_LOSS_RATIO = 10
ROUNDING = 1e-9
"""Terms within this share of each other are equal: 0.1 + 0.2 meets a layer that starts at 0.3."""
_LARGEST_AMOUNT = 1e30
_MOST_REINSTATEMENTS, _MOST_RATES = 10**6, 50
_HIGHEST_REINSTATEMENT_RATE = 10


@dataclass(frozen=True)
class Layer:
    """A layer of excess-of-loss reinsurance: `limit` xs `retention`.

    With S the year's losses to the layer and K reinstatements, it pays
    min(max(S - aggregate_deductible, 0), (K + 1) * limit).

    Parameters
    ----------
    retention
        The part of each loss that stays with the cedant.
    limit
        The most that it pays on one loss; None is unlimited.
    lines
        A name or several; None is every line. The lines share the annual terms.
    reinstatements
        How many times the limit is restored in a year; None is without end.
    reinstatement_rate
        The price of restoring the whole limit, as a share of the premium: 1 is 100%. It is paid pro
        rata to amount. A list gives each reinstatement its own rate, and so their number.
    aggregate_deductible
        The year's first losses to the layer, which the cedant keeps.
    per
        `claim` or `event`.
    share
        The share placed. The other terms are for 100% of the layer.
    quote
        The up-front premium. None prices the layer at its expected loss plus a loading.
    loading
        The reinsurer's margin over expected loss: 0.4 is 40%. None takes it from a curve that rises
        with height, through the study's quotes or else a placeholder.
    of_premium
        Whether the retention, limit and aggregate deductible are ratios of the gross premium, as
        in a stop loss of 50% xs 75%.

    >>> Layer(5e6, 10e6, lines="Fire", reinstatements=2).annual_limit
    30000000.0
    """

    retention: float
    limit: float | None = None
    lines: tuple[str, ...] | None = None
    reinstatements: int | None = None
    reinstatement_rate: float | tuple[float, ...] = 0.0
    aggregate_deductible: float = 0.0
    per: Literal["claim", "event"] = "claim"
    share: float = 1.0
    quote: float | None = None
    loading: float | None = None
    of_premium: bool = False

    def __post_init__(self) -> None:
        terms: dict[str, object] = {
            "retention": checked_amount(self.retention, "retention"),
            "aggregate_deductible": checked_amount(
                self.aggregate_deductible, "aggregate deductible"
            ),
            "reinstatement_rate": _rates(self.reinstatement_rate),
            "share": checked_ratio(self.share, "share placed", 1),
            "of_premium": bool(self.of_premium),
            "lines": _names(self.lines),
            "limit": None if self.limit is None else _limit(self.limit),
        }
        if self.loading is not None:
            terms["loading"] = checked_ratio(self.loading, "reinsurer's loading", HIGHEST_LOADING)
        if self.quote is not None:
            terms["quote"] = checked_amount(self.quote, "quote")
        if self.reinstatements is not None:
            terms["reinstatements"] = whole_number(
                self.reinstatements, "number of reinstatements", 0, _MOST_REINSTATEMENTS
            )
        for name, value in terms.items():
            object.__setattr__(self, name, value)
        if isinstance(self.reinstatement_rate, tuple):
            self._count_reinstatements(self.reinstatement_rate)
        self._check_terms()

    def _count_reinstatements(self, rates: tuple[float, ...]) -> None:
        if self.reinstatements not in (None, len(rates)):
            raise InputError(
                f"There are {self.reinstatements} reinstatements and {len(rates)} rates.",
                "Give one rate for all of them, or one for each.",
            )
        object.__setattr__(self, "reinstatements", len(rates))
        if len(set(rates)) == 1:
            object.__setattr__(self, "reinstatement_rate", rates[0])

    def _check_terms(self) -> None:
        ratios = self.retention, self.limit or 0.0, self.aggregate_deductible
        if self.of_premium and max(ratios) > HIGHEST_LOSS_RATIO:
            raise InputError(
                f"One of its terms is {max(ratios):,.0%} of the premium.",
                "Give loss ratios, such as 75%, which in code is 0.75. Or give the terms in money.",
            )
        if self.per not in ("claim", "event"):
            raise InputError(f'A layer cannot be per "{self.per}".', "Choose claim or event.")
        if not self.share:
            raise InputError("None of the layer is placed.", "Give a share above 0%, or remove it.")
        if self.limit is None and (self.reinstatements or self.reinstatement_rate):
            raise InputError(
                "An unlimited layer has no limit to reinstate.",
                "Give it a limit, or leave out the reinstatements and their rate.",
            )

    @property
    def width(self) -> float:
        """The limit, as a number even where there is none."""
        return self.limit or math.inf

    @property
    def top(self) -> float:
        return self.retention + self.width

    @property
    def annual_limit(self) -> float:
        if self.limit is None or self.reinstatements is None:
            return math.inf
        return (self.reinstatements + 1) * self.limit

    @property
    def has_price(self) -> bool:
        return self.quote is not None or self.loading is not None

    @property
    def has_annual_terms(self) -> bool:
        return self.aggregate_deductible > 0 or self.annual_limit < math.inf

    def part_of(self, losses: Array) -> Array:
        """The part of each loss that lies in the layer."""
        return np.clip(losses - self.retention, 0.0, self.limit)

    def recovered(self, in_layer: Array) -> Array:
        """What it pays at 100%, from each year's losses to the layer."""
        return np.clip(in_layer - self.aggregate_deductible, 0.0, self.annual_limit)

    @property
    def paid_reinstatements(self) -> list[tuple[float, float, float]]:
        """Each stretch of a year's recoveries that is reinstated at a price: from, to and rate."""
        rates, limit = self.reinstatement_rate, self.limit
        if limit is None or not rates:
            return []
        if not isinstance(rates, tuple):
            return [(0.0, self.annual_limit - limit, rates)]
        return [(k * limit, (k + 1) * limit, rate) for k, rate in enumerate(rates) if rate]

    def reinstatement_factor(self, recovered: Array) -> Array:
        """Each year's reinstatement premium, as a multiple of the up-front premium."""
        factor = np.zeros_like(recovered)
        for start, end, rate in self.paid_reinstatements:
            factor += (recovered.clip(start, end) - start) * (rate / self.width)
        return factor

    def scaled(self, factor: float) -> "Layer":
        """In money, with its retention, limit and aggregate deductible `factor` times as large."""
        return replace(
            self,
            retention=factor * self.retention,
            limit=self.limit and factor * self.limit,
            aggregate_deductible=factor * self.aggregate_deductible,
            of_premium=False,
        )

    def without_prices(self) -> "Layer":
        """Only the terms that decide what it pays."""
        return replace(self, reinstatement_rate=0.0, quote=None, loading=0.0)

    def is_on(self, line: str) -> bool:
        return self.lines is None or line in self.lines

    def shares_lines_with(self, other: "Layer") -> bool:
        return not self.lines or not other.lines or bool(set(self.lines) & set(other.lines))

    def overlaps(self, other: "Layer") -> bool:
        start, end = max(self.retention, other.retention), min(self.top, other.top)
        is_alike = (self.per, self.of_premium) == (other.per, other.of_premium)
        return is_alike and self.shares_lines_with(other) and start < end * (1 - ROUNDING)

    def holds(self, amount: float) -> bool:
        """Whether it pays on the part of a loss just above `amount`."""
        return self.retention <= amount < self.top * (1 - ROUNDING)

    def is_clear_of(self, lower: "Layer") -> bool:
        """Whether it starts above the top of `lower`, and not at it."""
        return self.retention > lower.top * (1 + ROUNDING)


def share_placed_with(layer: Layer, others: Sequence[Layer]) -> tuple[float, list[int]]:
    """The most that is placed of any part of the layer, and which `others` share that part."""
    rivals = [at for at, other in enumerate(others) if layer.overlaps(other)]
    named = (line for each in (layer, *(others[at] for at in rivals)) for line in each.lines or ())
    most: tuple[float, list[int]] = layer.share, []
    for line in filter(layer.is_on, dict.fromkeys(named) or [""]):
        on_line = [at for at in rivals if others[at].is_on(line)]
        # The share placed can only rise where a layer starts.
        for start in {max(others[at].retention, layer.retention) for at in on_line}:
            there = [at for at in on_line if others[at].holds(start)]
            most = max(most, (layer.share + sum(others[at].share for at in there), there))
    return most


def require_room(
    layer: Layer, others: Sequence[Layer], called: Sequence[str], subject: str
) -> None:
    """A part of a loss may be placed with several reinsurers, but not recovered twice."""
    placed, sharing = share_placed_with(layer, others)
    if placed > 1 + ROUNDING:
        raise InputError(
            f"{subject} overlaps {' and '.join(called[at] for at in sharing)}, and the shares "
            f"placed come to {100 * placed:.4g}%, so part of a loss would be recovered twice.",
            "Lower the shares to 100% in all, or start the higher layer at the top of the lower.",
        )


def checked_amount(value: float, what: str) -> float:
    require_finite(**{what: value})
    if not 0 <= value < _LARGEST_AMOUNT:
        fault = "negative" if value < 0 else "too large to be money"
        raise InputError(f"The {what} is {fault}.", "Give an amount of zero or more.")
    return float(value)


def _limit(value: float) -> float | None:
    if isinstance(value, float) and value == math.inf:
        return None
    require_finite(limit=value)
    if value <= 0:
        raise InputError(
            f"The limit is {value:g}.", "Give one above zero, or none for an unlimited layer."
        )
    return checked_amount(value, "limit")


def checked_ratio(value: float, what: str, most: float) -> float:
    require_finite(**{what: value})
    if not 0 <= value <= most:
        raise InputError(f"The {what} is {100 * value:,.6g}%.", f"Give from 0% to {most:,.0%}.")
    return float(value)


def _names(lines: object) -> tuple[str, ...] | None:
    if lines is None:
        return None
    several = lines if isinstance(lines, Iterable) and not isinstance(lines, str) else [lines]
    if not (names := tuple(dict.fromkeys(map(str, several)))):
        raise InputError("The layer is on no line.", "Name its lines, or give None for all.")
    return names


def _rates(rates: object) -> float | tuple[float, ...]:
    def checked(rate: float) -> float:
        return checked_ratio(rate, "reinstatement rate", _HIGHEST_REINSTATEMENT_RATE)

    if not isinstance(rates, Iterable) or isinstance(rates, str):
        return checked(rates)  # type: ignore[arg-type]
    each = tuple(map(checked, rates))
    if not 0 < len(each) <= _MOST_RATES:
        raise InputError(
            f"The reinstatements have {len(each)} rates.", f"Give from 1 to {_MOST_RATES}."
        )
    return each
