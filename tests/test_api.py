"""The public Study, as a notebook uses it."""

import copy
import doctest
import json
import math
import pickle

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pytest import approx

from core import GPD, InputError, Lognormal, Study, SurplusProcess, Weibull, api, fit_gpd
from core.charts.catalogue import CHARTS
from core.findings.catalogue import TABLES
from core.memo import forget_all
from core.risk.layer import Layer
from core.study.severity.results import severity_model, with_severity
from core.study.threshold.settings import LineThreshold
from tests.small_study import quickly, small_study
from tests.studies import small_claims
from tests.study.write_saved import study_to_keep

CLAIMS = small_claims()
OF_LOSS_RUNS = ("amounts_triangle", "link_ratios", "open_claims")
NEED_OTHER_CLAIMS = ("before_", "sample_", "triangle", *OF_LOSS_RUNS)


@pytest.fixture(scope="module")
def study():
    return quickly(Study.from_frame(CLAIMS))


def test_describe_counts_what_pandas_counts(study):
    found = study.describe()
    assert json.loads(json.dumps(found)) == found
    assert (found["amounts"], found["date"], found["line"]) == (["Amount"], "Date", "Line")
    assert found["lines"] == ["Fire", "Theft"] and found["rows_used"] == len(CLAIMS)
    assert found["money_used"] == approx(CLAIMS["Amount"].sum(), rel=1e-12)
    assert found["years_observed"] == approx(6, abs=0.02) and not found["are_totals"]


@pytest.mark.parametrize("net", [False, True])
def test_total_is_the_sum_though_a_line_has_that_name(net):
    study = quickly(Study.from_frame(CLAIMS.replace({"Fire": "Total"}), line="Line"))
    years = study.with_programme(quota_share=0.25).years(net)
    assert sorted(years) == ["Theft", "Total", "Total (line)"]
    assert np.allclose(years["Total"], years["Theft"] + years["Total (line)"])


def serious_cautions(study):
    return " ".join(each["text"] for each in study.summary()["cautions"] if each["serious"])


def test_a_horizon_that_undated_claims_cannot_take_is_not_dropped_in_silence():
    undated = Study.from_frame(CLAIMS[["Amount"]])
    assert "not for the 5-year horizon" in serious_cautions(undated.with_ruin(horizon=5))
    assert "horizon" not in serious_cautions(undated)


def test_a_percentage_given_as_a_rate_is_pointed_out():
    assert "If you meant 3%" in serious_cautions(small_study().with_assumptions(inflation=3))


def test_a_study_prints_in_a_few_lines(study):
    text = repr(study.with_threshold("Fire", 8000))
    assert len(text.splitlines()) == 5 and "Fire 8,000" in text and f"{len(CLAIMS):,} rows" in text


def test_a_threshold_gives_the_same_tail_as_a_fit_by_hand(study):
    as_recorded = study.with_assumptions(inflation=0)
    line = as_recorded.with_threshold("Fire", 8000).summary()["lines"]["Fire"]
    assert line["xi"] == approx(fit_gpd(CLAIMS.query("Line == 'Fire'")["Amount"], 8000).xi)
    assert study.threshold.of("Fire").amount is None


def test_ruin_terms_give_the_surplus_process_and_stay_unless_named():
    study = quickly(Study.from_frame(small_claims(["Fire"]), line="Line"))
    study = study.with_ruin(1e5, horizon=5)
    study = study.with_ruin(loading=0.2, model="classical")
    rate = study.describe()["rows_used"] / study.describe()["years_observed"]
    process = SurplusProcess(severity_model(study, "Fire").dist, rate, 0.2)
    for horizon, edited in ((5, study), (None, study.with_ruin(horizon=math.inf))):
        expected = process.ruin_probability(1e5, horizon)
        assert edited.summary()["ruin_probability"] == approx(expected, rel=1e-3)


def test_the_years_are_those_behind_the_summary(study):
    years, summary = study.years(), study.summary()
    assert list(years) == ["Fire", "Theft", "Total"]
    assert np.allclose(years["Total"], years["Fire"] + years["Theft"])
    one_in_200 = np.quantile(years["Total"], 0.995, method="inverted_cdf")
    assert one_in_200 == approx(summary["one_in_200_year"], rel=2e-3)
    ceded = study.with_programme(quota_share=0.25)
    assert ceded.years().equals(years)
    assert ceded.years(net=True)["Total"].mean() == approx(0.75 * years["Total"].mean(), rel=1e-3)
    with pytest.raises(InputError, match="period totals"):
        study.with_programme([Layer(2e4)]).edit("capital", basis="totals").years(net=True)


def test_the_summary_carries_what_was_observed_and_the_cautions(study):
    summary = study.summary()
    assert json.loads(json.dumps(summary, allow_nan=False)) == summary
    assert summary["observed_yearly_claims"] == approx(CLAIMS["Amount"].sum() / 6, rel=3e-3)
    undated = Study.from_frame(CLAIMS[["Amount"]]).summary()
    assert any(c["serious"] and c["page"] == "ruin" for c in undated["cautions"])
    assert undated["observed_yearly_claims"] is None
    assert "observed_yearly_claims" in undated["unavailable"]


@pytest.fixture(scope="module")
def two_covers():
    """Dated claims that each hit two covers, so that nearly every name applies."""
    claims = small_claims(["Fire"], years=5).drop(columns="Line")
    noise = np.random.default_rng(0).lognormal(-1, 0.7, len(claims))
    study = Study.from_frame(
        claims.assign(Expenses=(claims["Amount"] * noise).round(2)), amount=["Amount", "Expenses"]
    )
    study = study.with_programme([Layer(2e4)]).edit("capital", simulations=2**14)
    study = study.with_events(pd.DataFrame({"Return period": [50], "Loss": [1e5]}))
    rows = [[100, 150, 165, 170], [110, 170, 185], [120, 175], [130]]
    study = study.with_reserves(triangle=1000 * pd.DataFrame(map(pd.Series, rows)), cumulative=True)
    return with_severity(study.edit("dependence", replicates=50), study.line, resamples=19)


@pytest.mark.parametrize("name", CHARTS)
def test_every_chart_is_drawn(two_covers, name):
    figure = two_covers.chart(name)
    assert figure.data and figure.layout.title.text and figure.to_json()


@pytest.mark.parametrize("name", [n for n in TABLES if not n.startswith(NEED_OTHER_CLAIMS)])
def test_every_table_is_given(two_covers, name):
    frame = two_covers.table(name)
    assert frame.attrs["title"] and len(frame.columns) > 0
    assert len(frame) or name in ("accounts", "reading", "repeated_amounts")


@pytest.mark.parametrize("name", OF_LOSS_RUNS)
def test_a_table_of_loss_runs_is_given_for_a_history_and_refused_for_final_claims(two_covers, name):
    assert len(study_to_keep().table(name))
    with pytest.raises(InputError, match="Data page"):
        two_covers.table(name)


def test_the_triangle_counts_the_claims_by_year_of_loss_and_of_report():
    claims = small_claims(["Fire"]).reset_index(drop=True)
    delays = np.random.default_rng(0).exponential(200, len(claims)).astype("timedelta64[D]")
    claims["Report date"] = claims["Date"] + delays
    claims = claims[claims["Report date"] < "2024"]
    triangle = Study.from_frame(claims, amount="Amount", date="Date").table("triangle")
    year = claims["Date"].dt.year
    prompt = claims["Report date"].dt.year == year
    assert triangle["Same year"].tolist() == prompt.groupby(year).sum().tolist()


def test_what_few_undated_claims_cannot_give_is_refused_with_a_remedy():
    study = Study.from_frame(CLAIMS[["Amount"]].head(12))
    for ask, names in ((study.chart, CHARTS), (study.table, TABLES)):
        for name in names:
            try:
                ask(name)
            except InputError as refusal:
                assert refusal.remedy, name


def test_a_total_column_has_no_margin():
    frame = CLAIMS[["Date", "Amount"]].assign(Fee=CLAIMS["Amount"].to_numpy()[::-1])
    study = Study.from_frame(frame.assign(Total=frame["Amount"] + frame["Fee"]), ["Amount", "Fee"])
    for ask, name in ((study.chart, "margin_qq"), (study.table, "margin_families")):
        with pytest.raises(InputError, match="Name one of Amount, Fee"):
            ask(name, "Total")


def test_a_chart_or_table_is_of_the_line_asked_for(study):
    assert "Theft" in study.chart("mean_excess", "Theft").layout.title.text
    assert not study.table("tail_risk", "Theft").equals(study.table("tail_risk", "Fire"))


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda s: s.chart("pie"), "mean_excess"),
        (lambda s: s.table(None), "copulas"),
        (lambda s: s.chart("hill", "Flood"), "Fire, Theft"),
        (lambda s: s.table("before_and_after"), "no earlier claims"),
        (lambda s: s.with_threshold("Flood", 1), "Fire, Theft"),
        (lambda s: s.with_threshold("Fire", "high"), "finite number"),
        (lambda s: s.with_threshold("Fire", 1e12), "No claim lies above"),
        (lambda s: s.with_ruin(surplus=-1), "zero or more"),
        (lambda s: s.with_ruin(loading="10%"), "finite number"),
        (lambda s: s.with_ruin(horizon=2.5), "whole number"),
        (lambda s: s.with_ruin(model="other"), "classical"),
        (lambda s: s.export("report.pdf"), ".html"),
        (lambda s: s.export("nowhere/report.html"), "folder that exists"),
    ],
)
def test_refusals_say_what_would_do(study, call, words):
    with pytest.raises(InputError, match=words):
        call(study)


def test_a_workbook_is_exported_by_its_suffix(tmp_path):
    small_study().export(tmp_path / "book.XLSX")
    sheet = openpyxl.load_workbook(tmp_path / "book.XLSX").worksheets[0]
    assert small_study().summary()["capital"] in [approx(row[1]) for row in sheet.values]


def test_a_study_keeps_its_own_copy_of_what_it_is_given():
    frame, lines = CLAIMS.copy(), {"Fire": LineThreshold(8e3)}
    study = Study.from_frame(frame).edit("threshold", lines=lines)
    frame.loc[:, "Amount"] *= 2
    lines["Fire"] = LineThreshold(9e3)
    forget_all()
    assert study.describe()["money_used"] == approx(CLAIMS["Amount"].sum())
    assert study.threshold.of("Fire").amount == 8e3


def test_nothing_that_a_study_gives_out_can_change_it(study):
    def given():
        frames = study.years(), study.table("period_totals"), study.source.frame
        return *frames, study.chart("mean_excess"), study.summary(), study.describe()

    before = copy.deepcopy(given())
    *frames, figure, summary, description = given()
    for frame in frames:
        frame.iloc[:, -1] = 0
        del frame[frame.columns[0]]
    figure.data[1].y = [0]
    figure.layout.xaxis.title.text = "Changed"
    summary["lines"]["Fire"].clear(), summary["cautions"].clear(), description["lines"].clear()
    for mapping in (study.threshold.lines, study.data.reading.columns, study.claims.by_line):
        with pytest.raises(TypeError):
            mapping["Fire"] = None
    for array in (study.claims.line("Fire").amounts, study.claims.payments["Fire"].amounts):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0
    after = given()
    assert all(now.equals(then) for now, then in zip(after[:3], before, strict=False))
    assert json.loads(after[3].to_json()) == json.loads(before[3].to_json())
    assert after[4:] == before[4:]


def test_a_study_can_be_pickled(study):
    edited = study.with_threshold("Fire", 8000)
    assert repr(pickle.loads(pickle.dumps(edited))) == repr(edited)


def test_the_distributions_take_their_textbook_parameters():
    assert Lognormal(mu=1, sigma=0.5).mean() == approx(math.exp(1.125))
    assert Weibull(shape=2, scale=3).sf(3) == approx(math.exp(-1))
    assert GPD(xi=0.5, sigma=2, threshold=10).sf(14) == approx(0.25)


def test_the_docstring_example():
    outcome = doctest.testmod(api)
    assert outcome.attempted and not outcome.failed
