"""The study file: a zip of JSON settings and Parquet claims. docs/study-format.md describes it."""

import io
import zipfile
import zlib
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, get_type_hints

import msgspec
import numpy as np

from ..data.table_store import table_from_files, table_to_files
from ..errors import InputError
from ..version import __version__
from .figures import KeyFigure
from .migration import migrate, with_new_columns
from .study import Study

FORMAT = "tailwright-study"
FORMAT_VERSION = 3
SUFFIX = ".tailwright"

MAX_BYTES = 500 * 2**20
MAX_JSON_BYTES = 16 * 2**20
_MAX_MEMBERS = 24
_UNREADABLE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)
_MANIFEST = "study.json"
_SECTIONS = {name: kind for name, kind in get_type_hints(Study).items() if name != "source"}
_Figures = tuple[KeyFigure, ...]


@dataclass(frozen=True, eq=False)
class Saved:
    """A study in today's format, and what its file says of the release that wrote it."""

    study: Study
    version: int
    written_by: str
    figures: _Figures
    """The headline figures as that release gave them. Formats 1 and 2 have none."""


def study_to_bytes(study: Study, figures: _Figures = ()) -> bytes:
    """The same input always gives the same bytes. A study that would not open again is refused."""
    study.claims  # noqa: B018  (refuses settings that do not fit the claims)
    # An event table can have millions of rows, so its numbers are a member of their own.
    tables = study.catastrophes.tables
    bare = study.edit("catastrophes", tables=tuple(replace(t, packed=b"") for t in tables))
    members = {_MANIFEST: _manifest(bare, figures), **table_to_files(study.source)}
    members |= {_events_member(at): table.packed for at, table in enumerate(tables)}
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in members.items():
            _check_size(len(content), _limit_of(name))
            archive.writestr(zipfile.ZipInfo(name), content)
    _check_size(buffer.tell(), MAX_BYTES)
    return buffer.getvalue()


def _events_member(position: int) -> str:
    return f"events_{position + 1}.bin"


def _with_event_rows(study: Study, files: dict[str, bytes]) -> Study:
    tables = []
    for position, table in enumerate(study.catastrophes.tables):
        if not (packed := files.get(_events_member(position))):
            raise _damaged("an event table is missing")
        try:
            tables.append(replace(table, packed=packed))
        except InputError as refusal:
            raise _damaged(refusal.cause) from None
    return study.edit("catastrophes", tables=tuple(tables))


def _manifest(study: Study, figures: _Figures) -> bytes:
    try:
        settings = {name: _as_declared(getattr(study, name), _SECTIONS[name]) for name in _SECTIONS}
        manifest = {"format": FORMAT, "version": FORMAT_VERSION, "written_by": __version__}
        contents = {"figures": _as_declared(figures, _Figures), "settings": settings}
        return msgspec.json.format(msgspec.json.encode(manifest | contents))
    except (msgspec.ValidationError, TypeError, UnicodeError) as error:
        raise InputError(f"A setting cannot be saved ({error}).", "Change it.") from error


def _as_declared(section: Any, kind: Any) -> Any:
    """Widgets and fits leave NumPy's types in settings, 10.0 for 10, and 1 for 1.0."""
    return msgspec.convert(msgspec.to_builtins(section, enc_hook=_plain), kind, strict=False)


def _plain(value: Any) -> Any:
    if not isinstance(value, np.generic | np.ndarray):
        raise TypeError(f"{value!r} is no plain value")
    return value.tolist()


def _limit_of(member: str) -> int:
    return MAX_JSON_BYTES if member.endswith(".json") else MAX_BYTES


def is_study_file(path: Path) -> bool:
    """By its name or its members, since a workbook is a zip too."""
    if path.suffix.lower() == SUFFIX:
        return True
    with suppress(*_UNREADABLE):
        if path.is_file() and path.stat().st_size <= MAX_BYTES:
            with zipfile.ZipFile(path) as archive:
                return _MANIFEST in archive.namelist()
    return False


def saved_at(path: Path) -> Saved:
    try:
        if path.is_file():  # a pipe or a device may never end
            _check_size(path.stat().st_size, MAX_BYTES)
            return saved_from_bytes(path.read_bytes())
        reason = "there is no such file"
    except OSError as error:
        reason = str(error.strerror)
    raise InputError(f"{path} could not be read: {reason}.", "Check the path.")


def study_from_bytes(content: bytes) -> Study:
    """The study alone, with no comparison of its figures."""
    return saved_from_bytes(content).study


def saved_from_bytes(content: bytes) -> Saved:
    _check_size(len(content), MAX_BYTES)
    files = _unpack(content)
    manifest = _read_manifest(files[_MANIFEST])
    version = manifest["version"]
    settings = _settings(manifest["settings"], version)
    figures = _converted("figures", manifest.get("figures", ()), _Figures)
    written_by = _converted("written_by", manifest.get("written_by", ""), str)
    study = with_new_columns(Study(table_from_files(files), **settings), version)
    study = _with_event_rows(study, files)
    study.claims  # noqa: B018  (refuses settings that do not fit the claims)
    return Saved(study, version, written_by, figures)


def _check_size(size: int, limit: int) -> None:
    if size > limit:
        raise InputError(
            f"The study file is too large: it holds {size / 2**20:,.0f} MB where "
            f"{limit // 2**20} MB is the limit.",
            "Make the study from fewer rows or columns.",
        )


def _not_a_study() -> InputError:
    return InputError(
        "This is not a Tailwright study, or it is cut short.",
        f"Choose a {SUFFIX} file made by Save study. Claims files load on the Data page.",
    )


def _damaged(detail: str) -> InputError:
    return InputError(
        f"The study file is damaged ({detail.rstrip('.')}).", "Open another copy of it."
    )


def _unpack(content: bytes) -> dict[str, bytes]:
    # Counted before zipfile builds an object for each.
    if content.count(b"PK\x01\x02") > 1000:
        raise _not_a_study()
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
    except _UNREADABLE as error:
        raise _not_a_study() from error
    members = archive.infolist()
    if _MANIFEST not in archive.namelist() or len(members) > _MAX_MEMBERS:
        raise _not_a_study()
    _check_size(sum(member.file_size for member in members), MAX_BYTES)
    for member in members:
        _check_size(member.file_size, _limit_of(member.filename))
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise _damaged("it uses an unknown compression")
    try:
        # Reading the declared size, not "all", bounds what a false header can unpack.
        return {m.filename: archive.open(m).read(m.file_size + 1) for m in members}
    except _UNREADABLE as error:
        raise _damaged("its contents fail their checksum") from error


def _read_manifest(manifest_bytes: bytes) -> dict[str, Any]:
    try:
        manifest = msgspec.json.decode(manifest_bytes)
    except (ValueError, RecursionError) as error:
        raise _damaged("its settings are not JSON") from error
    if not isinstance(manifest, dict) or manifest.get("format") != FORMAT:
        raise _not_a_study()
    version, saved = manifest.get("version"), manifest.get("settings")
    if type(version) is int and version > FORMAT_VERSION:
        raise InputError(
            f"This study was saved by a newer Tailwright (format {version}; this one reads up to "
            f"{FORMAT_VERSION}).",
            "Upgrade Tailwright to open it.",
        )
    if type(version) is not int or version < 1 or not isinstance(saved, dict):
        raise _damaged("it has no version or no settings")
    return manifest


def _settings(saved: dict[str, Any], version: int) -> dict[str, Any]:
    migrate(saved, version)
    if unknown := saved.keys() - _SECTIONS.keys():
        raise _damaged(f"the section {min(unknown)!r} is unknown")
    if "data" not in saved:
        raise _damaged("it does not say which columns hold the claims")
    return {name: _section(name, section) for name, section in saved.items()}


def _converted(name: str, saved: Any, kind: Any) -> Any:
    try:
        return msgspec.convert(saved, kind)
    except msgspec.ValidationError as error:
        raise _damaged(f"in {name}: {error}") from error


def _section(name: str, saved: Any) -> Any:
    section = _converted(name, saved, _SECTIONS[name])
    if unknown := _unknown_field(saved, msgspec.to_builtins(section)):
        raise _damaged(f"in {name}: {unknown!r} is no setting")
    return section


def _unknown_field(saved: Any, understood: Any) -> str | None:
    """msgspec passes over fields it does not know, which would drop a misspelt setting silently."""
    if isinstance(saved, dict):
        if extra := saved.keys() - understood.keys():
            return min(extra)
        pairs = [(value, understood[key]) for key, value in saved.items()]
    else:
        pairs = list(zip(saved, understood, strict=True)) if isinstance(saved, list) else []
    return next(filter(None, (_unknown_field(*pair) for pair in pairs)), None)
