"""The headline against the claims as recorded, and the range that stands beside it."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from core import Study
from core.charts.overview import main_chart
from core.findings.board.briefing import briefing
from core.findings.capital import ranges
from core.findings.capital.record import against_record
from core.findings.overview.answers import range_details
from core.forecast import prices
from core.formats import Money
from core.memo import forget_all
from core.report.paper import paper_html
from core.study.capital.record import record_of
from tests.books import BOOKS, STEADY
from tests.loss_runs import loss_runs
from tests.studies import JARGON

YEARS = range(2015, 2025)


def quick(frame):
    return Study.from_frame(frame).edit("capital", simulations=2**14)


def yearly(frame):
    return frame.groupby(frame["Date"].dt.year)["Amount"].sum()


@pytest.fixture
def runaway(monkeypatch):
    """A steady book, whose estimate of prices is made to go wrong by a yearly rate."""

    def study_with(rate):
        measured = prices._levels

        def tilted(line, developed, calendar):
            levels, variances = measured(line, developed, calendar)
            return levels + np.log1p(rate) * calendar.times, variances

        monkeypatch.setattr(prices, "_levels", tilted)
        return quick(STEADY.claims(77))

    yield study_with
    forget_all()


def test_the_record_takes_what_the_user_gave_and_no_estimate():
    frame = BOOKS["growing"].claims(0)
    study, totals = quick(frame), yearly(frame)
    assert record_of(study).years["total"].to_numpy() == pytest.approx(totals)
    given = study.with_assumptions(
        exposure=dict.fromkeys(YEARS, 100) | {2025: 150},
        inflation=0.1,
        trend=0.02,
        development={2024: 1.3},
        share_reported={2024: 0.8},
    )
    by_hand = totals * 1.5 * (1.1 * 1.02) ** (2025 - totals.index.to_numpy())
    by_hand[2024] *= 1.3 / 0.8
    assert record_of(given).years["total"].to_numpy() == pytest.approx(by_hand, rel=2e-3)


def test_a_price_index_runs_on_to_next_year_at_its_last_rate():
    frame = STEADY.claims(0)
    index = {year: 100 + 10 * (year - 2015) for year in YEARS}
    found = record_of(quick(frame).with_assumptions(price_index=index)).years["total"]
    assert found.to_numpy() == pytest.approx(yearly(frame) * 190**2 / 180 / pd.Series(index))


def test_a_part_year_is_made_whole_by_the_season_of_the_other_years():
    frame = replace(STEADY, season=1.5).claims(0).assign(Amount=lambda f: 100 + f.index % 7)
    record = record_of(quick(frame[frame["Date"] < "2024-05-01"]))
    [line] = record.lines.values()
    assert list(record.years["is_part"]) == [False] * 9 + [True]
    assert line.recent == pytest.approx(yearly(frame)[-5:].mean(), rel=0.03)


def test_inflation_that_runs_away_is_named_everywhere_and_switched_off(runaway):
    study = runaway(0.4)
    [caution] = against_record(study)
    assert "far above" in caution.text and "the estimated inflation" in caution.text
    [listed] = [c for c in study.summary()["cautions"] if c["cause"] == "against_record"]
    assert listed["serious"] and listed["text"] == caution.text
    told = briefing(study)
    assert told.warnings[0] == told.alarm and "changing prices" in told.alarm
    paper = paper_html(study, told)
    assert paper.count("far above") == 1 and not JARGON.search(told.alarm)
    assert paper.index("far above") < paper.index('<div class="figures">')
    assert not list(against_record(caution.remedies[0].apply(study)))


def test_a_net_study_is_checked_gross():
    study = quick(STEADY.claims(0)).with_programme(quota_share=0.9)
    assert study.summary()["expected_yearly_claims"] < 0.2 * STEADY.mean
    assert not list(against_record(study))
    [caution] = against_record(study.with_assumptions(largest_claim=500))
    assert "before reinsurance are far below" in caution.text
    assert "largest possible claim that you gave" in caution.text
    assert not list(against_record(caution.remedies[0].apply(study)))


def test_a_recorded_year_above_the_one_in_200_is_named():
    frame = STEADY.claims(0)
    frame = pd.concat([frame, *[frame[frame["Date"].dt.year == 2017]] * 2], ignore_index=True)
    frame["Amount"] += frame.index / 100
    study = quick(frame).edit("model", shock=0.0)
    [caution] = against_record(study)
    assert "has already been passed: 2017 cost" in caution.text


@pytest.mark.parametrize(
    "book",
    [
        replace(STEADY, inflation=0.35),
        replace(STEADY, growth=-0.1),
        *(BOOKS[name] for name in ("heavy", "growing", "late line", "reported late")),
    ],
)
def test_steady_change_heavy_tails_and_late_reports_are_no_alarm(book):
    assert not list(against_record(quick(book.claims(1))))


@pytest.mark.parametrize("form", ["snapshot", "closed_only", "history"])
def test_years_that_the_file_shows_to_be_immature_are_no_alarm(form):
    assert not list(against_record(quick(getattr(loss_runs(1), form)())))


def test_years_in_which_a_higher_deductible_hid_claims_are_not_compared():
    study = quick(STEADY.claims(0)).with_assumptions(deductible={2015: 5000, 2021: 500})
    assert list(record_of(study).years.index) == [2021, 2022, 2023, 2024]


def test_the_overviews_chart_holds_every_recorded_year():
    frame = replace(STEADY, inflation=0.35).claims(1)
    chart = main_chart(quick(frame))
    [recorded] = [trace for trace in chart.figure.data if trace.name == "As recorded"]
    assert np.array(recorded.x) == pytest.approx(yearly(frame))
    assert "past years as recorded" in chart.how_to_read


def test_a_range_that_would_miss_the_headline_is_widened_and_says_so(monkeypatch):
    study = quick(STEADY.claims(0))
    headline = study.summary()["one_in_200_year"]
    monkeypatch.setattr(ranges, "one_in_200_range", lambda *_: (headline / 5, headline / 1.2))
    [row] = study.table("one_in_200_range").to_dict("records")
    assert (row["Low"], row["High"]) == (headline / 5, headline)
    assert range_details(study)[-1].endswith("widened to include this figure")
    how_bad = briefing(study).sections[1]
    assert "at the top of a range" in how_bad.headline and "at least 90%" in how_bad.points[0]


def test_rounding_never_puts_the_headline_outside_its_range():
    assert ranges.range_words(1.31e6, 7.64e6, Money(), 5e6) == "1.3m to 7.6m"
    assert ranges.range_words(1.31e6, 7.64e6, Money(), 7.63e6) == "1.31m to 7.64m"


def test_a_figure_that_uncertainty_lowers_is_explained_beside_it(monkeypatch):
    study = quick(STEADY.claims(0))
    assert "milder" not in range_details(study)[0]
    dearer = study.with_assumptions(inflation=0.1).with_uncertainty(False)
    monkeypatch.setattr(ranges, "as_fitted", lambda _: dearer)
    assert "other fits give less" in range_details(study)[0]
    assert "It is lower because" in " ".join(briefing(study).sections[1].points)
