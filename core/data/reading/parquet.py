"""Parquet, with the limits checked before it is unpacked."""

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from ...errors import InputError
from ..limits import check_shape, check_unpacked
from .grid import Cells, Grid


def read_parquet(content: bytes, added_columns: int = 0) -> pa.Table:
    """`added_columns` do not count towards the limits."""
    try:
        metadata = pq.read_metadata(pa.BufferReader(content))
        check_shape(metadata.num_rows, max(metadata.num_columns - added_columns, 1))
        groups = [metadata.row_group(number) for number in range(metadata.num_row_groups)]
        check_unpacked(sum(group.total_byte_size for group in groups))
        fields = [f for f in metadata.schema.to_arrow_schema() if not pa.types.is_nested(f.type)]
        # Repeated text is stored once, so its size is known only from the dictionary.
        file = pq.ParquetFile(pa.BufferReader(content), read_dictionary=[f.name for f in fields])
        if len(fields) < len(file.schema_arrow):
            nested = next(f.name for f in file.schema_arrow if pa.types.is_nested(f.type))
            raise InputError(
                f"Column '{nested}' holds lists or records.", "Save the file without it."
            )
        table = file.read(use_threads=False)
        check_unpacked(
            sum(_unpacked_size(chunk) for column in table.columns for chunk in column.chunks)
        )
        return pa.table([_plain(column) for column in table.columns], names=table.column_names)
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise InputError("The Parquet data is damaged.", "Save or copy the file again.") from error


def _unpacked_size(chunk: pa.Array) -> int:
    if not pa.types.is_dictionary(chunk.type):
        return int(chunk.nbytes)
    return int(pc.sum(pc.binary_length(chunk.dictionary).take(chunk.indices)).as_py() or 0)


def _plain(column: pa.ChunkedArray) -> pa.ChunkedArray:
    return column.cast(column.type.value_type) if pa.types.is_dictionary(column.type) else column


def parquet_grid(content: bytes) -> Grid:
    """Numbers and dates go through text too, so that one set of rules types every format."""
    table = read_parquet(content)
    pairs = zip(table.column_names, table.columns, strict=True)
    named = [(name, column) for name, column in pairs if not name.startswith("__index_level_")]
    return Grid(
        [arrow_cells(name, column) for name, column in named], names=[name for name, _ in named]
    )


def arrow_cells(name: str, column: pa.ChunkedArray) -> Cells:
    try:
        if pa.types.is_timestamp(column.type):
            column = (pc.local_timestamp(column) if column.type.tz else column).cast(pa.date32())
        is_text = "string" in str(column.type) or "binary" in str(column.type)
        return Cells.of(column.cast(pa.string()), native=not is_text)
    except pa.ArrowException as error:
        raise InputError(
            f"Column '{name}' holds neither text, numbers nor dates.", "Save the file without it."
        ) from error
