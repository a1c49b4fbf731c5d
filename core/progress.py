"""How long work reports to whoever waits for it.

Whoever waits says so once, with `watched_by`. A long loop anywhere below then runs over `steps`,
and the functions in between need not know of either. The watcher is held in a context variable, so
each thread, and with it each user of a server, has its own.
"""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import TypeVar

Item = TypeVar("Item")

Progress = Callable[[float, str], None]
"""Called with the share done (0 to 1) and the step in hand, from the caller's own thread."""


@dataclass(eq=False)
class _Loop:
    length: int
    done: int = 0
    step: str = ""


@dataclass
class _Watch:
    progress: Progress
    loops: list[_Loop] = field(default_factory=list)
    """Those that are running, the outermost first."""
    share_told: float = 0.0

    def tell(self) -> None:
        """An inner loop divides the share of the item that the loop around it has in hand."""
        share, width = 0.0, 1.0
        for loop in self.loops:
            width /= loop.length
            share += width * loop.done
        # Two inner loops in a row divide the same share, and the bar must not run back.
        self.share_told = max(self.share_told, share)
        self.progress(self.share_told, next((loop.step for loop in self.loops if loop.step), ""))


_watch: ContextVar[_Watch | None] = ContextVar("watch", default=None)


@contextmanager
def watched_by(progress: Progress | None) -> Iterator[None]:
    """Report the work of this block to `progress`. With None, whoever watches already goes on."""
    token = _watch.set(_watch.get() if progress is None else _Watch(progress))
    try:
        yield
    finally:
        _watch.reset(token)


def steps(items: Collection[Item], label: str | Callable[[Item], str] = "") -> Iterator[Item]:
    """The items of a long loop, each reported as an equal share of it.

    `label` names the work, or each item's. Where loops nest, the outermost label is shown.
    """
    watch = _watch.get()
    if watch is None:
        yield from items
        return
    if not watch.loops:
        watch.share_told = 0.0
    loop = _Loop(len(items))
    watch.loops.append(loop)
    try:
        for item in items:
            loop.step = label(item) if callable(label) else label
            watch.tell()
            yield item
            loop.done += 1
    finally:
        watch.loops.remove(loop)
