"""Bar charts that PowerPoint draws itself, from a workbook that the user can edit."""

import io
import re
from typing import Any

import xlsxwriter
from pptx.chart.data import CategoryChartData
from pptx.dml.color import RGBColor
from pptx.enum.chart import XL_CHART_TYPE, XL_LABEL_POSITION, XL_TICK_LABEL_POSITION, XL_TICK_MARK
from pptx.oxml.xmlchemy import OxmlElement
from pptx.util import Pt

from ...findings.board.values import Bar, BarChart
from ...formats import SUFFIXES
from ...study.study import Study
from ...text import one_line, sheet_text
from ..look import bar_colour
from .theme import Box, lengths

_ROOM_FOR_LABELS = 0.3
_THOUSANDS = {suffix: "," * (len(f"{size:.0f}") // 3) for size, suffix in SUFFIXES.items()}


class _TextSafeData(CategoryChartData):
    """python-pptx's own workbook would turn a name such as `=1+1` into a formula."""

    @property
    def xlsx_blob(self) -> bytes:
        buffer = io.BytesIO()
        with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
            sheet, whole = book.add_worksheet(), book.add_format({"num_format": "#,##0.00"})
            sheet.set_column(0, len(self), 28)
            for row, category in enumerate(self.categories, 1):
                sheet.write_string(row, 0, sheet_text(category.label))
            for column, series in enumerate(self, 1):
                sheet.write_string(0, column, series.name)
                sheet.write_column(1, column, series.values, whole)
        return buffer.getvalue()


def add_chart(slide: Any, study: Study, shown: BarChart, box: Box) -> None:
    """A bridge stacks its steps on a clear series, and a third carries their labels beyond them."""
    bars, data = shown.bars, _TextSafeData()
    is_bridge = any(bar.base for bar in bars)
    data.categories = [one_line(bar.label) for bar in bars]
    if is_bridge:
        data.add_series("Start", [float(bar.span[0]) for bar in bars])
    data.add_series("Amount", [float(abs(b.value) if is_bridge else b.value) for b in bars])
    if is_bridge:
        data.add_series("Label", [float(abs(bar.value)) for bar in bars])
    kind = XL_CHART_TYPE.BAR_STACKED if is_bridge else XL_CHART_TYPE.BAR_CLUSTERED
    frame = slide.shapes.add_chart(kind, *lengths(box), data)
    frame.name = "Chart"
    frame.element.xpath(".//p:cNvPr")[0].set("descr", one_line(shown.title))
    chart = frame.chart
    _style(chart, shown, is_bridge)
    for series in chart.series:
        series.invert_if_negative = False
        if series.name != "Amount":
            series.format.fill.background()
            continue
        for point, bar in zip(series.points, bars, strict=True):
            point.format.fill.solid()
            point.format.fill.fore_color.rgb = RGBColor.from_string(bar_colour(study, bar)[1:])
    for drawn in chart.element.xpath(".//c:dPt"):  # or PowerPoint leaves a negative bar white
        drawn.insert(1, _element("c:invertIfNegative", val="0"))
    for point, bar in zip(chart.series[len(data) - 1].points, bars, strict=True):
        _label(point.data_label, bar, is_bridge)


def _style(chart: Any, shown: BarChart, is_bridge: bool) -> None:
    chart.font.size, chart.has_legend = Pt(14), False
    title = chart.chart_title.text_frame
    title.text = one_line(shown.title)
    font = title.paragraphs[0].runs[0].font
    font.size, font.bold = Pt(14), True
    chart.plots[0].gap_width, chart.plots[0].vary_by_categories = 50, False
    names, amounts = chart.category_axis, chart.value_axis
    names.reverse_order, names.major_tick_mark = True, XL_TICK_MARK.NONE
    names.tick_label_position = XL_TICK_LABEL_POSITION.LOW
    amounts.visible = amounts.has_major_gridlines = False
    low, high = shown.span
    room = _ROOM_FOR_LABELS * (high - low)
    amounts.minimum_scale = float(low - room) if low else 0.0
    if is_bridge:
        amounts.maximum_scale = float(high + room)


def _label(label: Any, bar: Bar, is_bridge: bool) -> None:
    """It shows the cell's value, so it follows an edit, in the digits that the paper has."""
    label.position = XL_LABEL_POSITION.INSIDE_BASE if is_bridge else XL_LABEL_POSITION.OUTSIDE_END
    label.font.size, label.font.bold = Pt(14), True
    element = label._dLbl
    code = number_format(bar.text, with_sign=is_bridge)
    element.insert(1, _element("c:numFmt", formatCode=code, sourceLinked="0"))
    element.xpath("c:showSerName")[0].set("val", "0")


def number_format(text: str, with_sign: bool = False) -> str:
    """The spreadsheet format under which a number reads as `text`: `0.0,,"m"` for `12.4m`."""
    if not (parts := re.fullmatch(r"([-+]?)[\d,]+(\.\d+)?(k|m|bn|tn)?", text)):
        return "0.0E+00"
    sign, decimals, suffix = parts.groups("")
    code = "#,##0" + re.sub(r"\d", "0", decimals)
    code += f'{_THOUSANDS[suffix]}"{suffix}"' if suffix else ""
    return f'"{sign}"{code}' if sign and with_sign else code


def _element(tag: str, **attributes: str) -> Any:
    element = OxmlElement(tag)
    element.attrib.update(attributes)
    return element
