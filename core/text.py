"""Users' text stays text: the one place that escapes it, for each medium."""

import html
import re

import pandas as pd

_MARKDOWN_MARKS = re.compile(r"[\\`*_\[\]<>$#|~&]")
_LIST_MARKS = re.compile(r"^(\s*)([-+=]|\d+[.)](?=\s))", re.MULTILINE)
# Streamlit finds links, emoji, icons and arrows after it has removed backslashes.
_LATE_MARKS = re.compile(
    r":(?=[^\s\d])|:(?=\w+:)|(?<=www)(?=\.)|@|-(?=[->])|<(?=[-=])|[>~](?==)", re.I
)
_WORD_JOINER = "\u2060"
_FORMULA_START = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r]")


def markdown_text(text: str) -> str:
    """For Streamlit's labels, metrics and messages, all of which render Markdown."""
    text = _LATE_MARKS.sub(lambda mark: mark[0] + _WORD_JOINER, str(text))
    text = _MARKDOWN_MARKS.sub(r"\\\g<0>", text)
    return _LIST_MARKS.sub(lambda m: f"{m[1]}{m[2][:-1]}\\{m[2][-1]}", text)


def chart_text(text: str) -> str:
    """For Plotly, which renders HTML, `%{...}` templates and `$...$` as TeX."""
    return html.escape(str(text), quote=False).replace("%{", "%&#123;").replace("$", "&#36;")


def sheet_text(text: str) -> str:
    """For XlsxWriter's `write_string`, which passes text wrapped in <r>...</r> through as XML."""
    return _WORD_JOINER + text if text.startswith("<r>") else text


def _cell_text(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and _FORMULA_START.match(cell) else cell


def csv_bytes(frame: pd.DataFrame) -> bytes:
    """A CSV that Excel opens as UTF-8, with an apostrophe before text it would run as a formula."""
    safe = frame.copy(deep=False)
    for position, kind in enumerate(frame.dtypes):
        if kind.kind not in "biufmM":
            safe.isetitem(position, frame.iloc[:, position].astype(object).map(_cell_text).array)
    safe.columns = pd.Index([_cell_text(str(name)) for name in frame.columns])
    return safe.to_csv(index=False).encode("utf-8-sig")
