"""Studies kept in memory between visits, each for the browser tab that left it."""

import threading
import time
from collections import OrderedDict
from dataclasses import dataclass

from core.memo import size_of
from core.study.study import Study

MAX_BYTES = 2**30
MAX_TABS = 500
MAX_IDLE_SECONDS = 24 * 3600
SWEEP_SECONDS = 60


@dataclass(frozen=True)
class Kept:
    study: Study
    saved_digest: bytes
    size: int
    last_used: float


class Shelf:
    """A tab's study can be taken only with its owner's secret. The longest idle go first."""

    def __init__(self) -> None:
        self._kept: OrderedDict[tuple[str, str], Kept] = OrderedDict()
        self._lock = threading.Lock()

    def put(self, owner: str, tab: str, study: Study, saved_digest: bytes) -> None:
        with self._lock:
            old = self._kept.pop((owner, tab), None)
            size = old.size if old and old.study.source is study.source else size_of(study.source)
            self._kept[owner, tab] = Kept(study, saved_digest, size, time.time())
            self._make_room()

    def holds_any(self, owner: str) -> bool:
        with self._lock:
            self._make_room()
            return any(key[0] == owner for key in self._kept)

    def take(self, owner: str, tab: str, *, leave_copy: bool) -> Kept | None:
        """What `tab` left, or else a copy of the owner's latest study."""
        with self._lock:
            latest = (kept for key, kept in reversed(self._kept.items()) if key[0] == owner)
            own = self._kept.get((owner, tab)) if leave_copy else self._kept.pop((owner, tab), None)
            return own or next(latest, None)

    def drop_idle(self) -> None:
        with self._lock:
            self._make_room()

    def _make_room(self) -> None:
        while self._kept:
            sizes = {id(kept.study.source): kept.size for kept in self._kept.values()}
            crowded = len(self._kept) > MAX_TABS or sum(sizes.values()) > MAX_BYTES
            idle = time.time() - next(iter(self._kept.values())).last_used > MAX_IDLE_SECONDS
            if not idle and not (crowded and len(self._kept) > 1):
                return
            self._kept.popitem(last=False)


SHELF = Shelf()
"""The server's own, which all sessions share."""
