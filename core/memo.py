"""Results remembered by the content of their arguments.

Streamlit's cache hashes large arrays from a sample, so it can miss a changed claim. This one
reads every byte, is bounded, and works outside Streamlit too.

All users of a server share it, so what is bulky and cheap must not push out what is small and
dear. A result is therefore kept in one of three places:

- `remembered` keeps fits, yearly totals and summaries.
- `remembered_briefly` keeps workings, such as every simulated claim, within a budget of their own.
- Inside a `side_case`, such as one bar of the tornado, anything bulky lasts until the case ends.
"""

import dataclasses
import datetime
import enum
import functools
import hashlib
import inspect
import math
import sys
import threading
import time
import weakref
from collections import Counter, OrderedDict
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, ParamSpec, TypeVar

import numpy as np
import pandas as pd

from .errors import InputError

P = ParamSpec("P")
R = TypeVar("R")

MAX_BYTES = 400 * 2**20
MAX_WORKING_BYTES = 200 * 2**20
MAX_ENTRIES = 20_000
SMALL_BYTES = 2**17
"""A side case's result that adds no more than this to the cache outlives the case."""
LIGHT_BYTES = 2**20
"""A result that keeps no more than this alive is the last to go when the cache is full."""

_PLAIN = (str, bytes, bool, int, float, type(None), datetime.date, datetime.timedelta, enum.Enum)
_digests_by_id: dict[int, bytes] = {}


def digest(value: object) -> bytes:
    """A fingerprint of the whole content of `value`."""
    if (known := _digests_by_id.get(id(value))) is not None:
        return known
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, bytes):
        return hashlib.sha256(value).digest()
    if isinstance(value, _PLAIN):
        return _combine(type(value).__name__, repr(value).encode("utf-8", "surrogatepass"))
    if isinstance(value, tuple | list):
        return _combine("sequence", *map(digest, value))
    if isinstance(value, frozenset | set):
        return _combine("set", *sorted(map(digest, value)))
    if isinstance(value, Mapping):
        return _combine("mapping", *map(digest, value.items()))
    if isinstance(value, np.ndarray) and value.flags.writeable:
        return _array_digest(value)
    if isinstance(value, pd.DataFrame | pd.Series | pd.Index):
        return _pandas_digest(value)
    return _immutable_digest(value)


def _combine(kind: str, *parts: bytes) -> bytes:
    return hashlib.sha256(kind.encode() + b"\0" + b"".join(parts)).digest()


def _immutable_digest(value: Any) -> bytes:
    """Frozen dataclasses and read-only arrays are hashed once in their lifetime."""
    if isinstance(value, np.ndarray):
        found = _array_digest(value)
    elif dataclasses.is_dataclass(value):
        fields = [getattr(value, f.name) for f in dataclasses.fields(value) if f.init]
        found = _combine(f"{type(value).__module__}.{type(value).__qualname__}", digest(fields))
    else:
        raise TypeError(f"A {type(value).__name__} has no content digest.")
    if hasattr(type(value), "__weakref__") or isinstance(value, np.ndarray):
        weakref.finalize(value, _digests_by_id.pop, id(value), None)
        _digests_by_id[id(value)] = found
    return found


def _array_digest(array: np.ndarray) -> bytes:
    if array.dtype.kind in "OT":
        return _combine(f"objects{array.shape}", digest(array.ravel().tolist()))
    content = np.ascontiguousarray(array).reshape(-1).view(np.uint8)
    return _combine(f"{array.dtype}{array.shape}", hashlib.sha256(content.data).digest())


def _pandas_digest(value: pd.DataFrame | pd.Series | pd.Index) -> bytes:
    frame = value if isinstance(value, pd.DataFrame) else value.to_frame()
    rows = pd.util.hash_pandas_object(frame).to_numpy()
    labels = [(str(name), str(kind)) for name, kind in frame.dtypes.items()]
    return _combine(type(value).__name__, digest(labels), _array_digest(rows))


Blocks = dict[int, tuple[object, int]]
"""Memory by the id of its owner. The owner is kept with its size, so that the id stays its own."""


def size_of(value: object) -> int:
    """About how many bytes `value` keeps alive."""
    return _bytes_in(_blocks_of(value))


def _bytes_in(blocks: Blocks) -> int:
    return sum(size for _, size in blocks.values())


def _blocks_of(value: object) -> Blocks:
    """Each array and frame within `value`, once, and one block for all the small objects."""
    blocks: Blocks = {}

    def small_bytes(part: object, depth: int) -> int:
        members: Iterable[object] = ()
        if isinstance(part, np.ndarray):
            while isinstance(part.base, np.ndarray):  # a view keeps the whole array alive
                part = part.base
            blocks[id(part)] = part, part.nbytes
            return 0
        if isinstance(part, pd.DataFrame | pd.Series):
            if id(part) not in blocks:
                blocks[id(part)] = part, int(np.sum(part.memory_usage()))
            return 0
        if isinstance(part, Mapping):
            members = list(part.values())
        elif isinstance(part, tuple | list):
            members = part
        elif dataclasses.is_dataclass(part):
            members = list(getattr(part, "__dict__", {}).values())
        return sys.getsizeof(part) + sum(small_bytes(m, depth - 1) for m in members if depth)

    rest = object()
    blocks[id(rest)] = rest, small_bytes(value, depth=6)
    return blocks


class _Store:
    """Least recently used results, within a budget of bytes. What they share is counted once.

    The newest always stays, even if it exceeds the budget by itself.
    """

    def __init__(self, budget: int = MAX_BYTES) -> None:
        self._budget = budget
        self._entries: OrderedDict[bytes, tuple[Any, Blocks]] = OrderedDict()
        self._last_used: dict[bytes, float] = {}
        self._holders: Counter[int] = Counter()
        self._bytes = 0
        self._lock = threading.Lock()
        self._turns: weakref.WeakValueDictionary[bytes, Any] = weakref.WeakValueDictionary()

    def turn(self, key: bytes) -> Any:
        """A lock for one result, so that a second thread waits for it rather than repeats it."""
        with self._lock:
            return self._turns.setdefault(key, threading.RLock())

    def get(self, key: bytes) -> tuple[Any, Blocks] | None:
        with self._lock:
            if key in self._entries:
                self._entries.move_to_end(key)
                self._last_used[key] = time.time()
            return self._entries.get(key)

    def bytes_added_by(self, result: object) -> int:
        blocks = _blocks_of(result)
        with self._lock:
            return self._new_bytes(blocks)

    def _new_bytes(self, blocks: Blocks) -> int:
        return sum(size for at, (_, size) in blocks.items() if at not in self._holders)

    def put(self, key: bytes, result: object) -> None:
        blocks = _blocks_of(result)
        with self._lock:
            if key in self._entries:
                self._drop(key)
            self._entries[key], self._last_used[key] = (result, blocks), time.time()
            self._bytes += self._new_bytes(blocks)
            self._holders.update(blocks.keys())
            if self._bytes > self._budget:
                self._drop_heavy(but=key)
            while len(self._entries) > 1 and (
                self._bytes > self._budget or len(self._entries) > MAX_ENTRIES
            ):
                self._drop(next(iter(self._entries)))

    def _drop_heavy(self, but: bytes) -> None:
        """Make room without dropping light results, such as fits, which would free very little.

        Once those fill half the budget they go in their turn, or nothing heavy could stay.
        """
        heavy: list[bytes] = []
        of_light: Blocks = {}
        for key, (_, blocks) in self._entries.items():
            if _bytes_in(blocks) <= LIGHT_BYTES:
                of_light |= blocks
            elif key != but:
                heavy.append(key)
        if _bytes_in(of_light) <= self._budget / 2:
            for key in heavy:
                if self._bytes > self._budget:
                    self._drop(key)

    def _drop(self, key: bytes) -> None:
        del self._last_used[key]
        for at, (_, size) in self._entries.pop(key)[1].items():
            self._holders[at] -= 1
            if not self._holders[at]:
                del self._holders[at]
                self._bytes -= size

    def drop_unused(self, since: float) -> None:
        with self._lock:
            for key in [key for key, used in self._last_used.items() if used < since]:
                self._drop(key)


_store = _Store()
_workings = _Store(MAX_WORKING_BYTES)
_side_cases: ContextVar[tuple[dict[bytes, Any], ...]] = ContextVar("side_cases", default=())
"""The bulky results of each side case that this thread is in, the outermost first."""
_MISSING = object()


def forget_all() -> None:
    for store in (_store, _workings):
        store.drop_unused(math.inf)


def forget_unused(seconds: float) -> None:
    """Drop the results that nobody has asked for in so long. They may hold claims."""
    for store in (_store, _workings):
        store.drop_unused(time.time() - seconds)


@contextmanager
def side_case() -> Iterator[None]:
    """Work on a variant of a study, of which only a summary is wanted.

    The block finds all that is remembered, but its own bulky results go when it ends. So work out
    the study itself first, and remember the summary. As a decorator it goes under `@remembered`.
    """
    token = _side_cases.set((*_side_cases.get(), {}))
    try:
        yield
    finally:
        _side_cases.reset(token)


def remembered(function: Callable[P, R]) -> Callable[P, R]:
    """Cache a pure function, refusals included.

    Callers share the result, so they must not change it.
    """
    return _cached(function, is_working=False)


def remembered_briefly(function: Callable[P, R]) -> Callable[P, R]:
    """As `remembered`, for bulky workings that are quick to redo. They displace only each other."""
    return _cached(function, is_working=True)


def _cached(function: Callable[P, R], is_working: bool) -> Callable[P, R]:
    signature = inspect.signature(function)
    name = f"{function.__module__}.{function.__qualname__}"

    @functools.wraps(function)
    def recall(*args: P.args, **kwargs: P.kwargs) -> R:
        given: Iterable[object] = args
        if kwargs or len(args) != len(signature.parameters):  # binding is slower than the lookup
            bound = signature.bind(*args, **kwargs)
            bound.apply_defaults()
            given = bound.arguments.values()
        key = _combine(name, *map(digest, given))
        store = _workings if is_working else _store
        if (known := _look_up(store, key)) is _MISSING:
            with store.turn(key):
                # Another thread may have worked it out while this one waited for its turn.
                if (known := _look_up(store, key)) is _MISSING:
                    return _worked_out(store, key, lambda: function(*args, **kwargs))
        if isinstance(known, InputError):
            raise InputError(known.cause, known.remedy)
        return known

    return recall


def _worked_out(store: _Store, key: bytes, work: Callable[[], R]) -> R:
    try:
        result = work()
    except InputError as refusal:
        # A fresh one: the raised error's traceback would keep the claims alive.
        if type(refusal) is InputError:
            _keep(store, key, InputError(refusal.cause, refusal.remedy))
        raise
    _keep(store, key, result)
    return result


def _look_up(store: _Store, key: bytes) -> Any:
    if (entry := store.get(key)) is not None:
        return entry[0]
    return next((case[key] for case in _side_cases.get() if key in case), _MISSING)


def _keep(store: _Store, key: bytes, result: object) -> None:
    cases = _side_cases.get()
    if cases and (store is _workings or store.bytes_added_by(result) > SMALL_BYTES):
        cases[-1][key] = result
    else:
        store.put(key, result)
