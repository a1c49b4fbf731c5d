"""Labels that differ only in case or spaces are one label."""

import numpy as np
import pandas as pd

# Arabic keyboards and code pages have other forms of the Persian yeh and kaf.
_SAME_LETTER = {"\u064a": "\u06cc", "\u0643": "\u06a9", "\u03c2": "\u03c3", "\xdf": "ss"}
_SPACING = "[\\s\xa0\u2000-\u200f\u202a-\u202f\u3000\ufeff]+"


def label_keys(labels: pd.Series) -> pd.Series:
    keys = labels.str.lower()
    if keys.str.isascii().all():
        for space in " \t\r\n":
            keys = keys.str.replace(space, "", regex=False)
        return keys.str.rstrip(".")
    keys = keys.str.normalize("NFKC").str.replace(_SPACING, "", regex=True)
    for variant, letter in _SAME_LETTER.items():
        keys = keys.str.replace(variant, letter, regex=False)
    return keys.str.rstrip(".")


def label_codes(column: pd.Series) -> np.ndarray:
    """One whole number for each label, and -1 for a blank."""
    is_text = pd.api.types.is_string_dtype(column)
    return np.array(pd.factorize(label_keys(column) if is_text else column)[0])


def as_labels(column: pd.Series) -> pd.Series:
    """Any column as text, each label in its commonest spelling; a code such as 3.0 becomes "3"."""
    codes, values = pd.factorize(column)
    labels = pd.Series(values).astype("str")
    if column.dtype.kind == "f":
        labels = labels.str.removesuffix(".0")
    counts = np.bincount(codes + 1, minlength=len(labels) + 1)[1:]
    return pd.Series(
        commonest_spellings(labels, counts).array.take(codes, allow_fill=True), index=column.index
    )


def commonest_spellings(labels: pd.Series, counts: np.ndarray) -> pd.Series:
    """For each of some distinct labels, the spelling of it that occurs most."""
    commonest_first = labels.str.normalize("NFC").iloc[np.argsort(-counts, kind="stable")]
    return (
        commonest_first.groupby(label_keys(commonest_first), sort=False)
        .transform("first")
        .sort_index()
    )
