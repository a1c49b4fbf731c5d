"""Users' text stays text: the one place that escapes it, for each medium.

A study keeps every character that it is given, so that two names never become one. The exception
is half of a surrogate pair, which no file can hold: `encodable` replaces it as it enters. The
characters that can be saved but not shown are replaced by `legible`, at the moment of display.
"""

import html
import re
from typing import TYPE_CHECKING

if TYPE_CHECKING:  # the command line imports this before it knows whether there is work to do
    import pandas as pd

_MARKDOWN_MARKS = re.compile(r"[\\`*_\[\]<>$#|~&]")
_LIST_MARKS = re.compile(r"^(\s*)([-+=]|\d+[.)](?=\s))", re.MULTILINE)
# Streamlit finds links, emoji, icons and arrows after it has removed backslashes.
_LATE_MARKS = re.compile(
    r":(?=[^\s\d])|:(?=\w+:)|(?<=www)(?=\.)|@|-(?=[->])|<(?=[-=])|[>~](?==)", re.I
)
_WORD_JOINER = "\u2060"
_FORMULA_START = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r]")

_REPLACEMENT = "\ufffd"
_SURROGATES = re.compile("[\ud800-\udfff]")
_CONTROLS = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]")  # all but tab, LF and CR
_LINE_BREAKS = re.compile("[\t\n\r]")
# Unicode reserves a block of 32, and the last two code points of each of its 17 planes.
_PLANE_ENDS = "".join(chr(plane << 16 | end) for plane in range(17) for end in (0xFFFE, 0xFFFF))
_NON_CHARACTERS = re.compile(f"[\ufdd0-\ufdef{_PLANE_ENDS}]")


def encodable(text: str) -> str:
    """Text that UTF-8 can hold. Python reads a file name that is not UTF-8 with lone surrogates."""
    return text if text.isascii() else _SURROGATES.sub(_REPLACEMENT, text)


def legible(text: str) -> str:
    """Text that XML, HTML and a terminal can show. A control character becomes a space."""
    if text.isprintable():
        return text
    return _NON_CHARACTERS.sub(_REPLACEMENT, _CONTROLS.sub(" ", encodable(text)))


def one_line(text: str) -> str:
    """For a slide or the name of a sheet, where a line break would start another paragraph."""
    return _LINE_BREAKS.sub(" ", legible(text))


def html_text(text: str) -> str:
    return html.escape(legible(str(text)))


def markdown_text(text: str) -> str:
    """For Streamlit's labels, metrics and messages, all of which render Markdown."""
    text = _LATE_MARKS.sub(lambda mark: mark[0] + _WORD_JOINER, legible(str(text)))
    text = _MARKDOWN_MARKS.sub(r"\\\g<0>", text)
    return _LIST_MARKS.sub(lambda m: f"{m[1]}{m[2][:-1]}\\{m[2][-1]}", text)


def chart_text(text: str) -> str:
    """For Plotly, which renders HTML, `%{...}` templates and `$...$` as TeX.

    Control characters stay: Plotly would draw two categories that read alike as one.
    """
    return html.escape(str(text), quote=False).replace("%{", "%&#123;").replace("$", "&#36;")


def sheet_text(text: str) -> str:
    """For XlsxWriter's `write_string`, which passes text wrapped in <r>...</r> through as XML."""
    text = legible(text)
    return _WORD_JOINER + text if text.startswith("<r>") else text


def _cell_text(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and _FORMULA_START.match(cell) else cell


def csv_bytes(frame: "pd.DataFrame") -> bytes:
    """A CSV that Excel opens as UTF-8, with an apostrophe before text it would run as a formula."""
    safe = frame.copy(deep=False)
    for position, kind in enumerate(frame.dtypes):
        if kind.kind not in "biufmM":
            safe.isetitem(position, frame.iloc[:, position].astype(object).map(_cell_text).array)
    safe.columns = [_cell_text(str(name)) for name in frame.columns]
    return safe.to_csv(index=False).encode("utf-8-sig")
