"""Reserve risk: how far the reserves for past claims could prove short within a year."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ...data.aside.triangles import Triangle
from ...errors import InputError
from ...formats import percent
from ...risk.reserves.chain_ladder import ChainLadder
from ...risk.standard_formula import SEGMENTS
from ...study.capital.settings import STANDARD_LEVEL
from ...study.catastrophes.results import shares_of
from ...study.figures import KeyFigure
from ...study.formula.settings import known_segment, segment_of
from ...study.next_year.results import calendar_of
from ...study.reserves.edits import without_given_reserves
from ...study.reserves.risk import (
    LineReserves,
    given_for,
    known_reserves,
    line_capital,
    reserve_capital,
    reserve_lines,
    run_off,
    segment_deviation,
)
from ...study.reserves.settings import ReserveSettings
from ...study.study import Study
from ..next_year.wording import named
from ..values import Answer, Caution, Choice, Remedy, ResultTable

WHOLE_BOOK = "Whole book"
SHORT_RESERVES, NO_CASE_RESERVES = "booked below estimate", "case reserves left out"
_BASES = {"file": "The file's triangle", "triangle": "Your triangle"}
_CRUMB = 1e-9
_FALLS_IF_PAID = 0.15
"""The largest share of a triangle's steps that recoveries are taken to explain."""
_FAR_BELOW = 0.9
"""A booked reserve under this share of the chain ladder's is questioned."""
_PLAUSIBLE = 0.005, 50
"""Beyond these multiples of a year's claims, what was given may be in another unit."""


def name_of(line: str | None) -> str:
    return WHOLE_BOOK if line is None else line


def required_reserves(study: Study) -> tuple[LineReserves, ...]:
    if not (known := known_reserves(study)):
        raise InputError(
            "No reserves are known, so the capital is for next year's claims only.",
            "Give a triangle or a booked reserve on the Reserves page, or load several years' "
            "loss runs with the final cost estimated.",
        )
    return known


def has_reserves(study: Study) -> bool:
    return bool(known_reserves(study))


def reserve_figures(study: Study) -> tuple[KeyFigure, ...]:
    """Empty where no reserves are known."""
    held, needed = run_off(study), reserve_capital(study)
    if held is None or needed is None:
        return ()
    money, share = study.money, study.reserves.reinsured
    whose = f"After the {percent(share, 2)} reinsured" if share else "Before reinsurance"
    rise = "The 1-in-200 rise in one year"
    return (
        KeyFigure("Reserves", held.amount, money(held.amount), whose, "reserves"),
        KeyFigure("Reserve risk", needed, money(needed), rise, "reserve_capital"),
    )


def risk_answer(study: Study) -> Answer:
    required_reserves(study)
    reserves, risk = reserve_figures(study)
    said = (
        f"There is a 1 in 200 chance that the reserves of {reserves.text} rise by more than "
        f"{risk.text} within a year. This reserve risk is part of the capital needed."
    )
    return Answer((reserves, risk), said, risk_cautions(study))


def basis_words(study: Study, found: LineReserves) -> str:
    if found.basis != "segment":
        return _BASES[found.basis]
    deviation = percent(segment_deviation(study, found.line), 2)
    segments = {segment_of(study.formula, line) for line in shares_of(study, found.line)}
    whose = SEGMENTS[min(segments)].name if len(segments) == 1 else "The lines' segments"
    return f"{whose}: {deviation}"


def risk_table(study: Study) -> ResultTable:
    known, share = required_reserves(study), study.reserves.reinsured
    rows = [_risk_row(study, found) for found in known]
    if len(rows) > 1 or share:
        reserves, risk = (figure.value for figure in reserve_figures(study))
        title = "After reinsurance" if share else "All lines together"
        rows.append({"Line": title, "Reserves": reserves, "Reserve risk": risk})
    frame = pd.DataFrame(rows).dropna(axis="columns", how="all")
    note = "Reserve risk is the rise in one year that is exceeded 1 time in 200."
    if any(found.ladder for found in known):
        note += (
            " The errors are standard errors: Mack's to ultimate, and Merz and Wüthrich's over "
            "one year. On real triangles the textbook error is too small, so the error used is "
            "larger."
        )
    if adverse := [name_of(each.line) for each in known if each.ladder and each.ladder.is_drifting]:
        note += (
            " It is larger still where the latest diagonal developed more than expected: "
            f"{named(adverse)}."
        )
    if any(found.basis == "file" and not found.is_booked for found in known):
        note += " Reserves from the file are this page's ultimate less what is paid."
    if len(known) > 1:
        note += " The lines' changes are 50% correlated, so together they need less than their sum."
    kinds = {name: "money" for name in frame if name not in ("Line", "Error from")}
    return ResultTable("Reserve risk over one year, at 99.5%", frame, kinds, note)


def _risk_row(study: Study, found: LineReserves) -> dict[str, Any]:
    ladder = found.ladder
    return {
        "Line": name_of(found.line),
        "Reserves": found.amount,
        "Chain-ladder reserve": ladder and ladder.reserve,
        "Mack's error": ladder and ladder.mack_error,
        "One-year error": ladder and ladder.one_year_error,
        "Error used": found.error,
        "Reserve risk": line_capital(found, STANDARD_LEVEL),
        "Error from": basis_words(study, found),
    }


def ladders(study: Study) -> dict[str | None, ChainLadder]:
    return {found.line: found.ladder for found in known_reserves(study) if found.ladder}


def ladder_table(study: Study, line: str | None = None) -> ResultTable:
    """Of `line`, or else of the line in view, or else of the first that has a triangle."""
    if not (found := ladders(study)):
        raise InputError(
            "There is no triangle for the chain ladder.", "Give one on the Reserves page."
        )
    line = next((each for each in (line, study.line) if each in found), next(iter(found)))
    ladder = found[line]
    titles = {
        "latest": "Latest",
        "ultimate": "Ultimate",
        "reserve": "Still to come",
        "mack_error": "Mack's error",
        "one_year_error": "One-year error",
    }
    years = ladder.by_origin[list(titles)].rename(index=str)
    errors = ladder.mack_error, ladder.one_year_error
    years.loc["All years"] = [*years.iloc[:, :3].sum(), *errors]
    frame = years.rename(columns=titles).rename_axis("Year").reset_index()
    frame.insert(2, "Factor to ultimate", frame["Ultimate"] / frame["Latest"])
    factors = ", ".join(f"{factor:.3f}" for factor in ladder.factors)
    note = f"The factors from each age to the next are {factors}. There is no tail beyond them."
    if (case := ladder.reserve - years.loc["All years", "reserve"]) > _CRUMB * ladder.ultimate:
        note += f" The reserve also holds case reserves of {study.money(case)}."
    if (triangle := given_for(study, line).triangle) is not None:
        note = " ".join([*triangle.notes, note])
    kinds = dict.fromkeys(titles.values(), "money")
    return ResultTable(f"Chain ladder: {name_of(line)}", frame, kinds, note)


def risk_cautions(study: Study) -> tuple[Caution, ...]:
    known = known_reserves(study)
    found = [caution for each in known for caution in _about_a_line(study, each)]
    return (*_about_the_lines(study, known), *found)


def _about_the_lines(study: Study, known: tuple[LineReserves, ...]) -> Iterator[Caution]:
    lines, covered = reserve_lines(study), [found.line for found in known]
    if gone := [line for line in study.reserves.lines if line not in lines]:
        yield Caution(
            f"Reserves were given for {named(gone)}, which the book no longer has as a line. They "
            "are in no figure.",
            True,
            "reserves of a missing line",
            (Remedy("Remove them", partial(_without, lines=tuple(gone))),),
        )
    lacking = [str(line) for line in lines if line not in covered]
    if known and None not in covered and lacking:
        yield Caution(
            f"No reserves are known for {named(lacking)}, so they add no reserve risk.",
            cause="reserves in part",
        )


def _without(study: Study, lines: tuple[str, ...]) -> Study:
    for line in lines:
        study = without_given_reserves(study, line)
    return study


def _about_a_line(study: Study, found: LineReserves) -> Iterator[Caution]:
    money, name, ladder = study.money, name_of(found.line), found.ladder
    if found.why_no_ladder:
        yield Caution(
            f"{name}: the chain ladder cannot use the file's triangle, so reserve risk takes the "
            f"standard deviation of the line's segment. {found.why_no_ladder}",
            cause="no chain ladder",
        )
    lines = shares_of(study, found.line)
    if found.basis == "segment" and not all(known_segment(study.formula, n) for n in lines):
        yield Caution(
            f"{name}: no segment is chosen, so reserve risk takes a cautious standard deviation of "
            f"{percent(segment_deviation(study, found.line), 2)}. Choose the segment on the "
            "Reserves page.",
            cause="no segment",
        )
    if ladder and found.is_booked and found.amount < _FAR_BELOW * ladder.reserve:
        shortfall = ladder.reserve - found.amount
        yield Caution(
            f"{name}: the booked reserve is {money(shortfall)} below the chain ladder's "
            f"{money(ladder.reserve)}. Reserve risk takes the booked reserve as right on "
            "average, so any shortfall comes off the surplus as well.",
            shortfall > found.error,
            SHORT_RESERVES,
        )
    yield from _about_what_was_given(study, found)


def _about_what_was_given(study: Study, found: LineReserves) -> Iterator[Caution]:
    claims, money, name = study.recorded, study.money, name_of(found.line)
    given = given_for(study, found.line)
    if given.triangle is not None and given.paid is None and given.booked is None:
        yield from _about_case_reserves(found, given.triangle)
    if given.triangle is not None and claims.has_dates:
        last, file_ends = given.triangle.origins[-1][:4], calendar_of(study).years[-1]
        if last.isdecimal() and len(last) == 4 and 0 < file_ends - int(last) < 100:
            yield Caution(
                f"{name}: the triangle's last year is {last}, but the claims go on to {file_ends}. "
                "Unless the line stopped then, give a later triangle.",
                cause="old triangle",
            )
    lines = [line for line in shares_of(study, found.line) if line in claims.lines]
    if not (given and claims.years and lines):
        return
    yearly = sum(float(claims.line(line).amounts.sum()) for line in lines) / claims.years
    amounts = [given.booked] if given.booked else []
    if given.triangle is not None and found.ladder is not None:
        amounts.append(_yearly_ultimate(found.ladder))
    if not all(_PLAUSIBLE[0] * yearly <= amount <= _PLAUSIBLE[1] * yearly for amount in amounts):
        yield Caution(
            f"{name}: the reserves are {money(found.amount)}, against claims of "
            f"{money(yearly)} a year on file. Check that both are in the same unit.",
            True,
            "unit of reserves",
        )


def _about_case_reserves(found: LineReserves, triangle: Triangle) -> Iterator[Caution]:
    """Paid amounts seldom fall. Without what is paid, an incurred triangle gives only the IBNR."""
    steps = np.diff(triangle.cells())
    if found.amount <= 0 or (steps[~np.isnan(steps)] < 0).mean() > _FALLS_IF_PAID:
        yield Caution(
            f"{name_of(found.line)}: the triangle looks like one of incurred amounts, so its "
            "reserve leaves out the case reserves. Give the total paid so far, or the booked "
            "reserve, on the Reserves page.",
            found.amount <= 0,
            NO_CASE_RESERVES,
        )


def _yearly_ultimate(ladder: ChainLadder) -> float:
    return float(np.mean(ladder.by_origin["ultimate"]))


def risk_choices(study: Study) -> list[Choice]:
    settings, known = study.reserves, known_reserves(study)
    made = [
        Choice(
            f"Reserves of {name_of(found.line)}",
            f"{study.money(found.amount)}{', as booked' * found.is_booked}",
            not given_for(study, found.line),
            f"Error from: {basis_words(study, found)}.",
        )
        for found in known
    ]
    if not settings.from_file:
        made.append(Choice("Reserves from the file's history", "Switched off", False))
    if not known:
        return made
    is_usual = settings.correlation == ReserveSettings().correlation
    return [
        *made,
        Choice("Correlation of reserves with next year", f"{settings.correlation:.0%}", is_usual),
        Choice("Share of reserves reinsured", f"{settings.reinsured:.0%}", not settings.reinsured),
    ]
