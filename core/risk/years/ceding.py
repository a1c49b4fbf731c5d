"""What one layer takes from the simulated claims. Only those that reach it are worked on."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from ...conventions import Array
from ...memo import remembered
from ..programme import Layer
from .book import Covers, Line, Years
from .line import LineYears
from .luck import LARGE_CLAIMS
from .sizes import CHANCES, look_up

Columns = dict[str, Array]
Part = Callable[[Array], Array]

_TINY = 1e-300
_SHARE_LEVELS = (np.arange(8) + 0.5) / 8
_FEWEST_SHARES = 30
_cover_rows = remembered(Covers.of_large)


@dataclass(frozen=True, eq=False)
class LayerYears:
    """Each year's recoveries at 100%, by line and in all.

    `paid_share` is the share of the losses to the layer that its annual terms let through.
    `passed` is the chance of a year in which one loss reaches its top.
    """

    columns: Columns
    total: Array
    paid_share: Array
    passed: float


Inuring = Sequence[tuple[Layer, LayerYears]]


def layer_years(years: Years, layer: Layer, inuring: Inuring = ()) -> LayerYears:
    """A layer per event applies to what the `inuring` layers per claim leave."""
    tally = _Tally(layer, len(years.sets))
    if layer.per == "event":
        _add_events(tally, years, inuring)
    else:
        for line, terms, names in _covered(years, layer):
            places, parts = _reaching(line, terms, names, layer.retention)
            tally.add(places % tally.size, parts)
            tally.add_sums(_small_losses(line, terms, names, layer.retention, layer.part_of))
    return tally.after_annual_terms()


def stop_loss_years(columns: Columns, layer: Layer) -> LayerYears:
    parts = {name: column for name, column in columns.items() if _is_on(layer, name)}
    tally = _Tally(layer, len(next(iter(columns.values()))))
    tally.add(np.arange(tally.size), parts)
    return tally.after_annual_terms()


class _Tally:
    """The losses to a layer, by line and year."""

    def __init__(self, layer: Layer, size: int) -> None:
        self.layer, self.size = layer, size
        self.columns: Columns = {}
        self.passed = np.zeros(size, dtype=bool)

    def add(self, year: np.ndarray, parts: Columns, times: Array | float = 1.0) -> None:
        """Losses, each made of these lines' `parts` and each occurring so many `times`."""
        losses = np.asarray(sum(parts.values()))
        self.passed[year[losses >= self.layer.top]] = True
        share = times * self.layer.part_of(losses) / np.maximum(losses, _TINY)
        self.add_sums({name: _sums(year, share * part, self.size) for name, part in parts.items()})

    def add_sums(self, sums: Columns) -> None:
        for name, column in sums.items():
            self.columns[name] = self.columns.get(name, 0.0) + column

    def after_annual_terms(self) -> LayerYears:
        columns, passed = self.columns, float(self.passed.mean())
        in_layer = np.asarray(sum(columns.values()))
        if not self.layer.has_annual_terms:
            return LayerYears(columns, in_layer, np.broadcast_to(1.0, self.size), passed)
        total = self.layer.recovered(in_layer)
        share = total / np.maximum(in_layer, _TINY)
        return LayerYears(
            {name: part * share for name, part in columns.items()}, total, share, passed
        )


def _sums(groups: np.ndarray, amounts: Array, size: int) -> Array:
    return np.asarray(np.bincount(groups, amounts, size), float)


def _is_on(layer: Layer, name: str) -> bool:
    return layer.lines is None or name in layer.lines


def _covered(years: Years, layer: Layer) -> Iterator[tuple[LineYears, Line, list[str]]]:
    """The simulated lines that the layer touches, each with its columns that do."""
    for line, terms in zip(years.lines, years.book.lines, strict=True):
        columns = (terms.name,) if terms.covers is None else terms.covers.names
        if names := [name for name in columns if _is_on(layer, name)]:
            yield line, terms, names


def _reaching(
    line: LineYears, terms: Line, names: Sequence[str], retention: float
) -> tuple[np.ndarray, Columns]:
    """The flat places of the large claims above `retention`, and these columns' parts of them."""
    places = np.flatnonzero(line.large > retention)
    claims = line.large.take(places).astype(float)
    if (covers := terms.covers) is None:
        return places, {terms.name: claims}
    rows = _cover_rows(covers, line).take(places)
    return places, {
        name: claims * covers.shares[:, covers.names.index(name)].take(rows) for name in names
    }


def _small_losses(
    line: LineYears, terms: Line, names: Sequence[str], retention: float, part: Part
) -> Columns:
    """The layer's part of the small claims, in the years in which they reach it."""
    if not retention < line.sizes.limits.largest:
        return {}
    is_limited = line.sizes.limits.amounts[0] <= retention  # so a larger claim may be paid less
    edge = look_up(line.sizes.table, line.edge) if is_limited else line.large[-1]
    if not (reached := np.flatnonzero((edge > retention) & (line.small > 0))).size:
        return {}
    shares, weights = np.ones(1), np.ones(1)
    if (covers := terms.covers) is not None:
        chosen = [covers.names.index(name) for name in names]
        weights = covers.small[chosen] / max(covers.small[chosen].sum(), _TINY)
        if len(chosen) < len(covers.names):
            shares = _small_shares(line, covers.shares[:, chosen].sum(axis=1), retention)
    sums = np.zeros(len(line.small))
    sums[reached] = small_part(
        line, reached, lambda x: np.mean([part(s * x) for s in shares], axis=0)
    )
    return {name: weight * sums for name, weight in zip(names, weights, strict=True)}


def _small_shares(line: LineYears, shares: Array, retention: float) -> Array:
    """Typical shares of some covers in the past claims that were small, yet above `retention`."""
    past = len(shares)
    amounts = np.interp((np.arange(past) + 0.5) / past, CHANCES, line.sizes.table[0])
    first = int(past * min(LARGE_CLAIMS / line.rate.mean(), 0.5))
    near = slice(first, max(np.count_nonzero(amounts > retention), first + _FEWEST_SHARES))
    return np.asarray(
        np.quantile(shares[near], _SHARE_LEVELS, weights=amounts[near], method="inverted_cdf")
    )


def small_part(line: LineYears, years: np.ndarray, part: Part) -> Array:
    """For these years, the sum of part(claim) over the small claims, given what those sum to.

    The two sums are taken as jointly normal. A layer that reaches this low is hit by more than a
    dozen claims in that year, so its own noise is small beside theirs.
    """
    rate, edge, small = line.rate[years], line.edge[years], line.small[years]

    def expected(function: Part) -> Array:
        return rate * line.sizes.small_moments(function, edge)

    variance = np.maximum(expected(np.square), _TINY)
    slope = expected(lambda x: x * part(x)) / variance
    centre = (expected(part) + slope * (small - expected(np.positive))).clip(0, small)
    spread = np.sqrt(np.maximum(expected(lambda x: part(x) ** 2) - slope**2 * variance, 0))
    # Where a given sum comes from fewer, larger claims, high layers get more and low ones less.
    lean = np.sign(expected(lambda x: x * x * part(x)) - slope * expected(lambda x: x * x * x))
    # Cut off alike on both sides, which keeps the mean.
    room = np.minimum(centre, small - centre)
    return np.asarray(centre + (lean * spread * line.luck.small[years - 1]).clip(-room, room))


def _add_events(tally: _Tally, years: Years, inuring: Inuring) -> None:
    """A large claim falls in an event by chance, and the small ones in proportion.

    Every other claim is an event of its own.
    """
    layer, size = tally.layer, tally.size
    counts, times = _event_counts(years)
    events, ends = np.flatnonzero(counts), counts.cumsum(axis=0)
    event_years = events % size
    by_event: Columns = {}
    for line, terms, names in _covered(years, layer):
        large, small = _left_by(inuring, years, line, terms, names)
        chance = terms.event_share / line.rate  # of being one given claim of an event
        luck = line.uniforms(2)
        inside = np.flatnonzero((luck < ends[-1] * chance) & (line.large > 0))
        year = inside % size
        place_in_year = luck.take(inside) / chance[year]
        event = sum(end[year] <= place_in_year for end in ends[:-1]) * size + year
        small_share = _scattered(line, events, counts.take(events) * chance[event_years])
        for name, claims in large.items():
            sums = np.bincount(event, claims.take(inside), counts.size).take(events)
            by_event[name] = sums + small_share * small[name][event_years]
            claims.put(inside, 0.0)
        alone = np.flatnonzero(np.asarray(sum(large.values())) > layer.retention)
        tally.add(alone % size, {name: claims.take(alone) for name, claims in large.items()})
        part = _part_after(layer, [o for o, _ in inuring if all(_is_on(o, n) for n in names)])
        sums_alone = _small_losses(line, terms, names, layer.retention, part)
        outside = (1 - np.bincount(event_years, small_share, size)).clip(0)
        tally.add_sums({name: outside * sums for name, sums in sums_alone.items()})
    repeats = times.take(events)
    tally.add(event_years, {name: sums / repeats for name, sums in by_event.items()}, repeats)


def _scattered(line: LineYears, events: np.ndarray, shares: Array) -> Array:
    """Each event's share of the year's small claims varies about `shares`, as few claims would."""
    year, uniforms = events % len(line.small), line.uniforms(3).take(events, mode="wrap")
    grain = line.expected_small(np.square) / np.maximum(line.small**2, _TINY)
    variance = np.log1p(grain.clip(0, 1)[year] * (1 - shares).clip(0) / np.maximum(shares, _TINY))
    shares = shares * np.exp(np.sqrt(variance) * special.ndtri(uniforms.clip(1e-7)) - variance / 2)
    return np.asarray(shares / np.maximum(np.bincount(year, shares), 1)[year])


def _event_counts(years: Years) -> tuple[Array, Array]:
    """Events by years: the claims of each, and how many events of equal size share its row."""
    if (events := years.events) is None:
        return np.zeros((1, len(years.sets))), np.ones((1, len(years.sets)))
    counts = np.vstack([events.large, events.small])
    times = np.ones_like(counts)
    if events.small.any():
        times[-1] = np.maximum(events.expected_small(np.ones_like), 1)
    return counts, times


def _left_by(
    inuring: Inuring, years: Years, line: LineYears, terms: Line, names: Sequence[str]
) -> tuple[Columns, Columns]:
    """These columns' large claims and small sums, after the recoveries of the `inuring` layers."""
    large = {name: line.large.astype(float) for name in names}
    if (covers := terms.covers) is not None:
        for name in names:
            large[name] *= covers.shares[:, covers.names.index(name)].take(
                _cover_rows(covers, line)
            )
    totals = {name: years.columns[name] for name in names}
    for layer, paid in inuring:
        for on in (on for each, _, on in _covered(years, layer) if each is line):
            places, parts = _reaching(line, terms, on, layer.retention)
            losses = np.asarray(sum(parts.values()))
            share = layer.share * paid.paid_share[places % len(line.small)]
            share = share * layer.part_of(losses) / np.maximum(losses, _TINY)
            for name in large.keys() & parts.keys():
                large[name].put(places, (large[name].take(places) - share * parts[name]).clip(0))
                totals[name] = totals[name] - layer.share * paid.columns[name]
    return large, {name: (totals[name] - large[name].sum(axis=0)).clip(0) for name in names}


def _part_after(layer: Layer, inuring: Sequence[Layer]) -> Part:
    return lambda x: layer.part_of(x - sum(other.share * other.part_of(x) for other in inuring))
