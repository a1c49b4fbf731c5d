"""The file's premium as exposure, under whatever the user gives, and loss ratios to it.

Throughout, `line` is a modelled line, or None for the whole book.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...data.premium_sheet import BOOK
from ...data.premiums import Premiums
from ...data.whole_claims import WholeClaims
from ...forecast.assumptions import Assumptions
from ...forecast.calendar import Calendar
from ...frozen import frozen
from ...memo import remembered
from ..data.results import premiums
from ..study import Study

Yearly = Mapping[str, float]


@dataclass(frozen=True)
class FromFile:
    """`assumptions` are those in force. The rest says how the file's premium entered them."""

    assumptions: Assumptions
    lines: tuple[str, ...] = ()
    """Those whose exposure is the file's premium."""
    assumed: tuple[str, ...] = ()
    """Those of them whose next year's premium is taken to be last year's."""
    lacking: tuple[tuple[str, int], ...] = ()
    """Each line that cannot take it, with the first year that has claims and no premium."""
    is_shared_out: bool = False
    """Whether the book's premium was shared among its lines, as their claims are."""


def from_file(study: Study) -> FromFile:
    """The average past year takes no exposure, so it takes no premium either."""
    found = premiums(study.source, study.data)
    if found is None or study.next_year.is_past_average:
        return FromFile(study.next_year)
    return _from_file(found, study.restated.recorded, study.next_year)


def assumptions_in_force(study: Study) -> Assumptions:
    return from_file(study).assumptions


@remembered
def _from_file(found: Premiums, whole: WholeClaims, given: Assumptions) -> FromFile:
    assert whole.claims.window is not None
    calendar = Calendar(whole.claims.window)
    coming, lines = str(calendar.next_year), dict(given.lines)
    taken, assumed, lacking = [], [], []
    for name, premium in _of_modelled_lines(found, whole).items():
        said, rows = given.of(name), calendar.rows(whole.claims.line(name).dates)
        if (rows < 0).all():
            continue
        is_seen = np.array(calendar.observed.any(axis=1))
        is_seen[: rows[rows >= 0].min()] = is_seen[rows.max() + 1 :] = False
        needed = [str(year) for year in calendar.years[is_seen]]
        if set(needed) <= set(said.exposure) and coming in said.exposure:
            continue  # the user's own volume may be in any unit
        if set(needed) <= set(said.exposure):
            premium = {}
        kept = {
            y: value for y, value in premium.items() if calendar.years[0] <= int(y) <= int(coming)
        }
        exposure = {**kept, **said.exposure}
        if missing := [year for year in needed if year not in exposure]:
            lacking.append((name, int(missing[0])))
        elif kept:
            if coming not in exposure:
                exposure[coming] = exposure.get(str(calendar.years[-1]), 0.0)
                assumed.append(name)
            lines[name] = replace(said, exposure=exposure, is_premium=True)
            taken.append(name)
    is_shared_out = BOOK in found.by_year and len(whole.modelled) > 1
    in_force = frozen(replace(given, lines=lines))
    return FromFile(in_force, tuple(taken), tuple(assumed), tuple(lacking), is_shared_out)


def _of_modelled_lines(found: Premiums, whole: WholeClaims) -> dict[str, Yearly]:
    by_year, claims = found.by_year, whole.claims
    if BOOK in by_year:
        money = {name: claims.line(name).amounts.sum() for name in whole.modelled}
        columns = {name: by_year[BOOK] * part / sum(money.values()) for name, part in money.items()}
    elif len(whole.modelled) == 1 and whole.modelled[0] not in by_year and len(by_year.columns):
        columns = {whole.modelled[0]: by_year.sum(axis=1, min_count=1)}
    else:
        columns = {name: by_year.get(name, pd.Series()) for name in whole.modelled}
    return {
        name: {str(year): float(value) for year, value in column.dropna().items()}
        for name, column in columns.items()
    }


def premium_by_year(study: Study, line: str | None = None) -> pd.Series | None:
    """A whole year's premium for each year, next year last. None unless exposure is premium.

    A line has none of its own where the file gives only the book's.
    """
    taken, modelled = from_file(study), study.restated.recorded.modelled
    if (window := study.recorded.window) is None or line not in (None, *modelled):
        return None
    if line in taken.lines and taken.is_shared_out:
        return None
    said = [taken.assumptions.of(name) for name in (modelled if line is None else (line,))]
    if not all(each.is_premium and each.exposure for each in said):
        return None
    calendar = Calendar(window)
    years = np.append(calendar.years, calendar.next_year)
    columns = pd.DataFrame([each.column("exposure", years) for each in said], columns=years)
    return columns.sum(min_count=1).rename("Premium").rename_axis("Year")


def premium_observed(study: Study, line: str | None) -> pd.Series | None:
    """For each past year, the premium of the part that was observed."""
    if (premium := premium_by_year(study, line)) is None or study.recorded.window is None:
        return None
    observed = premium.iloc[:-1] * Calendar(study.recorded.window).observed.mean(axis=1)
    return observed.where(observed > 0)


def next_loss_ratio(study: Study, line: str | None, cost: float) -> float | None:
    premium = premium_by_year(study, line)
    if premium is None or not premium.iloc[-1] > 0 or not np.isfinite(cost):
        return None
    return cost / float(premium.iloc[-1])


def shared_out(study: Study, exposure: Yearly) -> dict[str, Yearly] | None:
    """Some years of the book's premium, shared among the lines as last year's is.

    None unless every line takes the file's premium and `exposure` leaves some of that standing.
    """
    modelled = study.restated.recorded.modelled
    plain = {name: replace(study.next_year.of(name), exposure={}) for name in modelled}
    taken = from_file(study.edit("next_year", lines=plain))
    if not exposure or len(modelled) < 2 or taken.lines != modelled:
        return None
    own = pd.DataFrame({name: dict(taken.assumptions.of(name).exposure) for name in modelled})
    own = own.sort_index()
    if set(own.index[:-1]) <= set(exposure):
        return None
    own = own.reindex(own.index.union(list(exposure))).fillna(0.0)
    shares = own.div(own.sum(axis=1), axis="index").ffill().bfill()
    return {
        name: {year: float(value * shares[name][year]) for year, value in exposure.items()}
        for name in modelled
    }
