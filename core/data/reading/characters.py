"""Digits, marks and currencies as the world writes them."""

import re
import unicodedata

import pyarrow as pa
import pyarrow.compute as pc

# The Arabic decimal mark is never a thousands mark, so it keeps a character of its own.
SURE_DECIMAL = "\u066b"
_PLAIN = str.maketrans(
    {
        **{
            zero + digit: str(digit)
            for zero in (0x660, 0x6F0, 0x966, 0x9E6, 0xE50)
            for digit in range(10)
        },
        **dict.fromkeys(map(ord, "\u2212\u2010\u2012\u2013\u2014"), "-"),
        **dict.fromkeys(map(ord, "\u066c\u2019\u02bc`"), "'"),
        **dict.fromkeys(
            (0x61C, *range(0x200B, 0x2010), *range(0x202A, 0x202F), *range(0x2066, 0x206A))
        ),
        0x60C: ",",
    }
)

_CODES = (
    "AED AFN AMD AOA ARS ATS AUD AZN BAM BDT BEF BGN BHD BMD BOB BRL BWP BYN CAD CHF CLP CNY COP "
    "CRC CZK DEM DKK DOP DZD EGP ESP ETB EUR FIM FRF GBP GEL GHS GTQ HKD HRK HUF IDR ILS INR IQD "
    "IRR IRT ISK ITL JMD JOD JPY KES KRW KWD KZT LBP LKR LYD MAD MKD MMK MNT MUR MXN MYR MZN NAD "
    "NGN NLG NOK NPR NZD OMR PEN PHP PKR PLN PYG QAR RMB RON RSD RUB RWF SAR SEK SGD SYP THB TND "
    "TRY TTD TWD TZS UAH UGX USD UYU UZS VES VND XAF XOF XPF YER ZAR ZMW"
)
_NAMES = (
    "euro euros dollars kr dkr nkr skr fr sfr zł kč ft lei tl rs rp rm rial rials toman руб грн "
    "лв ریال ريال تومان درهم دينار 元 円 원"
)
CODE_OF_SIGN = {"€": "EUR", "£": "GBP", "$": "USD", "US$": "USD"}
CURRENCY_CODES = frozenset(_CODES.split())
CURRENCY = (
    r"(?:[a-z]{0,3}[$£¥€\u20a0-\u20bf฿]|"
    + "|".join(sorted((*CURRENCY_CODES, *_NAMES.split()), key=lambda word: (-len(word), word)))
    + r")(?:\.(?!\d{1,2}$))?"
)


def plain(text: str) -> str:
    """With ASCII digits, signs and spaces, and no invisible direction marks."""
    return text if text.isascii() else unicodedata.normalize("NFKC", text).translate(_PLAIN).strip()


def plain_cells(text: pa.Array) -> pa.Array:
    if pc.all(pc.string_is_ascii(text)).as_py() is not False:
        return text
    cells = (cell and plain(cell) for cell in text.to_pylist())
    return pa.array(cells, pa.string(), size=len(text))


def currency_in(header: str) -> str:
    """The currency that a header such as `Paid (EUR)` names."""
    found = re.findall(r"(?<![A-Za-z])[A-Z]{3}(?![A-Za-z])|[$£¥€₹]", header)
    return next((word for word in found if word in CURRENCY_CODES or len(word) == 1), "")
