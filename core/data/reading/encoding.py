"""From the bytes of a text file to UTF-8."""

import codecs
import re
from collections.abc import Iterable

from ...errors import InputError
from ..table import Assumption
from ..vocabulary import AMOUNT, DATE, LINE
from .alphabets import latin_code_page
from .grid import Remarks

ENCODINGS = {
    "utf-8": "Unicode (UTF-8)",
    "utf-16": "Unicode (UTF-16)",
    "cp1252": "Western European (Windows-1252)",
    "cp1256": "Persian and Arabic (Windows-1256)",
    "cp1250": "Central European (Windows-1250)",
    "mac_roman": "Western European (Mac Roman)",
    "cp1251": "Cyrillic (Windows-1251)",
    "cp1253": "Greek (Windows-1253)",
    "cp1254": "Turkish (Windows-1254)",
    "cp1255": "Hebrew (Windows-1255)",
    "gb18030": "Simplified Chinese (GBK)",
    "cp950": "Traditional Chinese (Big5)",
    "cp932": "Japanese (Shift JIS)",
    "cp949": "Korean (Windows-949)",
}
_CODE_PAGES = [name for name in ENCODINGS if name.startswith(("cp", "gb"))]
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_HEAD = 4096


def to_utf8(content: bytes, encoding: str | None, remarks: Remarks) -> bytes:
    encoding = encoding or _wide_encoding(content)
    if encoding is None:
        _refuse_binary(content[:_HEAD])
        content = content.removeprefix(codecs.BOM_UTF8)
        return content if content.isascii() else _from_narrow(content, remarks)
    try:
        return content.decode(encoding).removeprefix("\ufeff").encode()
    except UnicodeError:
        raise InputError(
            f"The file is not valid {ENCODINGS.get(encoding, encoding)} text.",
            "Choose another encoding, or save the file again as CSV UTF-8.",
        ) from None


def with_encoding_doubt(refusal: InputError, assumptions: Iterable[Assumption]) -> InputError:
    """The same refusal, saying so if the file's encoding was only a guess."""
    guessed = next((doubt.chosen for doubt in assumptions if doubt.setting == "encoding"), None)
    if guessed is None:
        return refusal
    return InputError(
        refusal.cause,
        f"{refusal.remedy} The encoding may be the cause: the file was read as "
        f"{ENCODINGS[guessed]}. Choose another, or save the file as CSV UTF-8.".strip(),
    )


def _wide_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    even, odd = content[:_HEAD:2], content[1:_HEAD:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) / 2 and not low.count(0):
            return encoding
    return None


def _refuse_binary(head: bytes) -> None:
    controls = len(re.findall(rb"[\x01-\x08\x0e-\x19\x1c-\x1e]", head))
    if controls > 0.02 * len(head) or head.startswith((b"%PDF", b"\x1f\x8b", b"\x89PNG")):
        raise InputError(
            "The file is neither text, a workbook nor Parquet.",
            "Unpack it if it is compressed, or save the claims as CSV or xlsx.",
        )
    if re.match(rb"(?:\xef\xbb\xbf)?\s*(<(\?xml|!doctype|html|table)|\[?\s*\{\s*\")", head, re.I):
        raise InputError(
            "The file is a web page, XML or JSON, whatever its name says.",
            "Open it in Excel and save it as CSV or xlsx.",
        )


def _from_narrow(content: bytes, remarks: Remarks) -> bytes:
    try:
        content.decode()
        return content
    except UnicodeDecodeError as error:
        start = content.rfind(b"\n", 0, error.start) + 1
    near = content[:_HEAD] + content[max(start, _HEAD) : max(start, _HEAD) + 16 * _HEAD]
    sample = b"\n".join([line for line in near.splitlines() if not line.isascii()][:200])
    text = sample.decode(errors="replace")
    stray = text.count("\ufffd")
    if len(re.findall(r"[^\0-\x7f]", text)) > 4 * stray:
        remarks.notes.append("The file is UTF-8 with a few stray bytes, read as Windows-1252.")
        escaped = content.decode(errors="surrogateescape")
        return escaped.translate(_STRAY_BYTES).encode()
    encoding = _code_page(sample, from_a_mac=b"\n" not in content[:_HEAD])
    said = f"The file does not name its encoding; it was read as {ENCODINGS[encoding]}."
    remarks.assume("encoding", encoding, list(ENCODINGS), said)
    return content.decode(encoding, errors="replace").encode()


_STRAY_BYTES = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)
}


def _code_page(sample: bytes, from_a_mac: bool) -> str:
    """Detectors need more text than a header gives, so two surer signs come first."""
    runs = [len(run) for run in re.findall(rb"[\x80-\xff]+", sample)]
    if sum(run for run in runs if run >= 3) <= 0.3 * sum(runs):
        return latin_code_page(sample, from_a_mac)  # accents among plain letters
    persian = re.sub(r"[\0-\x7f]", " ", sample.decode("cp1256"))
    if any(persian in words for words in (AMOUNT, DATE, LINE)):
        return "cp1256"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best is not None and best.encoding in ENCODINGS else "cp1252"
