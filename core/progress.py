"""How long work reports to whoever waits for it."""

from collections.abc import Callable

Progress = Callable[[float, str], None]
"""Called with the share done (0 to 1) and the step in hand, from the caller's own thread."""


def silent(share: float, step: str) -> None:
    """The default: nobody is watching."""


def part(progress: Progress, start: float, end: float) -> Progress:
    """Progress for a step that fills `start` to `end` of the whole."""
    return lambda share, step: progress(start + share * (end - start), step)
