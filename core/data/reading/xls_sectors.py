"""Checks the container of an xls file, and the size of its sheets.

Its parts are chains of sectors. The workbook library follows a damaged chain round in a circle
until memory runs out, which ends the process.
"""

import re
import struct

import numpy as np

from ...errors import InputError
from ..limits import MAX_SHEET_CELLS, check_shape

_HEADER_BYTES = 512
_NO_SECTOR = 0xFFFFFFFA  # and above
# The record in which each sheet states its first and last row, then column.
_DIMENSIONS = re.compile(rb"\0\x02\x0e\0..\0\0(..[\0\x01]\0).\0(.[\0\x01])\0\0", re.DOTALL)


def check_xls(content: bytes) -> None:
    try:
        is_sound = _chains_end(content)
    except (struct.error, ValueError, IndexError):
        is_sound = False
    if not is_sound:
        raise InputError("The workbook is damaged.", "Open it in Excel and save it again.")
    for rows, columns in _DIMENSIONS.findall(content):
        height, width = struct.unpack("<IH", rows + columns)
        check_shape(height, width, MAX_SHEET_CELLS)


def _chains_end(content: bytes) -> bool:
    (shift,) = struct.unpack_from("<H", content, 30)
    directory, _, _, small_start, _, more = struct.unpack_from("<6I", content, 48)
    if shift not in (9, 12):
        return False
    padded = content + bytes(-len(content) % 2**shift)
    sectors = np.frombuffer(padded, "<u4").reshape(-1, 2**shift // 4)[1:]
    lists = [np.frombuffer(content[76:_HEADER_BYTES], "<u4")]
    lists += [sectors[number, :-1] for number in _chain(sectors[:, -1], more)]
    listed = np.concatenate(lists)
    links = sectors[np.array(list(dict.fromkeys(listed[listed < _NO_SECTOR])), int)].ravel()
    small_sectors = sectors[directory, 30] // 64  # from the size that the root entry states
    small_links = sectors[_chain(links, small_start)].ravel()[:small_sectors]
    return _has_no_circle(links[: len(sectors)]) and _has_no_circle(small_links)


def _chain(links: np.ndarray, start: int) -> list[int]:
    chain: list[int] = []
    while start < _NO_SECTOR:
        if len(chain) > len(links):
            raise ValueError("the chain does not end")
        chain.append(start)
        start = int(links[start])
    return chain


def _has_no_circle(links: np.ndarray) -> bool:
    """Doubling the stride each round, every chain must run off the end of the table."""
    end = len(links)
    reached = np.append(np.minimum(links, end), end)
    for _ in range(end.bit_length()):
        reached = reached[reached]
    return bool((reached == end).all())
