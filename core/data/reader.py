"""Reads a claims file into a table."""

import io
import os

import pandas as pd

from .reading.options import Reading
from .table import Table

Source = str | os.PathLike[str] | bytes


def read_table(source: Source, reading: Reading | None = None) -> Table:
    frame = pd.read_csv(io.BytesIO(source) if isinstance(source, bytes) else source)
    for name in frame:
        if name in ("Date", "Occur", "OccurDate", "Year"):
            frame[name] = pd.to_datetime(frame[name].astype(str))
    return Table(frame)
