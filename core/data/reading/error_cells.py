"""Error cells of an xlsx file, such as #N/A, which the workbook library gives as blanks."""

import io
import zipfile

from .workbook_size import ERROR_CELL, whole_tags


def with_errors_as_text(content: bytes) -> bytes:
    """A copy in which each error cell is marked as the text that it shows."""
    copy = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(content)) as source,
        zipfile.ZipFile(copy, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target,
    ):
        for name in dict.fromkeys(source.namelist()):
            with source.open(name) as old, target.open(name, "w") as new:
                is_sheet = "worksheets/" in name.lower()
                for text in whole_tags(old) if is_sheet else [old.read()]:
                    new.write(text.replace(ERROR_CELL, b' t="str"') if is_sheet else text)
    return copy.getvalue()
