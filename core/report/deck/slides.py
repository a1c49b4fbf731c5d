"""The board paper as six to nine slides, each titled with what it finds."""

import copy
import datetime
import io
import math
from collections.abc import Sequence
from typing import Any

import pandas as pd
from pptx.enum.dml import MSO_THEME_COLOR as COLOUR
from pptx.enum.text import MSO_ANCHOR, MSO_AUTO_SIZE, PP_ALIGN
from pptx.util import Inches, Pt

from ...findings.board.values import Briefing, Section
from ...findings.board.wording import text_width
from ...study.figures import KeyFigure
from ...study.study import Study
from ...text import one_line
from ...version import __version__
from ..look import today
from . import theme
from .charts import add_chart
from .theme import BODY, FULL, MARGIN, Box, lengths, place

_TEXT_WIDTH, _GAP = 4.5, 0.3
_TILE_HEIGHT, _ROW_HEIGHT = 1.6, 0.6
# In ems. Wider than Arial, so that text still fits in the font that stands in for it.
_LETTER, _BOLD_LETTER, _LINE, _PARAGRAPH_GAP = 0.58, 0.68, 1.2, 0.6
_SMALLEST = 10


def deck_bytes(study: Study, told: Briefing) -> bytes:
    deck = theme.blank_deck()
    _cover(deck, told)
    _answer(deck, study, told)
    for section in told.sections:
        _section(deck, study, section)
    _basis(deck, told)
    for slide in list(deck.slides)[1:]:
        _foot(slide, told)
    about = deck.core_properties
    about.title, about.comments = told.title, ""
    about.author = about.last_modified_by = f"Tailwright {__version__}"
    about.created = about.modified = datetime.datetime.now(datetime.UTC)
    buffer = io.BytesIO()
    deck.save(buffer)
    return buffer.getvalue()


def _cover(deck: Any, told: Briefing) -> None:
    slide = deck.slides.add_slide(deck.slide_layouts.get_by_name(theme.COVER))
    slide.background.fill.solid()
    slide.background.fill.fore_color.theme_color = COLOUR.ACCENT_1
    title, subtitle = slide.placeholders
    title.text_frame.vertical_anchor = MSO_ANCHOR.BOTTOM
    _write(title, [told.title], 44, COLOUR.BACKGROUND_1)
    _write(subtitle, [told.source, f"For the board, {today()}"], 22, COLOUR.BACKGROUND_1)
    for paragraph in subtitle.text_frame.paragraphs:
        paragraph.alignment = PP_ALIGN.LEFT


def _slide(deck: Any, section: Section, layout: str = theme.ONE_COLUMN) -> Any:
    slide = deck.slides.add_slide(deck.slide_layouts.get_by_name(layout))
    _write(slide.shapes.title, [section.headline], 26, is_bold=True)
    topic = _text_box(slide, (MARGIN, 0.3, FULL, 0.4), "Topic")
    _write(topic, [section.topic], 14, COLOUR.ACCENT_1, is_bold=True)
    return slide


def _answer(deck: Any, study: Study, told: Briefing) -> None:
    slide = _slide(deck, told.answer)
    width = (FULL + _GAP) / len(told.figures)
    longest = max(text_width(figure.text) for figure in told.figures)
    size = max(min(32, int(72 * (width - _GAP - 0.2) / (_BOLD_LETTER * longest))), 14)
    for position, figure in enumerate(told.figures):
        _tile(slide, figure, (MARGIN + position * width, BODY[1], width - _GAP, _TILE_HEIGHT), size)
    body, taken = slide.placeholders[1], _TILE_HEIGHT + _GAP
    top, height, width = BODY[1] + taken, BODY[3] - taken, FULL
    if told.answer.chart:
        width = 0.55 * FULL
        add_chart(slide, study, told.answer.chart, (MARGIN + width, top, FULL - width, height))
    place(body, (MARGIN, top, width, height))
    flag = ["The checks raised serious cautions: see the last slide."] if told.warnings else []
    if told.alarm:
        flag = ["These figures disagree with the claims on record: see the last slide."]
    _write(body, [*told.answer.points, *flag], 18)
    if flag:
        _emphasise(body.text_frame.paragraphs[-1], COLOUR.ACCENT_6)


def _tile(slide: Any, figure: KeyFigure, box: Box, large: int) -> None:
    tile = _text_box(slide, box, figure.label)
    tile.fill.solid()
    tile.fill.fore_color.theme_color = COLOUR.BACKGROUND_2
    frame = tile.text_frame
    frame.vertical_anchor = MSO_ANCHOR.MIDDLE
    frame.text = _paragraphs([figure.label, figure.text, figure.detail or " "])
    for paragraph, size in zip(frame.paragraphs, (16, large, 13), strict=False):
        paragraph.alignment = PP_ALIGN.CENTER
        paragraph.runs[0].font.size = Pt(size)
    _emphasise(frame.paragraphs[1], COLOUR.ACCENT_1)


def _section(deck: Any, study: Study, section: Section) -> None:
    slide = _slide(deck, section)
    body, taken = slide.placeholders[1], _TEXT_WIDTH + _GAP
    beside = MARGIN + taken, BODY[1], FULL - taken, BODY[3]
    if section.chart:
        height = min(BODY[3], 1.4 + 0.7 * len(section.chart.bars))
        add_chart(slide, study, section.chart, (*beside[:3], height))
    elif section.table is not None:
        _table(slide, section.table, beside)
    if section.chart or section.table is not None:
        place(body, (MARGIN, BODY[1], _TEXT_WIDTH, BODY[3]))
    _write(body, section.points, 18)


def _table(slide: Any, frame: pd.DataFrame, box: Box) -> None:
    rows = [list(frame.columns), *frame.to_numpy().tolist()]
    size = lengths((*box[:3], _ROW_HEIGHT * len(rows)))
    table = slide.shapes.add_table(len(rows), len(rows[0]), *size).table
    for position, column in enumerate(table.columns):
        column.width = Inches(box[2] * (0.69 / (len(rows[0]) - 1) if position else 0.31))
    for row, texts in zip(table.rows, rows, strict=True):
        for position, (cell, text) in enumerate(zip(row.cells, texts, strict=True)):
            cell.text, cell.vertical_anchor = one_line(text), MSO_ANCHOR.MIDDLE
            paragraph = cell.text_frame.paragraphs[0]
            paragraph.alignment = PP_ALIGN.RIGHT if position else PP_ALIGN.LEFT
            paragraph.runs[0].font.size = Pt(15)


def _basis(deck: Any, told: Briefing) -> None:
    if not told.warnings:
        _write(_slide(deck, told.basis).placeholders[1], [*told.basis.points, told.tally], 18)
        return
    _, left, right = _slide(deck, told.basis, theme.TWO_COLUMNS).placeholders
    columns = {
        COLOUR.ACCENT_1: (left, ["What is assumed", *told.basis.points]),
        COLOUR.ACCENT_6: (right, ["Before relying on this", *told.warnings, told.tally]),
    }
    size = min(_fitting_size(shape, texts, 18) for shape, texts in columns.values())
    for colour, (shape, texts) in columns.items():
        _write(shape, texts, size)
        heading = shape.text_frame.paragraphs[0]
        _emphasise(heading, colour)
        style = heading._p.get_or_add_pPr()
        style.attrib.update({"marL": "0", "indent": "0"})
        style.append(style.makeelement(style.tag.replace("pPr", "buNone")))


def _foot(slide: Any, told: Briefing) -> None:
    """A new slide does not take its layout's footer and number by itself."""
    for shape in slide.slide_layout.placeholders:
        if (kind := shape.placeholder_format.type.name) in ("FOOTER", "SLIDE_NUMBER"):
            element = copy.deepcopy(shape.element)
            element.xpath(".//p:cNvPr")[0].set("id", str(max(s.shape_id for s in slide.shapes) + 1))
            slide.shapes.element.append(element)
            if kind == "FOOTER":
                # LibreOffice ignores a footer's style unless it has a position of its own.
                place(slide.shapes[-1], theme.FOOT[kind])
                _write(slide.shapes[-1], [told.source], 12, COLOUR.TEXT_2)


def _text_box(slide: Any, box: Box, name: str) -> Any:
    shape = slide.shapes.add_textbox(*lengths(box))
    shape.name, shape.text_frame.word_wrap = name, True
    shape.text_frame.auto_size = MSO_AUTO_SIZE.NONE
    return shape


def _write(
    shape: Any, texts: Sequence[str], largest: int, colour: Any = None, is_bold: bool = False
) -> None:
    size = _fitting_size(shape, texts, largest, _BOLD_LETTER if is_bold else _LETTER)
    shape.text_frame.text = _paragraphs(texts)
    for position, paragraph in enumerate(shape.text_frame.paragraphs):
        paragraph.space_before = Pt(_PARAGRAPH_GAP * size * bool(position))
        for run in paragraph.runs:
            run.font.size, run.font.bold = Pt(size), is_bold or None
            if colour is not None:
                run.font.color.theme_color = colour


def _paragraphs(texts: Sequence[str]) -> str:
    """As python-pptx takes them: a line each."""
    return "\n".join(map(one_line, texts))


def _fitting_size(shape: Any, texts: Sequence[str], largest: int, letter: float = _LETTER) -> int:
    """PowerPoint shrinks text only once it is edited, and python-pptx needs the font's file to."""
    width, height = shape.width.pt - 42, shape.height.pt - 7  # less the insets and a bullet
    for size in range(largest, _SMALLEST, -1):
        lines = sum(math.ceil(text_width(text) * letter * size / width) for text in texts)
        if size * (_LINE * lines + _PARAGRAPH_GAP * (len(texts) - 1)) <= height:
            return size
    return _SMALLEST


def _emphasise(paragraph: Any, colour: Any) -> None:
    font = paragraph.runs[0].font
    font.bold, font.color.theme_color = True, colour
