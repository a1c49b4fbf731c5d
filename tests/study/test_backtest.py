from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from core import InputError, Study, backtest_var
from core.charts.backtest import CHARTS, breach_chart, tail_charts
from core.data.table import Table
from core.findings.backtest import findings, tables
from core.findings.exhibits import for_export
from core.memo import size_of
from core.study.backtest.results import backtests, default_windows, scored_backtest
from core.study.backtest.series import loss_series, series_labels
from core.study.backtest.settings import BacktestSettings
from core.study.data.loading import guessed_settings
from tests.risk.backtest.simulated import garch_series


def study_of(**columns):
    table = Table(pd.DataFrame(columns))
    return Study(table, guessed_settings(table, "synthetic"))


def claims(n, seed=0):
    return np.random.default_rng(seed).lognormal(8, 1.2, n)


def days(numbers):
    return pd.Timestamp("2020-01-01") + pd.to_timedelta(numbers, "D")


def texts(cautions):
    return " ".join(caution.text for caution in cautions)


@pytest.fixture(scope="module")
def fire(danish):
    return study_of(Loss=danish)


def test_the_answer_on_danish_losses(fire, danish):
    answer = findings.answer(fire)
    summary = backtest_var(danish, 1000, 0.99).summary.set_index("method")
    held = summary.query("kupiec_p >= 0.05 and christoffersen_p >= 0.05")
    assert held["quantile_loss"].idxmin() == "adaptive_gpd"
    assert "Adaptive GPD method for the 99% VaR per claim" in answer.sentence
    assert "17 breaches against 11.7 expected" in answer.sentence
    assert [figure.value for figure in answer.figures[1:3]] == [len(held), 17 / 1167]
    assert "no dates" in texts(answer.cautions)


def test_tables_hold_the_papers_ratios_and_the_garch_parameters(fire):
    found = {table.title: table for table in for_export(findings.TABLES, fire)}
    ratios = found["Violation ratios, window of 1,000"].frame.set_index("Method")
    assert ratios.loc["Historical", "At 95%"] == 68 / 1167
    assert ratios.loc["Normal", "At 99.5%"] == 31 / 1167
    assert len(found["Tests at every window and level"].frame) == 3 * 5 * 7
    assert found["GARCH(1,1) parameters, window of 1,000"].frame["Memory β"].between(0, 1).all()
    assert not any("nan" in table.written(fire.money).to_numpy() for table in found.values())


def test_too_few_breaches_to_tell(fire):
    answer = findings.answer(fire.edit("backtest", level=0.999))
    assert "too few breaches to tell" in answer.sentence
    assert answer.figures[0].text == "None"


def test_no_method_held(fire):
    answer = findings.answer(fire.edit("backtest", methods=("normal",)))
    assert answer.sentence.startswith("No method would have held")


def test_a_method_that_holds_only_at_a_low_level_comes_with_a_caution(fire):
    answer = findings.answer(fire.edit("backtest", methods=("normal",), level=0.95))
    assert answer.sentence.startswith("Use the Normal method")
    assert "too low at 99%, 99.5%, 99.9%" in texts(answer.cautions)


def test_claims_are_put_in_date_order_or_summed_by_calendar_day():
    amounts, when = claims(300), np.random.default_rng(1).integers(0, 400, 300)
    study = study_of(Date=days(when), Loss=amounts)
    by_date = pd.Series(amounts, days(when)).sort_index(kind="stable")
    np.testing.assert_array_equal(loss_series(study, "Loss").losses, by_date)
    daily, expected = (
        loss_series(study.edit("backtest", series="daily"), "Loss"),
        by_date.resample("D"),
    )
    np.testing.assert_allclose(daily.losses, expected.sum())
    np.testing.assert_array_equal(daily.dates, expected.sum().index)


def test_a_setting_that_other_data_cannot_meet_is_reported(fire):
    kept = fire.edit("backtest", series="daily", windows=(1000, 5000), window=5000)
    assert "daily" not in series_labels(kept.claims)
    said = texts(findings.answer(kept).cautions)
    assert "no daily dates" in said
    assert "too short for a window of 5,000" in said


@pytest.mark.parametrize(
    ("length", "windows"),
    [(2000, (500, 1000, 1500)), (1500, (375, 750, 1125)), (371, (90, 180, 270)), (30, (20,))],
)
def test_default_windows_scale_down(length, windows):
    assert default_windows(length) == windows


def test_a_short_series_is_refused():
    with pytest.raises(InputError, match="has 15 claims"):
        findings.answer(study_of(Loss=claims(15)))


def test_a_file_sorted_by_amount_is_refused_until_it_is_shuffled():
    ordered = study_of(Loss=np.sort(claims(400)), ALAE=claims(400, 1))
    for line in ("Loss", "ALAE"):
        with pytest.raises(InputError, match="sorted by the amount of Loss"):
            findings.answer(ordered.viewing(line))
    assert findings.cautions(ordered) == []
    shuffled = ordered.viewing("Loss").edit("backtest", series="shuffled")
    assert "random order" in texts(findings.answer(shuffled).cautions)
    assert sorted(loss_series(shuffled, "Loss").losses) == sorted(claims(400))


def test_sorting_within_a_few_claims_a_day_is_a_serious_caution():
    study = study_of(
        Date=days(np.arange(600) // 2), Loss=np.sort(claims(600).reshape(-1, 2)).ravel()
    )
    caution = findings.answer(study).cautions[0]
    assert caution.serious
    assert "within each date" in caution.text


@pytest.mark.parametrize("name", ["loss_alae", "secura_motor"])
def test_the_sorted_public_files_are_recognised(public_data, name):
    with pytest.raises(InputError, match="sorted by the amount of Loss"):
        findings.answer(Study.from_file(public_data(name)))


def test_the_limit_keeps_the_latest_losses_and_says_so(fire, danish):
    limited = fire.edit("backtest", latest=400)
    np.testing.assert_array_equal(loss_series(limited, "Loss").losses, danish[-400:])
    assert findings.extent(limited) == "The latest 400 of 2,167 claims"
    assert [c.label for c in findings.choices(limited) if not c.is_default] == ["Losses backtested"]
    assert tables.forecasts(scored_backtest(limited, "Loss")).frame["Claim"].iloc[-1] == 2167


def test_an_expanding_window_is_run_once(fire, danish):
    runs = backtests(fire.edit("backtest", expanding=True, methods=("historical",)), "Loss")
    assert list(runs) == [1000]
    latest = runs[1000].forecasts["historical"][0.99].iloc[-1]
    assert latest == np.quantile(danish[:-1], 0.99, method="inverted_cdf")


def test_only_the_verdicts_window_keeps_its_forecasts(fire, danish):
    runs = backtests(fire, "Loss")
    assert [window for window, run in runs.items() if not run.forecasts.empty] == [1000]
    assert size_of(runs[500]) < size_of(runs[1000]) / 10
    assert runs[1500].summary.equals(backtest_var(danish, 1500).summary)


def test_the_overview_hears_only_of_the_line_that_fails():
    growing = claims(3000, 1) * np.exp(np.arange(3000) / 500)
    study = study_of(
        Line=np.repeat(["Steady", "Growing"], 3000), Amount=np.r_[60 * claims(3000), growing]
    )
    (caution,) = findings.cautions(study)
    assert caution.serious
    assert caution.text.startswith("Growing failed its backtest")


def test_an_exploding_loss_is_put_in_words():
    found = scored_backtest(study_of(Loss=claims(400)), "Loss", ["historical", "normal", "gpd"])
    summary = found.backtest.summary
    wild = summary.assign(
        quantile_loss=summary["quantile_loss"].mask(summary["method"] == "gpd", 5.8e15)
    )
    card = tables.scorecard(replace(found, backtest=replace(found.backtest, summary=wild))).frame
    assert card["Quantile loss"].tolist() == [
        *found.scores["quantile_loss"].iloc[:2],
        "Off the scale",
    ]


def test_failed_windows_are_shown_even_when_nothing_fits():
    study = study_of(Loss=np.r_[np.full(297, 500.0), 600, 700, 800])
    study = study.edit("backtest", methods=("gpd", "garch_t"))
    answer = findings.answer(study)
    assert answer.sentence.startswith("No chosen method could be fitted")
    assert "GPD: 150 windows failed to fit" in texts(answer.cautions)
    assert list(for_export(findings.TABLES, study)[0].frame["Outcome"]) == ["Failed to fit"] * 2
    assert len(for_export(CHARTS, study)) == 3


def test_garch_is_called_for_only_where_variance_clusters():
    clustered, calm = study_of(Loss=garch_series(3000, 0) ** 2), study_of(Loss=claims(3000))
    assert "GARCH is not needed" not in tables.garch_sentence(loss_series(clustered, "Loss"))
    assert "GARCH is not needed" in tables.garch_sentence(loss_series(calm, "Loss"))


def test_charts_are_small_and_keep_the_largest_loss_and_every_breach(sample_study):
    found = scored_backtest(sample_study, sample_study.line)
    losses, line, breaches = breach_chart(sample_study, found, ["garch_evt"]).figure.data
    assert max(losses.y) == found.series.losses[found.window :].max()
    assert max(line.y) == found.backtest.forecasts["garch_evt"][found.level].max()
    assert len(breaches.y) == found.scores.loc["garch_evt", "breaches"]
    for chart in (breach_chart(sample_study, found, found.scores.index), *tail_charts(found)):
        assert sum(len(trace.y) for trace in chart.figure.data) < 5000


@pytest.mark.parametrize(
    "changes",
    [
        {"series": "weekly"},
        {"latest": 10**9},
        {"windows": ()},
        {"windows": (5,)},
        {"windows": tuple(range(100, 200))},
        {"levels": (0.99, 1.0)},
        {"level": 0.0},
        {"methods": ("egarch",)},
        {"refit_every": 0},
        {"tail_share": 0.9},
    ],
)
def test_settings_out_of_range_are_refused(changes):
    with pytest.raises(InputError):
        BacktestSettings(**changes)


def test_a_level_that_falls_on_a_limit_is_explained():
    study = study_of(Loss=np.minimum(claims(600), 10_000)).edit("backtest", methods=("historical",))
    assert "equal to its VaR is no breach" in texts(findings.answer(study).cautions)
