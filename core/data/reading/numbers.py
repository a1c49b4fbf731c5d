"""Numbers in their local forms.

A million amounts have only a few dozen shapes (`$9,999.99`, `(999,99)`). Each shape is
understood once, here in Python; the digits are then converted all at once by Arrow.
"""

import functools
import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from .characters import CURRENCY, SURE_DECIMAL, plain, plain_cells
from .grid import as_mask, bytes_of, distinct

POINT, COMMA = "decimal_point", "decimal_comma"
_POWERS = {
    "k": 3,
    "tsd": 3,
    "thousand": 3,
    "m": 6,
    "mn": 6,
    "mio": 6,
    "million": 6,
    "bn": 9,
    "mrd": 9,
    "billion": 9,
}
_SHAPE = re.compile(
    rf"(?P<before>[-+( ]*)(?P<prefix>{CURRENCY})?(?P<between>[-+( ]*)"
    rf"(?P<body>[.,{SURE_DECIMAL}]?9(?:[9.,' {SURE_DECIMAL}]*9)?(?:[.,](?:--?)?)?)"
    rf"(?P<exponent>e[-+]?9{{1,3}})? ?(?:(?P<power>{'|'.join(_POWERS)})\.?)?"
    rf"(?P<after>[-) ]*)(?P<suffix>{CURRENCY})?(?P<end>[-) ]*)(?P<side>cr|dr)?",
    re.IGNORECASE,
)
_NIL = re.compile(rf"(?:{CURRENCY})? *--? *(?:{CURRENCY})?|nil", re.IGNORECASE)
_GROUPED = r"9*|9{1,3}(?P<mark>[%s' ])(?:999(?P=mark))*999|9{1,2}(?:%s99)+%s999"
_WHOLE_PART = {
    POINT: re.compile(_GROUPED % (",", ",", ",")),
    COMMA: re.compile(_GROUPED % (".", r"\.", r"\.")),
}
_NINES = bytes.maketrans(b"012345678", b"9" * 9)
_LONGEST = 60


@dataclass(frozen=True)
class Shape:
    """`powers` gives, for each convention that fits, the power of ten that scales the digits."""

    powers: dict[str, int]
    sign: int = 1
    currency: str = ""
    has_exponent: bool = False


@functools.lru_cache(maxsize=4096)
def _understand(shape: str) -> Shape:
    # Spreadsheets keep a number as text by writing '123 or ="123".
    shape = re.sub(r"""^'|^="(.*)"$""", r"\1", shape)
    if _NIL.fullmatch(shape):
        return Shape({POINT: 0, COMMA: 0})
    found = _SHAPE.fullmatch(shape) if len(shape) <= _LONGEST else None
    if found is None:
        return Shape({})
    marks = "".join(found[part] for part in ("before", "between", "after", "end")).replace(" ", "")
    side = (found["side"] or "").lower()
    if marks not in ("", "+", "-", "()", "(-)") or (marks and side):
        return Shape({})
    powers = {}
    for convention, point in ((POINT, "."), (COMMA, ",")):
        whole, _, fraction = found["body"].rstrip("-").replace(SURE_DECIMAL, point).partition(point)
        if SURE_DECIMAL in found["body"]:
            whole = whole.replace(",", "'")
        if _WHOLE_PART[convention].fullmatch(whole) and not fraction.strip("9"):
            powers[convention] = _POWERS.get((found["power"] or "").lower(), 0) - len(fraction)
    sign = -1 if marks not in ("", "+") or side == "cr" else 1
    currency = (found["prefix"] or found["suffix"] or "").rstrip(".")
    code = currency.upper() if len(currency) == 3 and currency.isascii() else currency
    return Shape(powers, sign, code, found["exponent"] is not None)


def is_number(text: str) -> bool:
    """Whether some convention reads `text` as a number written in digits."""
    shape = re.sub(r"[0-8]", "9", plain(text.strip()[: _LONGEST + 1]))
    return "9" in shape and bool(_understand(shape).powers)


def has_multiple(text: str) -> bool:
    """Whether a number is written with a word such as `k` or `million`."""
    found = _SHAPE.fullmatch(re.sub(r"[0-8]", "9", plain(text)))
    return bool(found and found["power"])


@dataclass(frozen=True)
class Numbers:
    """A column read both ways. Values are NaN where a cell is blank or does not fit."""

    by_convention: dict[str, np.ndarray]
    currencies: tuple[str, ...] = ()

    def fitting(self, convention: str) -> int:
        return int(np.isfinite(self.by_convention[convention]).sum())

    @property
    def disputed(self) -> np.ndarray:
        """The cells, such as 1.250, that fit both conventions and differ between them."""
        return np.abs(self.by_convention[POINT] - self.by_convention[COMMA]) > 0


def cast_plain(text: pa.Array) -> np.ndarray | None:
    """The quick way, for a column in which every cell is like 1234.5."""
    try:
        values = text.cast(pa.float64()).to_numpy(zero_copy_only=False)
    except pa.ArrowInvalid:
        return None
    return np.where(np.isfinite(values), values, np.nan)


def parse_numbers(text: pa.Array) -> Numbers:
    text = plain_cells(text)
    offsets, data = bytes_of(text)
    nines = pa.py_buffer(data.tobytes().translate(_NINES))
    codes, names = distinct(pa.StringArray.from_buffers(len(text), pa.py_buffer(offsets), nines))
    shapes = [_understand(name) for name in names.to_pylist()]
    digits = _digits_only(offsets, data)
    exponents = np.zeros(len(text), dtype=np.int64)
    if (scientific := np.array([shape.has_exponent for shape in shapes], dtype=bool)[codes]).any():
        digits, exponents = _split_exponents(text, scientific)
    signs = np.array([shape.sign for shape in shapes])[codes]
    # No one groups thousands after a leading zero, so 0.250 is a fraction.
    from_zero = as_mask(
        pc.match_substring_regex(text, r"^[^0-9]*0[0-9]{0,2}[.,][0-9]{3}([^0-9]|$)")
    )
    values = {}
    for convention in (POINT, COMMA):
        fits = np.array([convention in shape.powers for shape in shapes], dtype=bool)[codes]
        grouping = np.array(
            [_reads_as_thousands(shape, convention) for shape in shapes], dtype=bool
        )[codes]
        powers = np.array([shape.powers.get(convention, 0) for shape in shapes], dtype=np.int64)[
            codes
        ]
        sizes = _scaled(digits, powers + exponents)
        usable = fits & np.isfinite(sizes) & ~(from_zero & grouping)
        values[convention] = np.where(usable, signs * sizes + 0.0, np.nan)
    return Numbers(values, tuple(sorted({shape.currency for shape in shapes} - {""})))


def _reads_as_thousands(shape: Shape, convention: str) -> bool:
    return len(shape.powers) == 2 and shape.powers[convention] > min(shape.powers.values())


def _digits_only(offsets: np.ndarray, data: np.ndarray) -> pa.Array:
    is_digit = (data >= ord("0")) & (data <= ord("9"))
    before = np.zeros(len(data) + 1, dtype=np.int32)
    np.cumsum(is_digit, out=before[1:])
    buffers = pa.py_buffer(before[offsets]), pa.py_buffer(data[is_digit])
    return pa.StringArray.from_buffers(len(offsets) - 1, *buffers)


def _split_exponents(text: pa.Array, scientific: np.ndarray) -> tuple[pa.Array, np.ndarray]:
    pattern = r"[eE]\+?(?P<power>-?[0-9]{1,3})"
    powers = pc.extract_regex(text.filter(scientific), pattern).field("power")
    exponents = np.zeros(len(text), dtype=np.int64)
    exponents[scientific] = powers.cast(pa.int64()).to_numpy()
    return _digits_only(*bytes_of(pc.replace_substring_regex(text, pattern, ""))), exponents


def _scaled(digits: pa.Array, powers: np.ndarray) -> np.ndarray:
    """Through text, so that each value is the float nearest to what was written."""
    written = pc.binary_join_element_wise("0", digits, "e", pa.array(powers).cast(pa.string()), "")
    return np.asarray(written.cast(pa.float64()).to_numpy())
