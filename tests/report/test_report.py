import csv
import io
import json
import re
from html import unescape

import numpy as np
import openpyxl
import plotly.graph_objects as go
import pytest
from plotly.io.json import to_json_plotly
from plotly.offline import get_plotlyjs

from core.report.contents import gather
from core.report.html import _figure_json, report_bytes
from core.report.workbook import workbook_bytes
from core.study.capital.results import simulated_losses
from core.text import csv_bytes
from tests.studies import HOSTILE, hostile_study, small_claims, study_of


@pytest.fixture(scope="module")
def contents(tmp_path_factory):
    return gather(hostile_study(tmp_path_factory.mktemp("report")))


@pytest.fixture(scope="module")
def page(contents):
    return report_bytes(contents).decode().split("<script>")[0]


@pytest.fixture(scope="module")
def book(contents):
    return openpyxl.load_workbook(io.BytesIO(workbook_bytes(contents)))


def test_the_report_has_its_sections_in_order_and_the_headline_figures(contents, page):
    assert re.findall(r"<h2>\d\. (.*?)</h2>", page) == [
        "Management summary",
        "Data reconciliation",
        "Assumptions and choices",
        "Results and diagnostics",
        "Methods",
        "Cautions",
        "Version and seed",
    ]
    capital = contents.study.money(contents.study.summary()["capital"])
    assert f"<span>Capital needed</span><strong>{capital}</strong>" in page
    assert "=2+2 <b>x</b>" in unescape(page).split("4. Results")[0]
    assert all(each.tables and (each.charts or each.is_aside) for each in contents.chapters)
    assert {each.title.split(": ")[1] for each in contents.chapters if each.is_aside} == set(
        HOSTILE
    )


def test_no_advice_on_reading_a_chart_is_printed_twice(page):
    advice = list(filter(None, re.findall(r"<figcaption>(.*?)</figcaption>", page)))
    assert len(set(advice)) == len(advice) > 20


def test_users_text_stays_text_in_the_report_and_its_charts(page):
    assert "<b>x" not in page and "&lt;b&gt;x&lt;/b&gt;" in page
    figures = re.findall(r'<script type="application/json">(.*?)</script>', page)
    assert len(figures) > 20
    assert not any("<b>x" in json.dumps(json.loads(figure)) for figure in figures)


def test_every_figure_passes_the_validation_that_drawing_skips(contents):
    for chart in [chart for chapter in contents.chapters for chart in chapter.charts]:
        assert go.Figure(chart.figure.to_dict()).data, chart.title


def test_each_figure_and_the_script_are_as_plotly_itself_writes_them(contents):
    page = report_bytes(contents).decode()
    assert f"<script>{get_plotlyjs()}</script>" in page
    for chart in [chart for chapter in contents.chapters for chart in chapter.charts]:
        written = json.loads(_figure_json(chart))
        assert written["data"] == json.loads(chart.figure.to_json())["data"], chart.title
        assert written["layout"] == json.loads(to_json_plotly(chart.figure.layout)), chart.title


def test_users_text_stays_text_in_the_workbook(book):
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert not [cell for cell in cells if cell.data_type == "f" or cell.hyperlink]
    assert set(HOSTILE) <= {cell.value for cell in cells}


def test_users_text_stays_text_in_every_csv(contents):
    frames = [table.frame for chapter in contents.chapters for table in chapter.tables]
    frames += [table.frame for table in contents.choices]
    for frame in [*frames, simulated_losses(contents.study).head()]:
        for row in csv.reader(io.StringIO(csv_bytes(frame).decode("utf-8-sig"))):
            assert not [cell for cell in row if cell.startswith(("=", "@", "+"))]


def test_the_workbook_holds_every_table_as_formatted_numbers(contents, book):
    for chapter, sheet in zip(contents.chapters, book.worksheets[3:], strict=True):
        cells = [cell for row in sheet.iter_rows() for cell in row if cell.value is not None]
        numbers = [cell for cell in cells if cell.data_type == "n"]
        assert {table.title for table in chapter.tables} <= {cell.value for cell in cells}
        assert "General" not in {cell.number_format for cell in numbers}
        written = np.array([cell.value for cell in numbers], dtype=float)
        for table in chapter.tables:
            values = table.frame.select_dtypes("number").to_numpy(float).ravel()
            values = values[np.isfinite(values)]
            assert np.isclose(values[:, None], written, rtol=1e-14, atol=0).any(axis=1).all()


def test_simulated_years_give_the_headline_figure(contents):
    total = simulated_losses(contents.study).iloc[:, -1]
    assert np.quantile(total, 0.995, method="inverted_cdf") == pytest.approx(
        contents.study.summary()["one_in_200_year"], rel=2e-3
    )


def test_a_chapter_that_cannot_apply_gives_its_reason(tmp_path):
    found = gather(study_of(small_claims(["Fire"], years=1)[["Amount"]], tmp_path))
    (capital,) = (chapter for chapter in found.chapters if chapter.area.name == "capital")
    assert not capital.tables and "date" in capital.answer.sentence
    assert capital.answer.sentence in unescape(report_bytes(found).decode())
    assert openpyxl.load_workbook(io.BytesIO(workbook_bytes(found))).sheetnames[0] == "1 Summary"


def test_no_cell_of_a_table_is_cut_off(book):
    for sheet in book:
        widths = {
            column: span.width
            for span in sheet.column_dimensions.values()
            for column in range(span.min, span.max + 1)
        }
        for row in sheet.iter_rows():
            filled = [cell for cell in row if cell.value is not None]
            for cell in filled if len(filled) > 1 else ():
                if cell.data_type == "n" and abs(cell.value) < 1e20:
                    assert len(f"{cell.value:,.0f}") < widths[cell.column]
                elif cell.data_type == "s":
                    assert cell.alignment.wrap_text
                    lines = (sheet.row_dimensions[cell.row].height or 15) / 15
                    assert cell.font.bold or len(cell.value) <= lines * widths[cell.column]


def test_the_report_does_not_depend_on_the_line_in_view(contents, page):
    elsewhere = gather(contents.study.viewing(HOSTILE[2]))
    assert report_bytes(elsewhere).decode().split("<script>")[0] == page
