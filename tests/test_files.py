import errno
from pathlib import Path

import pytest

from core import InputError
from core.files import write_atomically


@pytest.mark.parametrize(
    ("refused_step", "remedy"), [("replace", "open in Excel"), ("open", "its folder")]
)
def test_a_refused_write_names_its_remedy_and_keeps_the_old_file(
    tmp_path, monkeypatch, refused_step, remedy
):
    """Windows refuses to replace a workbook that Excel has open."""

    def refuse(*_):
        raise PermissionError(errno.EACCES, "Access is denied")

    book = tmp_path / "book.xlsx"
    book.write_bytes(b"old")
    with monkeypatch.context() as patch, pytest.raises(InputError, match=remedy):
        patch.setattr(Path, refused_step, refuse)
        write_atomically(book, b"new")
    assert list(tmp_path.iterdir()) == [book] and book.read_bytes() == b"old"
