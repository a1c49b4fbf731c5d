"""Dates in their local forms. A column has few distinct days, so each is parsed once."""

import datetime
import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..preparation import FIRST_YEAR, LAST_YEAR
from ..vocabulary import fold
from .characters import plain, plain_cells
from .grid import distinct

DAY_FIRST, MONTH_FIRST, YEAR_FIRST, SOLAR_HIJRI = ORDERS = (
    "day_first",
    "month_first",
    "year_first",
    "solar_hijri",
)
# Later years of this range would be lunar Hijri, which is some 43 years ahead.
_SOLAR_YEARS = range(1300, 1421)
_EXCEL_EPOCH = datetime.date(1899, 12, 30)
_SERIALS = range(18_264, 55_154)  # 1950 to 2050
_FAR_YEAR = "(9999|2999|1899|1900|1753|000[01])"
NO_DATE = re.compile(rf"{_FAR_YEAR}([-/.])\d\d?\2\d\d?\b|\d\d?([-/.])\w{{1,3}}\3{_FAR_YEAR}\b")
"""Written as a date, but in a year that systems use for none."""
# The first and last days of systems' calendars, also as two-digit years leave them.
_EDGE_DAYS = (
    "1800-01-01 1901-01-01 1904-01-01 1960-01-01 1969-12-31 1970-01-01 1980-01-01 1999-12-30 "
    "1999-12-31 2000-01-01 2049-12-31 2079-06-06 2099-01-01 2099-12-31 2100-01-01"
)
_MONTHS = (
    "january januar janner janvier enero gennaio januari janeiro",
    "february februar fevrier febrero febbraio februari fevereiro",
    "march marz maerz mrz mars marzo maart mrt marco marts",
    "april avril abril aprile",
    "may mai mayo maggio mei maio maj",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus augusti",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro desember",
)
_MONTH_BY_NAME = {
    name[:length]: month
    for month, names in enumerate(_MONTHS, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
}
_SOLAR_NAMES = "فروردین اردیبهشت خرداد تیر مرداد شهریور مهر آبان آذر دی بهمن اسفند"
_SOLAR_MONTH_BY_NAME = {name: month for month, name in enumerate(fold(_SOLAR_NAMES).split(), 1)}
_FILLER_WORDS = (
    "st nd rd th er of de del ماه 年 月 日 년 월 일 mon tue tues wed thu thur thurs fri sat sun "
    "monday tuesday wednesday thursday friday saturday sunday"
)
_FILLERS = frozenset(fold(_FILLER_WORDS).split())
_TIME = (
    r"(?i)(?:(?:[t_:]|,? +)[0-9]{1,2}:[0-9]{2}(?::[0-9]{2}(?:[.,][0-9]+)?)?"
    r"|t[0-9]{6}|-[0-9]{2}\.[0-9]{2}\.[0-9]{2}\.[0-9]+)"
    r" ?(?:[ap]\.?m\.?)? ?(?:z|utc|gmt|[a-z]{1,3}t)? ?(?:[-+][0-9]{2}(?::?[0-9]{2})?)?$"
)
# Quarters (also trimestres) and half-years (also semesters): Q12019, 2021-S1, 3Q19.
_KIND, _YEAR = r"q|qtr|quarter|t|h|hj|s", r"(?:1[349]|20)[0-9]{2}"
_PART_OF_YEAR = re.compile(
    rf"(?P<kind>{_KIND}) ?(?P<part>[1-4])(?:[ /'-]*(?P<year>{_YEAR})|[ /'-]+(?P<year_>[0-9]{{2}}))"
    rf"|(?P<part_>[1-4])\.? ?(?P<kind_>{_KIND})[ /'-]*(?P<year__>{_YEAR}|[0-9]{{2}})"
    rf"|(?P<year___>{_YEAR})[ /-]*(?P<kind__>{_KIND}) ?(?P<part__>[1-4])"
)
_YEAR_PREFIX = r"(?i)^(?:fy|ay|uwy?|cy) ?"

Parts = tuple[int, int, int]
"""Year, month and day; a month or day of 0 stands for the whole year or month."""


@dataclass(frozen=True)
class Dates:
    """A column's distinct values read in each order; `codes` leads from cells to them."""

    codes: np.ndarray
    texts: list[str]
    by_order: dict[str, np.ndarray]
    forms: frozenset[str]

    def values(self, order: str) -> np.ndarray:
        return np.append(self.by_order[order], np.datetime64("NaT", "s"))[self.codes]

    def fitting(self, order: str) -> int:
        return int(self.counts[~np.isnat(self.by_order[order])].sum())

    @cached_property
    def counts(self) -> np.ndarray:
        return np.bincount(self.codes + 1, minlength=len(self.texts) + 1)[1:]


def parse_dates(text: pa.Array, numbers_too: bool = False) -> Dates:
    """`numbers_too` admits bare years, Excel serials and compact dates such as 20210131."""
    untimed = _without_iso_times(text)
    codes, stamps = distinct(untimed)
    stamps = plain_cells(stamps)
    days = pc.replace_substring_regex(stamps, _TIME, "")
    forms = set() if untimed is text and days.equals(stamps) else {"time"}
    if numbers_too:
        days = pc.replace_substring_regex(days, _YEAR_PREFIX, "")
        days = pc.replace_substring_regex(
            days, r"^([0-9]{5})[.,][0-9]+$|^([0-9]{8})[0-9]{6}$|^([0-9]+)\.0$", r"\1\2\3"
        )
    day_codes, days = distinct(days)
    texts = days.to_pylist()
    if numbers_too and are_split_years(texts):
        texts = [text[:4] for text in texts]
        forms.add("split_year")
    if (standard := _as_iso(days)) is not None:
        by_order = dict.fromkeys(ORDERS, standard)
    else:
        seen = set() if "split_year" in forms else forms
        readings = [_readings(day, numbers_too, seen) for day in texts]
        by_order = {
            order: np.array([reading.get(order) for reading in readings], dtype="datetime64[D]")
            for order in ORDERS
        }
    return Dates(np.append(day_codes, -1)[codes], texts, by_order, frozenset(forms))


def placeholders(days: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Such a day is real in a book of its time. It is none if it stands apart, or is a heap."""
    is_listed = np.isin(days, np.array(_EDGE_DAYS.split(), "datetime64[D]"))
    is_real = ~is_listed & ~np.isnat(days)
    if not is_listed.any() or len(real := np.unique(days[is_real])) < 2:
        return days[:0]
    apart = np.abs(days[is_listed, None] - real).min(axis=1)
    is_apart = apart > max(np.timedelta64(731, "D"), 2 * np.diff(real).max())
    # Where dates stand for months or years, or an event struck, a heap is no sign.
    is_daily = (real != real.astype("datetime64[M]")).mean() > 0.5
    is_epoch = is_daily & (days[is_listed] == np.datetime64("1970-01-01"))
    is_heap = is_epoch & (counts[is_listed] > 4 * counts[is_real].max())
    return np.unique(days[is_listed][is_apart | is_heap])


def are_split_years(texts: list[str]) -> bool:
    """Whether all are like 2005/06 or 2005-2006: years of account, not June 2005."""
    return len(set(texts)) > 1 and all(
        re.fullmatch(r"(19|20)[0-9]{2} ?[-/] ?([0-9]{2}){1,2}", text)
        and (int(text[:4]) + 1) % 100 == int(text[-2:])
        for text in texts
    )


def are_named_years(texts: list[str]) -> bool:
    """Whether all are like FY2016 or FY2016/17."""
    years = [re.sub(_YEAR_PREFIX, "", text) for text in texts if re.match(_YEAR_PREFIX, text)]
    are_whole = all(re.fullmatch(r"(19|20)[0-9]{2}", year) for year in years)
    return len(years) == len(texts) > 0 and (are_whole or are_split_years(years))


def _without_iso_times(text: pa.Array) -> pa.Array:
    """Time stamps are all distinct, so the commonest kind is first cut to its day."""
    if not len(text) or not re.match(r"\d{4}-\d\d-\d\d[ T]", text[0].as_py() or ""):
        return text
    try:
        text.cast(pa.timestamp("us"))
    except pa.ArrowInvalid:
        return text
    return pc.binary_slice(text.view(pa.binary()), 0, 10).view(pa.string())


def _as_iso(text: pa.Array) -> np.ndarray | None:
    """The quick way, for a column in which every cell is like 2021-01-31."""
    try:
        days = text.cast(pa.date32()).to_numpy(zero_copy_only=False)
    except pa.ArrowInvalid:
        return None
    ordinary = (days > np.datetime64("1901")) & (days < np.datetime64(str(LAST_YEAR)))
    return days if ordinary.all() else None


def is_date(text: str) -> bool:
    if len(text) > 60 or not any(map(str.isdigit, text)):
        return False
    return bool(_readings(re.sub(_TIME, "", plain(text)), False, set()))


def _readings(text: str, numbers_too: bool, forms: set[str]) -> dict[str, datetime.date]:
    """The day that `text` names in each order that fits. `forms` gathers what deserves a note."""
    seen: set[str] = set()
    if text.isascii() and text.isdigit():
        candidates = _from_number(text, seen) if numbers_too else {}
    else:
        candidates = _from_words(text, seen)
    days = {parts: _day(*parts) for parts in set(candidates.values())}
    readings = {order: day for order, parts in candidates.items() if (day := days[parts])}
    if readings:
        if all(candidates[order][0] in _SOLAR_YEARS for order in readings):
            seen.add("solar")
        forms |= seen
    return readings


def _any_order(year: int, month: int = 0, day: int = 0) -> dict[str, Parts]:
    return dict.fromkeys(ORDERS, (year, month, day))


def _from_number(digits: str, forms: set[str]) -> dict[str, Parts]:
    if len(digits) == 4:
        forms.add("year")
        return _any_order(int(digits))
    if len(digits) == 5 and int(digits) in _SERIALS:
        forms.add("serial")
        return _any_order(*(_EXCEL_EPOCH + datetime.timedelta(int(digits))).timetuple()[:3])
    forms.add("compact")
    if len(digits) in (5, 6):
        digits = digits.zfill(6)
        pairs = _from_fields([digits[:2], digits[2:4], digits[4:]], set())
        year, month = int(digits[:4]), int(digits[4:])
        is_month = (1950 <= year <= 2050 or year in _SOLAR_YEARS) and 1 <= month <= 12
        return _any_order(year, month) if is_month else pairs
    if len(digits) not in (7, 8):
        return {}
    digits = digits.zfill(8)
    year_last = _from_fields([digits[:2], digits[2:4], digits[4:]], forms)
    year_first = _from_fields([digits[:4], digits[4:6], digits[6:]], forms).get(YEAR_FIRST)
    readings = {order: year_last[order] for order in (DAY_FIRST, MONTH_FIRST) if order in year_last}
    return readings | ({YEAR_FIRST: year_first} if year_first else {})


def _from_words(text: str, forms: set[str]) -> dict[str, Parts]:
    text = fold(text)
    if len(text) > 40 or not re.fullmatch(r"[^\W_][\w ,./'-]*", text):
        return {}
    if period := _PART_OF_YEAR.fullmatch(text):
        return _from_period(
            {key.rstrip("_"): v for key, v in period.groupdict().items() if v}, forms
        )
    tokens = [t for t in re.findall(r"[0-9]+|[^\W0-9]+", text) if t not in _FILLERS]
    fields = [token for token in tokens if token.isascii() and token.isdigit()]
    names = [token for token in tokens if token not in fields]
    if not names:
        return _from_fields(fields, forms)
    if len(names) > 1 or len(fields) not in (1, 2):
        return {}
    if names[0] == "m" and len(fields) == 2:
        month, year = sorted(fields, key=len)
        return _any_order(int(year), int(month)) if len(year) == 4 and int(month) else {}
    solar = names[0] in _SOLAR_MONTH_BY_NAME
    named = (_SOLAR_MONTH_BY_NAME if solar else _MONTH_BY_NAME).get(names[0])
    if len(fields[0]) == 4:
        fields.reverse()
    if named is None or len(fields[-1]) not in (2, 4) or (not int(fields[0]) and len(fields) == 2):
        return {}
    return _any_order(_year(fields[-1], forms, solar), named, int(fields[0]) if fields[1:] else 0)


def _from_period(found: dict[str, str], forms: set[str]) -> dict[str, Parts]:
    months = 6 if found["kind"][0] in "hs" else 3
    return _any_order(_year(found["year"], forms), months * (int(found["part"]) - 1) + 1)


def _from_fields(fields: list[str], forms: set[str]) -> dict[str, Parts]:
    lengths = [len(field) for field in fields]
    if len(fields) == 2 and sorted(lengths) in ([1, 4], [2, 4]):
        month, year = map(int, sorted(fields, key=len))
        return _any_order(year, month) if month else {}
    if len(fields) != 3 or lengths[1] > 2:
        return {}
    first, second, third = map(int, fields)
    if lengths[0] == 4:
        return _any_order(first, second, third) if second and lengths[2] <= 2 else {}
    if lengths[0] > 2 or lengths[2] not in (2, 4):
        return {}
    year = _year(fields[2], forms)
    readings = {DAY_FIRST: (year, second, first), MONTH_FIRST: (year, first, second)}
    if lengths[0] == lengths[2] == 2:
        readings[YEAR_FIRST] = (_year(fields[0], forms), second, third)
        readings[SOLAR_HIJRI] = (_year(fields[0], forms, solar=True), second, third)
    elif year in _SOLAR_YEARS:
        return _any_order(year, second, first) if first and second else {}
    return {order: parts for order, parts in readings.items() if all(parts)}


def _year(digits: str, forms: set[str], solar: bool = False) -> int:
    year = int(digits)
    if len(digits) > 2:
        return year
    if solar:
        return year + (1400 if year <= 20 else 1300)
    forms.add("short_year")
    return year + (2000 if year < 50 else 1900)


def _day(year: int, month: int, day: int) -> datetime.date | None:
    try:
        if year in _SOLAR_YEARS:
            return _from_solar(year, month, day)
        found = datetime.date(year, month or 1, day or 1)
    except (ValueError, OverflowError):
        return None
    # Spreadsheets and databases write their day zero where a date is missing.
    is_filler = 0 <= (found - _EXCEL_EPOCH).days <= 2
    return found if FIRST_YEAR <= year <= LAST_YEAR and not is_filler else None


def _from_solar(year: int, month: int, day: int) -> datetime.date:
    """A whole year or month becomes the Gregorian one that holds most of it."""
    import jdatetime

    found: datetime.date = jdatetime.date(year, month or 1, day or 20).togregorian()
    return found if day else found.replace(month=found.month if month else 1, day=1)
