"""Brings each kind of input to a place that the engine reads, or to an Arrow stream."""

from __future__ import annotations

import datetime
import numbers
import os
import sys
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from functools import cache
from typing import TYPE_CHECKING, Any, Protocol, cast

from . import _engine
from ._errors import DataError
from ._parquet import Pieces, read_parquet
from ._settings import Settings

if TYPE_CHECKING:
    import pyarrow


class ArrowStream(Protocol):
    def __arrow_c_stream__(self, requested_schema: Any = None) -> object: ...


Input = ArrowStream | str | os.PathLike[str] | Iterable[Mapping[str, Any]]
Prepared = ArrowStream | Pieces | list["pyarrow.Table | Pieces"] | bytes


class Reads(Protocol):
    """Whether the program reads a column, or reads it as a given type."""

    def __call__(self, column: str, kind: str | None = None, /) -> bool: ...


def prepare(table: str, given: Input, reads: Reads, settings: Settings) -> Prepared:
    """`reads` tells which columns the program wants; no others are converted."""
    if type(given) is list:
        return _from_rows(table, given, reads)
    if (pyarrow := sys.modules.get("pyarrow")) and type(given) is pyarrow.Table:
        return cast(ArrowStream, given)
    if (pandas := sys.modules.get("pandas")) and isinstance(given, pandas.DataFrame):
        return _from_pandas(table, given, reads)
    if isinstance(given, str | os.PathLike):
        path = os.fspath(given)
        is_parquet = path.rstrip("/").lower().endswith((".parquet", ".pq"))
        return read_parquet(table, path, reads, settings) if is_parquet else os.fsencode(path)
    if (polars := sys.modules.get("polars")) and isinstance(given, polars.LazyFrame):
        given = given.collect()
    if hasattr(given, "__arrow_c_stream__"):
        return cast(ArrowStream, given)
    has_rows = isinstance(given, Iterable) and not isinstance(given, Mapping)
    return _from_rows(table, cast(Iterable[object], given) if has_rows else [None], reads)


def _from_rows(table: str, given: Iterable[object], reads: Reads) -> ArrowStream:
    rows = tuple(given)
    columns = _engine.columns_from_rows(rows, reads, Mapping)
    if columns is None:
        raise TypeError(
            f"table {table} is neither an Arrow stream (pandas, Polars, PyArrow, DuckDB), "
            "a path, nor a list of dicts"
        )
    return _Columns(
        table, [(str(key), values) for key, values in columns.items()], len(rows), reads
    )


def _from_pandas(table: str, frame: Any, reads: Reads) -> ArrowStream:
    # Going through an index, or making a Series of each column, takes as long as a small run.
    names, index = _labels(frame.columns), frame.index
    arrays = _arrays(frame, len(names))
    for level in index.names if index.nlevels > 1 else [index.name]:
        if level is not None and str(level) not in names:
            names.append(str(level))
            arrays.append(index.get_level_values(level).array)
    columns, is_in_chunks = [], False
    for place, name in enumerate(names):
        values, form = arrays[place], type(arrays[place]).__name__
        if not reads(name):
            values = None
        elif form != "ndarray" or values.dtype not in _plain_types():
            values = values.__arrow_array__() if form == "ArrowStringArray" else _convert(values)
            is_in_chunks |= getattr(values, "num_chunks", 1) != 1
        columns.append((name, values))
    return (_line_up if is_in_chunks else _Columns)(table, columns, len(index), reads)


@cache
def _plain_types() -> frozenset[object]:
    """NumPy's types that the extension reads by itself."""
    import numpy

    return frozenset(map(numpy.dtype, ("float64", "int64", "bool")))


def _labels(labels: Any) -> list[str]:
    if labels.nlevels == 1 and type(array := labels.array).__name__ == "ArrowStringArray":
        texts = array.__arrow_array__()
        labels = texts.num_chunks == 1 and _engine.stream_first_texts(texts.__arrow_c_stream__())
        labels = labels or texts.to_pylist()
    return list(map(str, labels))


def _arrays(frame: Any, width: int) -> list[Any]:
    """What holds each column. The quick way reads the blocks, which are private to pandas."""
    arrays = []
    try:
        manager = frame._mgr
        blocks, rows = manager.blocks, manager.blklocs.tolist()
        for place, number in enumerate(manager.blknos.tolist()):
            values = blocks[number].values
            arrays.append(values[rows[place]] if values.ndim == 2 else values)
    except AttributeError:
        return [frame.iloc[:, i].array for i in range(width)]
    return arrays


def _convert(array: Any) -> Any:
    import pyarrow

    # PyArrow would coerce a mixture of objects, sometimes with loss.
    kind = (
        pyarrow.large_string() if array.dtype.kind == "O" and array.dtype.name == "object" else None
    )
    try:
        column = pyarrow.array(array, kind, from_pandas=True)
    except (pyarrow.ArrowException, TypeError, ValueError):
        return list(array)
    # A period or an interval must not pass for the numbers that store it. Where pandas itself has
    # only those numbers, the engine refuses them.
    kind = getattr(column.type, "value_type", column.type)
    if not isinstance(kind, pyarrow.BaseExtensionType):
        return column
    is_code = hasattr(array.dtype, "pyarrow_dtype") and pyarrow.types.is_integer(kind.storage_type)
    return column if is_code and kind.extension_name != "arrow.bool8" else list(array)


def _line_up(table: str, columns: list[tuple[str, Any]], count: int, reads: Reads) -> pyarrow.Table:
    """Only PyArrow can line up columns that come in several chunks."""
    import pyarrow

    chunked = [i for i, (_, values) in enumerate(columns) if hasattr(values, "num_chunks")]
    rest = [(name, None if i in chunked else values) for i, (name, values) in enumerate(columns)]
    whole = pyarrow.RecordBatchReader.from_stream(_Columns(table, rest, count, reads)).read_all()
    for i in chunked:
        whole = whole.set_column(i, *columns[i])
    return whole


class _Columns:
    """Named lists, NumPy arrays, or Arrow arrays of one chunk. One that is not read has None."""

    def __init__(
        self, table: str, columns: Sequence[tuple[str, object]], count: int, reads: Reads
    ) -> None:
        self._table, self._columns, self._count = table, tuple(columns), count
        self._reads = reads

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return _engine.stream_from_columns(self._columns, self._count, self._spell)

    def _spell(self, value: Any, column: str, row: int) -> bytes:
        if isinstance(value, bytes):
            return value
        if isinstance(value, str):
            return value.encode("utf-8", "surrogatepass")
        if hasattr(value, "__len__"):
            raise DataError(
                f"error: table {self._table}, row {row}: column {column}: "
                f"a {type(value).__name__} is not a plain value; flatten it"
            )
        if type(value).__name__ in ("NAType", "NaTType") or value != value:
            return b""
        if isinstance(value, Decimal):
            return format(value, "f").encode()
        if isinstance(value, datetime.datetime) and value.time() == datetime.time():
            has_more = value.tzinfo is not None or getattr(value, "nanosecond", 0) != 0
            if not (has_more and self._reads(column, "timestamp")):
                return str(value.date()).encode()
        return str(value).removesuffix(".0" * isinstance(value, numbers.Real)).encode()
