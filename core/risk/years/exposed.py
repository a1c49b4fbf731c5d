"""What a programme is applied to, and what is left of it once a surplus treaty has had its share.

A surplus treaty's share of a claim depends on the risk's sum insured, which the simulated claims
do not have. So each large claim takes the damage ratio of a past claim of about its size, which is
that claim over its sum insured. A year's small claims are ceded as past claims of their sizes were,
and any catastrophe as all past claims were on average.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from ...conventions import Array
from ..programme import SurplusTreaty
from .book import Line, Years, like_past_claims
from .catastrophes import Catastrophes
from .ceding import Columns, share_of
from .line import LineYears

_STEADY_PRICES = 1e-6


@dataclass(frozen=True, eq=False)
class Insured:
    """A line's past claims, largest first, and their sums insured: inf where there is none."""

    claims: Array
    sums: Array


def sums_in_next_years_money(sums: Array, price_levels: Array) -> Array:
    """`price_levels` are those of each claim's year, where next year's is 1.

    Sums insured may have kept up with the prices of claims, or not. So each is divided by its price
    level to a power from 0 to 1, which is the slope of the log sums on the log levels.
    """
    is_known = (sums > 0) & (sums < np.inf)
    levels = np.log(price_levels[is_known])
    if not is_known.any() or np.ptp(levels) < _STEADY_PRICES:
        return sums
    slope = np.polyfit(levels, np.log(sums[is_known]), 1)[0]
    return np.asarray(sums / price_levels ** np.clip(slope, 0, 1))


@dataclass(frozen=True, eq=False)
class Exposed:
    """`own` are the years of the claims on file. Period totals have only their columns."""

    own: Years | Columns
    catastrophes: Catastrophes = field(default_factory=Catastrophes)
    insured: Mapping[str, Insured] = field(default_factory=dict)
    """By modelled line, for those that have sums insured."""

    @property
    def columns(self) -> Columns:
        own = self.own.columns if isinstance(self.own, Years) else self.own
        return self.catastrophes.added_to(own)

    def after(self, treaty: SurplusTreaty | None) -> "Exposed":
        years = self.own
        if treaty is None or not isinstance(years, Years):
            return self
        drawn, models, columns = list(years.lines), list(years.book.lines), dict(years.columns)
        for at, model in enumerate(years.book.lines):
            if (past := self.insured.get(model.name)) is not None:
                models[at] = replace(model, share_kept=treaty.share_kept(past.claims, past.sums))
                drawn[at], kept = _kept(drawn[at], models[at], past, treaty)
                columns |= kept
        book = replace(years.book, lines=tuple(models))
        left = replace(years, book=book, lines=tuple(drawn), columns=columns)
        return Exposed(left, self.catastrophes.shared(self.kept_on_average(treaty)))

    def kept_on_average(self, treaty: SurplusTreaty | None) -> dict[str, float]:
        """For each column under the treaty, the share of its past claims that would be left."""
        if treaty is None or not isinstance(self.own, Years):
            return {}
        shares: dict[str, float] = {}
        for model in self.own.book.lines:
            if (past := self.insured.get(model.name)) is not None:
                kept = np.average(treaty.share_kept(past.claims, past.sums), weights=past.claims)
                names = (model.name,) if model.covers is None else model.covers.names
                shares |= dict.fromkeys(names, float(kept))
        return shares


def _kept(
    drawn: LineYears, model: Line, past: Insured, treaty: SurplusTreaty
) -> tuple[LineYears, Columns]:
    """The line with its large claims as kept, and its columns. Its small claims stay gross."""
    assert model.share_kept is not None
    rows = like_past_claims(drawn, len(past.claims))
    share_kept = treaty.share_kept(drawn.large, _sums_insured(drawn.large, past, rows))
    large = (drawn.large * share_kept).astype(np.float32)
    small = _small_kept(drawn, past.claims, model.share_kept)
    if (covers := model.covers) is None:
        return replace(drawn, large=large), {model.name: large.sum(axis=0, dtype=float) + small}
    return replace(drawn, large=large), {
        name: (large * shares.take(rows)).sum(axis=0) + share_of_small * small
        for name, shares, share_of_small in zip(
            covers.names, covers.shares.T, covers.small, strict=True
        )
    }


def _sums_insured(claims: np.ndarray, past: Insured, rows: np.ndarray) -> Array:
    """At the damage ratios of these past claims, but for no risk larger than any on file.

    A borrowed sum insured would often be too small, and make the claim a total loss.
    """
    is_known = past.sums < np.inf
    per_claimed = share_of(np.where(is_known, past.sums, past.claims), past.claims)
    largest = past.sums.max(initial=0, where=is_known)
    return np.asarray(np.minimum(claims * per_claimed.take(rows), largest))


def _small_kept(drawn: LineYears, past_claims: Array, share_kept: Array) -> Array:
    """What is left of each year's small claims.

    The treaty takes more of the larger ones, so it takes more of their sum's spread than of its
    mean. With x the past claims that rank below the large ones, and k the share kept of each,

        kept = expected sum * Σ kx / Σ x + (sum - expected sum) * √(Σ k²x² / Σ x²).
    """
    ranks = drawn.luck.arrivals[-1] / drawn.rate * len(past_claims)
    first_small = ranks.clip(max=len(past_claims) - 1).astype(np.intp)

    def share_of_power(power: int) -> Array:
        kept, gross = (
            np.cumsum(claims[::-1] ** power)[::-1]
            for claims in (share_kept * past_claims, past_claims)
        )
        return share_of(kept, gross).take(first_small)

    expected = drawn.expected_small(np.positive)
    kept = expected * share_of_power(1) + (drawn.small - expected) * np.sqrt(share_of_power(2))
    return np.asarray(kept.clip(0, drawn.small))
