"""A reinsurance programme: its treaties, and the order in which they apply."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, fields, replace

import numpy as np

from ..arguments import require_positive
from ..conventions import Array
from ..errors import InputError
from .layer import Layer, checked_ratio, require_room

LONGEST_NAME = 40
MOST_LAYERS = 100

# A plain programme has only these terms. They are listed, and not the others, so that a new term
# makes a programme not plain until somebody decides otherwise.
_PLAIN_TERMS = ("name", "layers", "quota_share", "retention", "limit", "loading")


@dataclass(frozen=True)
class SurplusTreaty:
    """Of each risk the cedant keeps `retention`, and cedes the next `lines` times as much.

    The treaty takes the same share of the risk's claims as of its sum insured. None is any number
    of lines.
    """

    retention: float
    lines: float | None = None

    def __post_init__(self) -> None:
        require_positive(**{"surplus treaty's retention": self.retention})
        if self.lines is not None:
            require_positive(**{"surplus treaty's number of lines": self.lines})

    def share_kept(self, claims: Array, sums_insured: Array) -> Array:
        """A risk is insured for at least its claim. Where its sum is unknown, for just that."""
        insured = np.where(sums_insured < math.inf, np.maximum(sums_insured, claims), claims)
        ceded = np.clip(insured - self.retention, 0, self.retention * (self.lines or math.inf))
        return np.asarray(1 - ceded / np.maximum(insured, self.retention))


@dataclass(frozen=True)
class Programme:
    """The surplus treaty, layers per claim, layers per event, the quota share, the stop loss.

    Each applies to what those before it leave, and with `quota_share_first` the quota share comes
    before the layers. The two proportional treaties take the same share of the premium as of the
    claims, and give back `commission` on it.
    """

    name: str = "Programme"
    layers: tuple[Layer, ...] = ()
    quota_share: float = 0.0
    commission: float = 0.0
    stop_loss: Layer | None = None
    quota_share_first: bool = False
    surplus_treaty: SurplusTreaty | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not 0 < len(self.name.strip()) <= LONGEST_NAME:
            raise InputError("That name cannot be used.", f"Give 1 to {LONGEST_NAME} characters.")
        given = self.layers if isinstance(self.layers, Iterable) else [self.layers]
        object.__setattr__(self, "layers", () if self.layers is None else tuple(given))
        object.__setattr__(self, "quota_share", checked_ratio(self.quota_share, "quota share", 1))
        object.__setattr__(self, "commission", checked_ratio(self.commission, "commission", 1))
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
        object.__setattr__(self, "quota_share_first", bool(self.quota_share_first))
        called = [f"layer {number}" for number in range(1, len(self.layers) + 1)]
        for at, layer in enumerate(self.layers):
            require_room(layer, self.layers[:at], called, called[at].capitalize())

    @property
    def covers(self) -> tuple[Layer, ...]:
        """The layers, then any stop loss."""
        return self.layers if self.stop_loss is None else (*self.layers, self.stop_loss)

    @property
    def is_proportional(self) -> bool:
        """Whether any of it is paid for with a share of the premium."""
        return self.quota_share > 0 or self.surplus_treaty is not None

    @property
    def cedes(self) -> bool:
        return bool(self.covers) or self.is_proportional

    def with_covers(self, covers: Iterable[Layer | None]) -> "Programme":
        """With these in place of its `covers`, one for one. None removes that cover."""
        covers = list(covers)
        stop_loss = None if self.stop_loss is None else covers.pop()
        return replace(self, layers=tuple(filter(None, covers)), stop_loss=stop_loss)

    def with_each(self, change: Callable[[Layer], Layer]) -> "Programme":
        return self.with_covers(map(change, self.covers))

    @property
    def seen_by_layers(self) -> float:
        """The share of each loss that the quota share leaves to the layers."""
        return 1 - self.quota_share if self.quota_share_first else 1.0

    @property
    def layers_on_whole(self) -> tuple[Layer, ...]:
        """A layer on a share s of each loss pays s times what one 1 / s as large pays on it all."""
        if self.seen_by_layers == 1:
            return self.layers
        return tuple(layer.scaled(1 / self.seen_by_layers) for layer in self.layers)

    def up_front_cost(
        self, premiums: Iterable[float], gross_premium: float, surplus_share: float = 0.0
    ) -> float:
        """After commission. `premiums` are those of its `covers`, at 100%.

        `surplus_share` is the share of the book that the surplus treaty takes.
        """
        paid = [cover.share * price for cover, price in zip(self.covers, premiums, strict=True)]
        left = (1 - surplus_share) * gross_premium
        if not self.quota_share_first:
            left -= sum(paid[: len(self.layers)])
        ceded = surplus_share * gross_premium + self.quota_share * left
        return sum(paid) + ceded * (1 - self.commission)

    def inuring_to(self, layer: Layer) -> tuple[Layer, ...]:
        """Those of `layers_on_whole` whose recoveries come off a loss before this one sees it."""
        if layer.per == "claim":
            return ()
        per_claim = (other for other in self.layers_on_whole if other.per == "claim")
        return tuple(other for other in per_claim if other.shares_lines_with(layer))

    def without_prices(self) -> "Programme":
        """Only the terms that decide what it pays."""
        return replace(self.with_each(Layer.without_prices), commission=0.0)

    def terms_beyond_plain(self) -> list[str]:
        """The names of the fields that make it more than a plain programme.

        That is at most one layer above a retention, on every claim and priced by a loading, and
        then a quota share on original terms.
        """
        # A commission on nothing ceded, or reinstatements of no limit, have no effect.
        idle = replace(self, commission=0.0, quota_share_first=False)
        found = _terms_set(self if self.quota_share else idle)
        for layer in self.layers[:1]:
            found += _terms_set(layer if layer.limit else replace(layer, reinstatements=None))
            if not layer.retention:
                found.append("retention")
        return [*found, "layers"] if len(self.layers) > 1 else found


def _terms_set(terms: Layer | Programme) -> list[str]:
    """The fields, other than the plain ones, that differ from their defaults."""
    further = (field for field in fields(terms) if field.name not in _PLAIN_TERMS)
    return [field.name for field in further if getattr(terms, field.name) != field.default]


NO_COVER = Programme("No reinsurance")
