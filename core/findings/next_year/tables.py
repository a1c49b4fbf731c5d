"""The forecast as tables."""

import numpy as np
import pandas as pd

from ...errors import InputError
from ...formats import percent
from ...study.next_year.bridge import FITTED, OBSERVED, bridge
from ...study.next_year.premium import premium_by_year, premium_observed
from ...study.next_year.results import modelled_lines, outlook
from ...study.next_year.table import estimated_table, given_table
from ...study.next_year.yearly import next_cost, past_years
from ...study.study import Study
from ..values import ResultTable
from .wording import COLUMN_TITLES, money_sentence, step_title, subject, year_name

EXPECTED = "Expected next year"
_NEGLIGIBLE = 1e-9


def bridge_table(study: Study, line: str | None) -> ResultTable:
    """A step that changes nothing is left out."""
    levels = pd.Series(bridge(study, line))
    if not np.isfinite(levels[FITTED]):
        raise InputError(
            "The fitted tail is too heavy to have a mean, so there are no expected claims.",
            "Give a largest possible claim, or choose another threshold.",
        )
    changes = levels.diff()
    rows = [
        (step_title(study, step), changes[step], levels[step])
        for step in levels.index
        if step in (OBSERVED, FITTED) or abs(changes[step]) > _NEGLIGIBLE * levels[OBSERVED]
    ]
    return ResultTable(
        f"From the observed average to next year: {subject(study, line)}",
        pd.DataFrame(
            [*rows, (EXPECTED, np.nan, levels.iloc[-1])],
            columns=["Step", "Change", "Yearly claims"],
        ),
        {"Change": "money", "Yearly claims": "money"},
        "Gross of reinsurance. Each step applies to the result of those above it.",
    )


def years_table(study: Study, line: str | None) -> ResultTable:
    """A line's table has its assumptions too, and says which of them are estimated."""
    calendar, cost = outlook(study).calendar, past_years(study, line)
    columns = {"Year": [year_name(calendar, year) for year in [*cost.years, calendar.next_year]]}
    frame = pd.DataFrame(columns, index=[*cost.years, calendar.next_year])
    if not study.claims.are_totals:
        counts = past_years(study, line, counts=True)
        frame["Claims recorded"] = np.append(counts.recorded, np.nan)
        frame["Claims restated"] = np.append(counts.restated, counts.trend[-1])
    frame["Cost recorded"] = np.append(cost.recorded, np.nan)
    frame["Cost restated"] = np.append(cost.restated, next_cost(study, line).expected)
    if (premium := premium_by_year(study, line)) is not None:
        frame["Premium"] = premium
        frame["Loss ratio recorded"] = frame["Cost recorded"] / premium_observed(study, line)
        frame["Loss ratio restated"] = frame["Cost restated"] / (premium.iloc[-1] or np.nan)
    if line is not None:
        estimated = estimated_table(study, line).drop(columns="exposure")
        estimated = estimated.rename(columns=COLUMN_TITLES)
        frame = frame.join(given_table(study, line).rename(columns=COLUMN_TITLES))
        frame = frame.join(estimated.add_suffix(", estimated")).dropna(axis="columns", how="all")
    kinds = {
        "Claims": "count",
        "Cost": "money",
        "Premium": "money",
        "Loss": "percent",
        "Share": "percent",
        "Exposure": "in_full",
        "Deductible": "money",
    }
    return ResultTable(
        f"Year by year: {subject(study, line)}",
        frame,
        {name: kinds[word] for name in frame if (word := name.split()[0]) in kinds},
        "A restated (as-if) year is a full year at its ultimate cost, with next year's prices and "
        "exposure. The last row is the forecast.",
    )


def lines_table(study: Study) -> ResultTable:
    rows = [
        {
            "Line": name,
            "Observed a year": bridge(study, name)[OBSERVED],
            "Trend a year": line.growth,
            "Inflation": line.prices.inflation,
            "Claims next year": np.nan if study.claims.are_totals else line.rate,
            EXPECTED: (cost := next_cost(study, name)).expected,
            "9 years in 10 from": cost.low,
            "Up to": cost.high,
        }
        for name, line in outlook(study).lines.items()
    ]
    frame = pd.DataFrame(rows).dropna(axis="columns", how="all")
    kinds = {"Trend a year": "percent", "Inflation": "percent", "Claims next year": "count"}
    return ResultTable(
        "Next year by line",
        frame,
        {name: kinds.get(name, "money") for name in frame.columns[1:]},
        f"Gross of reinsurance. {money_sentence(study)}".strip(),
    )


def has_triangle(study: Study, line: str) -> bool:
    return outlook(study).lines[line].volume.delays is not None


def triangle_table(study: Study, line: str) -> ResultTable:
    seen = outlook(study)
    if (delays := seen.lines[line].volume.delays) is None:
        raise InputError(
            f"No reporting delays are estimated for {line}.",
            "They need a report date, chosen on the Data page, and late reports switched on.",
        )
    frame = delays.triangle.rename(columns=lambda delay: f"+{delay}" if delay else "Same year")
    counts = dict.fromkeys([*frame.columns, "Still to come"], "count")
    frame.insert(0, "Year of loss", [year_name(seen.calendar, year) for year in frame.index])
    volume = seen.lines[line].volume
    shares = np.average(volume.notified, axis=1, weights=seen.calendar.mix * volume.season)
    frame["Share reported"] = shares
    frame["Still to come"] = seen.lines[line].unreported
    note = (
        f"Claims reported by the end of each year after the loss, as at {delays.valued_at}. The "
        "shares come from a chain ladder on the same counts, as fine as the dates allow. Claims "
        "still to come are the unreported share of what the trend expects of that year."
    )
    if delays.beyond >= 0.001:
        note += f" They put {percent(delays.beyond, 2)} on delays longer than the file can show."
    return ResultTable(
        f"Triangle of claim counts: {subject(study, line)}",
        frame,
        counts | {"Share reported": "percent"},
        note,
    )


def one_line(study: Study) -> str:
    """The line in view if it is modelled, and otherwise the first that is."""
    modelled = modelled_lines(study)
    return study.line if study.line in modelled else modelled[0]
