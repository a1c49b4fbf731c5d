from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

from core import InputError, Study
from core.findings.board.basis import basis
from core.findings.board.warnings import doubt_of
from core.findings.overview.merging import PageCaution
from core.findings.reserves import findings
from core.findings.reserves.cautions import IMMATURE, cautions
from core.findings.reserves.snapshot import implied
from tests.books import Book, Line, Size
from tests.loss_runs import loss_runs
from tests.studies import small_claims

BOOK = Book((Line(100, Size(0.2, sigma=0.8)),), inflation=0.04)
RUNS = loss_runs(book=BOOK)
FACTORS = RUNS.true_factors()


def quick(frame):
    return Study.from_frame(frame).edit("capital", simulations=2**14)


@cache
def form(name):
    return quick(getattr(RUNS, name)())


def marked_as(study, maturity):
    return study.edit("data", preparation=replace(study.data.preparation, maturity=maturity))


def switched_off():
    return form("snapshot").edit("next_year", open_claims=False)


def undated():
    return quick(RUNS.snapshot().drop(columns="Date"))


def totals():
    claims = small_claims(years=8)
    months = claims["Date"].dt.strftime("%Y-%m").rename("Month")
    return quick(claims.groupby([months, "Line"])["Amount"].sum().unstack().reset_index())


def two_lines():
    other = loss_runs(1, BOOK, years=1).snapshot()
    other = other.assign(Line="Motor", Claim="M" + other["Claim"])
    return quick(pd.concat([RUNS.snapshot().assign(Line="Liability"), other]))


def with_pattern(factors, name="snapshot"):
    return form(name).with_assumptions(development=factors)


SERIOUS = {
    "snapshot": (lambda: form("snapshot"), "to 2024 are not at their final cost"),
    "paid only": (lambda: form("paid_only"), "Give the inflation of claims"),
    "marked as paid": (lambda: marked_as(form("final"), "paid"), "not at their final cost"),
    "closed only": (lambda: form("closed_only"), "only claims that have closed"),
    "switched off": (switched_off, "is switched off"),
    "undated": (undated, "Without dates"),
    "the last year lacks a factor": (
        lambda: with_pattern({year: FACTORS[year] for year in range(2015, 2024)}),
        "The claims of 2024 are not",
    ),
    "the pattern stops early": (lambda: with_pattern({2024: 2}), "2023 are far from settled"),
    "one line is answered": (
        lambda: two_lines().with_assumptions("Motor", inflation=0.04),
        "in Liability are not",
    ),
}
CALM = {
    "final": lambda: form("final"),
    "history": lambda: form("history"),
    "payments": lambda: form("payments"),
    "inflation given": lambda: form("snapshot").with_assumptions(inflation=0.04),
    "pattern given": lambda: with_pattern(FACTORS),
    "five factors given": lambda: with_pattern({y: FACTORS[y] for y in range(2020, 2025)}),
    "pattern given, estimate off": lambda: switched_off().with_assumptions(development=FACTORS),
    "closed, with factors": lambda: with_pattern(dict.fromkeys(FACTORS, 1.2), "closed_only"),
    "settled in days": lambda: quick(loss_runs(book=BOOK, years=0.03).snapshot()),
    "period totals": totals,
}


@pytest.mark.parametrize("case", SERIOUS)
def test_claims_that_are_not_at_their_final_cost_raise_a_serious_caution(case):
    make, words = SERIOUS[case]
    (raised,) = (caution for caution in cautions(make()) if caution.cause == IMMATURE)
    assert raised.serious and words in raised.text
    assert doubt_of(PageCaution("reserves", raised)).name == "unsettled claims"


@pytest.mark.parametrize("case", CALM)
def test_claims_that_are_accounted_for_raise_no_alarm(case):
    assert not [c for c in cautions(CALM[case]()) if c.serious or c.cause == IMMATURE]


def test_the_summary_names_the_cause_and_the_page():
    (raised,) = (c for c in form("snapshot").summary()["cautions"] if c["cause"] == "immature")
    assert raised["serious"] and raised["page"] == "reserves"


@pytest.mark.parametrize("make", [switched_off, lambda: marked_as(form("snapshot"), "final")])
def test_a_button_brings_the_estimate_back(make):
    study = make()
    (raised,) = cautions(study)
    assert findings.answer(study).figures[2].value == 0
    mended = raised.remedies[0].apply(study)
    assert findings.answer(mended).figures == findings.answer(form("snapshot")).figures


@pytest.mark.parametrize(
    ("changed", "cause", "words"),
    [
        ({2024: 30}, "implausible factor", "for 2024"),
        ({2021: 0.3}, "factor on closed claims", "of 2021"),
    ],
)
def test_a_factor_that_does_not_suit_the_open_claims_is_told_of(changed, cause, words):
    (raised,) = (c for c in cautions(with_pattern(FACTORS | changed)) if c.cause == cause)
    assert words in raised.text and not raised.serious


@pytest.mark.parametrize(
    ("settling", "raised"), [(2.5, ("no tail factor", False)), (4, ("immature", True))]
)
def test_a_history_that_is_still_open_at_its_end_asks_for_a_tail(settling, raised):
    study = quick(loss_runs(book=replace(BOOK, years=4), years=settling).history())
    assert [(c.cause, c.serious) for c in cautions(study)] == [raised]
    assert not cautions(study.with_assumptions(tail_factor=1.1))


def test_the_years_are_the_files_own_sums_and_the_true_pattern_gives_the_true_cost():
    frame, table = RUNS.snapshot(), with_pattern(FACTORS).table("ultimates")
    sums = frame.assign(Open=frame["Status"] == "Open").groupby(frame["Date"].dt.year)
    for column, name in {"Paid": "Paid", "Case reserves": "Reserve", "Open": "Open"}.items():
        assert list(table[column][:-1]) == pytest.approx(list(sums[name].sum()))
    assert table["Ultimate"].iloc[-1] == pytest.approx(RUNS.final()["Amount"].sum())


@pytest.mark.parametrize(
    ("name", "parts"),
    [
        ("final", ["Recorded", "IBNER", "IBNR"]),
        ("history", ["Paid", "Case reserves", "IBNER", "IBNR"]),
        ("paid_only", ["Paid", "Case reserves and IBNER", "IBNR"]),
        ("payments", ["Paid", "Case reserves and IBNER", "IBNR"]),
        ("closed_only", ["Paid", "IBNER", "IBNR"]),
    ],
)
def test_the_table_the_chart_and_the_figures_add_up_alike(name, parts):
    study = form(name)
    table = study.table("ultimates").drop(columns=["Year", "Claims", "Open"], errors="ignore")
    assert list(table) == [*parts, "Ultimate"]
    assert list(table[parts].sum(axis=1)) == pytest.approx(list(table["Ultimate"]))
    ultimate, *others = (figure.value for figure in findings.answer(study).figures)
    bars = [np.sum(trace.y) for trace in study.chart("ultimates").data if trace.type == "bar"]
    assert [sum(others), sum(bars), table["Ultimate"].iloc[-1]] == pytest.approx([ultimate] * 3)


def test_reserves_that_are_too_high_read_as_a_saving():
    study = quick(loss_runs(book=BOOK, first_estimate=1.6).history().drop(columns="Paid"))
    answer = findings.answer(study)
    assert answer.figures[2].value < 0 and "settle for less" in answer.figures[2].detail
    assert "less than is recorded" in answer.sentence and "still to pay" not in answer.sentence
    assert "below zero" in study.chart("ultimates").layout.meta["how_to_read"]


def test_the_triangle_and_its_ratios_are_those_of_the_file():
    frame, study = RUNS.history(), form("history")
    year = frame["Date"].dt.year
    cells = (
        frame.groupby([year, frame["Valuation date"].dt.year - year])["Incurred"].sum().unstack()
    )
    shown = study.table("amounts_triangle").drop(columns="Year")
    np.testing.assert_allclose(shown, cells)
    first = cells[1].sum() / cells[0][:-1].sum()
    assert study.table("link_ratios")["12 to 24"][0] == pytest.approx(first)
    with pytest.raises(InputError, match="one date only"):
        form("snapshot").table("amounts_triangle")


def test_the_largest_open_claims_are_found_at_their_rows(tmp_path):
    RUNS.snapshot().to_csv(tmp_path / "run.csv", index=False)
    table = Study.from_file(tmp_path / "run.csv").table("open_claims")
    rows = (tmp_path / "run.csv").read_text().splitlines()
    assert [rows[int(row) - 1].split(",")[0] for row in table["Row"]] == list(table["Claim"])
    still_open = RUNS.snapshot().query("Status == 'Open'").eval("Paid + Reserve")
    assert list(table["Recorded"]) == pytest.approx(list(still_open.nlargest(15)))


def test_inflation_and_the_pattern_each_imply_the_other():
    study = form("snapshot").with_assumptions(inflation=0.08)
    pattern = study.table("development_pattern").set_index("Year")["Factor in force"]
    assert f"{pattern['2024']:.2f} for 2024" in implied(study, [study.line])
    said = implied(with_pattern(pattern.rename(int).to_dict()), [study.line])
    assert float(said.split("inflation of ")[1].split("%")[0]) == pytest.approx(8, abs=2)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (CALM["final"], "taken as final"),
        (CALM["history"], "from how earlier claims grew"),
        (lambda: form("history").with_assumptions(tail_factor=1.1), "mainly from how earlier"),
        (CALM["inflation given"], "the actuary's inflation"),
        (CALM["pattern given"], "from the actuary's factors"),
        (lambda: form("snapshot"), "assuming ordinary inflation"),
        (lambda: form("closed_only"), "the file lacks them"),
        (switched_off, "taken as recorded"),
        (undated, "taken as recorded"),
    ],
)
def test_the_board_is_told_what_was_done_about_open_claims(make, words):
    assert words in " ".join(basis(make(), has_years=False).points)
