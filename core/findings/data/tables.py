"""The tables of the Data page: reconciliation, statistics and period totals."""

from dataclasses import astuple

import numpy as np
import pandas as pd

from ...data.claims import Claims
from ...data.describe import describe, repeated_amounts, stationarity_of
from ...data.ledger import Fate
from ...data.reconciliation import REASONS, reconcile
from ...data.screening import Screening
from ...data.table import Table
from ...errors import InputError
from ...formats import plural
from ...memo import remembered
from ...study.data.results import screened
from ...study.study import Study
from ..values import ResultTable

PERIOD_WORDS = {
    "month": "Monthly",
    "quarter": "Quarterly",
    "half-year": "Half-yearly",
    "year": "Yearly",
}
_ALWAYS_SHOWN = (Fate.MISSING, Fate.UNREADABLE, Fate.ZERO, Fate.NEGATIVE)
_STATISTICS = {
    "Count": "count",
    "Mean": "money",
    "Median": "money",
    "Smallest": "money",
    "Largest": "money",
    "Std. deviation": "money",
    "Skewness": "number",
    "Kurtosis": "number",
    "95% quantile": "money",
    "Mean above it": "money",
    "Jarque-Bera": "number",
    "p-value": "p_value",
}
_STATISTICS_NOTE = (
    "A normal distribution has skewness 0 and kurtosis 3; a small p-value rejects it."
)


def reconciliation_table(study: Study) -> ResultTable:
    """Money is written out in full, so that it can be ticked against the ledger."""
    tally = reconcile(study.source, screened(study.source, study.data))
    filtered = [fate for fate in (Fate.OUTSIDE_DATES, Fate.LINE_LEFT_OUT) if tally["rows"][fate]]
    steps = [("Read", tally["rows"].sum(), tally["money"].sum())]
    for fate, reason in REASONS.items():
        if fate in _ALWAYS_SHOWN or tally.loc[fate].any():
            steps.append(
                (f"Set aside: {reason.lower()}", tally["rows"][fate], tally["money"][fate])
            )
    if not filtered and not tally["money"][Fate.LINE_LEFT_OUT]:
        steps.append(("Set aside: filtered out", 0, 0.0))
    steps.append(("Used", tally["rows"][Fate.USED], tally["money"][Fate.USED]))
    notes = ["Money as written in the file, before indexing."]
    if study.data.mapping.line is None and len(study.data.mapping.amounts) > 1:
        notes.append("A row is used if any of its amounts is; a total column is not counted again.")
    if any(line.leads is not None for line in screened(study.source, study.data).entries.values()):
        notes.append("A claim's payments and recoveries are used or set aside together.")
    if tally["rows"][Fate.SUPERSEDED] and study.recorded.standing.maturity == "history":
        notes.append("Earlier valuations are not counted as claims, but show how claims develop.")
    if skipped := len(study.source.skipped):
        notes.append(f"The reader skipped {plural(skipped, 'row')} outside the table proper.")
    money = study.money.label("Money")
    frame = pd.DataFrame(steps, columns=["Step", "Rows", money])
    return ResultTable(
        "Reconciliation", frame, {"Rows": "count", money: "in_full"}, " ".join(notes)
    )


def lines_table(study: Study) -> ResultTable:
    claims, screening = study.recorded, screened(study.source, study.data)
    frame = pd.DataFrame(
        {
            "Line": name,
            "Amounts used": len(claims.payments[name].amounts),
            "After summing": len(line.amounts),
            "Money": screening.entries[name].amounts[screening.entries[name].used].sum(),
            "Indexed": line.amounts.sum(),
            "Open": 0 if line.is_open is None else int(line.is_open.sum()),
            "Zeros": line.zero_share,
            "Capped": 0 if line.censored is None else int(line.censored.sum()),
            "Recorded from": line.truncation or np.nan,
        }
        for name, line in claims.by_line.items()
    )
    idle = {
        "After summing": not study.data.preparation.sum_per_policy,
        "Indexed": study.data.preparation.indexing.method == "none",
        "Open": not frame["Open"].any(),
        "Capped": not frame["Capped"].any(),
        "Recorded from": frame["Recorded from"].isna().all(),
    }
    frame = frame.drop(columns=[name for name, is_idle in idle.items() if is_idle])
    formats = {"Money": "money", "Indexed": "money", "Zeros": "percent", "Recorded from": "money"}
    note = "" if claims.total_line is None else f"{claims.total_line} sums the other lines."
    if "Open" in frame:
        note = f"{note} Open claims that stand at nil are not counted here.".strip()
    return ResultTable(
        "Lines",
        frame,
        {name: formats[name] for name in formats if name in frame},
        note,
        exact=("Money", "Indexed"),
    )


def statistics_table(study: Study, logs: bool = False) -> ResultTable:
    frame = _line_statistics(study.recorded, logs)
    if not logs:
        return ResultTable(f"Amounts per {study.risk_unit}", frame, _STATISTICS, _STATISTICS_NOTE)
    formats = {name: "number" if kind == "money" else kind for name, kind in _STATISTICS.items()}
    note = f"Natural logarithms of amounts in {study.money.unit_name or 'the unit of the file'}."
    return ResultTable("Logarithms of the amounts", frame, formats, note)


@remembered
def _line_statistics(claims: Claims, logs: bool) -> pd.DataFrame:
    return _statistics(
        {
            name: np.log(line.amounts) if logs else line.amounts
            for name, line in claims.by_line.items()
        }
    )


def _statistics(samples: dict[str, np.ndarray]) -> pd.DataFrame:
    rows = [(name, *astuple(describe(values))) for name, values in samples.items()]
    return pd.DataFrame(rows, columns=["Line", *_STATISTICS])


def repeats_table(study: Study) -> ResultTable:
    frame = _repeats(screened(study.source, study.data))
    note = "Amounts as written that make up at least 2% of their line."
    return ResultTable(
        "Heavily repeated amounts", frame, {"Amount": "number", "Share of line": "percent"}, note
    )


@remembered
def _repeats(screening: Screening) -> pd.DataFrame:
    used = {name: line.amounts[line.used] for name, line in screening.entries.items()}
    rows = [
        (name, amount, times, times / len(amounts))
        for name, amounts in used.items()
        for amount, times in repeated_amounts(amounts)
    ]
    return pd.DataFrame(rows, columns=["Line", "Amount", "Times", "Share of line"])


def period_table(study: Study, period: str, counts: bool = False) -> ResultTable:
    values = (
        study.recorded.period_counts(period) if counts else study.recorded.period_totals(period)
    )
    title = period.capitalize()
    title = f"{title} of loss" if title in values else title
    frame = values.reset_index(drop=True)
    frame.insert(0, title, study.recorded.period_names(period), allow_duplicates=True)
    formats = dict.fromkeys(values.columns, "count" if counts else "money")
    return ResultTable(f"{PERIOD_WORDS[period]} {'counts' if counts else 'totals'}", frame, formats)


def period_statistics_table(study: Study, period: str) -> ResultTable:
    totals = study.recorded.period_totals(period)
    frame = _statistics({name: totals[name].to_numpy() for name in totals})
    return ResultTable(
        f"{PERIOD_WORDS[period]} totals described", frame, _STATISTICS, _STATISTICS_NOTE
    )


def stationarity_table(study: Study, period: str) -> ResultTable:
    return ResultTable(
        f"Do the {PERIOD_WORDS[period].lower()} totals keep a steady level?",
        _stationarity(study.recorded.period_totals(period)),
        {
            "Phillips-Perron": "number",
            "p (unit root)": "p_value",
            "KPSS": "number",
            "p (steady level)": "p_value",
        },
        "At 5%. A small Phillips-Perron p-value says that shocks fade; a small KPSS p-value says "
        "that the level drifts, as it does with inflation or growth.",
    )


@remembered
def _stationarity(totals: pd.DataFrame) -> pd.DataFrame:
    rows: list[tuple[object, ...]] = []
    for name in totals:
        try:
            tests = stationarity_of(totals[name].to_numpy())
            rows.append((name, tests.verdict, *astuple(tests)))
        except InputError as refusal:
            rows.append((name, str(refusal), *[np.nan] * 5))
    titles = [
        "Line",
        "Verdict",
        "Phillips-Perron",
        "p (unit root)",
        "KPSS",
        "p (steady level)",
        "Lags",
    ]
    return pd.DataFrame(rows, columns=titles)


def reading_table(table: Table) -> ResultTable:
    return ResultTable("How the file was read", pd.DataFrame({"Note": table.notes}))
