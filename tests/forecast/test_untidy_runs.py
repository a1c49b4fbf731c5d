"""Loss runs as insurers really send them: off the year end, with gaps, or too short."""

from dataclasses import replace

import pytest

from core import Study
from core.study.reserves.results import ultimates
from tests.forecast.test_development import LARGE, SMALL, level, runs, study_of

YEAR_ENDS = [f"{year}-12-31" for year in sorted(set(runs().claims["Date"].dt.year))]
LAST_YEAR = int(YEAR_ENDS[-1][:4])


def cautions(study, cause):
    return [each for each in study.summary()["cautions"] if each["cause"] == cause]


@pytest.mark.parametrize(
    "days",
    [
        [*YEAR_ENDS[:-1], f"{LAST_YEAR}-09-30"],
        [*YEAR_ENDS[:-1], f"{LAST_YEAR}-03-31"],
        [*YEAR_ENDS[:-3], YEAR_ENDS[-1]],
        [*(f"{int(day[:4]) + 1}-01-31" for day in YEAR_ENDS[:-1]), YEAR_ENDS[-1]],
    ],
)
def test_runs_that_are_not_a_year_apart_give_the_same_book_and_invent_no_late_reports(days):
    study = Study.from_frame(runs().runs_on(days))
    assert study.recorded.standing.maturity == "history"
    assert level(study) == pytest.approx(LARGE.mean, rel=0.12)
    assert ultimates(study, None)["ibnr"].sum() == 0
    assert list(study.table("link_ratios"))[1].split()[0] in ("12", "13")


def test_runs_with_no_yearly_step_are_a_snapshot():
    study = Study.from_frame(runs().runs_on([YEAR_ENDS[-4], YEAR_ENDS[-1]]))
    assert study.recorded.standing.maturity == "snapshot"
    assert level(study) == pytest.approx(level(study_of("snapshot")), rel=0.01)


def test_todays_status_on_every_row_gives_what_the_status_of_the_day_gives():
    rows = runs().history().drop(columns="Paid")
    joined = rows.assign(Status=rows.groupby("Claim")["Status"].transform("last"))
    assert level(Study.from_frame(joined)) == pytest.approx(level(Study.from_frame(rows)), rel=0.01)


def test_yearly_runs_of_paid_amounts_allow_for_the_claims_with_nothing_paid():
    study = Study.from_frame(runs().history().drop(columns="Incurred"))
    assert level(study) == pytest.approx(LARGE.mean, rel=0.15)


def test_two_years_of_paid_amounts_are_not_final():
    study = study_of("paid_only", replace(LARGE, years=2))
    assert study.recorded.standing.maturity == "paid"


def test_a_history_too_short_to_settle_is_immature_until_it_has_a_tail_factor():
    study = study_of("history", replace(SMALL, years=2))
    (caution,) = cautions(study, "immature")
    assert caution["serious"] and "tail factor" in caution["text"]
    assert not cautions(study.with_assumptions(tail_factor=1.3), "immature")


def test_a_listing_of_open_claims_only_stays_immature_whatever_is_given():
    study = Study.from_frame(runs().snapshot().query("Status == 'Open'"))
    found = cautions(study.with_assumptions(inflation=0.04), "immature")
    assert any("closed claims seem to be missing" in each["text"] for each in found)


def test_assumptions_that_nothing_uses_are_named():
    study = study_of("final", SMALL)
    (caution,) = cautions(
        study.with_assumptions(development={LAST_YEAR + 1: 2}), "unused_assumptions"
    )
    assert str(LAST_YEAR + 1) in caution["text"]
    by_event = study.with_assumptions(study.line, inflation=0.1).edit("model", event_days=3)
    assert cautions(by_event, "unused_assumptions")[0]["serious"]


def test_few_claim_numbers_are_no_lines():
    rows = runs(SMALL).history().rename(columns={"Claim": "Claim Ref"})
    few = rows[rows["Claim Ref"].isin(rows["Claim Ref"].unique()[::12])]
    mapping = Study.from_frame(few).data.mapping
    assert (mapping.line, mapping.claim) == (None, "Claim Ref")
