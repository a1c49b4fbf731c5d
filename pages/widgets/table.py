"""A table as HTML. Streamlit's grid is a canvas, which cuts a cell short and cannot wrap it."""

from core.findings.values import ResultTable
from core.formats import Money
from core.text import html_text

_ROWS_WITHOUT_SCROLLING = 16
_LONGEST_UNBROKEN = 22
"""Shorter cells stay on one line. Longer ones wrap where the table is short of room."""


def table_html(table: ResultTable, money: Money, rows: int) -> str:
    written = table.written(money, rows)
    sides = ["number" if is_numeric else "text" for is_numeric in table.numeric_columns()]
    head = "".join(
        f'<th scope="col" class="{side}">{html_text(name)}</th>'
        for name, side in zip(written, sides, strict=True)
    )
    body = "".join(
        f"<tr>{''.join(map(_cell, row, sides))}</tr>" for row in written.to_numpy().tolist()
    )
    scrolls = " scrolls" if len(written) > _ROWS_WITHOUT_SCROLLING else ""
    return (
        f'<div class="result-table{scrolls}" tabindex="0">'
        f'<table aria-label="{html_text(table.title)}">'
        f"<thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>"
    )


def _cell(text: str, side: str) -> str:
    wraps = " wraps" if len(text) > _LONGEST_UNBROKEN else ""
    return f'<td class="{side}{wraps}">{html_text(text)}</td>'
