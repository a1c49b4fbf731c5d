"""Labels that differ only in case or spaces are one label."""

import numpy as np
import pandas as pd

# Arabic keyboards and code pages have other forms of the Persian yeh and kaf.
_SAME_LETTER = {"\u064a": "\u06cc", "\u0643": "\u06a9", "\u03c2": "\u03c3", "\xdf": "ss"}
_SPACING = "[\\s\xa0\u2000-\u200f\u202a-\u202f\u3000\ufeff]+"


def label_keys(labels: pd.Series) -> pd.Series:
    if not labels.str.isascii().all():
        labels = labels.str.normalize("NFKC")
    keys = labels.str.lower().str.replace(_SPACING, "", regex=True).str.removesuffix(".")
    for variant, letter in _SAME_LETTER.items():
        keys = keys.str.replace(variant, letter, regex=False)
    return keys


def label_codes(column: pd.Series) -> np.ndarray:
    """One whole number for each label, and -1 for a blank."""
    codes, labels = pd.factorize(column)
    if not pd.api.types.is_string_dtype(column):
        return codes
    merged, _ = pd.factorize(label_keys(pd.Series(labels, dtype="str")))
    return np.append(merged, -1)[codes]


def as_labels(column: pd.Series) -> pd.Series:
    """Any column as text, each label in its commonest spelling; a code such as 3.0 becomes "3"."""
    codes, values = pd.factorize(column)
    labels = pd.Series(values).astype("str")
    if column.dtype.kind == "f":
        labels = labels.str.removesuffix(".0")
    labels = labels.str.normalize("NFC")
    counts = np.bincount(codes + 1, minlength=len(labels) + 1)[1:]
    commonest_first = labels.iloc[np.argsort(-counts, kind="stable")]
    spelling = commonest_first.groupby(label_keys(commonest_first), sort=False).transform("first")
    return pd.Series(spelling.sort_index().array.take(codes, allow_fill=True), index=column.index)
