"""The source papers' indexing to a base year, as a way of applying the yearly table's price index.

While it is on, the index is held with the data's preparation, since it changes the claims as
recorded. The yearly table shows and edits it all the same, so there is one place for an index.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ...data.indexing import with_full_tables
from ...data.preparation import Indexing
from ...forecast.assumptions import LineAssumptions
from ..study import AnyStudy, Study
from .results import calendar_of


def is_indexed(study: Study) -> bool:
    return study.data.preparation.indexing.method != "none"


def with_indexing(study: AnyStudy, **changes: Any) -> AnyStudy:
    old = study.data.preparation
    return study.edit("data", preparation=replace(old, indexing=replace(old.indexing, **changes)))


def without_indexing(study: AnyStudy) -> AnyStudy:
    return study.edit("data", preparation=replace(study.data.preparation, indexing=Indexing()))


def _parts(study: Study, line: str | None) -> tuple[str, ...]:
    """Indexing goes by the file's own lines, so a whole claim stands for all its covers."""
    book = study.recorded.book
    return (line,) if line is not None and line in book else book


def index_levels(study: Study, line: str) -> dict[str, float]:
    """By year. A whole claim takes the average of its covers, weighted by their money."""
    indexing, parts = study.data.preparation.indexing, _parts(study, line)
    if indexing.method == "rate":
        indexing = replace(indexing, tables={})
    tables = with_full_tables(indexing, parts, calendar_of(study).window.calendar_years).tables
    years = sorted(set.intersection(*(set(tables[part]) for part in parts)))
    levels = np.array([[tables[part][year] for year in years] for part in parts])
    relative = np.average(levels / levels[:, -1:], axis=0, weights=_money(study, parts))
    return dict(zip(years, (relative * levels[0, -1]).tolist(), strict=True))


def index_rate(study: Study, line: str) -> float | None:
    """The yearly rate that gives the index; None where it is a table."""
    indexing, parts = study.data.preparation.indexing, _parts(study, line)
    if indexing.method != "rate":
        return None
    rates = [indexing.line_rates.get(part, indexing.rate) for part in parts]
    return float(np.average(rates, weights=_money(study, parts)))


def _money(study: Study, lines: tuple[str, ...]) -> list[float]:
    return [study.recorded.line(line).amounts.sum() for line in lines]


def with_index_levels(study: AnyStudy, line: str | None, levels: Mapping[str, float]) -> AnyStudy:
    """The other lines keep their levels, although a rate may have given them."""
    tables = {name: index_levels(study, name) for name in study.recorded.book}
    tables |= {name: dict(levels) for name in _parts(study, line)}
    return with_indexing(study, method="table", tables=tables)


def with_index_rate(study: AnyStudy, line: str, rate: float) -> AnyStudy:
    indexing = study.data.preparation.indexing
    if indexing.method == "rate":
        rates = dict.fromkeys(_parts(study, line), rate)
        return with_indexing(study, line_rates={**indexing.line_rates, **rates})
    years = calendar_of(study).window.calendar_years
    levels = with_full_tables(Indexing("rate", indexing.base_year, rate), [line], years).tables
    return with_index_levels(study, line, levels[line])


def indexed_to_base_year(study: AnyStudy) -> AnyStudy:
    """The price index or inflation given goes to a base year, and no longer to next year."""
    assumed, whole = study.next_year, study.restated.recorded
    # Covers that share a claim take what was said of the whole claim.
    given = {n: assumed.of(whole.modelled[0] if whole.members else n) for n in study.recorded.book}
    rates = {name: said.inflation or 0.0 for name, said in given.items()}
    tables = {name: said.index for name, said in given.items() if said.index}
    indexing = Indexing("table" if tables else "rate", line_rates=rates, tables=tables)
    if tables:
        indexing = with_full_tables(indexing, given, calendar_of(study).window.calendar_years)

    def without_prices(said: LineAssumptions) -> LineAssumptions:
        return replace(said, index={}, inflation=None)

    lines = {name: without_prices(said) for name, said in assumed.lines.items()}
    study = study.edit("next_year", lines=lines, other_lines=without_prices(assumed.other_lines))
    return with_indexing(study, **vars(indexing))


def restated_to_next_year(study: AnyStudy) -> AnyStudy:
    """The reverse: the index to a base year becomes the price index or inflation given."""
    if not is_indexed(study) or study.recorded.window is None:
        return without_indexing(study)
    lines = dict(study.next_year.lines)
    for line in study.restated.recorded.modelled:
        said, rate = study.next_year.of(line), index_rate(study, line)
        index = index_levels(study, line) if rate is None else {}
        lines[line] = replace(said, inflation=rate, index=index)
    return without_indexing(study).edit("next_year", lines=lines)
