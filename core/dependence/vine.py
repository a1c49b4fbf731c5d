"""A D-vine copula on ranks, fitted tree by tree (Aas, Czado, Frigessi and Bakken).

The lines stand in a row. The first tree joins neighbours, the second joins lines two apart given
the one between them, and so on.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..arguments import generator, whole_number
from ..conventions import Array
from ..errors import InputError
from ..progress import Progress, steps, watched_by
from .kendall import kendall_matrix
from .ranks import as_frame, pseudo_observations
from .ties import HEAVY_TIES, tie_chance, tie_reach
from .vine_pairs import (
    DEFAULT_FAMILIES,
    PairCopula,
    best_pair_copula,
    checked_families,
    paired_ranges,
    side_by_side,
    vinecopulib,
)

MAX_LINES = 12
_NEAR_PERFECT_TAU = 0.95

Link = tuple[int, int, tuple[int, ...]]
"""Two columns, and the columns on which they are conditioned."""
Conditionals = dict[tuple[int, frozenset[int]], Array]
"""F(column | other columns): one row, or under heavy ties a row for each end of a range."""


@dataclass(frozen=True)
class Edge:
    """The copula of two columns given others, all by position in `Vine.columns`."""

    first: int
    second: int
    given: tuple[int, ...]
    copula: PairCopula

    @property
    def tree(self) -> int:
        return len(self.given) + 1


@dataclass(frozen=True)
class Vine:
    """A fitted D-vine. `order` is the row of columns; `notes` says where to take care."""

    columns: tuple[Hashable, ...]
    order: tuple[Hashable, ...]
    edges: tuple[Edge, ...]
    n: int
    notes: tuple[str, ...] = ()

    def __repr__(self) -> str:
        lines = [f"D-vine {' - '.join(map(str, self.order))}, fitted to {self.n:,} rows"]
        for edge in (edge for edge in self.edges if edge.tree == 1):
            pair = f"{self.columns[edge.first]} and {self.columns[edge.second]}"
            lines.append(f"{pair}: {edge.copula.label}, tau {edge.copula.tau:.2f}")
        lines.append(f"log-likelihood {self.loglik:,.1f}, AIC {self.aic:,.1f}, over all trees")
        return "\n  ".join([*lines, *self.notes])

    @property
    def loglik(self) -> float:
        """The sum of the pair copulas' log-likelihoods."""
        return sum(edge.copula.loglik for edge in self.edges)

    @property
    def n_parameters(self) -> int:
        return sum(len(edge.copula.parameters) for edge in self.edges)

    @property
    def aic(self) -> float:
        """2 k - 2 loglik, for k parameters. Lower is better."""
        return 2 * self.n_parameters - 2 * self.loglik

    def sample(self, n: int, seed: int | np.random.Generator | None = 0) -> pd.DataFrame:
        """`n` independent draws on the uniform scale, with the columns of the fitted frame."""
        shape = len(self.columns), whole_number(n, "number of draws", 1)
        independent = generator(seed).random(shape)
        return pd.DataFrame(self.from_independent(independent).T, columns=list(self.columns))

    def from_independent(self, uniforms: Array) -> Array:
        """The inverse Rosenblatt transform of independent uniforms, columns by draws."""
        row = [self.columns.index(name) for name in self.order]
        copulas = {(edge.first, edge.second): edge.copula for edge in self.edges}
        dependent = np.empty_like(uniforms)
        # Going leftwards, later[j] holds F(column j | the columns drawn since j).
        later: dict[int, Array] = {}
        for column in reversed(row):
            value = uniforms[column]
            for other, known in later.items():
                copula = copulas[column, other]
                value = copula.first_given_second(value, known)
                if column != row[0]:
                    later[other] = copula.bicop().hfunc1(side_by_side(value, known))
            dependent[column] = later[column] = value
        return dependent


def fit_vine(
    frame: pd.DataFrame | ArrayLike,
    order: Sequence[Hashable] | None = None,
    families: Iterable[str] | None = None,
    *,
    progress: Progress | None = None,
) -> Vine:
    """Fit a D-vine to ranks, choosing each pair's family and rotation by AIC.

    Args:
        frame: 2 to 12 columns, a line each, with at least 10 complete rows.
        order: The column names. By default it maximises the sum of |Kendall's tau| of neighbours.
        families: By default gaussian, t, clayton, gumbel and frank; also joe, bb1, independence.
        progress: Called with the share done and the step in hand.
    """
    frame = as_frame(frame) if isinstance(frame, dict) else frame
    ranks = pseudo_observations(frame)
    columns = _checked_names(frame, ranks)
    allowed = checked_families(DEFAULT_FAMILIES if families is None else families)
    taus = kendall_matrix(ranks)
    row = strongest_path(np.abs(taus)) if order is None else _positions(order, columns)
    links = list(_links(row))
    with watched_by(progress):
        edges = fit_edges(ranks, links, lambda _, pairs: best_pair_copula(pairs, allowed))
    notes = (*_tie_notes(ranks, columns), *_perfect_notes(taus, columns))
    return Vine(columns, tuple(columns[i] for i in row), edges, len(ranks), notes)


def fit_edges(
    ranks: Array,
    links: Sequence[Link],
    fit: Callable[[int, Array], PairCopula],
) -> tuple[Edge, ...]:
    """Fit any vine's links in turn; `fit` gets each link's position and its pairs."""
    known: Conditionals = {(i, frozenset()): _ranges(column) for i, column in enumerate(ranks.T)}
    edges = []
    for position, (first, second, given) in enumerate(steps(links, "Fitting the vine")):
        condition = frozenset(given)
        left, right = known[first, condition], known[second, condition]
        pairs = paired_ranges(left, right)
        edges.append(Edge(first, second, given, fit(position, pairs)))
        bicop = edges[-1].copula.bicop(pairs)
        known[first, condition | {second}] = _in_order(
            [bicop.hfunc2(paired_ranges(np.array([end] * len(left)), right)) for end in left]
        )
        known[second, condition | {first}] = _in_order(
            [bicop.hfunc1(paired_ranges(left, np.array([end] * len(right)))) for end in right]
        )
    return tuple(edges)


def _ranges(ranks: Array) -> Array:
    reach = tie_reach(ranks)
    return np.array([ranks + reach, ranks - reach] if reach.any() else [ranks])


def _in_order(ends: list[Array]) -> Array:
    """Rounding must not lift a lower end above its upper."""
    return np.minimum(ends, ends[0])


def as_vinecop(vine: Vine) -> Any:
    """The same model as a pyvinecopulib `Vinecop`."""
    library = vinecopulib()
    structure = library.DVineStructure([vine.columns.index(name) + 1 for name in vine.order])
    trees = [
        [edge.copula.bicop() for edge in vine.edges if edge.tree == tree]
        for tree in range(1, len(vine.columns))
    ]
    return library.Vinecop.from_structure(structure=structure, pair_copulas=trees)


def strongest_path(strength: Array) -> list[int]:
    """The path through all nodes with the greatest sum of strengths (Held and Karp; exact)."""
    size = len(strength)
    bits = 1 << np.arange(size)
    # best[visited, last] is the strongest path through the set `visited` that ends at `last`.
    best = np.full((1 << size, size), -np.inf)
    best[bits, np.arange(size)] = 0.0
    for visited in range(1, 1 << size):
        rest = np.flatnonzero((visited & bits) == 0)
        best[visited | bits[rest], rest] = (best[visited, :, None] + strength[:, rest]).max(axis=0)

    visited = (1 << size) - 1
    path = [int(best[visited].argmax())]
    while len(path) < size:
        visited ^= 1 << path[-1]
        path.append(int((best[visited] + strength[:, path[-1]]).argmax()))
    return path if path[0] < path[-1] else path[::-1]


def _links(row: Sequence[int]) -> Iterator[Link]:
    for gap in range(1, len(row)):
        for start in range(len(row) - gap):
            yield row[start], row[start + gap], tuple(row[start + 1 : start + gap])


def _checked_names(frame: pd.DataFrame | ArrayLike, ranks: Array) -> tuple[Hashable, ...]:
    width = ranks.shape[1] if ranks.ndim == 2 else 1
    if not 2 <= width <= MAX_LINES:
        raise InputError(
            f"A vine joins 2 to {MAX_LINES} lines, not {width}.",
            "Add another line." if width < 2 else "Merge or leave out the smallest lines.",
        )
    names = tuple(frame.columns) if isinstance(frame, pd.DataFrame) else tuple(range(width))
    if len(set(names)) < width:
        raise InputError("Two columns have the same name.", "Give each line its own name.")
    return names


def _positions(order: Sequence[Hashable], columns: tuple[Hashable, ...]) -> list[int]:
    names = list(order) if isinstance(order, Iterable) else [order]
    if len(names) != len(columns) or any(column not in names for column in columns):
        raise InputError(
            "The order does not name each line exactly once.",
            f"Arrange these: {', '.join(map(str, columns))}.",
        )
    return [columns.index(name) for name in names]


def _tie_notes(ranks: Array, columns: tuple[Hashable, ...]) -> Iterator[str]:
    for name, column in zip(columns, ranks.T, strict=True):
        if tie_chance(column) >= HEAVY_TIES:
            share = np.unique(column, return_counts=True)[1].max() / len(column)
            yield (
                f"{share:.0%} of the values of {name} are equal. Tied values count as a range of "
                "ranks, so its dependence on the other lines is measured only roughly."
            )


def _perfect_notes(taus: Array, columns: tuple[Hashable, ...]) -> Iterator[str]:
    for i, j in np.argwhere(np.triu(np.abs(taus), 1) >= _NEAR_PERFECT_TAU):
        yield (
            f"{columns[i]} and {columns[j]} are almost perfectly dependent (Kendall's tau "
            f"{taus[i, j]:.3f}), so the log-likelihood means little. Check that one is not "
            "derived from the other."
        )
