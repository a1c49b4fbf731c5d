"""What one layer takes from the simulated years.

A line's year is its few largest claims, drawn one by one, and the sum of its small claims
(`line.py`). A layer is applied exactly to the large claims. Most layers lie above every small
claim, and for them that is all. Where one reaches lower, its part of the small claims is drawn
given their sum (`small_part`). A layer per event first gathers the claims into their events
(`_add_events`). The annual terms come last, on each year's losses to the layer.

Nothing is simulated again, and only the claims that reach the layer are worked on. So a change of
terms is quick, and two programmes are compared on the same claims. docs/methods/reinsurance.md
states the method.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from ...conventions import Array
from ...memo import remembered_briefly
from ..layer import Layer
from .book import Covers, Line, Years, small_past_claims
from .catastrophes import Catastrophes
from .line import LineYears
from .sizes import CHANCES, look_up

Columns = dict[str, Array]
"""Amounts by the name of a line, or of a cover where several covers share each claim."""

PartOfClaim = Callable[[Array], Array]

PRECISION = 1e-6
"""A simulated amount within this share of a term is taken to equal it.

Large claims are held in single precision, so one that is paid at a policy limit of 20.3 is held as
20.2999992. Compared strictly, it would never reach the top of 10.3 xs 10. The margin is several
roundings wide, since a share of the claim may be taken, or a recovery taken off it, first.
"""

# Each use of `LineYears.uniforms` has its own number, which makes it independent of the others.
_FOR_EVENT_OF_CLAIM, _FOR_SCATTER = 2, 3
_LEAST_UNIFORM = 1e-7  # a uniform of zero has no normal score

# A cover's share of the small claims is stood for by eight quantiles, of at least 30 past claims.
_SHARE_LEVELS = (np.arange(8) + 0.5) / 8
_FEWEST_SHARES = 30

_cover_rows = remembered_briefly(Covers.of_large)


@dataclass(frozen=True, eq=False)
class LayerYears:
    """Each year's recoveries at 100%, by line in `columns` and in all in `total`.

    `paid_share` is the share of each year's losses to the layer that its annual terms let through.
    `passed` is the chance of a year in which one loss reaches its top.
    """

    columns: Columns
    total: Array
    paid_share: Array
    passed: float

    def scaled(self, factor: float) -> "LayerYears":
        if factor == 1:
            return self
        columns = {name: factor * column for name, column in self.columns.items()}
        return LayerYears(columns, factor * self.total, self.paid_share, self.passed)


Inuring = Sequence[tuple[Layer, LayerYears]]
"""The layers per claim whose recoveries come off an event first, each with what it pays."""


def layer_years(
    years: Years | Columns,
    layer: Layer,
    inuring: Inuring = (),
    catastrophes: Catastrophes | None = None,
) -> LayerYears:
    """A layer per event applies to what the `inuring` layers per claim leave.

    It alone responds to `catastrophes`, whose single claims are not known. Where the years are
    only totals, those are all that a layer can see.
    """
    if not isinstance(years, Years):
        tally = _Tally(layer, len(next(iter(years.values()))))
        tally.add_sums({name: 0 * column for name, column in years.items() if layer.is_on(name)})
    elif layer.per == "event":
        tally = _Tally(layer, len(years.sets))
        _add_events(tally, years, inuring)
    else:
        tally = _Tally(layer, len(years.sets))
        for line in _lines_under(layer, years):
            places, parts = line.large_claims_above(layer.retention)
            tally.add_losses(line.year_of(places), parts)
            tally.add_sums(_small_losses(line, layer.retention, layer.part_of))
    if catastrophes and layer.per == "event":
        _add_catastrophes(tally, catastrophes)
    return tally.after_annual_terms()


def _add_catastrophes(tally: "_Tally", catastrophes: Catastrophes) -> None:
    layer = tally.layer
    for run in catastrophes.runs:
        year, parts = run.parts_above(layer.retention)
        if covered := {name: part for name, part in parts.items() if layer.is_on(name)}:
            of_run = _Tally(layer, run.length)
            of_run.add_losses(year, covered)
            tally.add_years(of_run, run.serves)


def stop_loss_years(columns: Columns, layer: Layer) -> LayerYears:
    """A stop loss is a layer that sees one loss a year: the total of its lines."""
    year_count = len(next(iter(columns.values())))
    tally = _Tally(layer, year_count)
    parts = {name: column for name, column in columns.items() if layer.is_on(name)}
    tally.add_losses(np.arange(year_count), parts)
    return tally.after_annual_terms()


def share_of(part: Array, whole: Array) -> Array:
    """part / whole, and zero where there is no whole to share."""
    return np.asarray(np.divide(part, whole, out=np.zeros(np.shape(whole)), where=whole > 0))


def _settled(paid: Array, most: float, error: Array) -> Array:
    """`paid`, made exactly nothing or exactly `most` where it is within its rounding `error`."""
    return np.where(paid <= error, 0.0, np.where(paid >= most - error, most, paid))


def _in_layer(layer: Layer, losses: Array) -> Array:
    """`Layer.part_of` for simulated losses, which are only as exact as `PRECISION`."""
    part = np.where(losses >= layer.top * (1 - PRECISION), layer.width, layer.part_of(losses))
    return np.where(losses <= layer.retention * (1 + PRECISION), 0.0, part)


class _Tally:
    """Adds up the losses to one layer, by line and year."""

    def __init__(self, layer: Layer, year_count: int) -> None:
        self.layer, self.year_count = layer, year_count
        self.columns: Columns = {}
        self.is_passed = np.zeros(year_count, dtype=bool)
        # A loss that ends inside the layer brings its whole rounding error in with it.
        self.ending_inside = np.zeros(year_count)

    def add_losses(self, year: np.ndarray, parts: Columns, times: Array | float = 1.0) -> None:
        """Ground-up losses, each in its `year`, made of the lines' `parts`, and so many `times`.

        The lines share what the layer takes of a loss as they share the loss.
        """
        losses = np.asarray(sum(parts.values()))
        in_layer = _in_layer(self.layer, losses)
        is_total_loss = in_layer == self.layer.width
        self.is_passed[year[is_total_loss]] = True
        if self.layer.has_annual_terms:
            ends_inside = (in_layer > 0) & ~is_total_loss
            self.ending_inside += self._by_year(year, times * losses * ends_inside)
        taken = share_of(times * in_layer, losses)
        self.add_sums({name: self._by_year(year, taken * part) for name, part in parts.items()})

    def add_sums(self, sums: Columns) -> None:
        """Yearly amounts that lie in the layer already."""
        for name, column in sums.items():
            self.columns[name] = self.columns.get(name, 0.0) + column

    def add_years(self, other: "_Tally", chosen: np.ndarray) -> None:
        """For each year, the losses of the `chosen` year of another tally."""
        self.add_sums({name: column[chosen] for name, column in other.columns.items()})
        self.is_passed |= other.is_passed[chosen]
        self.ending_inside += other.ending_inside[chosen]

    def after_annual_terms(self) -> LayerYears:
        """The lines bear the aggregate deductible and the annual limit pro rata."""
        layer, passed = self.layer, float(self.is_passed.mean())
        in_layer = np.asarray(sum(self.columns.values()))
        if not layer.has_annual_terms:
            return LayerYears(self.columns, in_layer, np.broadcast_to(1.0, self.year_count), passed)
        # Losses beyond the annual limit cannot matter, however large they are.
        counted = np.minimum(in_layer, layer.aggregate_deductible + layer.annual_limit)
        error = PRECISION * (counted + self.ending_inside)
        total = _settled(layer.recovered(in_layer), layer.annual_limit, error)
        paid_share = share_of(total, in_layer)
        columns = {name: paid_share * column for name, column in self.columns.items()}
        return LayerYears(columns, total, paid_share, passed)

    def _by_year(self, year: np.ndarray, amounts: Array) -> Array:
        return np.asarray(np.bincount(year, amounts, self.year_count), float)


@dataclass(frozen=True, eq=False)
class _CoveredLine:
    """A simulated line, with the `names` of those of its columns that a layer is on.

    A line has one column, or one for each cover where covers share its claims. A claim's "place"
    is its index in the flattened `drawn.large`, which has a row a rank and a column a year.
    """

    drawn: LineYears
    model: Line
    names: tuple[str, ...]

    def year_of(self, places: np.ndarray) -> np.ndarray:
        return np.asarray(places % len(self.drawn.small))

    def large_claims(self) -> Columns:
        """Each column's part of every large claim, as new arrays in double precision."""
        if (covers := self.model.covers) is None:
            return {self.model.name: self.drawn.large.astype(float)}
        return self._shared(covers, self.drawn.large, _cover_rows(covers, self.drawn))

    def large_claims_above(self, amount: float) -> tuple[np.ndarray, Columns]:
        """The places of the large claims above `amount`, and each column's part of them."""
        places = np.flatnonzero(self.drawn.large > amount)
        claims = self.drawn.large.take(places).astype(float)
        if (covers := self.model.covers) is None:
            return places, {self.model.name: claims}
        return places, self._shared(covers, claims, _cover_rows(covers, self.drawn).take(places))

    def _shared(self, covers: Covers, claims: np.ndarray, rows: np.ndarray) -> Columns:
        return {
            name: claims * covers.shares[:, covers.names.index(name)].take(rows)
            for name in self.names
        }


def _lines_under(layer: Layer, years: Years) -> Iterator[_CoveredLine]:
    for drawn, model in zip(years.lines, years.book.lines, strict=True):
        columns = (model.name,) if model.covers is None else model.covers.names
        if names := tuple(filter(layer.is_on, columns)):
            yield _CoveredLine(drawn, model, names)


# Layers that reach among the small claims


def _small_losses(line: _CoveredLine, retention: float, part: PartOfClaim) -> Columns:
    """Each year's sum of part(claim) over the small claims. Empty if none can pass `retention`."""
    drawn = line.drawn
    if not (reached := _years_reached(drawn, retention, line.model)).size:
        return {}
    # The layer sees `shares` of a claim, each as likely, and its columns bear it by `weights`.
    past_shares, weights = line.model.share_kept, np.ones(1)
    if (covers := line.model.covers) is not None:
        chosen = [covers.names.index(name) for name in line.names]
        weights = covers.small[chosen] / (covers.small[chosen].sum() or 1.0)
        if len(chosen) < len(covers.names):
            of_covers = covers.shares[:, chosen].sum(axis=1)
            past_shares = of_covers if past_shares is None else of_covers * past_shares
    shares = np.ones(1) if past_shares is None else _typical_shares(drawn, past_shares, retention)

    def average_part(claims: Array) -> Array:
        return np.asarray(np.mean([part(share * claims) for share in shares], axis=0))

    sums = np.zeros(len(drawn.small))
    sums[reached] = small_part(drawn, reached, average_part)
    return {name: weight * sums for name, weight in zip(line.names, weights, strict=True)}


def _years_reached(line: LineYears, retention: float, model: Line) -> np.ndarray:
    """The years in which a small claim can exceed `retention`."""
    limits = line.sizes.limits
    if retention >= limits.largest:
        return np.empty(0, np.intp)
    # No small claim exceeds the least of the large ones before its policy limit. The amount paid
    # on that claim will serve, unless a limit or a surplus treaty can have cut it.
    may_be_cut = limits.amounts[0] <= retention * (1 + PRECISION) or model.share_kept is not None
    bound = look_up(line.sizes.table, line.edge) if may_be_cut else line.large[-1]
    return np.flatnonzero((bound > retention) & (line.small > 0))


def _typical_shares(line: LineYears, past_shares: Array, retention: float) -> Array:
    """Quantiles of the share that a layer sees of the small past claims above `retention`.

    `past_shares` has one for each past claim, largest first. The quantiles are weighted by amount.
    """
    count = len(past_shares)
    amounts = np.interp((np.arange(count) + 0.5) / count, CHANCES, line.sizes.table[0])
    first_small = small_past_claims(count, float(line.rate.mean())).start
    end = max(np.count_nonzero(amounts > retention), first_small + _FEWEST_SHARES)
    shares, weights = past_shares[first_small:end], amounts[first_small:end]
    return np.asarray(np.quantile(shares, _SHARE_LEVELS, weights=weights, method="inverted_cdf"))


def small_part(line: LineYears, years: np.ndarray, part: PartOfClaim) -> Array:
    """For these years, the sum of part(claim) over the small claims, given what those sum to.

    Write S for the sum of the small claims x, and L for the sum of their parts p(x). Both are
    compound Poisson, so with E the expected sum over a year's small claims,

        Var S = E x²,   Var L = E p²,   Cov(S, L) = E xp.

    They are taken as jointly normal. L is then its regression on S, plus a residual:

        L = E p + slope (S - E x) + residual,   slope = Cov(S, L) / Var S,
        Var residual = Var L - slope² Var S.

    The normal shape costs little. A layer that reaches this low is hit by all of the year's large
    claims too, and the residual is small beside what they put in it.
    """
    rate, edge, small_sum = line.rate[years], line.edge[years], line.small[years]

    def expected(function: PartOfClaim) -> Array:
        return rate * line.sizes.small_moments(function, edge)

    variance_of_sum = expected(np.square)
    slope = share_of(expected(lambda x: x * part(x)), variance_of_sum)
    regression = expected(part) + slope * (small_sum - expected(np.positive))
    centre = regression.clip(0, small_sum)
    residual_variance = expected(lambda x: part(x) ** 2) - slope**2 * variance_of_sum
    spread = np.sqrt(np.maximum(residual_variance, 0))

    # One normal score serves every layer of a year, and says whether its sum came from fewer and
    # larger claims than usual. High layers then get more and low ones less, so that a tower's parts
    # still add up. The direction is that of the residual's covariance with the sum of squares.
    # The score is borrowed from the year before, whose luck is independent of this year's.
    score = line.luck.small[years - 1]
    direction = np.sign(expected(lambda x: x * x * part(x)) - slope * expected(lambda x: x * x * x))
    residual = direction * spread * score

    # L lies between 0 and S. Cutting the residual alike on both sides keeps its mean at zero.
    room = np.minimum(centre, small_sum - centre)
    return np.asarray(centre + residual.clip(-room, room))


# Layers per event


@dataclass(frozen=True, eq=False)
class _Events:
    """The years' events, on a grid with a row for each of a year's events and a column a year.

    `counts` has each event's number of claims. The last row pools the year's lesser events, which
    are taken as equal. `places` are those in the flattened grid that hold an event; for each,
    `year` is its year, and `repeats` the number of equal events that it pools.
    """

    counts: Array
    places: np.ndarray
    year: np.ndarray
    repeats: Array


def _events_of(years: Years) -> _Events:
    year_count = len(years.sets)
    counts, repeats = np.zeros((1, year_count)), np.ones((1, year_count))
    if (drawn := years.events) is not None:
        counts = np.vstack([drawn.large, drawn.small])
        repeats = np.ones_like(counts)
        if drawn.small.any():
            repeats[-1] = np.maximum(drawn.expected_small(np.ones_like), 1)
    places = np.flatnonzero(counts)
    return _Events(counts, places, places % year_count, repeats.take(places))


def _add_events(tally: _Tally, years: Years, inuring: Inuring) -> None:
    """Add the losses of whole events, and of every other claim as an event of its own.

    The years hold how many claims each event has, but not which. An event's claims are like any
    others of their line. So each large claim falls in the event with a chance of

        the event's claims in this line / the line's expected claims in that year,

    and the same share of the small claims' sum does, on average.
    """
    layer, events = tally.layer, _events_of(years)
    event_losses: Columns = {}
    for line in _lines_under(layer, years):
        large, small = _left_by(inuring, years, line)
        chance_per_count = line.model.event_share / line.drawn.rate
        in_events, event_of_claim = _large_claims_in_events(line, events, chance_per_count)
        usual_share = events.counts.take(events.places) * chance_per_count[events.year]
        small_share = _scattered(line.drawn, events, usual_share)
        for name, claims in large.items():
            of_large = np.bincount(event_of_claim, claims.take(in_events), events.counts.size)
            of_small = small_share * small[name][events.year]
            event_losses[name] = of_large.take(events.places) + of_small
            claims.put(in_events, 0.0)  # which leaves the claims of no event

        alone = np.flatnonzero(np.asarray(sum(large.values())) > layer.retention)
        parts = {name: claims.take(alone) for name, claims in large.items()}
        tally.add_losses(line.year_of(alone), parts)

        under = [other for other, _ in inuring if all(map(other.is_on, line.names))]
        small_alone = _small_losses(line, layer.retention, _part_after(layer, under))
        share_outside = (1 - np.bincount(events.year, small_share, tally.year_count)).clip(0)
        tally.add_sums({name: share_outside * sums for name, sums in small_alone.items()})
    each_event = {name: pooled / events.repeats for name, pooled in event_losses.items()}
    tally.add_losses(events.year, each_event, events.repeats)


def _large_claims_in_events(
    line: _CoveredLine, events: _Events, chance_per_count: Array
) -> tuple[np.ndarray, np.ndarray]:
    """The places of the large claims that fall in an event, and that event's place on the grid.

    A year's events lie end to end from zero, each as long as its chance of holding a given claim.
    The claim's uniform lands in one of them, or beyond them all.
    """
    uniforms, ends = line.drawn.uniforms(_FOR_EVENT_OF_CLAIM), events.counts.cumsum(axis=0)
    places = np.flatnonzero((uniforms < ends[-1] * chance_per_count) & (line.drawn.large > 0))
    year = line.year_of(places)
    landed_at = uniforms.take(places) / chance_per_count[year]
    events_passed = sum(end[year] <= landed_at for end in ends[:-1])
    return places, events_passed * len(chance_per_count) + year


def _scattered(line: LineYears, events: _Events, usual_share: Array) -> Array:
    """Each event's share of its year's small claims, which varies about `usual_share`.

    If each claim falls in the event with chance q, the share has mean q and variance
    q (1 - q) g. Here g is the claims' sum of squares over their squared sum: 1 / n for n equal
    claims, and never above 1. The share is drawn as a lognormal with that mean and variance.
    """
    squares, squared_sum = line.expected_small(np.square), line.small**2
    # The cap comes before the division, since the sum that was drawn can be as low as zero.
    graininess = share_of(squares, np.maximum(squared_sum, squares)).clip(0)[events.year]
    relative_variance = share_of(graininess * (1 - usual_share).clip(0), usual_share)
    log_variance = np.log1p(relative_variance)
    uniforms = line.uniforms(_FOR_SCATTER).take(events.places, mode="wrap")
    scores = special.ndtri(uniforms.clip(_LEAST_UNIFORM))
    shares = usual_share * np.exp(np.sqrt(log_variance) * scores - log_variance / 2)
    # Together a year's events hold no more than all of its small claims.
    return np.asarray(shares / np.maximum(np.bincount(events.year, shares), 1)[events.year])


def _left_by(inuring: Inuring, years: Years, line: _CoveredLine) -> tuple[Columns, Columns]:
    """The line's large claims and its sums of small ones, after the `inuring` recoveries."""
    large = line.large_claims()
    totals = {name: years.columns[name] for name in line.names}
    for layer, paid in inuring:
        for covered in _lines_under(layer, years):
            if covered.drawn is not line.drawn:
                continue
            places, parts = covered.large_claims_above(layer.retention)
            losses = np.asarray(sum(parts.values()))
            # Annual terms cut all of a year's recoveries alike, since its claims have no order.
            paid_share = layer.share * paid.paid_share[line.year_of(places)]
            recovered = share_of(paid_share * _in_layer(layer, losses), losses)
            for name in large.keys() & parts.keys():
                left = large[name].take(places) - recovered * parts[name]
                large[name].put(places, left.clip(0))
                totals[name] = totals[name] - layer.share * paid.columns[name]
    small = {name: (totals[name] - large[name].sum(axis=0)).clip(0) for name in line.names}
    return large, small


def _part_after(layer: Layer, under: Sequence[Layer]) -> PartOfClaim:
    """The layer's part of a claim, once the layers `under` it have paid theirs."""
    return lambda x: layer.part_of(x - sum(other.share * other.part_of(x) for other in under))
