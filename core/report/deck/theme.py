"""A 16:9 master in the product's colours, so that slides added later match the others."""

import re
from typing import Any

import pptx
from pptx.opc.constants import RELATIONSHIP_TYPE
from pptx.util import Inches, Length

from ...charts.template import BAD, PALETTE
from ..look import HEADING, INK, MUTED, PANEL

Box = tuple[float, float, float, float]
"""Left, top, width and height, in inches."""

WIDTH, HEIGHT, MARGIN = 13.333, 7.5, 0.6
FULL = WIDTH - 2 * MARGIN
TITLE: Box = MARGIN, 0.65, FULL, 1.05
BODY: Box = MARGIN, 1.85, FULL, 4.95
COVER, ONE_COLUMN, TWO_COLUMNS = "Title Slide", "Title and Content", "Two Content"

FOOT = {
    "DATE": (9.2, 6.95, 2.4, 0.35),
    "FOOTER": (MARGIN, 6.95, 8.4, 0.35),
    "SLIDE_NUMBER": (11.7, 6.95, WIDTH - MARGIN - 11.7, 0.35),
}
_HALF = FULL / 2 - 0.2
_LAYOUTS: dict[str, list[Box]] = {
    COVER: [(1.0, 2.2, WIDTH - 2, 1.4), (1.0, 3.7, WIDTH - 2, 1.6)],
    ONE_COLUMN: [TITLE, BODY],
    TWO_COLUMNS: [
        TITLE,
        (MARGIN, BODY[1], _HALF, BODY[3]),
        (WIDTH - MARGIN - _HALF, BODY[1], _HALF, BODY[3]),
    ],
}
_ACCENTS = HEADING, *PALETTE[1:5], BAD
_COLOURS = {"dk1": INK, "dk2": MUTED, "lt2": PANEL} | {
    f"accent{number}": colour for number, colour in enumerate(_ACCENTS, 1)
}


def lengths(box: Box) -> list[Length]:
    return [Inches(side) for side in box]


def place(shape: Any, box: Box) -> None:
    shape.left, shape.top, shape.width, shape.height = lengths(box)


def blank_deck() -> Any:
    """python-pptx starts from a 4:3 file in Office's colours, and has no call to change either."""
    deck: Any = pptx.Presentation()
    deck.slide_width, deck.slide_height = Inches(WIDTH), Inches(HEIGHT)
    deck.element.sldSz.attrib.pop("type", None)
    master = deck.slide_master
    _recolour(master.part.part_related_by(RELATIONSHIP_TYPE.THEME))
    for shape in master.placeholders:
        kind = shape.placeholder_format.type.name
        place(shape, {"TITLE": TITLE, "BODY": BODY, **FOOT}[kind])
        if kind == "FOOTER":
            shape.element.xpath(".//a:lvl1pPr")[0].set("algn", "l")
    [title] = master.element.xpath("p:txStyles/p:titleStyle/a:lvl1pPr")
    title.set("algn", "l")
    title[-1].attrib.update({"sz": "2600", "b": "1"})
    master.placeholders[0].element.xpath(".//a:bodyPr")[0].set("anchor", "t")
    master.element.xpath("p:txStyles/p:bodyStyle/a:lvl1pPr/a:defRPr")[0].set("sz", "1800")
    for layout in list(deck.slide_layouts):
        if layout.name not in _LAYOUTS:
            deck.slide_layouts.remove(layout)
        for shape, box in zip(layout.placeholders, _LAYOUTS.get(layout.name, ()), strict=False):
            place(shape, box)
    return deck


def _recolour(theme: Any) -> None:
    xml = theme.blob.decode().replace('<a:latin typeface="Calibri"', '<a:latin typeface="Arial"')
    for name, colour in _COLOURS.items():
        own = f'<a:{name}><a:srgbClr val="{colour[1:]}"/></a:{name}>'
        xml = re.sub(f"<a:{name}>.*?</a:{name}>", own, xml, count=1, flags=re.DOTALL)
    theme._blob = xml.encode()
