import io
import re
from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pptx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core import InputError, Layer, Study
from core.findings.board.briefing import briefing
from core.findings.board.warnings import DOUBTS, OTHER, doubt_of, plain_warnings
from core.findings.board.wording import brief_names, text_width
from core.findings.capital import findings as capital
from core.findings.data.cautions import cautions as data_cautions
from core.findings.next_year.estimates import with_defaults_restored
from core.findings.overview.comparison import following
from core.findings.overview.headlines import headline_figures
from core.findings.overview.merging import PageCaution
from core.findings.reinsurance.findings import verdict
from core.findings.ruin.findings import lacks_surplus
from core.report.deck.charts import number_format
from core.report.deck.slides import deck_bytes
from core.report.paper import paper_html
from core.study.capital.bad_years import bad_year
from core.study.next_year.edits import with_estimates_off
from core.study.reinsurance.advice import comparison
from tests.report.crowded import (
    LONG,
    crowded_briefing,
    crowded_study,
    every_serious_caution,
    paper_text,
    quick,
)
from tests.small_study import small_frame, small_study
from tests.studies import HOSTILE, small_claims

JARGON = re.compile(
    r"[\u0370-\u03ff]|\b(gpd|t?var|copula|vine|poisson|binomial|log-?normal|threshold|splice|pareto"
    r"|weibull|gamma|gaussian|posterior|quantile|parameter|variance|monte|lundberg|nan|inf)s?\b",
    re.IGNORECASE,
)


def totals():
    claims = small_claims(years=8)
    months = claims["Date"].dt.strftime("%Y-%m").rename("Month")
    return quick(claims.groupby([months, "Line"])["Amount"].sum().unstack().reset_index())


def without_a_mean():
    claims = small_claims(["Fire"])
    claims["Amount"] = np.random.default_rng(0).pareto(0.6, len(claims)).round(4) * 1000 + 1
    return with_estimates_off(quick(claims))


BOOKS = {
    "sample": lambda: Study.sample().edit("capital", simulations=2**14),
    "one line": small_study,
    "undated": lambda: quick(small_claims()[["Line", "Amount"]]),
    "a handful of claims": lambda: quick(small_claims(["Fire"]).iloc[::60]),
    "period totals": totals,
    "estimates off": lambda: with_estimates_off(quick(small_claims())),
    "defaults restored": lambda: with_defaults_restored(with_estimates_off(quick(small_claims()))),
    "no mean": without_a_mean,
    "net": lambda: quick(small_claims()).with_programme([Layer(30_000)]).with_ruin(surplus=1e5),
    "typed ruin": lambda: quick(small_claims()).edit("ruin", scope="typed"),
}


def slides_of(study, told):
    deck = pptx.Presentation(io.BytesIO(deck_bytes(study, told)))
    assert deck.slide_width / deck.slide_height == pytest.approx(16 / 9, rel=1e-3)
    for shape in (shape for slide in deck.slides for shape in slide.shapes):
        assert 0 <= shape.left < shape.left + shape.width <= deck.slide_width
        assert 0 <= shape.top < shape.top + shape.height <= deck.slide_height
    return list(deck.slides)


def charts_of(slides):
    return [shape.chart for slide in slides for shape in slide.shapes if shape.has_chart]


def check_both(study, told):
    text = paper_text(paper_html(study, told))
    assert len(text.split()) <= 900
    assert not JARGON.findall(text)
    assert "no reserve, market or credit risk" in text or "Market, credit and operational" in text
    slides = slides_of(study, told)
    sections = [told.answer, *told.sections, told.basis]
    assert 6 <= len(slides) <= 9 and len(charts_of(slides)) >= 2
    assert [slide.shapes.title.text for slide in slides[1:]] == [s.headline for s in sections]
    frames = [s.text_frame for slide in slides for s in slide.shapes if s.has_text_frame]
    on_slides = " ".join(frame.text for frame in frames)
    assert all(frame.text for frame in frames) and not JARGON.findall(on_slides)
    for said in [*told.warnings, *(point for section in sections for point in section.points)]:
        assert said in text and said in on_slides


@pytest.mark.parametrize("book", BOOKS)
def test_any_book_gets_a_short_plain_paper_with_the_screens_figures(book):
    study = BOOKS[book]()
    told = briefing(study)
    check_both(study, told)
    screen = {figure.key: figure for figure in headline_figures(study)}
    needed = "total_capital" if "total_capital" in screen else "capital"
    keys = "expected_yearly_claims", "one_in_200_year", needed, "ruin_probability"
    for shown, key in zip(told.figures, keys, strict=True):
        if key == "ruin_probability" and lacks_surplus(study):
            assert (shown.value, shown.detail) == (None, "no surplus given")
            assert f"illustration, its chance is {screen[key].text}" in told.answer.points[-1]
            continue
        assert shown.value == screen[key].value
        assert shown.value is None or shown.text == screen[key].text
    assert bool(told.warnings) == any(each["serious"] for each in study.summary()["cautions"])


def test_so_does_the_most_crowded_book():
    check_both(crowded_study(), crowded_briefing())


def test_only_a_paper_that_is_too_long_loses_a_section():
    whole, short = briefing(crowded_study()), crowded_briefing()
    assert [s.topic for s in short.sections] == [s.topic for s in whole.sections[1:]]
    for told in (whole, short):
        assert len(paper_text(paper_html(crowded_study(), told)).split()) <= 900
        assert len(slides_of(crowded_study(), told)) <= 9


def test_the_charts_add_up_to_the_headline_figures():
    study = crowded_study().with_programme()
    told, figures, unit = briefing(study), study.summary(), study.money.unit
    cost, how_bad, drivers = (section.chart.bars for section in told.sections[:3])
    assert cost[0].value == pytest.approx(figures["observed_yearly_claims"] * unit)
    assert cost[-1].value == pytest.approx(figures["expected_yearly_claims"] * unit)
    assert sum(bar.value for bar in cost[:-1]) == pytest.approx(cost[-1].value, rel=1e-3)
    total = study.years()["Total"] * unit
    for bar, odds in zip(how_bad[1:4], (10, 50, 200), strict=True):
        assert (total > bar.value).mean() == pytest.approx(1 / odds, rel=0.02)
    assert sum(bar.value for bar in drivers) == pytest.approx(figures["total_capital"] * unit)
    assert drivers[-1].label == "7 other lines"


def test_the_range_and_the_verdict_on_reinsurance_are_the_screens():
    study = BOOKS["sample"]()
    text = paper_text(paper_html(study, briefing(study)))
    ends = capital.answer(study).figures[1].detail.split("90% range ")[1]
    assert f"in a range of {ends}" in text
    assert "It is a tie" in verdict(comparison(study)) and "too close to call" in text
    assert "Synthetic" in text


def test_the_answer_says_whether_the_surplus_is_enough():
    study = small_study()
    needed = study.summary()["capital"]
    assert "has not been given" in briefing(study).answer.points[0]
    assert "is 200% of" in briefing(study.with_ruin(surplus=2 * needed)).answer.headline
    assert "short of" in briefing(study.with_ruin(surplus=0.99 * needed)).answer.headline


def test_claims_twice_as_large_double_the_capital_since_last_time():
    claims = small_frame()
    doubled = quick(claims.assign(Amount=2 * claims["Amount"]), line="Line")
    study = following(small_study(), doubled)
    changed = briefing(study).sections[-1]
    assert changed.headline == "The capital needed has risen by 100%"
    assert list(changed.table["Change"][:3]) == ["+100%"] * 3


@pytest.mark.parametrize(("spread", "is_one_claim"), [(0.3, False), (2.2, True)])
def test_a_bad_year_is_one_claim_only_where_the_tail_is_heavy(spread, is_one_claim):
    claims = small_claims(["Fire"])
    claims["Amount"] = np.random.default_rng(0).lognormal(8, spread, len(claims)).round(2)
    study = quick(claims)
    found, total = bad_year(study), study.years()["Total"]
    assert found.share_of_largest > 0.8 if is_one_claim else found.share_of_largest < 0.1
    gap = total.quantile(0.995) - total.median()
    assert found.largest_claim + found.other_claims == pytest.approx(gap, rel=0.1)


@given(st.lists(st.sampled_from(every_serious_caution()), max_size=30))
def test_no_serious_caution_is_dropped(raised):
    said = " ".join(plain_warnings(raised))
    assert all(doubt.text in said or doubt.name in said for doubt in map(doubt_of, raised))
    assert len(said.split()) < 125 and not JARGON.findall(said)


def test_every_doubt_can_be_raised_and_an_unknown_one_has_words():
    assert set(map(doubt_of, every_serious_caution())) == {*DOUBTS, OTHER}
    assert not JARGON.findall(" ".join(doubt.text for doubt in DOUBTS))


def test_a_doubt_about_the_file_says_which_part():
    dates = pd.Series(pd.date_range("2015-01-01", periods=400, freq="7D")).astype(str)
    dates[::4] = "unknown"
    amounts = np.random.default_rng(0).lognormal(7, 1, 400).round(2)
    study = Study.from_frame(pd.DataFrame({"Date": dates, "Amount": amounts}))
    raised = [PageCaution("data", caution) for caution in data_cautions(study)]
    (warning,) = plain_warnings(raised)
    assert warning.startswith("The claims file needs checking.")
    assert "have no readable date" in warning or "No date is given for 100 claims" in warning


@given(st.lists(st.text("ab 火\n\x07", max_size=60), unique=True, min_size=1, max_size=12))
def test_names_are_short_and_stay_apart(names):
    short = brief_names(names).values()
    assert len(set(short)) == len(names)
    assert all(text_width(n) <= 29 and len(n.split()) <= 5 and n.isprintable() for n in short)


def test_long_names_keep_the_part_that_differs():
    assert brief_names([LONG.format(7), "Motor", LONG.format(8)]) == {
        LONG.format(7): "…region 7 of the north…",
        "Motor": "Motor",
        LONG.format(8): "…region 8 of the north…",
    }


def test_a_row_of_several_covers_counts_as_one_claim():
    amounts = np.random.default_rng(0).lognormal(8, 1, (400, 2)).round(2)
    study = quick(pd.DataFrame(amounts, columns=["Loss", "Fees"]), amount=["Loss", "Fees"])
    told = briefing(study)
    assert told.sections[0].chart.bars[0].value == pytest.approx(amounts.sum(axis=1).max())
    assert "400 claims in 2 lines" in told.basis.points[1]


def test_users_text_stays_text_on_paper_on_slides_and_in_the_charts_workbooks():
    names = (*HOSTILE[:2], "{=A1}", "http://a.b", "<r>&</r>")
    study = quick(small_claims(names, years=4), line="Line")
    study = study.edit("data", name="</title><b>x</b>", money=replace(study.money, currency="<i>"))
    study = study.with_programme([Layer(30_000)], name="=2+2")
    told = briefing(study)
    html = paper_html(study, told)
    assert not re.search("<b>|<i>|<r>|<script", html)
    assert all(name in paper_text(html) for name in names)
    seen = set()
    for chart in charts_of(slides_of(study, told)):
        sheet = openpyxl.load_workbook(io.BytesIO(chart.part.chart_workbook.xlsx_part.blob)).active
        assert not [
            c for row in sheet.iter_rows() for c in row if c.data_type == "f" or c.hyperlink
        ]
        frame = pd.DataFrame(list(sheet.values)[1:])
        assert [name.lstrip("\u2060") for name in frame[0]] == list(chart.plots[0].categories)
        for column, series in enumerate(chart.series, 1):
            assert list(frame[column]) == pytest.approx(series.values)
        seen |= set(chart.plots[0].categories)
    assert seen >= {*names, "=2+2"}


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("12.4m", '#,##0.0,,"m"'),
        ("-850k", '"-"#,##0,"k"'),
        ("+1.25bn", '"+"#,##0.00,,,"bn"'),
        ("4,950", "#,##0"),
    ],
)
def test_a_label_on_a_slide_has_the_papers_digits(text, code):
    assert number_format(text, with_sign=True) == code


def test_the_suffix_chooses_the_export_and_the_long_work_is_left_undone(tmp_path, monkeypatch):
    monkeypatch.delattr("core.report.contents.gather")
    study = small_study()
    study.export(tmp_path / "paper.HTML", board=True)
    study.export(tmp_path / "deck.pptx")
    assert "Board paper" in (tmp_path / "paper.HTML").read_text(encoding="utf-8")
    assert len(pptx.Presentation(tmp_path / "deck.pptx").slides) == 7
    with pytest.raises(InputError, match="not a workbook"):
        study.export(tmp_path / "paper.xlsx", board=True)
