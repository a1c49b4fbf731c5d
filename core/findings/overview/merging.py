"""Cautions with one cause, as one caution that loses nothing."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from ..values import Caution

_SENTENCE_END = re.compile(r"(?<=[.?]) (?=[A-Z])")


@dataclass(frozen=True)
class PageCaution:
    """A caution, the page on which to look into it, and its line if it is about one."""

    page: str
    caution: Caution
    line: str = ""

    @property
    def cause_name(self) -> str:
        """The cause as programs know it, in snake case. Without one, the page stands for it."""
        return "_".join(re.findall(r"[a-z0-9]+", (self.caution.cause or self.page).lower()))


def merged(raised: Sequence[PageCaution]) -> list[PageCaution]:
    """The serious ones first, and otherwise in the order given."""
    by_cause: dict[str, list[PageCaution]] = {}
    for each in raised:
        by_cause.setdefault(each.caution.cause or each.caution.text, []).append(each)
    return sorted(map(_as_one, by_cause.values()), key=lambda one: not one.caution.serious)


def _as_one(parts: list[PageCaution]) -> PageCaution:
    if len(parts) == 1:
        return parts[0]
    parts = sorted(parts, key=lambda each: not each.caution.serious)
    lead = parts[0]
    remedies = tuple(dict.fromkeys(remedy for each in parts for remedy in each.caution.remedies))
    caution = Caution(_text(parts), lead.caution.serious, lead.caution.cause, remedies)
    return PageCaution(lead.page, caution)


def _text(parts: list[PageCaution]) -> str:
    """Lines of which the same is said are named together, and shared advice comes once, last."""
    alike: dict[tuple[str, ...], list[PageCaution]] = {}
    for each in parts:
        text = each.caution.text
        alike.setdefault(tuple(text.split(each.line)) if each.line else (text,), []).append(each)
    sentences = []
    for first, *others in alike.values():
        sentences += _SENTENCE_END.split(first.caution.text)
        if also := [each.line for each in others if each.line not in ("", first.line)]:
            sentences.append(f"The same holds for {', '.join(dict.fromkeys(also))}.")
    return " ".join(reversed(dict.fromkeys(reversed(sentences))))
