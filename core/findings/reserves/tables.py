"""The years up to their ultimate, the triangle, the pattern and the largest open claims.

Throughout, `line` is a modelled line, or None for the whole book.
"""

import numpy as np
import pandas as pd

from ...data.guessing.payments import names_a_claim
from ...errors import InputError
from ...formats import plural
from ...study.next_year.premium import premium_observed
from ...study.next_year.results import calendar_of, lines_in, modelled_lines
from ...study.reserves.doubts import given_factors, recorded_line
from ...study.reserves.methods import method_of
from ...study.reserves.results import development_of, estimated_factors, triangle, ultimates
from ...study.study import Study
from ..exhibits import required
from ..next_year.wording import subject, year_name
from ..values import ResultTable
from .wording import (
    METHOD_TITLES,
    PAID,
    RECORDED,
    ULTIMATE,
    factor_meaning,
    money_words,
    parts,
    shows_payments_only,
)

YEAR, GIVEN, ESTIMATED, IN_FORCE = "Year", "Your factor", "Estimated factor", "Factor in force"
SHARE_OPEN, LOSS_RATIO = "Claims open", "Ultimate loss ratio"
_LARGEST_SHOWN = 15


def require_dates(study: Study) -> None:
    if not study.claims.has_dates:
        raise InputError(
            "The claims have no dates, so they cannot be set out by year.",
            "Choose the date of loss on the Data page.",
        )


def _year_names(study: Study, years: pd.Index) -> list[str]:
    calendar = calendar_of(study)
    return [year_name(calendar, year) for year in years]


def _amounts(study: Study, line: str | None) -> pd.DataFrame:
    """For each year: the counts that the file tells, the parts, and the ultimate."""
    require_dates(study)
    years = ultimates(study, line)
    counts = years[["claims", "open"]].set_axis(["Claims", "Open"], axis="columns")
    counts = counts[[]] if study.claims.are_totals else counts.dropna(axis="columns")
    return counts.join(parts(study, line)).assign(**{ULTIMATE: years["ultimate"]})


def _kinds(frame: pd.DataFrame) -> dict[str, str]:
    return {name: "count" if name in ("Claims", "Open") else "money" for name in frame}


def years_table(study: Study, line: str | None) -> ResultTable:
    frame = _amounts(study, line)
    kinds, names = _kinds(frame), _year_names(study, frame.index)
    frame = pd.concat([frame, frame.sum().to_frame().T], ignore_index=True)
    if (premium := premium_observed(study, line)) is not None:
        frame["Premium"] = np.append(premium, premium.sum())
        frame[LOSS_RATIO] = frame[ULTIMATE] / frame["Premium"]
        kinds |= {"Premium": "money", LOSS_RATIO: "percent"}
    frame.insert(0, YEAR, [*names, "All years"])
    notes = [
        f"Each row is a year of loss, before reinsurance and {money_words(study)}. IBNER means "
        "incurred but not enough reported, and IBNR incurred but not reported."
    ]
    if "Open" in frame:
        notes.append("Open includes any open claims that have no amount yet.")
    lines = [recorded_line(study, name) for name in lines_in(study, line)]
    undated = np.concatenate([each.amounts[np.isnat(np.asarray(each.dates))] for each in lines])
    if len(undated):
        notes.append(
            f"Left out for want of a date: {plural(len(undated), 'claim')}, recorded at "
            f"{study.money(undated.sum())}."
        )
    title = f"From recorded to ultimate: {subject(study, line)}"
    return ResultTable(title, frame, kinds, " ".join(notes))


def lines_table(study: Study) -> ResultTable:
    lines = modelled_lines(study)
    rows = [_amounts(study, line).sum() for line in lines]
    # A line may lack a part that the others have, so the fullest row orders the columns.
    frame = pd.DataFrame(rows)
    frame = frame[max(rows, key=len).index.union(frame.columns, sort=False)]
    kinds = _kinds(frame)
    frame.insert(0, "Line", lines)
    frame["Final cost from"] = [METHOD_TITLES[method_of(study, line)] for line in lines]
    return ResultTable("From recorded to ultimate, by line", frame, kinds)


def _triangle(study: Study, line: str | None) -> pd.DataFrame:
    require_dates(study)
    return required(
        triangle(study, line),
        "The file shows the claims at one date only, so it has no triangle.",
        "Load several years' loss runs, or dated payments, on the Data page.",
    )


def has_triangle(study: Study, line: str | None) -> bool:
    return study.claims.has_dates and triangle(study, line) is not None


def triangle_table(study: Study, line: str | None) -> ResultTable:
    cells = _triangle(study, line)
    frame = cells.rename(columns=str).rename_axis(columns=None)
    kinds = dict.fromkeys(frame, "money")
    frame.insert(0, YEAR, _year_names(study, cells.index))
    what = "Paid" if shows_payments_only(study) else "Incurred"
    if study.recorded.standing.maturity == "closed":
        what = "Closed claims"
    return ResultTable(
        f"{what} by year of loss and age: {subject(study, line)}",
        frame,
        kinds,
        "Amounts are cumulative. Each column is an age, in months from the start of the year.",
    )


def link_ratios_table(study: Study, line: str | None) -> ResultTable:
    cells = _triangle(study, line)
    ratios = {}
    for before, after in zip(cells.columns, cells.columns + 12, strict=True):
        if len(pairs := cells.reindex(columns=[before, after]).dropna()):
            both = pairs.sum()
            ratios[f"{before} to {after}"] = both[after] / both[before] if both[before] else np.nan
    if not ratios:
        raise InputError("The triangle has one age only.", "Load claims of more than one year.")
    return ResultTable(
        f"Age-to-age factors: {subject(study, line)}",
        pd.DataFrame([{"Months": "All years", **ratios}]),
        dict.fromkeys(ratios, "number"),
        "These are the chain ladder's ratios, weighted by amount. They are for comparison only, "
        "and they include late reports.",
    )


def pattern_frame(study: Study, line: str) -> pd.DataFrame:
    """By year of loss. The share of claims that are open is left out where it is unknown."""
    require_dates(study)
    years = ultimates(study, line)
    columns = {
        RECORDED: years["recorded"],
        SHARE_OPEN: _share_open(study, line),
        ESTIMATED: estimated_factors(study, line),
        GIVEN: given_factors(study, line),
        IN_FORCE: years["factor"],
    }
    return pd.DataFrame({name: each for name, each in columns.items() if each is not None})


def _share_open(study: Study, line: str) -> pd.Series | None:
    """Of all the year's claims, with those at nil."""
    run, calendar = recorded_line(study, line).run, calendar_of(study)
    if run is None or run.is_open is None:
        return None
    shares = pd.Series(run.is_open).groupby(calendar.rows(run.dates)).mean()
    return shares.reindex(range(len(calendar.years))).set_axis(calendar.years)


def pattern_table(study: Study, line: str) -> ResultTable:
    frame = pattern_frame(study, line)
    kinds = dict.fromkeys(frame, "number") | {RECORDED: "money", SHARE_OPEN: "percent"}
    frame.insert(0, YEAR, _year_names(study, frame.index))
    note = factor_meaning(study)
    if (tail := study.next_year.of(line).tail_factor) is not None:
        note += f" The factor in force includes a tail factor of {tail:g}."
    return ResultTable(f"Development pattern: {subject(study, line)}", frame, kinds, note)


def has_open_claims(study: Study, line: str | None) -> bool:
    marks = [recorded_line(study, name).is_open for name in lines_in(study, line)]
    return any(each is not None and each.any() for each in marks)


def open_claims_table(study: Study, line: str | None) -> ResultTable:
    if not has_open_claims(study, line):
        raise InputError(
            "No claim with an amount is known to be open.",
            "Choose a column of status, reserve or date closed on the Data page.",
        )
    lines = lines_in(study, line)
    frame = pd.concat([_largest_open(study, name) for name in lines], ignore_index=True)
    frame = frame.nlargest(_LARGEST_SHOWN, RECORDED).dropna(axis="columns", how="all")
    note = "Row is the claim's first row in the file."
    if "Developed" in frame:
        note += (
            " Together the developed amounts stand for the final cost of a year's open claims. "
            "A single one is no forecast of that claim."
        )
    return ResultTable(
        f"The largest open claims: {subject(study, line)}",
        frame if len(lines) > 1 else frame.drop(columns="Line"),
        dict.fromkeys([PAID, RECORDED, "Developed"], "money") | {"Row": "text", "Claim": "text"},
        note,
    )


def _largest_open(study: Study, line: str) -> pd.DataFrame:
    claims, developed = recorded_line(study, line), development_of(study, line)
    if claims.is_open is None or claims.run is None:
        return pd.DataFrame()
    at = np.flatnonzero(claims.is_open)
    at = at[np.argsort(-claims.amounts[at], kind="stable")[:_LARGEST_SHOWN]]
    rows, paid, number = claims.run.rows[at], claims.run.paid, _claim_number_column(study)
    columns = {
        "Line": line,
        "Row": study.source.row_names(rows),
        "Claim": None if number is None else _as_written(study.source.frame[number].iloc[rows]),
        "Date of loss": None if claims.dates is None else claims.dates[at],
        PAID: None if paid is None or shows_payments_only(study) else paid[at],
        RECORDED: claims.amounts[at],
        "Developed": None if developed is None else developed.amounts[at],
    }
    return pd.DataFrame({name: each for name, each in columns.items() if each is not None})


def _claim_number_column(study: Study) -> str | None:
    """The mapping has one only where claims have several rows, so else it is known by its name."""
    mapping = study.data.mapping
    named = (name for name in study.source.frame if names_a_claim(name))
    return mapping.claim or next((name for name in named if name not in mapping.amounts), None)


def _as_written(numbers: pd.Series) -> list[object]:
    """Claim numbers that were read as numbers lose the decimal point that this gave them."""
    return [f"{n:.15g}" if isinstance(n, float) and np.isfinite(n) else n for n in numbers]
