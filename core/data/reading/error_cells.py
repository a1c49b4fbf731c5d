"""Error cells of an xlsx or ods file, such as #N/A, which the workbook library gives as blanks."""

import io
import re
import zipfile

from .workbook_size import ODS_ERROR_CELL, XLSX_ERROR_CELL, whole_tags

_ODS_CELL = re.compile(rb"<table:table-cell [^>]*" + ODS_ERROR_CELL + rb"[^>]*>")
_ODS_VALUE = re.compile(rb' \w+:(?:value-type|value|string-value)="[^"]*"')


def with_errors_as_text(content: bytes) -> bytes:
    """A copy in which each error cell is marked as the text that it shows."""
    copy = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(content)) as source,
        zipfile.ZipFile(copy, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target,
    ):
        for name in dict.fromkeys(source.namelist()):
            with source.open(name) as old, target.open(name, "w") as new:
                if "worksheets/" in name.lower():
                    texts = (t.replace(XLSX_ERROR_CELL, b' t="str"') for t in whole_tags(old))
                elif name.lower() == "content.xml":
                    texts = (_ODS_CELL.sub(_ods_text_cell, t) for t in whole_tags(old))
                else:
                    new.write(old.read())
                    continue
                new.writelines(texts)
    return copy.getvalue()


def _ods_text_cell(tag: re.Match[bytes]) -> bytes:
    """Without its stored value, which is empty or zero, a text cell is read as it is shown."""
    return _ODS_VALUE.sub(b"", tag[0]).replace(b"-cell", b'-cell office:value-type="string"', 1)
