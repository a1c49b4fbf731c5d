from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from core import Lognormal, Study
from core.charts.threshold_slider import PLOT, QQ_PLOT, slider_frames
from core.findings.overview.trust import all_cautions
from core.findings.severity import findings as severity
from core.findings.threshold import findings, tables
from core.findings.threshold.by_eye import mean_excess_verdict, support_sentences
from core.findings.threshold.cautions import cautions
from core.risk.years.totals import value_at_risk
from core.severity.tail.checks import POOR_FIT, _null_statistics
from core.study.next_year.edits import with_estimates_off
from core.study.severity.results import with_severity
from core.study.threshold.results import (
    departure,
    suggestion,
    support,
    with_exceedances,
    with_threshold,
)
from core.study.threshold.year import cost_across_support
from core.study.years.results import as_fitted, claim_years
from tests.books import BOOKS, NEXT_YEAR, Book, Line, Size


def book(name):
    return Study.from_frame(BOOKS[name].claims(1))


def undated(amounts):
    return Study.from_frame(pd.DataFrame({"Loss": amounts}))


def causes(study):
    return {caution.cause: caution for caution in cautions(study, study.line)}


@pytest.mark.parametrize("name", ["heavy", "shocked", "growing", "limited", "listing", "storms"])
def test_the_1_in_200_year_is_that_of_the_line_s_simulated_years(name):
    study = book(name)
    for above in (60, 150):
        study = with_exceedances(study, study.line, above)
        simulated = value_at_risk(claim_years(as_fitted(study)).lines[0].total, 0.995)
        assert findings.answer(study).figures[-1].value == pytest.approx(simulated, rel=0.01)


def test_nothing_jumps_when_the_slider_is_released():
    study = book("growing")
    for step in slider_frames(study, study.line, "Mean excess")[0][::12]:
        released = with_threshold(study, study.line, step["value"])
        current = slider_frames(released, study.line, "Mean excess")[1]
        assert [figure.text for figure in findings.answer(released).figures] == step["texts"]
        assert current["texts"] == step["texts"] and len(step["texts"]) == 5
        for chart, trace in ((PLOT, "-1"), (QQ_PLOT, "1")):
            drawn = (f["charts"][chart]["traces"][trace][1].split() for f in (step, current))
            assert np.array(next(drawn), float) == pytest.approx(np.array(next(drawn), float), 1e-3)


def test_the_line_lies_by_the_points_where_xi_is_near_1(public_data):
    study = Study.from_file(public_data("french_motor_tpl"))
    points, line = study.chart("mean_excess").data[-2:]
    seen = np.interp(line["x"][0], points["x"], points["y"])
    assert (line["y"][0], seen) == pytest.approx((31_000, 28_000), rel=0.03)


def test_the_sentence_tells_the_money():
    study = book("growing")
    for page in (findings, severity):
        assert f"in {NEXT_YEAR} money" in page.answer(study).sentence
        assert "as recorded" in page.answer(with_estimates_off(study)).sentence


def test_a_kink_at_the_lowest_candidate_is_told_from_the_edge_of_the_search():
    rng = np.random.default_rng(0)
    kinked = undated(np.r_[rng.uniform(0.9, 1, 1500), 1 + rng.exponential(2, 500)])
    smooth = undated(1 + rng.exponential(2, 2000))
    for study in (kinked, smooth):
        found = suggestion(study, "Loss")
        assert found.threshold == found.evidence["threshold"].min()
        assert "VaR per claim runs from" in findings.answer(study).sentence
    assert "stops fitting" in findings.answer(kinked).sentence
    assert tables.evidence_table(kinked, "Loss").frame["Verdict"][0] == "Rejected"
    assert "stops fitting" not in findings.answer(smooth).sentence
    assert "smallest claims" in tables.evidence_table(smooth, "Loss").note
    assert "below that range" in findings.answer(with_threshold(kinked, "Loss", 0.95)).sentence


def test_the_year_s_range_is_that_of_the_thresholds_shaded():
    study = book("growing")
    shaded = study.chart("mean_excess").data[0]["x"]
    years = [
        findings.answer(with_threshold(study, study.line, amount)).figures[-1].value
        for amount in np.geomspace(min(shaded), max(shaded), 6)
    ]
    cost = cost_across_support(study, study.line, support(study, study.line)).values
    assert 0.99 * cost.min() <= min(years) and max(years) <= 1.01 * cost.max()
    said = f"1-in-200 year runs from {study.money(cost.min())} to {study.money(cost.max())}"
    assert said in findings.answer(study).sentence


def test_points_off_the_line_are_named_and_one_click_mends_them():
    rng = np.random.default_rng(0)
    study = undated(np.r_[rng.exponential(1, 1500), rng.exponential(6, 500)] + 1)
    study = with_threshold(study, "Loss", 1.2)
    (caution,) = mean_excess_verdict(study, "Loss").cautions
    points, line = study.chart("mean_excess").data[-2:]
    found = departure(study, "Loss")
    middle = np.sqrt(found.low * found.high)
    is_under = np.interp(middle, points["x"], points["y"]) < np.interp(middle, line["x"], line["y"])
    assert ("under the line" in caution.text) == ("overstate" in caution.text) == is_under
    assert not caution.serious and caution in findings.answer(study).cautions
    assert "sampling noise" in mean_excess_verdict(caution.remedies[0].apply(study), "Loss").remark


def test_the_danish_points_under_the_line_are_put_down_to_chance(danish):
    remark = mean_excess_verdict(undated(danish), "Loss").remark
    assert "under the line" in remark and "within sampling noise" in remark


def test_alike_lines_say_that_they_are_pooled():
    study = Study.from_frame(Book((Line(100, Size(0.3)),) * 2).claims(1))
    assert "pooled with Line 2" in findings.answer(study.viewing("Line 1")).sentence
    assert "pooled" not in findings.answer(study.with_uncertainty(False)).sentence


def test_only_the_whole_claim_s_threshold_matters(public_data):
    study = Study.from_file(public_data("danish_fire"))
    cover = with_exceedances(study, "Profits", 12).viewing("Profits")
    assert "only that of Total" in findings.answer(cover).sentence
    assert len(findings.answer(cover).figures) == 4 and "few_claims" in causes(cover)
    assert tables.lines_table(study).frame["In the result"].tolist() == [True, False, False, False]
    raised = [c.caution.text for c in all_cautions(cover) if c.page in ("threshold", "severity")]
    assert not any("Profits" in text for text in raised)


def test_a_model_without_this_tail_shows_no_year():
    study = book("steady")
    found = findings.answer(with_severity(study, study.line, model="gamma"))
    assert len(found.figures) == 4 and "does not use this tail" in found.sentence


def test_what_the_years_allow_for_is_a_caution_only_on_the_past_basis():
    study = Study.from_frame(replace(BOOKS["heavy"], lines=(Line(60, Size(1.2)),)).claims(1))
    assert not causes(study)
    past = with_estimates_off(study)
    assert "no finite mean" in causes(past)["no limits"].text
    for caution in causes(past).values():
        assert caution.cause not in causes(caution.remedies[0].apply(past))


def test_a_flat_rate_in_the_tail_is_named_and_one_click_lifts_the_threshold():
    study = undated(np.r_[Lognormal(7, 1).sample(2000), [3000.0] * 300])
    study = with_threshold(study, "Loss", 2000)
    lifted = causes(study)["tail_fit"].remedies[0].apply(study)
    assert lifted.threshold.of("Loss").amount == 3000 and not causes(lifted)


@pytest.mark.parametrize("xi", [-0.4, 0.0, 0.5, 1.0, 2.0])
def test_a_statistic_that_skips_the_bootstrap_would_not_be_rejected(xi):
    beyond = int((_null_statistics(xi, 200, 0) >= POOR_FIT).sum())
    assert stats.binomtest(beyond, 999, 0.01, alternative="less").pvalue > 0.05


def test_rounded_claims_are_not_said_to_have_a_kink():
    amounts = np.ceil(np.random.default_rng(1).lognormal(8, 1.3, 800) / 5000) * 5000
    study = Study.from_frame(pd.DataFrame({"Paid": amounts}))
    said = " ".join(support_sentences(study, study.line))
    assert "share an amount" in said and "stops fitting" not in said
