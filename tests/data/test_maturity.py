"""Each sign of open claims, alone, against what the synthetic book knows to be so."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from core import Study
from core.data.preparation import Indexing
from core.data.status import meaning_of
from core.findings.data.cautions import cautions
from core.study.data.questions import with_part
from tests.books import Book, Line, Size
from tests.loss_runs import VALUED_AT, loss_runs

BOOK = Book((Line(70, Size(0.3, sigma=1.2)),), inflation=0.04)
RUNS = loss_runs(1, BOOK, nil_share=0.05)
NOW = RUNS.snapshot().assign(Incurred=lambda f: (f["Paid"] + f["Reserve"]).round(2))
IS_OPEN = (NOW["Status"] == "Open").to_numpy()
CLOSES = RUNS.claims.set_index("Claim")["closes"]
CLOSED = NOW["Claim"].map(CLOSES).where(~IS_OPEN)
BARE = NOW[["Claim", "Date"]].assign(Amount=NOW["Incurred"])
HISTORY = RUNS.history()
VALUED = HISTORY["Valuation date"]


def prepared(frame, **choices):
    study = Study.from_frame(frame)
    return study.edit("data", preparation=replace(study.data.preparation, **choices))


def assert_is_the_snapshot(frame, maturity="snapshot"):
    study = Study.from_frame(frame)
    found, claims = study.describe(), study.recorded
    assert claims.standing.maturity == maturity and not claims.standing.faults
    assert found["open_claims"] == IS_OPEN.sum()
    assert found["money_used"] == pytest.approx(NOW["Incurred"].sum())
    assert found["questions"] == [] and found["line"] is None
    line = claims.line(claims.book[0])
    assert line.amounts[line.is_open].sum() == pytest.approx(NOW["Incurred"][IS_OPEN].sum())
    return study


@pytest.mark.parametrize(
    ("heading", "if_open", "if_closed"),
    [
        ("Status", "OPEN", "Closed - not pursued"),
        ("Claim state", "Re-opened", "Finalised"),
        ("Bearbeitungsstand", "offen", "erledigt"),
        ("État", "En cours", "Clôturé"),
        ("Situación", "Abierto", "Cerrado"),
        ("Estado", "A", "C"),
        ("Status", "In litigation", "Settled"),
        ("ClaimStatus", "O", "F"),
        ("O/C", "O", "C"),
        ("Status code", 10, 90),
        ("Status", 0, 1),
        ("Open", True, False),
        ("is_closed", 0, 1),
        ("Settled?", "No", "Yes"),
    ],
)
def test_a_status_alone(heading, if_open, if_closed):
    assert_is_the_snapshot(BARE.assign(**{heading: np.where(IS_OPEN, if_open, if_closed)}))


@pytest.mark.parametrize(
    ("label", "is_open"),
    [
        ("Not yet settled", 1),
        ("Partly paid", 1),
        ("Closed pending recovery", 0),
        ("Closed, reopened", 1),
        ("Reopened and closed", 0),
        ("Not open", 0),
    ],
)
def test_labels_of_several_words(label, is_open):
    assert meaning_of("Status", label) == is_open


GIVEN = NOW[["Claim", "Date", "Paid", "Reserve", "Incurred"]]
SNAPSHOTS = {
    "reserve": BARE.assign(Outstanding=NOW["Reserve"]),
    "paid against incurred": GIVEN.drop(columns="Reserve"),
    "paid and reserve": GIVEN.drop(columns="Incurred"),
    "all three": GIVEN,
    "case estimate": GIVEN.drop(columns="Incurred").rename(columns={"Reserve": "Case estimate"}),
    "in parts": GIVEN[["Claim", "Date"]].assign(
        **{
            f"{cover} {part}": share * GIVEN[part]
            for part in ("Paid", "Reserve")
            for cover, share in (("Indemnity", 0.75), ("Expense", 0.25))
        }
    ),
    "case and reported": GIVEN.rename(columns={"Reserve": "Case", "Incurred": "Reported"}),
    "in German": GIVEN.set_axis(
        ["Schadennr", "Schadendatum", "Zahlung", "Reserve", "Aufwand"], axis=1
    ),
    "reversed signs": GIVEN.assign(**{n: -GIVEN[n] for n in ("Paid", "Reserve", "Incurred")}),
    "date closed": BARE.assign(**{"Date closed": CLOSED}),
    "1900 for a blank": BARE.assign(**{"Date closed": CLOSED.fillna(pd.Timestamp("1900-01-01"))}),
    "reserves not filled in": BARE.assign(Reserve=0, Closed=CLOSED),
    "undated": GIVEN.drop(columns="Date"),
    "one date of valuation": GIVEN.assign(**{"As at": VALUED_AT}),
    "a flag of another matter": GIVEN.assign(Reopened=np.where(NOW.index % 9, "N", "Y")),
}


@pytest.mark.parametrize("form", SNAPSHOTS)
def test_each_other_sign_of_a_snapshot(form):
    claims = assert_is_the_snapshot(SNAPSHOTS[form]).recorded
    paid = claims.line(claims.book[0]).run.paid
    assert (
        paid is None
        or form == "reserves not filled in"
        or paid.sum() == pytest.approx(NOW["Paid"].sum())
    )


def test_a_reserve_is_believed_wherever_its_claims_lie():
    assert_is_the_snapshot(GIVEN.assign(Date=np.random.default_rng(0).permutation(NOW["Date"])))


def dated_by(name, values):
    return HISTORY.drop(columns="Valuation date").assign(**{name: values})


AGE = VALUED.dt.year - HISTORY["Date"].dt.year
HISTORIES = {
    "by date": HISTORY,
    "shuffled": HISTORY.sample(frac=1, random_state=0),
    "on 1 January": dated_by("As at", VALUED + pd.Timedelta(days=1)),
    "by calendar year": dated_by("Calendar year", VALUED.dt.year),
    "by development year": dated_by("Development year", AGE),
    "by lag": dated_by("Lag", AGE + 1),
    "by months": dated_by("Age (months)", 12 * AGE + 12),
    "no status": HISTORY.drop(columns="Status"),
    "closing date on all rows": HISTORY.drop(columns=["Status", "Paid"]).assign(
        Closed=HISTORY["Claim"].map(CLOSES).where(lambda day: day <= VALUED_AT)
    ),
    "plain names": dated_by("Run", VALUED)
    .drop(columns="Paid")
    .rename(columns={"Incurred": "Amount"}),
    "closed claims drop out": HISTORY[HISTORY["Claim"].map(CLOSES).dt.year >= VALUED.dt.year],
}


@pytest.mark.parametrize("form", HISTORIES)
def test_valuations_are_a_history_and_are_never_added(form):
    claims = assert_is_the_snapshot(HISTORIES[form], "history").recorded
    run = claims.line(claims.book[0]).run
    assert abs(pd.Timestamp(run.valued_at) - VALUED_AT).days <= 1
    assert np.nansum(run.valuations, axis=0) == pytest.approx(
        HISTORY.groupby(VALUED)["Incurred"].sum().to_numpy()
    )
    assert run.was_open.sum(axis=0).tolist() == (
        (HISTORY["Status"] == "Open").groupby(VALUED).sum().tolist()
    )


def test_dated_payments_are_added_and_are_a_history():
    study = Study.from_frame(payments := RUNS.payments())
    run = study.recorded.line("Payment").run
    by_year = payments.groupby(payments["Payment date"].dt.year)["Payment"].sum()
    assert run.maturity == "history" and study.describe()["questions"] == []
    assert np.nansum(run.valuations, axis=0) == pytest.approx(by_year.cumsum().to_numpy())


def test_paid_only_and_closed_only():
    last_paid = RUNS.paid_only().assign(**{"Last payment date": CLOSED.fillna(VALUED_AT)})
    forms = RUNS.paid_only(), last_paid, RUNS.closed_only(), NOW[~IS_OPEN]
    found = [Study.from_frame(frame).recorded.standing.maturity for frame in forms]
    assert found == ["paid", "paid", "closed", "closed"]


FINAL = RUNS.final()
COIN = np.random.default_rng(0).random(len(FINAL)) < 0.2
FINALS = {
    "bare": FINAL,
    "named paid": FINAL.rename(columns={"Amount": "Paid"}),
    "all closed": FINAL.assign(Status="Closed", Reserve=0.0),
    "run off to the end": FINAL.assign(Closed=RUNS.claims["closes"]),
    "some closing dates lost": FINAL.assign(Closed=RUNS.claims["closes"].where(~COIN)),
    "paid after a deductible": FINAL.assign(Paid=(0.9 * FINAL["Amount"]).round(2)),
    "a flag for rejection": FINAL.assign(Rejected=np.where(COIN, "Yes", "No")),
    "a policy's status": FINAL.assign(**{"Policy status": np.where(COIN, "Cancelled", "Active")}),
    "ultimates": BARE.rename(columns={"Amount": "Ultimate"}).assign(Status=NOW["Status"]),
}


@pytest.mark.parametrize("form", FINALS)
def test_final_amounts_stay_final(form):
    claims = Study.from_frame(FINALS[form]).recorded
    assert claims.standing.maturity == "final" and not claims.standing.faults
    assert claims.line(claims.book[0]).run is None


def open_money(claims):
    return sum(line.amounts[line.is_open].sum() for line in map(claims.line, claims.book))


@pytest.mark.parametrize("frame", [NOW, HISTORY], ids=["snapshot", "history"])
def test_open_claims_follow_the_preparation(frame):
    number, owed = frame["Claim"].str[1:].astype(int), NOW["Incurred"][IS_OPEN]
    by_line = prepared(frame.assign(Line=np.where(number % 2, "Motor", "Fire"))).recorded
    assert len(by_line.book) == 2 and open_money(by_line) == pytest.approx(owed.sum())

    covers = frame[frame.columns.difference(["Paid", "Reserve", "Incurred"])].assign(
        Building=frame["Incurred"] * (number % 3 > 0),
        Contents=frame["Incurred"] * (number % 3 == 0),
    )
    side_by_side = prepared(covers).recorded
    assert len(side_by_side.book) == 2 and open_money(side_by_side) == pytest.approx(owed.sum())
    assert side_by_side.standing.open_claims == IS_OPEN.sum()

    policy = NOW["Claim"].str[1:].astype(int) // 2
    summed = prepared(frame.assign(Policy=number // 2), sum_per_policy=True).recorded
    assert open_money(summed) == pytest.approx(NOW["Incurred"][policy.isin(policy[IS_OPEN])].sum())

    indexed = prepared(frame, indexing=Indexing("rate", rate=0.1)).recorded
    years_back = VALUED_AT.year - NOW["Date"].dt.year[IS_OPEN]
    assert open_money(indexed) == pytest.approx((owed * 1.1**years_back).sum())

    end = f"{VALUED_AT.year - 2}-12-31"
    earlier = prepared(frame, end=end).recorded.standing
    assert earlier.open_claims == (IS_OPEN & (NOW["Date"] <= end)).sum()
    assert earlier.valued_at > f"{VALUED_AT.year}-12"


def test_the_user_corrects_the_maturity_or_takes_paid_as_the_amount():
    assert prepared(NOW, maturity="final").recorded.line("Incurred").run is None
    assert prepared(FINAL, maturity="paid").recorded.line("Amount").run.maturity == "paid"
    study = Study.from_frame(GIVEN)
    paid = replace(study, data=with_part(study.source, study.data, "amounts", ("Paid",)))
    assert (paid.recorded.standing.maturity, paid.data.mapping.incurred) == ("paid", "Incurred")
    assert (
        with_part(study.source, paid.data, "amounts", ("Incurred",)).mapping == study.data.mapping
    )


def changed(frame, row, **cells):
    frame = frame.copy()
    for name, value in cells.items():
        frame.loc[row, name] = value
    return frame


LONG_AGO, LATEST = pd.Timestamp("2001-01-15"), HISTORY.index[-1]
SKIPPED = HISTORY.index[HISTORY["Claim"] == HISTORY["Claim"][0]][1]
FAULTY = [
    ("valued before loss", changed(NOW.assign(Valued=VALUED_AT), 4, Valued=LONG_AGO), 4),
    ("valued before loss", changed(HISTORY, 4, **{"Valuation date": LONG_AGO}), 4),
    (
        "valued far later",
        changed(HISTORY, LATEST, **{"Valuation date": pd.Timestamp("2052")}),
        LATEST,
    ),
    ("closed before loss", changed(NOW.assign(Closed=CLOSED), 4, Closed=LONG_AGO), 4),
    ("closed with reserve", changed(NOW, 0, Paid=1.0, Reserve=NOW["Incurred"][0] - 1), 0),
    ("closed with reserve", changed(NOW.drop(columns="Reserve"), 0, Paid=1.0), 0),
    ("missing between", HISTORY.drop(SKIPPED), 0),
    ("valued twice", pd.concat([changed(HISTORY, 0, Incurred=7.0)[:1], HISTORY]), 0),
]


@pytest.mark.parametrize(("fault", "frame", "position"), FAULTY, ids=[case[0] for case in FAULTY])
def test_a_fault_names_its_row_and_loses_nothing(fault, frame, position):
    study = Study.from_frame(frame.reset_index(drop=True))
    found, standing = study.describe(), study.recorded.standing
    assert list(standing.faults) == [fault] and standing.valued_at[:4] == str(VALUED_AT.year)
    (caution,) = (caution for caution in cautions(study) if caution.cause == fault)
    assert re.search(rf"rows? {position + 1}\b", caution.text) and caution.text in found["notes"]
    assert found["money_used"] == pytest.approx(NOW["Incurred"].sum())
    assert found["open_claims"] == IS_OPEN.sum()
