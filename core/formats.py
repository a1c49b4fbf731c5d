"""Figures as people write them."""

import math
import re
from dataclasses import dataclass
from decimal import Decimal

from .errors import InputError

MISSING = "–"

SUFFIXES = {1e12: "tn", 1e9: "bn", 1e6: "m", 1e3: "k"}
SHORTENED_FROM = 1e4
BEYOND_WORDS = 1e15
"""A figure this large comes from a model that does not fit, and its digits tell nothing."""

_LEAST_SHARE = 1e-5
_UNIT_WORDS = {1e3: "thousand", 1e6: "million", 1e9: "billion", 1e12: "trillion"}
_MULTIPLES = {suffix: size for size, suffix in SUFFIXES.items()} | {"b": 1e9}
_TYPED = re.compile(
    r"(?P<sign>[-+]?) ?"
    r"(?P<digits>(?:[1-9]\d{0,2}(?:(?:,\d{3})+|(?: \d{3})+)|\d+|(?=\.\d))(?:\.\d*)?"
    r"(?:e[-+]?\d{1,3})?)"
    rf" ?(?P<suffix>{'|'.join(_MULTIPLES)})?"
)


def number(value: float, digits: int = 3) -> str:
    """To `digits` significant digits; whole numbers keep all of theirs."""
    if math.isnan(value):
        return MISSING
    if math.isinf(value):
        return "infinite" if value > 0 else "-infinite"
    if value == 0:
        return "0"
    if not 1e-5 <= abs(value) < 1e15:
        return f"{value:.{digits - 1}e}"
    exponent = int(f"{value:.{digits - 1}e}".split("e")[1])
    return f"{value:,.{max(digits - 1 - exponent, 0)}f}"


def decimals(value: float, places: int) -> str:
    """To a fixed place, and never `-0.00`."""
    return f"{value:z,.{places}f}" if abs(value) < 1e15 else number(value)


def as_typed(value: float) -> str:
    """An amount that the user may type back: six digits, without trailing zeros."""
    return re.sub(r"\.0*$|(\.\d*[1-9])0+$", r"\1", number(value, 6))


def rounded(value: float) -> float:
    """What an input shows: a short figure in full, else whole units or at least four digits."""
    if float(f"{value:.6g}") == value:
        return float(value)
    return float(round(value)) if 1e3 <= abs(value) < math.inf else float(f"{value:.4g}")


def grouped(amount: float) -> str:
    """What an input of money shows: `20,000,000`. Typed cents stay."""
    return f"{amount if _is_in_cents(amount) else rounded(amount):,.15g}"


def _is_in_cents(value: float) -> bool:
    """A computed amount almost never is. The margin is for the error of adding typed ones."""
    return math.isfinite(value) and math.isclose(value, round(value, 2), rel_tol=1e-13)


def estimate(value: float, standard_error: float | None) -> str:
    """`0.4970 (s.e. 0.14)`."""
    return number(value, 4) + (f" (s.e. {number(standard_error, 2)})" if standard_error else "")


def count(value: float) -> str:
    return f"{value:,.0f}" if math.isfinite(value) else number(value)


def plural(amount: float, noun: str, several: str = "") -> str:
    """`1 claim`, `1,200 claims`."""
    return f"{count(amount)} {noun if amount == 1 else several or noun + 's'}"


def percent(share: float, digits: int = 3) -> str:
    """A share as a percentage. One short of the whole never rounds up to 100%."""
    if not math.isfinite(share):
        return number(share)
    if 0 < abs(share) < _LEAST_SHARE:
        return "< 0.001%" if share > 0 else "> -0.001%"
    text = number(100 * share, digits)
    if share < 1 - 1e-12 and float(text.replace(",", "")) == 100:
        return "> 99.9%" if share > 0.999 else f"{number(100 * share, 3)}%"
    return f"{text}%"


def change(share: float) -> str:
    """A rise or a fall: `+4.2%`."""
    return ("+" if share >= 0.0005 else "") + f"{decimals(100 * share, 1)}%"


def level(p: float) -> str:
    """A confidence level, exactly: `99.5%`."""
    return f"{100 * p:.10g}%"


def one_in(p: float) -> str:
    """`1 in 200`."""
    if math.isnan(p):
        return MISSING
    if p < 1e-9:
        return "under 1 in a billion"
    odds = 1 / p
    return f"1 in {float(f'{odds:.3g}'):,.0f}" if odds >= 9.95 else f"1 in {odds:.2g}"


def probability(p: float) -> str:
    """`0.500% (1 in 200)`; the odds are left out where they would not help."""
    if 0 < p < _LEAST_SHARE:
        return one_in(p)
    return f"{percent(p)} ({one_in(p)})" if 0 < p <= 0.5 else percent(p)


def p_value(p: float) -> str:
    if math.isnan(p):
        return MISSING
    return "< 0.001" if p < 0.001 else f"{p:.3f}"


@dataclass(frozen=True)
class Money:
    """How a study's amounts read. They stay in the file's unit: 12.4 at unit 1e6 reads `12.4m`."""

    currency: str = ""
    unit: float = 1.0

    def __post_init__(self) -> None:
        if not 0 < self.unit < math.inf:
            raise InputError("The unit is not a positive number.", "Use 1, 1,000 or 1,000,000.")

    def __call__(self, amount: float, digits: int = 3, *, exact: bool = False) -> str:
        text = self.bare(amount, digits, exact=exact)
        if not self.currency or not math.isfinite(amount):
            return text
        bound, space, figure = text.rpartition(" ")
        if self.currency[-1].isalpha():
            return f"{bound}{space}{self.currency} {figure}"
        return f"{bound}{space}{'-' if amount < 0 else ''}{self.currency}{figure.lstrip('-')}"

    def bare(self, amount: float, digits: int = 3, *, exact: bool = False) -> str:
        """Without the currency, for tables.

        A computed amount has `digits` significant digits, so 2,503.17… reads 2,500 wherever it
        stands. One that was typed or recorded keeps its units: 2,503 reads 2,503. It is known by
        being in whole cents, or by `exact`, which is for the sums that reconcile a file.
        """
        value = amount * self.unit
        short = float(f"{value:.{digits}g}")
        size = abs(short)
        if BEYOND_WORDS <= size < math.inf:
            return "over 1,000tn" if value > 0 else "under -1,000tn"
        if SHORTENED_FROM <= size < math.inf:
            step = next(step for step in SUFFIXES if size >= step)
            return number(short / step, digits) + SUFFIXES[step]
        keeps_units = exact or (digits >= 3 and _is_in_cents(value))
        return number(value if keeps_units else short, digits)

    def read(self, text: str) -> float | None:
        """What a user typed, in the file's unit, or None for nothing.

        `20m` is twenty million of the currency, as it is wherever an amount is written.
        """
        typed = " ".join(text.replace("\u2212", "-").split())
        if not typed:
            return None
        # The currency may be a letter that is also a suffix, as the kwacha's K is.
        bare = typed.lower().replace(self.currency.lower(), "", 1).strip()
        found = _TYPED.fullmatch(typed.lower()) or _TYPED.fullmatch(bare)
        # 1,500m may as well be one and a half million.
        if found is None or (found["suffix"] and found["digits"].count(",") == 1):
            if "," in typed and re.fullmatch(r"[-+\d,. ]+[a-z]{0,2}", typed.lower()):
                raise InputError(
                    f"The comma in “{typed}” could mark decimals or thousands.",
                    "Use a point for decimals, as in 1.5m or 1,500,000.25.",
                )
            raise InputError(
                f"“{typed}” is not an amount.", "Type it as 20,000,000 or 20 000 000 or 20m."
            )
        if not found["suffix"] and re.fullmatch(r"[1-9]\d{0,2}\.\d00", found["digits"]):
            raise InputError(
                f"The point in “{typed}” could mark decimals or thousands.",
                "Leave out the point for thousands, or the last zeros of the decimals.",
            )
        digits = Decimal(found["sign"] + re.sub("[, ]", "", found["digits"]))
        if found["suffix"]:  # in decimals, since 4.1 * 1e6 is not quite 4,100,000
            digits = digits * Decimal(_MULTIPLES[found["suffix"]]) / Decimal(str(self.unit))
        if not math.isfinite(amount := float(digits)):
            raise InputError(f"“{typed}” is too large.", "Check the number of digits.")
        return amount

    @property
    def unit_name(self) -> str:
        """What a raw amount counts: `million DKK`, or nothing if no one has said."""
        multiple = "" if self.unit == 1 else _UNIT_WORDS.get(self.unit, f"× {self.unit:,g}")
        return f"{multiple} {self.currency}".strip()

    def label(self, title: str) -> str:
        """The title of an axis or an input that holds raw amounts."""
        labelled = AmountTitle(f"{title} ({self.unit_name})" if self.unit_name else title)
        labelled.words, labelled.money = title, self
        return labelled


class AmountTitle(str):
    """What `Money.label` gives. A chart knows by it that the axis holds amounts."""

    words: str
    money: Money
