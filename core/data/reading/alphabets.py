"""Tells the Latin code pages apart. Detectors need far more text than a header and some labels.

The right code page gives letters of one language, in sensible places. A wrong one gives a mixture,
with signs inside words and capitals after small letters.
"""

import re
from itertools import pairwise

_ALPHABETS = {
    "cp1252": ("äöüßé", "àâæçéèêëîïôœùûü", "áéíñóúüºª¿¡", "àèéìòù", "áàâãçéêíóôõúºª", "æøåéèüäö",
               "éèëïöü", "áðéíóúþæö", "äöåšž"),
    "cp1250": ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "čćđšž", "ăâîşţ"),
    "cp1254": ("çğıİöşüâ",),
}  # fmt: skip
_ALPHABETS["mac_roman"] = _ALPHABETS["cp1252"]
_SIGNS = "€£¥§°–—‘’“”„«»…\xa0×²³®©™·•"
_ODD = re.compile(r"[^\W\d_][^\w\0-\x7f’\xa0][^\W\d_]|\ufffd")
_CURRENCIES = re.compile(r"\d\s?(?:€|zł|Kč)|[€£]\s?\d|\((?:€|£|zł|Kč)\)")


def latin_code_page(sample: bytes, from_a_mac: bool) -> str:
    """Western Windows unless another reads better. Lines that end in CR alone speak for a Mac."""
    head_start = {"cp1252": 0.15, "mac_roman": 0.2 if from_a_mac else 0.0}
    return max(_ALPHABETS, key=lambda page: _merit(sample, page) + head_start.get(page, 0.0))


def _merit(sample: bytes, page: str) -> float:
    text = sample.decode(page, errors="replace")
    found = set(re.findall(r"[^\0-\x7f]", text))
    known = max(
        len(found & set(letters + letters.upper() + _SIGNS)) for letters in _ALPHABETS[page]
    )
    words = [word for word in set(re.findall(r"[^\0-@\[-`{-\x7f]+", text)) if not word.isascii()]
    odd = sum(map(_is_odd, words)) / max(1, len(words))
    return known / max(1, len(found)) - odd + 0.5 * bool(_CURRENCIES.search(text))


def _is_odd(word: str) -> bool:
    """A sign inside it, a capital with an accent after a small letter, or a capital alone."""
    rises = any(a.islower() and b.isupper() and not b.isascii() for a, b in pairwise(word))
    return rises or bool(_ODD.search(word)) or (len(word) == 1 and word.isupper())
