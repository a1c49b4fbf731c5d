"""What a benchmark yields, and how it times."""

import os
import time
from dataclasses import dataclass
from pathlib import Path


@dataclass
class Row:
    """One printed line. A float in `ours` or `peer` is seconds; pass text for anything else."""

    what: str
    ours: float | str
    peer: float | str = ""
    ratio: float | str = ""
    target: str = ""


class MissingData(Exception):
    pass


def public_data(name):
    file = Path(os.environ.get("TAILWRIGHT_DATA", ".")) / (name if "." in name else f"{name}.csv")
    if not file.exists():
        raise MissingData(f"set TAILWRIGHT_DATA to a folder that holds {file.name}")
    return file


def seconds(work, repeats=3):
    """The quickest of some runs, none of which finds a remembered result."""
    from core.memo import forget_all

    times = []
    for _ in range(repeats):
        forget_all()
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def compare(what, ours, peer, *, faster=None, at_most=None, repeats=3, peer_repeats=None):
    """Times two callables. The target is `faster` times faster, or `at_most` times as long."""
    our_time, peer_time = seconds(ours, repeats), seconds(peer, peer_repeats or repeats)
    return ratio_row(what, our_time, peer_time, faster=faster, at_most=at_most)


def ratio_row(what, ours, peer, *, faster=None, at_most=None):
    if faster is not None:
        target = f"at least {faster}: {verdict(peer / ours >= faster)}"
        return Row(what, ours, peer, f"{peer / ours:.3g} times faster", target)
    target = "" if at_most is None else f"at most {at_most}: {verdict(ours / peer <= at_most)}"
    return Row(what, ours, peer, f"{ours / peer:.3g} times as long", target)


def verdict(met):
    return "met" if met else "MISSED"
