"""Line names cut to the room that a chart has for them."""

from ..study.study import Study
from ..text import chart_text

_LONGEST = 24
_LEFT_TO_RIGHT = "\u200e"


def short_name(study: Study, line: str, most: int = _LONGEST) -> str:
    """Plain text without its end; or its middle, or whole, where two lines would read alike."""
    others = [name for name in study.claims.lines if name != line]
    for end in (0, most // 2):
        short = _cut(line, most, end)
        if all(_cut(name, most, end) != short for name in others):
            return short
    return line


def name_tick(study: Study, line: str, most: int = _LONGEST) -> str:
    """Escaped for Plotly. The mark keeps a Persian name from turning round a number after it."""
    return chart_text(short_name(study, line, most)) + _LEFT_TO_RIGHT


def _cut(name: str, most: int, end: int) -> str:
    """At most `most` characters, of which `end` come from the name's end."""
    if len(name) <= most:
        return name
    return f"{name[: most - end - 1].rstrip()}…{name[len(name) - end :].lstrip()}"
