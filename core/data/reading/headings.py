"""When two files or sheets mean the same column."""

import re

from ..vocabulary import fold

_AS_AT = re.compile(
    r"(?i)[\s_(@]*(?:(?:as[ _])?(?:at|of)[ _]+)?(?<!\d)(?:\d{1,2}[./-]){0,2}(?:19|20)\d\d"
    r"(?:[./-]\d{1,2}){0,2}(?!\d)\)?"
)


def undated(heading: str) -> str:
    """`Incurred` for `Incurred as at 31/12/2023`, which next year's run calls something else."""
    return _AS_AT.sub("", heading).strip() or heading


def heading_key(heading: str) -> str:
    """The same for headings that differ only in case, accents, spacing or punctuation."""
    return re.sub(r"[\s_.:-]+", "", fold(heading)) or heading
