"""The bridge, the yearly table, the questions, and assumptions carried to new claims."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

from core import InputError, Study
from core.findings.next_year import findings
from core.findings.next_year.cautions import cautions
from core.findings.next_year.estimates import estimates_caution
from core.findings.overview.comparison import with_new_claims
from core.study.next_year.bridge import adjusted_levels, bridge
from core.study.next_year.edits import with_estimates_off, with_line_assumptions, with_reason
from core.study.next_year.results import forecast_refusal, outlook
from core.study.next_year.table import (
    HeadingInDoubt,
    estimated_table,
    read_yearly_table,
    with_table,
)
from core.study.next_year.yearly import next_count, past_years
from tests.books import BOOKS

YEARS = range(2015, 2026)


def quick(study):
    return study.edit("capital", simulations=2**14)


@cache
def book(name):
    return quick(Study.from_frame(BOOKS[name].claims(0)))


def falling():
    frame = BOOKS["steady"].claims(0)
    return quick(Study.from_frame(frame[(frame["Date"] < "2024-07-01") | (frame.index % 4 == 0)]))


def stopped():
    frame = BOOKS["shocked"].claims(0)
    return quick(Study.from_frame(frame[(frame["Line"] != "Line 2") | (frame["Date"] < "2022")]))


def raised(study, cause):
    return next((caution for caution in cautions(study) if caution.cause == cause), None)


@pytest.mark.parametrize("name", ["growing", "late line", "listing", "reported late", "limited"])
def test_the_bridge_runs_from_the_observed_average_to_the_expected_claims(name):
    study = book(name)
    steps, summary = study.table("book_bridge"), study.summary()
    assert steps["Yearly claims"].iloc[0] == pytest.approx(summary["observed_yearly_claims"])
    assert steps["Yearly claims"].iloc[-1] == summary["expected_yearly_claims"]
    gap = summary["expected_yearly_claims"] - summary["observed_yearly_claims"]
    assert steps["Change"].sum() == pytest.approx(gap)
    lines = outlook(study).lines.values()
    unfitted = sum(line.rate * line.prices.restated.amounts.mean() for line in lines)
    assert adjusted_levels(study, None)["prices"] == pytest.approx(unfitted)


def test_the_bridges_of_the_lines_add_up_to_the_books():
    study = book("late line")
    parts = pd.DataFrame([bridge(study, line) for line in study.claims.book])
    assert parts.sum().to_dict() == pytest.approx(bridge(study, None))
    assert parts["span"][1] == pytest.approx(2 * parts["observed"][1])


def test_a_line_with_no_dates_has_a_bridge_and_no_past_years():
    frame = BOOKS["late line"].claims(0)
    frame.loc[frame["Line"] == "Line 2", "Date"] = pd.NaT
    study = Study.from_frame(frame, date="Date")
    assert np.isnan(past_years(study, "Line 2").restated).all()
    assert adjusted_levels(study, "Line 2")["development"] == pytest.approx(
        frame.loc[frame["Line"] == "Line 2", "Amount"].sum() / 10
    )


def test_each_given_column_is_its_own_step():
    table = pd.DataFrame(
        {"exposure": [1.0] * 10 + [1.5], "reported": [80.0] * 10 + [np.nan], "development": 1.1},
        YEARS,
    ).assign(development=[1.1] * 10 + [1.0])
    study = with_table(book("steady").with_assumptions(inflation=0, trend=0), None, table)
    levels = pd.Series(adjusted_levels(study, None))
    assert (levels / levels.shift()).dropna().to_dict() == pytest.approx(
        {"span": 1, "reported": 1.25, "development": 1.1, "run_off": 1}
        | {"exposure": 1.5, "trend": 1, "prices": 1, "terms": 1}
    )
    years = past_years(study, None)
    assert years.restated == pytest.approx(years.recorded * 1.25 * 1.1 * 1.5)


def test_the_band_of_a_known_rate_is_poissons():
    from scipy import stats

    study = book("steady").with_uncertainty(False).edit("model", shared_shock=False)
    found = next_count(study.edit("annual", counts={"Amount": "poisson"}), None)
    assert [found.low, found.high] == pytest.approx(
        stats.poisson(found.expected).ppf([0.05, 0.95]), abs=1
    )


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "Year\tReported\tPremium\n2023\t100%\t1.200,5\n2024\t85,5%\t1.300,0\n2025\t\t1.400,0",
            {"reported": [1, 0.855, np.nan], "exposure": [1200.5, 1300, 1400]},
        ),
        ("2023,100\n2024,110\n2025,210", {"exposure": [100, 110, 210]}),
        ("AY,Policies\n2023/24,1950\n2024/25,2000\n2025/26,2010", {"exposure": [1950, 2000, 2010]}),
        (
            "Accident year;CPI;LDF\n2023;96,1;1,05\n2024;100;1,2\n2025;103;",
            {"index": [96.1, 100, 103], "development": [1.05, 1.2, np.nan]},
        ),
    ],
)
def test_tables_are_read_as_they_come_from_excel(text, expected):
    table, unused = read_yearly_table(text.encode())
    wanted = pd.DataFrame(expected, [2023, 2024, 2025], dtype=float)
    pd.testing.assert_frame_equal(table, wanted)
    assert not unused


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("Year,Exposure\n2022,1\n2023,x\n2024,3\n2025,4", "not a number in 2023"),
        ("Year,Exposure\n2023,1\n2023,2", "several rows for 2023"),
        ("Year,Colour\n2023,1\n2024,2", "Head them"),
        ("Year,Premium,Policies\n2023,1,5\n2024,2,6", "Both 'Premium' and 'Policies'"),
        ("Line,Exposure\nFire,1\nTheft,2", "Row 2 does not start with a year"),
    ],
)
def test_a_bad_table_is_refused_by_its_cell(text, said):
    with pytest.raises(InputError, match=said):
        read_yearly_table(text.encode())


@pytest.mark.parametrize(
    ("heading", "kinds"),
    [
        ("Premium at constant prices", ["exposure", "index"]),
        ("Exposure index", ["exposure", "index"]),
        ("Reported factor", ["reported", "development"]),
    ],
)
def test_a_heading_that_fits_two_kinds_is_asked_about(heading, kinds):
    content = f"Year,{heading}\n2023,1.5\n2024,1.25".encode()
    with pytest.raises(HeadingInDoubt, match=heading) as asked:
        read_yearly_table(content)
    assert asked.value.kinds == kinds
    for kind in kinds:
        table, _ = read_yearly_table(content, {heading: kind})
        assert table.to_dict("list") == {kind: [1.5, 1.25]}


@pytest.mark.parametrize(
    ("column", "year", "value", "said"),
    [
        ("exposure", 2018, -1, "2018 is negative"),
        ("exposure", 2018, np.nan, "missing for 2018"),
        ("exposure", 2018, 0, "zero in 2018, a year with claims"),
        ("index", 2019, np.nan, "missing for 2019"),
        ("reported", 2025, 0.5, "2025, which has no claims"),
    ],
)
def test_a_bad_cell_is_refused_by_its_year(column, year, value, said):
    table = pd.DataFrame({column: 1.0}, YEARS)
    table.loc[year] = value
    with pytest.raises(InputError, match=said):
        with_table(book("steady"), "Amount", table)


def test_a_given_cell_hides_only_its_own_estimate():
    study = book("reported late")
    before = estimated_table(study, "Amount")["reported"]
    given = with_table(study, "Amount", pd.DataFrame({"reported": [0.3]}, [2024]))
    assert estimated_table(given, "Amount")["reported"].dropna().equals(before.loc[:2023])
    assert given.table("triangle")["Share reported"].iloc[-1] == pytest.approx(0.3)


def test_stale_exposure_is_mended_one_line_at_a_time():
    study = book("late line")
    stale = replace(study.next_year.other_lines, exposure={str(year): 1.0 for year in YEARS[:-1]})
    study = study.edit("next_year", other_lines=stale)
    assert "missing for 2025" in raised(study, "forecast refused").text
    for line in study.claims.book:
        study = with_table(study, line, pd.DataFrame({"exposure": 1.0}, YEARS))
    assert forecast_refusal(study) is None


def test_a_line_that_stopped_is_asked_about():
    study = stopped()
    question = raised(study, "run-off")
    assert "Line 2 (from January 2022)" in question.text
    listed = {"text": question.text, "serious": True, "page": "next-year", "cause": "run_off"}
    assert listed in study.summary()["cautions"]
    in_run_off, written = (remedy.apply(study) for remedy in question.remedies)
    assert not raised(in_run_off, "run-off") and not raised(written, "run-off")
    assert bridge(in_run_off, "Line 2")["fitted"] == 0 < bridge(written, "Line 2")["fitted"]
    assert in_run_off.table("bridge", "Line 2")["Step"][1] == "Run-off"


def test_a_late_fall_is_asked_about():
    question = raised(falling(), "last periods")
    complete, to_come = (
        outlook(each.apply(falling())).lines["Amount"] for each in question.remedies
    )
    assert "July 2024" in question.text and complete.rate < to_come.rate


def test_reports_before_the_loss_are_named_and_still_counted():
    frame = BOOKS["reported late"].claims(0)
    frame.loc[[3, 9], "Report date"] = pd.Timestamp("2014-06-01")
    study = Study.from_frame(frame)
    assert "before the loss in rows 4 and 10" in raised(study, "report dates").text
    assert len(study.claims.line("Amount").amounts) == len(frame)


def test_too_few_years_for_a_trend_are_said():
    frame = BOOKS["steady"].claims(0)
    study = Study.from_frame(frame[frame["Date"] >= "2023"])
    assert "can show only 2" in raised(study, "short history").text
    assert not cautions(study.with_assumptions(trend=0.05)) and not cautions(book("steady"))


def test_what_is_done_at_a_reporting_threshold_is_said():
    listing = book("listing")
    more, fewer = (listing.with_assumptions(inflation=rate) for rate in (0.06, -0.03))
    change = [
        len(s.claims.line("Amount").amounts) - len(listing.source.frame) for s in (more, fewer)
    ]
    assert findings.adjustments(more, "Amount")[-1].startswith(f"Added: {change[0]} claims")
    assert findings.adjustments(fewer, "Amount")[-1].startswith(f"Removed: {-change[1]} claims")


def test_a_reason_is_on_record_with_its_line():
    study = book("late line").with_assumptions("Line 2", trend=0)
    choices = with_reason(study, "Line 2", "trend", "Closed scheme").table("choices")
    row = choices[choices["Note"] == "Closed scheme"].iloc[0]
    assert list(row[:3]) == ["Next year", "Frequency trend (Line 2)", "Switched off"]


def test_only_an_old_basis_that_matters_is_serious():
    assert estimates_caution(book("growing")) is None
    assert estimates_caution(with_estimates_off(book("growing"))).serious
    assert not estimates_caution(with_estimates_off(book("steady"))).serious


def test_assumptions_are_carried_to_another_year_of_claims(tmp_path):
    frame = BOOKS["steady"].claims(0)
    frame.to_csv(tmp_path / "new.csv", index=False)
    old = quick(Study.from_frame(frame[frame["Date"] < "2024"]))
    old = old.with_assumptions(exposure={y: 1.1 ** (y - 2015) for y in YEARS[:-1]}, inflation=0.05)
    old = with_line_assumptions(old, None, reported={"2023": 0.8}, complete=True)
    new, notes = with_new_claims(old.with_threshold("Amount", 40_000), tmp_path / "new.csv")
    given = new.next_year.of("Amount")
    assert given.exposure["2025"] == pytest.approx(1.1**10) and "2024" in given.notes["exposure"]
    assert not given.reported and given.complete is None
    assert new.threshold.of("Amount").amount == pytest.approx(42_000)
    for said in ("are cleared", "judged afresh", "not given for 2025", "follows prices"):
        assert said in " ".join(notes)
