"""A reinsurance programme as its slip reads."""

import itertools
import math
from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from typing import Literal

import numpy as np

from ..arguments import require_finite, whole_number
from ..conventions import Array
from ..errors import InputError

DEFAULT_LOADING = 0.4
LONGEST_NAME = 40
MOST_LAYERS = 100
HIGHEST_LOADING = 100.0
ROUNDING = 1e-9
"""Terms within this share of each other are equal: 0.1 + 0.2 meets a layer that starts at 0.3."""
_LARGEST_AMOUNT = 1e30
_MOST_REINSTATEMENTS = 10**6
_HIGHEST_REINSTATEMENT_RATE = 10

# A plain programme has only these terms. They are listed, and not the others, so that a new term
# makes a programme not plain until somebody decides otherwise.
_PLAIN_TERMS = ("name", "layers", "quota_share", "retention", "limit", "loading")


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
        rata to amount.
    aggregate_deductible
        The year's first losses to the layer, which the cedant keeps.
    per
        `claim` or `event`.
    share
        The share placed. The other terms are for 100% of the layer.
    quote
        The up-front premium. None prices the layer at its expected loss plus `loading`.
    loading
        The reinsurer's margin over expected loss: 0.4 is 40%.

    >>> Layer(5e6, 10e6, lines="Fire", reinstatements=2).annual_limit
    30000000.0
    """

    retention: float
    limit: float | None = None
    lines: tuple[str, ...] | None = None
    reinstatements: int | None = None
    reinstatement_rate: float = 0.0
    aggregate_deductible: float = 0.0
    per: Literal["claim", "event"] = "claim"
    share: float = 1.0
    quote: float | None = None
    loading: float = DEFAULT_LOADING

    def __post_init__(self) -> None:
        terms: dict[str, object] = {
            "retention": _amount(self.retention, "retention"),
            "aggregate_deductible": _amount(self.aggregate_deductible, "aggregate deductible"),
            "reinstatement_rate": _ratio(
                self.reinstatement_rate, "reinstatement rate", _HIGHEST_REINSTATEMENT_RATE
            ),
            "share": _ratio(self.share, "share placed", 1),
            "loading": _ratio(self.loading, "reinsurer's loading", HIGHEST_LOADING),
            "lines": _names(self.lines),
            "limit": None if self.limit is None else _limit(self.limit),
        }
        if self.quote is not None:
            terms["quote"] = _amount(self.quote, "quote")
        if self.reinstatements is not None:
            terms["reinstatements"] = whole_number(
                self.reinstatements, "number of reinstatements", 0, _MOST_REINSTATEMENTS
            )
        for name, value in terms.items():
            object.__setattr__(self, name, value)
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
    def has_annual_terms(self) -> bool:
        return self.aggregate_deductible > 0 or self.annual_limit < math.inf

    def part_of(self, losses: Array) -> Array:
        """The part of each loss that lies in the layer."""
        return np.clip(losses - self.retention, 0.0, self.limit)

    def recovered(self, in_layer: Array) -> Array:
        """What it pays at 100%, from each year's losses to the layer."""
        return np.clip(in_layer - self.aggregate_deductible, 0.0, self.annual_limit)

    def reinstatement_factor(self, recovered: Array) -> Array:
        """Each year's reinstatement premium, as a multiple of the up-front premium."""
        if self.limit is None:
            return np.zeros_like(recovered)
        restored = np.minimum(recovered, self.annual_limit - self.limit)
        return restored * (self.reinstatement_rate / self.limit)

    def without_prices(self) -> "Layer":
        """Only the terms that decide what it pays."""
        return replace(self, reinstatement_rate=0.0, quote=None, loading=0.0)

    def is_on(self, line: str) -> bool:
        return self.lines is None or line in self.lines

    def shares_lines_with(self, other: "Layer") -> bool:
        return not self.lines or not other.lines or bool(set(self.lines) & set(other.lines))

    def overlaps(self, other: "Layer") -> bool:
        start, end = max(self.retention, other.retention), min(self.top, other.top)
        is_alike = self.per == other.per and self.shares_lines_with(other)
        return is_alike and start < end * (1 - ROUNDING)

    def is_clear_of(self, lower: "Layer") -> bool:
        """Whether it starts above the top of `lower`, and not at it."""
        return self.retention > lower.top * (1 + ROUNDING)


@dataclass(frozen=True)
class Programme:
    """Layers per claim, then layers per event, then the quota share, then the stop loss.

    Each applies to what those before it leave. So the quota share takes its share of the claims
    and of the premium that the layers leave, and gives back `commission` on that premium.
    """

    name: str = "Programme"
    layers: tuple[Layer, ...] = ()
    quota_share: float = 0.0
    commission: float = 0.0
    stop_loss: Layer | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not 0 < len(self.name.strip()) <= LONGEST_NAME:
            raise InputError("That name cannot be used.", f"Give 1 to {LONGEST_NAME} characters.")
        given = self.layers if isinstance(self.layers, Iterable) else [self.layers]
        object.__setattr__(self, "layers", () if self.layers is None else tuple(given))
        object.__setattr__(self, "quota_share", _ratio(self.quota_share, "quota share", 1))
        object.__setattr__(self, "commission", _ratio(self.commission, "commission", 1))
        if not all(isinstance(layer, Layer) for layer in self.covers):
            raise InputError(
                "The layers and the stop loss must each be a Layer.",
                "Write 10 xs 5 as Layer(retention=5, limit=10).",
            )
        if len(self.layers) > MOST_LAYERS:
            raise InputError(f"A programme holds up to {MOST_LAYERS} layers.", "Remove some.")
        if self.quota_share == 1:
            raise InputError("A quota share of 100% leaves no book.", "Keep some share.")
        if (stop := self.stop_loss) and (stop.reinstatements or stop.reinstatement_rate):
            raise InputError(
                "A stop loss pays once a year, so it has no reinstatements.", "Leave them out."
            )
        for (first, lower), (second, upper) in itertools.combinations(enumerate(self.layers, 1), 2):
            if lower.overlaps(upper):
                raise InputError(
                    f"Layer {second} overlaps layer {first}, so part of a loss would be recovered "
                    "twice.",
                    "Start the higher one at or above the lower one's retention plus its limit, or "
                    "put them on different lines.",
                )

    @property
    def covers(self) -> tuple[Layer, ...]:
        """The layers, then any stop loss."""
        return self.layers if self.stop_loss is None else (*self.layers, self.stop_loss)

    @property
    def cedes(self) -> bool:
        return bool(self.covers) or self.quota_share > 0

    def up_front_cost(self, premiums: Iterable[float], gross_premium: float) -> float:
        """After commission. `premiums` are those of its `covers`, at 100%."""
        paid = [cover.share * price for cover, price in zip(self.covers, premiums, strict=True)]
        ceded = self.quota_share * (gross_premium - sum(paid[: len(self.layers)]))
        return sum(paid) + ceded * (1 - self.commission)

    def inuring_to(self, layer: Layer) -> tuple[Layer, ...]:
        """The layers whose recoveries come off a loss before this one sees it."""
        if layer.per == "claim":
            return ()
        per_claim = (other for other in self.layers if other.per == "claim")
        return tuple(other for other in per_claim if other.shares_lines_with(layer))

    def without_prices(self) -> "Programme":
        """Only the terms that decide what it pays."""
        return replace(
            self,
            layers=tuple(layer.without_prices() for layer in self.layers),
            commission=0.0,
            stop_loss=self.stop_loss and self.stop_loss.without_prices(),
        )

    def terms_beyond_plain(self) -> list[str]:
        """The names of the fields that make it more than a plain programme.

        That is at most one layer above a retention, on every claim and priced by a loading, and
        then a quota share on original terms.
        """
        # A commission on nothing ceded, or reinstatements of no limit, have no effect.
        found = _terms_set(self if self.quota_share else replace(self, commission=0.0))
        for layer in self.layers[:1]:
            found += _terms_set(layer if layer.limit else replace(layer, reinstatements=None))
            if not layer.retention:
                found.append("retention")
        return [*found, "layers"] if len(self.layers) > 1 else found


def _terms_set(terms: Layer | Programme) -> list[str]:
    """The fields, other than the plain ones, that differ from their defaults."""
    further = (field for field in fields(terms) if field.name not in _PLAIN_TERMS)
    return [field.name for field in further if getattr(terms, field.name) != field.default]


def _amount(value: float, what: str) -> float:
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
    return _amount(value, "limit")


def _ratio(value: float, what: str, most: float) -> float:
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


NO_COVER = Programme("No reinsurance")
