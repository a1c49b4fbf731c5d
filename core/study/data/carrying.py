"""Fits the settings of a study to a later file of the same claims."""

from dataclasses import astuple, replace

import pandas as pd

from ...data.indexing import with_full_tables
from ...data.labels import label_keys
from ...data.mapping import check_mapping
from ...data.preparation import Indexing
from ...data.reading.units import unit_of
from ...data.screening import screen
from ...data.table import Joined, Table
from ...formats import plural
from .settings import DataSettings


def carried_over(table: Table, settings: DataSettings) -> tuple[Table, DataSettings, list[str]]:
    table = _respelt(table, settings)
    settings = as_joined(table, settings)
    check_mapping(table, settings.mapping)
    notes = _period_notes(table, settings)
    if settings.preparation.premium_sheet and table.premiums is None:
        notes.append("The new file has no sheet of premium, so that is no longer the exposure.")
    if table.currency and settings.money.currency and table.currency != settings.money.currency:
        notes.append(
            f"The new file names {table.currency}, but the study is in {settings.money.currency}."
        )
    if (unit := unit_of(table, settings.mapping.amounts[0])) not in (1, settings.money.unit):
        notes.append(f"The new file names a unit of {unit:,.0f}, which is not the study's.")
    indexing = settings.preparation.indexing
    if indexing.method == "none":
        return table, settings, notes
    plain = screen(table, settings.mapping, replace(settings.preparation, indexing=Indexing()))
    years = plain.window.calendar_years if plain.window else range(0)
    if years and indexing.base_year is None:
        notes.append(f"Amounts are indexed to the last year of the new file, {years[-1]}.")
    if years and indexing.method == "table":
        full = with_full_tables(
            indexing, [name for name in plain.indexed if name != plain.total], years
        )
        if full != indexing:
            notes.append(
                "The index table lacked some years or lines; it was carried on at the yearly "
                "rate. Check it."
            )
            settings = replace(settings, preparation=replace(settings.preparation, indexing=full))
    return table, settings, notes


def as_joined(table: Table, settings: DataSettings) -> DataSettings:
    """Several loss runs are never added up, even under the settings of a single one."""
    if table.joined is None or table.joined.claim is None:
        return settings
    return replace(
        settings,
        mapping=settings.mapping.assign("claim", table.joined.claim).assign(
            "valued", table.joined.valued
        ),
        preparation=replace(settings.preparation, repeated_claims="latest"),
    )


def _respelt(table: Table, settings: DataSettings) -> Table:
    """Columns whose names changed only in case or spacing take the old ones, which settings use."""
    old, new = (
        pd.Series(names, dtype="str") for names in (settings.mapping.columns, table.frame.columns)
    )
    lost = old[~old.isin(new)]
    found = dict(zip(label_keys(new), new, strict=True))
    names = {
        found[key]: name for key, name in zip(label_keys(lost), lost, strict=True) if key in found
    }
    if not names:
        return table
    return replace(
        table,
        frame=table.frame.rename(columns=names),
        totals=None if table.totals is None else table.totals.rename(columns=names),
        unreadable=table.unreadable.replace({"column": names}),
        joined=table.joined and Joined(*(names.get(name, name) for name in astuple(table.joined))),
        currencies={names.get(name, name): sign for name, sign in table.currencies.items()},
    )


def _period_notes(table: Table, settings: DataSettings) -> list[str]:
    date, preparation = settings.mapping.date, settings.preparation
    if date is None and preparation.years is not None:
        return [
            f"The time observed is still {preparation.years:g} years. Change it if the new file "
            "covers more."
        ]
    if (
        date is not None
        and preparation.end is not None
        and (later := (table.frame[date] > preparation.end).sum())
    ):
        return [
            f"The study still ends on {preparation.end}, which leaves out "
            f"{plural(later, 'later row')}. "
            "Move the end date to use them."
        ]
    return []
