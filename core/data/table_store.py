"""A table as Parquet and JSON files, for the study file. Opening them runs no code."""

import io
from collections.abc import Mapping
from dataclasses import astuple, dataclass, field

import msgspec
import pandas as pd
import pyarrow as pa

from ..errors import InputError
from .limits import ADDED_COLUMNS, check_bytes
from .reader import TOTAL_ROW
from .reading.parquet import read_parquet
from .table import Assumption, Joined, PremiumSheet, Table, skipped_rows, unreadable_cells


@dataclass(frozen=True)
class _Remarks:
    notes: tuple[str, ...] = ()
    assumptions: tuple[Assumption, ...] = ()
    sheets: tuple[str, ...] = ()
    currency: str = ""
    currencies: dict[str, str] = field(default_factory=dict)
    joined: Joined | None = None
    premiums: PremiumSheet | None = None


def table_to_files(table: Table) -> dict[str, bytes]:
    remarks = _Remarks(
        table.notes,
        table.assumptions,
        table.sheets,
        table.currency,
        dict(table.currencies),
        table.joined,
        table.premiums,
    )
    frames = {"table": table.frame, "skipped": table.skipped, "unreadable": table.unreadable}
    if table.source_rows is not None:
        frames["rows"] = pd.DataFrame({"row": table.source_rows})
    if table.totals is not None:
        frames["totals"] = table.totals
    files = {f"{name}.parquet": _parquet_bytes(frame) for name, frame in frames.items()}
    return {**files, "table.json": msgspec.json.format(msgspec.json.encode(remarks))}


def table_from_files(files: Mapping[str, bytes]) -> Table:
    try:
        remarks = msgspec.json.decode(files["table.json"], type=_Remarks)
        skipped, unreadable = _frame(files["skipped.parquet"]), _frame(files["unreadable.parquet"])
        rows = _frame(files["rows.parquet"])["row"] if "rows.parquet" in files else None
        sources = {} if remarks.joined is None else {"source": skipped["source"].astype("str")}
        table = Table(
            _frame(files["table.parquet"]),
            remarks.notes,
            remarks.assumptions,
            remarks.sheets,
            remarks.currency,
            None if rows is None else rows.astype("int64").to_numpy(),
            skipped_rows(skipped["row"], skipped["reason"], skipped["text"]).assign(**sources),
            unreadable_cells(unreadable["position"], unreadable["column"], unreadable["text"]),
            remarks.currencies,
            remarks.joined,
            _frame(files["totals.parquet"]) if "totals.parquet" in files else None,
            remarks.premiums,
        )
        if table.premiums is not None:
            pd.to_datetime([row[0] for row in table.premiums.rows], format="%Y-%m-%d")
    except InputError:
        raise
    except (KeyError, TypeError, ValueError, msgspec.MsgspecError, pa.ArrowException) as error:
        raise _damaged() from error
    size = len(table.frame)
    positions_fit = table.unreadable["position"].between(0, size - 1).all()
    if not (positions_fit and len(table.row_numbers) == size and table.frame.columns.is_unique):
        raise _damaged()
    if table.joined and not set(filter(None, astuple(table.joined))) <= set(table.frame):
        raise _damaged()
    if table.totals is not None:
        rows_skipped = (table.skipped["reason"] == TOTAL_ROW).sum()
        if list(table.totals) != list(table.frame) or len(table.totals) != rows_skipped:
            raise _damaged()
    return table


def _damaged() -> InputError:
    return InputError("The claims in this study file are damaged.", "Open another copy of it.")


def _parquet_bytes(frame: pd.DataFrame) -> bytes:
    buffer = io.BytesIO()
    frame.to_parquet(buffer, index=False, compression="zstd")
    return buffer.getvalue()


def _frame(content: bytes) -> pd.DataFrame:
    check_bytes(len(content))
    frame: pd.DataFrame = read_parquet(content, ADDED_COLUMNS).replace_schema_metadata().to_pandas()
    # Parquet has no unit of seconds, so dates come back finer than they went in.
    return frame.astype({name: "datetime64[s]" for name in frame if frame[name].dtype.kind == "M"})
