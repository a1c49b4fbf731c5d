"""What the user can say about how a file is to be read."""

import codecs
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from ...errors import InputError

COLUMN_FORMS = {
    "decimal_point": "Numbers like 1,234.56",
    "decimal_comma": "Numbers like 1.234,56",
    "day_first": "Dates, day first",
    "month_first": "Dates, month first",
    "year_first": "Dates, year first",
    "solar_hijri": "Solar Hijri dates",
    "date_number": "Years, Excel serials or dates like 20210131",
    "text": "Text",
}
ALL_SHEETS = "*"
"""As the sheet: all that have the columns of the fullest. No sheet can have this name."""
SEPARATORS = {",": "Comma", ";": "Semicolon", "\t": "Tab", "|": "Bar", " ": "Spaces", "": "None"}


@dataclass(frozen=True)
class Reading:
    """None leaves a choice to the reader. `header_row` counts from 1; 0 means no header."""

    sheet: str | None = None
    encoding: str | None = None
    separator: str | None = None
    header_row: int | None = None
    keep_total_rows: bool = False
    columns: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.header_row is not None and self.header_row < 0:
            raise InputError("The header row cannot be negative.", "Use 0 for no header.")
        separator = self.separator or ""
        if len(separator) > 1 or not separator.isascii() or separator in ('"', "\r", "\n", "\0"):
            raise InputError(f"{separator!r} cannot separate columns.", "Give one plain character.")
        for column, form in self.columns.items():
            if form not in COLUMN_FORMS:
                raise InputError(
                    f"Column '{column}' cannot be read as '{form}'.",
                    f"Choose one of {', '.join(COLUMN_FORMS)}.",
                )
        if self.encoding is not None:
            try:
                codecs.lookup(self.encoding)
                "".encode(self.encoding)
            except (LookupError, ValueError):
                raise InputError(
                    f"'{self.encoding}' is not a text encoding.", "Try utf-8 or cp1252."
                ) from None

    def switched(self, setting: str, choice: Any, column: str = "") -> "Reading":
        """With one field, or one column's form, changed. None hands it back to the reader."""
        if setting != "columns":
            return replace(self, **{setting: choice})
        forms = {**self.columns, column: choice}
        return replace(self, columns={name: form for name, form in forms.items() if form})
