"""Reserves, catastrophes and the standard formula in one study."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

from core import InputError, Layer, Study, chain_ladder, standard_formula
from core.findings.board.briefing import briefing
from core.findings.next_year.catastrophes import CLIFF, catastrophe_cautions
from core.findings.overview.questions import RESERVES, questions
from core.findings.reserves.risk import NO_CASE_RESERVES, risk_cautions
from core.risk.ruin.year_ends import claim_paths
from core.study.archive import study_from_bytes, study_to_bytes
from core.study.catastrophes.edits import ALL_LINES, read_rows, rows_of
from core.study.formula.results import with_line_terms
from core.study.next_year.results import outlook
from core.study.reserves.risk import run_off
from core.study.years.results import year_totals
from tests.books import BOOKS
from tests.studies import small_claims
from tests.study.test_capital import with_quick_bodies

ROWS = [
    [100, 190, 230, 245, 250],
    [120, 210, 265, 275],
    [110, 225, 262],
    [135, 240],
    [140],
]
TRIANGLE = 2000 * pd.DataFrame(map(pd.Series, ROWS), index=range(2019, 2024)).rename(
    columns=lambda age: age + 1
)
QUAKE = pd.DataFrame({"Name": ["Quake"], "Return period": [50], "Loss": [3e7]})


def quick(frame, **columns):
    study = with_quick_bodies(Study.from_frame(frame, **columns))
    return study.edit("capital", simulations=2**16)


@cache
def book():
    return quick(small_claims(("Fire", "Liability")), line="Line")


def causes(study):
    return {caution["cause"] for caution in study.summary()["cautions"]}


def test_with_no_reserves_nothing_changes_and_the_overview_asks():
    summary = book().summary()
    assert summary["reserves"] is summary["reserve_capital"] is None
    assert summary["total_capital"] == summary["capital"]
    assert RESERVES in [question.topic for question in questions(book())]


def test_a_triangle_gives_the_chain_ladders_charge_and_leaves_next_year_alone():
    ladder, summary = chain_ladder(TRIANGLE), book().with_reserves("Fire", TRIANGLE).summary()
    assert summary["reserves"] == pytest.approx(ladder.reserve)
    assert summary["reserve_capital"] == pytest.approx(ladder.capital, rel=1e-3)
    assert summary["capital"] == book().summary()["capital"]
    incremental = TRIANGLE.diff(axis=1).fillna({1: TRIANGLE[1]})
    same = book().with_reserves("Fire", incremental, cumulative=False)
    assert run_off(same).amount == pytest.approx(ladder.reserve)


def test_a_booked_reserve_takes_the_deviation_of_its_segment():
    summary = book().with_reserves("Liability", booked=2e6, reinsured=0.25).summary()
    spread = np.sqrt(np.log1p(0.11**2))
    rise = stats.lognorm(spread, scale=np.exp(-(spread**2) / 2)).ppf(0.995) - 1
    assert summary["reserves"] == 1.5e6
    assert summary["reserve_capital"] == pytest.approx(1.5e6 * rise, rel=1e-3)


@pytest.mark.parametrize("correlation", [0, 0.5, 1])
def test_the_total_is_that_of_a_gaussian_copula(correlation):
    study = book().with_reserves("Liability", booked=2e6, correlation=correlation)
    claims, summary = np.sort(study.years()["Total"]), study.summary()
    first, second = np.random.default_rng(0).standard_normal((2, 1_000_000))
    scores, spread = correlation * first + np.sqrt(1 - correlation**2) * second, np.log1p(0.11**2)
    change = 2e6 * np.expm1(np.sqrt(spread) * scores - spread / 2)
    total = claims[(special.ndtr(first) * len(claims)).astype(int)] + change
    expected = np.quantile(total, 0.995) - summary["expected_yearly_claims"]
    assert summary["total_capital"] == pytest.approx(expected, rel=0.01)


def test_the_allocation_ruin_and_the_board_use_the_total():
    study = book().with_reserves("Liability", booked=2e6)
    total = study.summary()["total_capital"]
    table = study.table("allocation").set_index("Line")
    assert table["Allocated capital"].iloc[:-1].sum() == pytest.approx(total)
    assert table.loc["Fire", "For reserve risk"] == 0 < table.loc["Liability", "For reserve risk"]
    parts = table["For premium risk"] + table["For reserve risk"]
    assert parts.tolist() == pytest.approx(table["Allocated capital"].tolist())
    at_the_edge = study.with_ruin(total, loading=0, horizon=1).summary()
    assert at_the_edge["ruin_probability"] == pytest.approx(0.005, rel=0.01)
    assert briefing(study).figures[2].value == total
    assert "classical_ruin_omits" in causes(study.with_ruin(model="classical"))


def test_over_the_years_the_reserves_vary_by_their_error_to_ultimate():
    held, ladder = run_off(book().with_reserves("Fire", TRIANGLE)), chain_ladder(TRIANGLE)
    change, none = np.random.default_rng(0).standard_normal(50_000), np.zeros(50_000)
    paths = claim_paths(none, none.astype(int), 30, 0, None, change, held.fade)
    expected = ladder.mack_error / ladder.one_year_error
    assert paths.to_date[-1].std() == pytest.approx(expected, rel=0.02)


def test_next_years_programme_does_not_cover_the_reserves():
    study = book().with_reserves("Liability", booked=2e6)
    net = study.with_programme(quota_share=0.9).summary()
    assert net["reserve_capital"] == study.summary()["reserve_capital"] < net["total_capital"]


def test_the_sample_takes_its_reserves_from_its_own_history():
    study = Study.sample()
    years = study.table("book_ultimates").iloc[-1]
    assert study.summary()["reserves"] == pytest.approx(years["Ultimate"] - years["Paid"])
    assert run_off(study.edit("reserves", from_file=False)) is None
    assert len(study.table("event_costs")) == 3 and len(study.table("standard_formula")) == 5


@pytest.mark.parametrize(
    ("edit", "said"),
    [
        (lambda s: s.with_reserves("Fire", TRIANGLE.mask(TRIANGLE == 420_000)), "2020"),
        (lambda s: s.with_reserves("Fire", TRIANGLE.tail(3)), "at least 4"),
        (lambda s: s.with_reserves("Fire", TRIANGLE.replace(450_000, -1)), "2021"),
        (lambda s: s.with_reserves("Fire", paid=5), "triangle"),
        (lambda s: s.with_reserves("Fire", booked=-1), "above zero"),
        (lambda s: s.with_reserves("Motor", booked=1), "no line"),
        (lambda s: s.with_reserves(booked=1).with_reserves("Fire", booked=1), "twice"),
        (lambda s: s.with_events(QUAKE.assign(**{"Return period": 0})), "Row 1"),
        (lambda s: s.with_events(QUAKE.assign(**{"Return period": 1e-9})), "times a year"),
        (lambda s: s.with_events(pd.concat([QUAKE, QUAKE.assign(Loss=1)])), "comes twice"),
        (lambda s: s.with_events(QUAKE.assign(Line="Motor")), "not a line"),
        (lambda s: s.with_events(pd.DataFrame({"EventID": [1], "Loss": [5]})), "no rates"),
    ],
)
def test_bad_input_is_refused_with_its_cause(edit, said):
    with pytest.raises(InputError, match=said):
        edit(book())


def test_the_editors_faults_name_their_rows():
    rows = [{"return_period": 0, "loss": 1}, {}, {"name": "Flood", "loss": 5}]
    assert [fault[:6] for fault in read_rows(book(), rows)] == ["Row 1:", "Row 3:"]


def test_a_row_whose_line_was_emptied_is_not_spread_over_the_book():
    study = book().with_events(QUAKE)
    (row,) = rows_of(study)
    assert row["line"] == ALL_LINES and read_rows(study, [row]) == study.catastrophes
    assert "no line" in read_rows(study, [row | {"line": None}])[0]


@pytest.mark.parametrize(("years", "is_near"), [(150, False), (200, True), (250, False)])
def test_an_event_on_the_edge_of_the_capital_is_pointed_out(years, is_near):
    study = book().with_events(QUAKE.assign(**{"Return period": years}))
    assert (CLIFF in [caution.cause for caution in catastrophe_cautions(study)]) == is_near


def test_nil_reserves_are_an_answer():
    study = book().with_reserves(booked=0)
    summary = study.summary()
    assert summary["reserves"] == summary["reserve_capital"] == 0
    assert summary["total_capital"] == summary["capital"] and not risk_cautions(study)


def test_reserves_in_another_unit_or_without_case_reserves_are_questioned():
    def doubts(**given):
        return {caution.cause for caution in risk_cautions(book().with_reserves(**given))}

    assert not doubts(triangle=TRIANGLE, booked=6e5)
    assert doubts(triangle=TRIANGLE, booked=6e8) == {"unit of reserves"}
    falling = {"triangle": 1e6 - TRIANGLE, "cumulative": True}
    assert doubts(**falling) == {NO_CASE_RESERVES} and not doubts(**falling, paid=1e6)


def test_events_join_the_years_uncapped_and_are_not_counted_twice():
    capped = book().with_assumptions(largest_claim=1e6)
    study = capped.with_events(QUAKE, "Fire").with_events(QUAKE, "Fire")
    added = study.years() - capped.years()
    assert not added["Liability"].any()
    assert added["Fire"].quantile(0.995) == pytest.approx(3e7)
    before, after = capped.summary(), study.summary()
    assert after["expected_yearly_claims"] - before["expected_yearly_claims"] == pytest.approx(6e5)
    assert causes(study) <= causes(capped), "the record is not held against events that it lacks"
    assert study.table("book_bridge")["Yearly claims"].iloc[-1] == after["expected_yearly_claims"]
    assert study.with_events(None).summary() == before


def test_an_event_costs_what_the_programme_leaves():
    layer = Layer(5e6, 2e7, per="event", reinstatements=1, reinstatement_rate=1, quote=1e6)
    study = (
        book().with_events(QUAKE).with_ruin(surplus=2e7).with_programme([layer], quota_share=0.2)
    )
    row = study.table("event_costs").iloc[0]
    net = 0.8 * (3e7 - 2e7 + 1e6)
    assert row[["Gross", "Net", "Surplus left"]].tolist() == pytest.approx([3e7, net, 2e7 - net])
    kept = study.years(net=True)["Total"] - 0.8 * book().years()["Total"]
    assert kept.quantile(0.995) == pytest.approx(0.8 * 1e7)
    stopped = study.with_programme(stop_loss=Layer(1e7, 1e7)).table("event_costs")
    assert stopped["Net"].item() == pytest.approx(2e7)
    assert "What a catastrophe would cost" in [each.topic for each in briefing(study).sections]


def test_period_totals_take_events_and_a_layer_on_them():
    totals = pd.DataFrame({"Year": range(2010, 2024), "Losses": 1e6 + 1e5 * np.sin(np.arange(14))})
    plain = Study.from_frame(totals, "Losses", "Year").edit("capital", simulations=2**16)
    study = plain.with_events(QUAKE).with_programme([Layer(1e7, per="event")])
    kept = study.years(net=True)["Total"] - plain.years()["Total"]
    assert kept.mean() == pytest.approx(0.02 * 1e7, rel=1e-3)
    low, high = study.table("one_in_200_range")[["Low", "High"]].iloc[0]
    assert 1e7 < low < high < 1.2e7


def test_the_files_own_events_are_asked_about_and_can_be_replaced():
    storms = quick(BOOKS["storms"].claims(0)).edit("capital", simulations=2**14)
    study = storms.with_events(QUAKE.assign(Loss=1.0))
    assert "catastrophes_counted_twice" in causes(study)
    replaced = study.edit("catastrophes", replace_own=True)
    assert "catastrophes_counted_twice" not in causes(replaced)
    lines = zip(year_totals(storms).means, outlook(storms).lines.values(), strict=True)
    steady = sum(mean * (1 - line.event_rate / line.rate) for mean, line in lines)
    assert year_totals(replaced).mean == pytest.approx(steady, rel=1e-6)
    fitted = replaced.with_uncertainty(False).years()["Total"]
    assert fitted.mean() == pytest.approx(steady, rel=0.01)


def test_a_large_event_table_is_saved_whole():
    random = np.random.default_rng(0)
    table = pd.DataFrame({"Rate": random.random(100_000) / 1e5, "Loss": random.random(100_000)})
    study = book().with_events(table, "Fire")
    assert study_from_bytes(study_to_bytes(study)).catastrophes == study.catastrophes


def test_the_formula_is_that_of_the_segments_or_of_the_users_factors():
    study = book().with_reserves("Liability", booked=2e6)
    for line, premium in {"Fire": 1e6, "Liability": 5e5}.items():
        study = with_line_terms(study, line, premium=premium)
    expected = standard_formula({4: 1e6, 5: 5e5}, {5: 2e6})
    whole = study.table("standard_formula").iloc[-1]
    assert whole["Formula"] == pytest.approx(expected)
    assert whole["Ours"] == study.summary()["total_capital"]
    own = with_line_terms(study, "Fire", premium_factor=0.3)
    own = with_line_terms(own, "Liability", premium_factor=0.0, reserve_factor=0.2)
    table = own.edit("formula", multiple=1.0, correlation=0.0).table("standard_formula")
    assert table["Formula"].iloc[-1] == pytest.approx(np.hypot(3e5, 4e5))
