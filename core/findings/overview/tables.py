"""The tables of the Overview: before and after, and the sample against its known truth."""

import numpy as np
import pandas as pd

from ...data.sample_truth import share_reported, true_ultimates, true_year
from ...data.samples import INSURER_LINES, NEXT_YEAR, TREND
from ...errors import InputError
from ...study.capital.settings import STANDARD_LEVEL
from ...study.catastrophes.results import without_catastrophes
from ...study.next_year.results import outlook
from ...study.reserves.results import ultimates
from ...study.sample import has_known_truth
from ...study.study import Study
from ...study.threshold.results import tail_fit
from ...study.years.results import as_fitted, one_in_200_range, year_totals
from ..exhibits import Exhibit, required
from ..values import ResultTable
from .comparison import comparison_table

_LINE_FIGURES = {
    "Inflation": "percent",
    "Trend": "percent",
    "Reported": "percent",
    "Tail shape": "two_decimals",
}


def truth_table(study: Study) -> ResultTable:
    """The book's figures for next year."""
    _require_truth(study)
    study = without_catastrophes(study)
    truth, years = true_year(), year_totals(study)
    worst, no_range = truth.quantile(STANDARD_LEVEL), (np.nan, np.nan)
    fitted, (low, high) = year_totals(as_fitted(study)).var(STANDARD_LEVEL), one_in_200_range(study)
    rows = [
        ("Expected claims", truth.mean, years.mean, *no_range),
        ("1-in-200 year, as fitted", worst, fitted, low, high),
    ]
    place = "inside" if low <= worst <= high else "outside"
    note = (
        "Before reinsurance and catastrophes, at the sample's own exposure and limits. The true "
        f"1-in-200 year lies {place} the range, which is meant to hold it nine times in ten."
    )
    if study.model.uncertainty:
        rows.append(
            ("1-in-200 year, with parameter risk", worst, years.var(STANDARD_LEVEL), *no_range)
        )
        note += (
            " The figure with parameter risk is above the one as fitted, because a fit can be "
            "wrong."
        )
    frame = pd.DataFrame(rows, columns=["Figure", "Truth", "Estimate", "Range from", "Range to"])
    frame.insert(3, "Difference", frame["Estimate"] / frame["Truth"] - 1)
    kinds = dict.fromkeys(frame.columns[1:], "money") | {"Difference": "change"}
    return ResultTable("The estimates against the truth", frame, kinds, note)


def line_truth_table(study: Study) -> ResultTable:
    """What was estimated on the way, for each line."""
    _require_truth(study)
    rows = []
    for name, line in INSURER_LINES.items():
        if (seen := outlook(study).lines.get(name)) is None:  # claims are summed by event
            continue
        truths = line.inflation, TREND, share_reported(line), line.size.xi
        reported = seen.volume.reported[-1].mean()
        found = seen.prices.inflation, seen.growth, reported, tail_fit(study, name).xi
        rows.append([name, *np.column_stack([truths, found]).ravel()])
    kinds = {
        title: kind
        for figure, kind in _LINE_FIGURES.items()
        for title in (f"{figure}: truth", f"{figure}: estimate")
    }
    return ResultTable(
        "Each line against the truth",
        pd.DataFrame(rows, columns=["Line", *kinds]),
        kinds,
        "Inflation and the trend in claims for each policy are yearly. Reported is the share of "
        f"the claims of {NEXT_YEAR - 1} that were known by its end.",
    )


def ultimate_truth_table(study: Study) -> ResultTable:
    """The book's past years at their final cost."""
    _require_truth(study)
    found = ultimates(study, None)
    years = pd.DataFrame(
        {"Incurred": found["recorded"], "Truth": true_ultimates(), "Estimate": found["ultimate"]}
    )
    years.loc["All years"] = total = years.sum()
    years["Difference"] = years["Estimate"] / years["Truth"] - 1
    true_gap, gap = (study.money(total[each] - total["Incurred"]) for each in ("Truth", "Estimate"))
    return ResultTable(
        "The ultimate of the past years against the truth",
        years.rename(index=str).reset_index(names="Year of loss"),
        dict.fromkeys(total.index, "money") | {"Difference": "change"},
        "The ultimate is what a year's claims finally cost, in that year's money. Incurred is what "
        f"the file shows today. Open claims and late reports truly add {true_gap} to it, and the "
        f"estimate adds {gap}.",
    )


def _require_truth(study: Study) -> None:
    if not has_known_truth(study):
        raise InputError(
            "The truth is known only for the synthetic insurer, with its claims unchanged.",
            "Take that sample on the Data page, or start from Study.sample().",
        )


TRUTH = "Against the truth"
"""The Overview has no tabs. The tables under this label are in a fold of their own."""


def _before_and_after(study: Study) -> ResultTable:
    return required(
        comparison_table(study), "The study has had no earlier claims.", "Rerun it on a new file."
    )


# The exports have no chapter for the Overview. They place the comparison in their summary.
TABLES = (
    Exhibit("before_and_after", _before_and_after, exported=False),
    Exhibit("sample_truth", truth_table, TRUTH, exported=False),
    Exhibit("sample_truth_by_line", line_truth_table, TRUTH, exported=False),
    Exhibit("sample_truth_by_year", ultimate_truth_table, TRUTH, exported=False),
)
