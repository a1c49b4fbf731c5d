"""Several files or sheets, against the same synthetic claims in one table."""

import numpy as np
import pandas as pd
import pytest

from core import InputError, Study
from core.data.reader import read_table
from core.data.reading.options import ALL_SHEETS, Reading
from core.data.reconciliation import rows_set_aside
from core.findings.data.cautions import cautions
from core.study.data.loading import open_draft
from core.study.data.results import screened
from tests.data.forms import xlsx
from tests.data.test_maturity import BOOK, NOW, RUNS
from tests.loss_runs import VALUED_AT, loss_runs

DAYS = [VALUED_AT - pd.DateOffset(years=back) for back in (2, 1, 0)]
YEARLY = {day.year: RUNS.snapshot(day) for day in DAYS}
FIRST, MIDDLE, LAST = YEARLY


def csv(frame, title=""):
    return (title + frame.to_csv(index=False)).encode()


def rows(frame):
    return [list(frame), *frame.astype(object).to_numpy().tolist()]


def study_of(content, reading=None):
    draft = open_draft(content, "Runs", reading)
    assert not draft.problem
    return Study(draft.table, draft.settings)


def incurred(frame):
    return (frame["Paid"] + frame["Reserve"]).sum()


def assert_is_the_history(study, runs=YEARLY, day=VALUED_AT):
    claims, found = study.recorded, study.describe()
    assert claims.standing.maturity == "history" and not claims.standing.faults
    assert claims.standing.valued_at == str(day.date()) and found["questions"] == []
    assert np.nansum(claims.line(claims.book[0]).run.valuations, axis=0) == pytest.approx(
        list(map(incurred, runs.values()))
    )
    assert found["money_used"] == pytest.approx(incurred(runs[max(runs)]))
    assert not any(caution.serious for caution in cautions(study))


@pytest.mark.parametrize(
    ("name", "title", "source"),
    [
        ("run_{}.csv", "", "its name"),
        ("losses 2016-{}.csv", "", "its name"),
        ("LR{}1231.csv", "", "its name"),
        ("Dec {}.csv", "", "its name"),
        ("{}-Q4.csv", "", "its name"),
        ("{1}.csv", "Printed 15 March 2031, valued as at 31/12/{}\n", "its title"),
        ("{1}.csv", "Loss run, December 31, {}\n", "its title"),
        ("{1}.csv", "", "its latest date"),
    ],
)
def test_each_source_of_the_valuation_date(name, title, source):
    files = {
        name.format(year, letter): csv(YEARLY[year], title.format(year))
        for year, letter in zip((LAST, FIRST, MIDDLE), "abc", strict=True)
    }
    study = study_of(files)
    assert_is_the_history(study)
    assert study.source.notes[0].count(f"-12-31, from {source}") == 3


def test_a_column_dates_the_runs_before_their_names_do():
    files = {f"{d.year + 5}.csv": csv(YEARLY[d.year].assign(Extracted=d)) for d in DAYS}
    assert_is_the_history(study := study_of(files))
    assert study.data.mapping.valued == "Extracted"


def test_runs_at_midyear_that_are_named_by_their_year():
    june = {year: RUNS.snapshot(pd.Timestamp(year, 6, 30)) for year in YEARLY}
    study = study_of({f"{year}.csv": csv(run) for year, run in june.items()})
    assert_is_the_history(study, june, pd.Timestamp(LAST, 6, 30))


def test_runs_that_give_only_the_year_of_loss():
    runs = (run.assign(Date=run["Date"].dt.year) for run in YEARLY.values())
    assert_is_the_history(study_of(dict(zip("abc", map(csv, runs), strict=True))))


def test_files_that_differ_in_form_save_and_reopen(tmp_path):
    shouted = YEARLY[MIDDLE].iloc[::-1, ::-1].rename(columns=lambda name: f" {name.upper()}_")
    shouted[" CLAIM_"] = shouted[" CLAIM_"].str.lower()
    renamed = YEARLY[LAST].rename(columns={"Paid": f"Paid at 31/12/{LAST}"}).assign(Handler="AB")
    contents = {
        f"{FIRST}.xlsx": xlsx({"Claims": rows(YEARLY[FIRST])}),
        f"{MIDDLE}.csv": shouted.to_csv(index=False, sep=";", decimal=",").encode(),
        f"{LAST}.csv": csv(renamed, "Synthetic claims\n"),
    }
    for name, content in contents.items():
        (tmp_path / name).write_bytes(content)
    study = Study.from_file([tmp_path / name for name in contents])
    assert_is_the_history(study)
    study.save(tmp_path / "runs.tailwright")
    again = Study.open(tmp_path / "runs.tailwright")
    assert again.describe() == study.describe() and again.source.joined == study.source.joined
    aside = rows_set_aside(again.source, screened(again.source, again.data))
    title = aside[aside["Row as written"] == "Synthetic claims"]
    assert title[["Source", "Row in file"]].to_numpy().tolist() == [[f"{LAST}.csv", 1]]


def test_the_sheets_of_a_workbook():
    sheets = {"Notes": [["Synthetic"]]} | {f"YE {y}": rows(run) for y, run in YEARLY.items()}
    assert_is_the_history(study_of(content := xlsx(sheets)))
    alone = study_of(content, Reading(sheet=f"YE {FIRST}"))
    assert alone.describe()["money_used"] == pytest.approx(incurred(YEARLY[FIRST]))


def test_runs_are_not_added_up_under_the_settings_of_a_single_one():
    files = {f"{year}.csv": csv(run) for year, run in YEARLY.items()}
    draft = open_draft(files, "Runs", follows=study_of(csv(YEARLY[MIDDLE])).data)
    assert_is_the_history(Study(draft.table, draft.settings))


def test_sheets_of_different_claims_form_one_list():
    by_year = {str(year): rows(part) for year, part in NOW.groupby(NOW["Date"].dt.year)}
    found = study_of(xlsx(by_year)).describe()
    assert found["money_used"] == pytest.approx(NOW["Incurred"].sum())
    assert (found["line"], found["questions"]) == (None, [])

    other = loss_runs(2, BOOK).snapshot()  # its claim numbers start afresh
    study = study_of(xlsx({"Motor": rows(YEARLY[LAST]), "Liability": rows(other)}))
    assert study.recorded.standing.maturity == "snapshot"
    assert {name: line.amounts.sum() for name, line in study.recorded.by_line.items()} == (
        pytest.approx({"Motor": incurred(YEARLY[LAST]), "Liability": incurred(other)})
    )


def test_yearly_lists_of_payments_are_added_up():
    payments = RUNS.payments()
    by_year = payments.groupby(payments["Payment date"].dt.year)
    study = study_of({f"{year}.csv": csv(part) for year, part in by_year})
    assert study.describe()["money_used"] == pytest.approx(payments["Payment"].sum())
    assert study.recorded.standing.maturity == "history"


def test_sheets_that_cannot_be_joined_are_named_and_one_is_read():
    views = xlsx({"Gross": rows(NOW), "Net": rows(NOW.assign(Incurred=NOW["Incurred"] / 2))})
    (caution,) = (c for c in cautions(study_of(views)) if c.serious)
    assert "not read: Net. 'Gross' and 'Net' both value claim C00000" in caution.text

    halves = NOW.drop(columns="Claim").groupby(NOW.index % 2)
    unnumbered = xlsx({f"Part {number}": rows(half) for number, half in halves})
    assert any(
        c.serious and "read all the sheets" in c.text for c in cautions(study_of(unnumbered))
    )
    assert len(read_table(unnumbered, Reading(sheet=ALL_SHEETS)).frame) == len(NOW)


@pytest.mark.parametrize(
    ("files", "said"),
    [
        ({}, "list of files is empty"),
        ({"a.csv": csv(NOW), "b.csv": csv(NOW)}, "'a.csv' and 'b.csv' both value claim"),
        ({"a.csv": csv(NOW), "b.csv": b""}, "'b.csv': The file is empty"),
        ({"a.csv": csv(NOW), "b.csv": b"Year,Premium\n2020,5\n"}, "have different columns"),
        ({"a.csv": csv(NOW), "b.csv": csv(NOW, "In thousands\n")}, "different units"),
        ({str(y): csv(run.drop(columns="Claim")) for y, run in YEARLY.items()}, "no claim number"),
        (dict.fromkeys("ab", csv(NOW.drop(columns="Date"))), "Nothing tells when 'a' was valued"),
    ],
    ids=range(7),
)
def test_refusals(files, said):
    with pytest.raises(InputError, match=said):
        read_table(files)


def test_a_run_that_lacks_the_amount_is_named():
    runs = {y: run.drop(columns="Reserve") for y, run in YEARLY.items()}
    runs[FIRST] = runs[FIRST].rename(columns={"Paid": "Cost"}).assign(Age=1)
    runs[MIDDLE]["Age"] = runs[LAST]["Age"] = 1
    study = study_of({f"{year}.csv": csv(run) for year, run in runs.items()})
    assert any(c.serious and f"missing in '{FIRST}.csv'" in c.text for c in cautions(study))


def test_each_fault_names_its_run_and_row_and_loses_nothing():
    runs = {day.year: YEARLY[day.year].assign(Valued=day) for day in DAYS}
    gone = runs[MIDDLE].index[runs[MIDDLE]["Status"] == "Open"][-1]
    number, last_seen = runs[MIDDLE]["Claim"][gone], incurred(runs[MIDDLE].loc[[gone]])
    runs[FIRST].loc[3, "Valued"] = pd.Timestamp("2001-12-31")
    runs[MIDDLE] = runs[MIDDLE].astype({"Paid": object})
    runs[MIDDLE].loc[5, "Paid"] = "tbc"
    runs[LAST].loc[0, "Reserve"] = 500.0
    runs[LAST] = runs[LAST][runs[LAST]["Claim"] != number]
    study = study_of({f"{year}.csv": csv(run) for year, run in runs.items()})
    said = {caution.cause: caution.text for caution in cautions(study)}
    found = study.describe()
    assert f"row 5 of '{FIRST}.csv'" in said["valued before loss"]
    assert f"row 2 of '{LAST}.csv'" in said["closed with reserve"]
    assert f"row {gone + 2} of '{MIDDLE}.csv' (claim {number})" in said["missing later"]
    assert all(said[fault] in found["notes"] for fault in study.recorded.standing.faults)
    assert any(note.startswith(f"'{MIDDLE}.csv'") and "row 7" in note for note in found["notes"])
    assert found["money_used"] == pytest.approx(incurred(runs[LAST]) + last_seen)
