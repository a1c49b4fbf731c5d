"""Writing a file so that a failure leaves the old one as it was."""

import os
import secrets
import shutil
from contextlib import suppress
from pathlib import Path

from .errors import InputError


def as_path(path: str | os.PathLike[str]) -> Path:
    try:
        return Path(path)
    except TypeError:
        raise InputError(f"A {type(path).__name__} is not a path.", "Give a file's name.") from None


def writable_target(path: Path) -> Path:
    """Through a link, not over it. Renaming onto a device or a pipe would destroy it."""
    with suppress(OSError, RuntimeError, ValueError):  # a loop of links, or an impossible name
        target = path.resolve()
        is_free = not (target.exists() or target.is_symlink())  # 3.13 leaves a loop as it is
        if target.parent.is_dir() and (target.is_file() or is_free):
            return target
    raise InputError(f"{path} cannot be written.", "Name a plain file in a folder that exists.")


def write_atomically(path: Path, content: bytes) -> None:
    target = writable_target(path)
    draft = target.parent / f".{secrets.token_hex(8)}.part"
    try:
        with draft.open("xb") as file:
            if target.is_file():
                shutil.copymode(target, draft)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    except OSError as error:
        # Windows refuses to replace a file that a program has open, though the draft was written.
        if isinstance(error, PermissionError) and os.path.exists(draft):
            remedy = "Close it if it is open in Excel or another program, or choose another name."
        else:
            remedy = "Check that its folder exists, has room and may be written to."
        raise InputError(f"{path} could not be written: {error.strerror}.", remedy) from error
    finally:
        with suppress(OSError):
            draft.unlink()
