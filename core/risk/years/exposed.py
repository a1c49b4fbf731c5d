"""What a programme is applied to, and what is left of it once a surplus treaty has had its share.

A surplus treaty's share of a claim depends on the risk's sum insured, which the simulated claims
do not have. Large risks have large claims, so each large claim takes the sum insured of a past
claim of about its size. The small claims, and any catastrophe, are ceded as past claims were on
average.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from ...conventions import Array
from ..programme import SurplusTreaty
from .book import Line, Years, like_past_claims, small_past_claims
from .catastrophes import Catastrophes
from .ceding import Columns
from .line import LineYears


@dataclass(frozen=True, eq=False)
class Insured:
    """A line's past claims, largest first, and their sums insured: inf where there is none."""

    claims: Array
    sums: Array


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
    large = (drawn.large * treaty.share_kept(drawn.large, past.sums.take(rows))).astype(np.float32)
    like_small = small_past_claims(len(past.claims), float(drawn.rate.mean()))
    small = drawn.small * np.average(model.share_kept[like_small], weights=past.claims[like_small])
    if (covers := model.covers) is None:
        return replace(drawn, large=large), {model.name: large.sum(axis=0, dtype=float) + small}
    return replace(drawn, large=large), {
        name: (large * shares.take(rows)).sum(axis=0) + share_of_small * small
        for name, shares, share_of_small in zip(
            covers.names, covers.shares.T, covers.small, strict=True
        )
    }
