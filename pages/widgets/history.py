"""The steps that a session can undo and redo.

A study is an immutable value, so a step is only the study before and the study after. Steps on the
same claims share one table. It is other tables that take memory, so they have a bound of their own.
"""

from dataclasses import dataclass, field

from core.study.study import Study

MAX_STEPS = 100
MAX_TABLES = 3
"""That of the study in hand is one of them."""


@dataclass
class Step:
    """`words` are Markdown, and follow "Undo" or "Redo".

    A step to another study has `other_saved`: what was last saved on the far side of it.
    """

    before: Study
    after: Study
    words: str
    other_saved: bytes | None = None


@dataclass
class History:
    """The last step of each list is the next to be taken."""

    done: list[Step] = field(default_factory=list)
    undone: list[Step] = field(default_factory=list)

    def record(self, step: Step) -> None:
        self.undone.clear()
        self.done.append(step)
        while len(self.done) > MAX_STEPS or self._tables() > MAX_TABLES:
            del self.done[0]

    def undo(self) -> Step | None:
        return _move_last(self.done, self.undone)

    def redo(self) -> Step | None:
        return _move_last(self.undone, self.done)

    def _tables(self) -> int:
        return len({id(study.source) for step in self.done for study in (step.before, step.after)})


def _move_last(source: list[Step], target: list[Step]) -> Step | None:
    if not source:  # a second click came before the button was greyed out
        return None
    target.append(source.pop())
    return target[-1]
