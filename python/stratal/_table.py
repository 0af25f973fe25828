from __future__ import annotations

import datetime
import errno
import os
from collections.abc import Iterator
from decimal import Decimal
from functools import partial
from itertools import chain
from typing import TYPE_CHECKING, Any

from . import _engine
from ._errors import DataError, StorageError

if TYPE_CHECKING:
    import pandas
    import polars
    import pyarrow

SHOWN_ROWS = 10
SHOWN_CHARACTERS = 40
EPOCH = datetime.datetime(1970, 1, 1)


def _timestamp(count: int, unit: str) -> datetime.datetime | str:
    """A `datetime` has no nanoseconds, so a column that has some gives its texts."""
    if unit == "u":
        return EPOCH + datetime.timedelta(microseconds=count)
    seconds, fraction = divmod(count, 10**9)
    digits = f".{fraction:09}".rstrip("0").rstrip(".")
    return f"{EPOCH + datetime.timedelta(seconds=seconds)}{digits}"


class Table:
    """Sorted rows: of an output table, of a relation or function, or of a query."""

    def __init__(self, table: _engine.Table) -> None:
        self._table = table
        self._arrow: pyarrow.Table | None = None

    def __len__(self) -> int:
        return self._table.row_count()

    def __iter__(self) -> Iterator[tuple[Any, ...]]:
        arguments = self._table.to_stream(), Decimal, datetime.date.fromordinal, _timestamp
        first = _engine.stream_next_rows(*arguments)
        if len(first) == self._table.row_count():
            return iter(first)
        later = iter(partial(_engine.stream_next_rows, *arguments), [])
        return chain(first, chain.from_iterable(later))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Table):
            return NotImplemented
        return len(self) == len(other) and bool(self.to_arrow().equals(other.to_arrow()))

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self._table.to_stream()

    @property
    def columns(self) -> list[str]:
        return self.to_arrow().column_names

    def rows(self) -> list[tuple[Any, ...]]:
        """Tuples of `int`, `Decimal`, `date`, `datetime`, `bool` or `str`, by each column's type.

        An empty cell is `None`.
        """
        return list(iter(self))

    def to_arrow(self) -> pyarrow.Table:
        import pyarrow

        if self._arrow is None:
            self._arrow = pyarrow.RecordBatchReader.from_stream(self).read_all()
        return self._arrow

    def to_pandas(self) -> pandas.DataFrame:
        """Decimals stay exact, as `Decimal` objects, and so do integers beside empty cells."""
        return self.to_arrow().to_pandas(integer_object_nulls=True)

    def to_polars(self) -> polars.DataFrame:
        import polars
        import pyarrow

        for field in self.to_arrow().schema:
            if pyarrow.types.is_decimal256(field.type):
                raise DataError(
                    f"error: the column {field.name} needs more than the 38 digits of a decimal in "
                    "Polars; @round it to fewer places, or declare it as `:string`"
                )
        return polars.DataFrame(self.to_arrow())

    def to_parquet(self, path: str | os.PathLike[str], **options: Any) -> None:
        """Replaces the file only once it is whole. `options` are for PyArrow's `write_table`."""
        import pyarrow.parquet

        target = os.path.realpath(path)
        folder, name = os.path.split(target)
        staged = os.path.join(folder, f".{name}.{os.urandom(6).hex()}")
        try:
            with open(staged, "xb") as file:
                if os.path.exists(target):
                    os.fchmod(file.fileno(), os.stat(target).st_mode & 0o777)
                pyarrow.parquet.write_table(self.to_arrow(), file, **options)
                file.flush()
                os.fsync(file.fileno())
            os.replace(staged, target)
            _sync_folder(folder)
        except OSError as error:
            raise StorageError(f"error: cannot write {path}: {error.strerror or error}") from None
        finally:
            if os.path.exists(staged):
                os.remove(staged)

    def __repr__(self) -> str:
        import pyarrow

        head = self.to_arrow().slice(0, SHOWN_ROWS)
        columns = []
        for field, column in zip(head.schema, head.columns, strict=True):
            cells = [field.name, *map(_show, column.to_pylist())]
            is_number = pyarrow.types.is_integer(field.type) or pyarrow.types.is_decimal(field.type)
            align, width = str.rjust if is_number else str.ljust, max(map(len, cells))
            columns.append([align(cell, width) for cell in cells])
        lines = ["  ".join(cells).rstrip() for cells in zip(*columns, strict=True)]
        more = ["..."] if len(self) > SHOWN_ROWS else []
        return "\n".join([*lines, *more, f"({count_rows(len(self))})"])


def _sync_folder(folder: str) -> None:
    """One that cannot be read, or whose file system has no such thing, is no failure."""
    try:
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
    except OSError as error:
        if error.errno not in (errno.EACCES, errno.EINVAL, errno.ENOTSUP, errno.EBADF):
            raise


def count_rows(count: int) -> str:
    return f"{count:,} row{'' if count == 1 else 's'}"


def _show(value: object) -> str:
    if value is None:
        return ""
    text = str(value) if str(value).isprintable() else repr(value)
    return text if len(text) <= SHOWN_CHARACTERS else text[: SHOWN_CHARACTERS - 3] + "..."
