"""The board paper as Chromium prints it, and the slides' text as Chromium sets it."""

import io
import re

import pptx
import pytest

from core import Study
from core.findings.board.briefing import briefing
from core.report.deck.slides import deck_bytes
from core.report.paper import paper_html
from tests.report.crowded import crowded_briefing, crowded_study
from tests.small_study import quickly

OUTSIDE_THE_PAGE = """() => {
  const page = document.body.getBoundingClientRect();
  return [...document.querySelectorAll("body *")].filter((element) => {
    const box = element.getBoundingClientRect();
    return box.left < page.left - 1 || box.right > page.right + 1;
  }).map((element) => element.textContent);
}"""
HEIGHT_OF_TEXT = """([width, paragraphs]) => {
  const box = document.body.appendChild(document.createElement("div"));
  box.style.width = `${width}px`;
  for (const [text, size, bold, gap] of paragraphs) {
    const line = box.appendChild(document.createElement("div"));
    line.textContent = text;
    line.style = `font: ${bold ? 700 : 400} ${size}px/1.2 Arial, sans-serif; padding-top: ${gap}px`;
  }
  return box.offsetHeight;
}"""


@pytest.fixture(scope="module", params=["sample", "crowded"])
def briefed(request):
    if request.param == "sample":
        study = quickly(Study.sample())
        return study, briefing(study)
    return crowded_study(), crowded_briefing()


@pytest.fixture
def page(browser):
    with browser.new_context(offline=True) as context:
        yield context.new_page()


def test_the_paper_prints_on_at_most_three_pages(page, briefed):
    page.set_content(paper_html(*briefed))
    sections = briefed[1].answer, *briefed[1].sections
    assert page.locator("svg").count() == sum(each.chart is not None for each in sections) >= 4
    assert page.evaluate(OUTSIDE_THE_PAGE) == []
    assert 1 < len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True))) <= 3


def test_every_text_of_the_slides_fits_its_box(page, briefed):
    deck = pptx.Presentation(io.BytesIO(deck_bytes(*briefed)))
    for shape in (s for slide in deck.slides for s in slide.shapes if s.has_text_frame):
        paragraphs = [
            (p.text, font.size.pt, bool(font.bold), p.space_before.pt if p.space_before else 0)
            for p in shape.text_frame.paragraphs
            if p.runs and (font := p.runs[0].font).size
        ]
        inset = 42 if shape.is_placeholder else 15
        height = page.evaluate(HEIGHT_OF_TEXT, [shape.width.pt - inset, paragraphs])
        assert height <= shape.height.pt - 7, shape.text
        assert all(size >= 12 for _, size, *_ in paragraphs)
