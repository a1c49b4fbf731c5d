"""The claims of a study, remembered by the table and the choices made about it."""

from collections.abc import Mapping
from typing import Any

from ...data.claims import Claims
from ...data.guess import Guess, guess_columns
from ...data.ledger import NO_LINE, entries_by_line
from ...data.mapping import ColumnMapping
from ...data.premiums import Premiums, file_premiums
from ...data.preparation import Preparation
from ...data.prepare import build_claims
from ...data.screening import Screening, screen
from ...data.table import Table
from ...memo import remembered
from .settings import DataSettings


def prepared(table: Table, settings: DataSettings) -> Claims:
    return _prepare(table, settings.mapping, settings.preparation)[1]


def screened(table: Table, settings: DataSettings) -> Screening:
    return _prepare(table, settings.mapping, settings.preparation)[0]


@remembered
def _prepare(
    table: Table, mapping: ColumnMapping, preparation: Preparation
) -> tuple[Screening, Claims]:
    screening = screen(table, mapping, preparation)
    return screening, build_claims(table, mapping, preparation, screening)


def premiums(table: Table, settings: DataSettings) -> Premiums | None:
    if settings.mapping.exposure is None and not settings.preparation.premium_sheet:
        return None
    return _premiums(table, settings.mapping, settings.preparation)


@remembered
def _premiums(table: Table, mapping: ColumnMapping, preparation: Preparation) -> Premiums | None:
    return file_premiums(table, mapping, preparation, _prepare(table, mapping, preparation)[0])


@remembered
def guessed(table: Table, named: Mapping[str, Any]) -> Guess:
    return guess_columns(table, named)


@remembered
def line_names(table: Table, mapping: ColumnMapping) -> list[str]:
    """Every line in the file, whether it is in use or not."""
    return [name for name in entries_by_line(table, mapping) if name != NO_LINE]
