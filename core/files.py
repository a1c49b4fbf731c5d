"""Writing a file so that a failure leaves the old one as it was."""

import os
import secrets
import shutil
from contextlib import suppress
from pathlib import Path

from .errors import InputError


def write_atomically(path: Path, content: bytes) -> None:
    target = path.resolve()  # through a link, not over it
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
        raise InputError(
            f"{path} could not be written: {error.strerror}.",
            "Check that its folder exists, has room and may be written to.",
        ) from error
    finally:
        with suppress(OSError):
            draft.unlink()
