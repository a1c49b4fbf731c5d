"""The study that a new session starts on: the sample, or the file given on the command line."""

import os
from functools import cache
from pathlib import Path

from core.api import Study, study_at
from core.data.reader import content_of
from core.launcher import FILE_VARIABLE
from core.study.archive import is_study_file


def first_study() -> tuple[Study, bytes | None]:
    """With the bytes of its claims file, if it has one, so that they can be read another way."""
    name = os.environ.get(FILE_VARIABLE)
    return _from_file(Path(name)) if name else (Study.sample(), None)


@cache
def _from_file(path: Path) -> tuple[Study, bytes | None]:
    return study_at(path), None if is_study_file(path) else content_of(path)
