"""Parquet files and folders, of which only the declared columns are decoded.

A run that takes no questions never holds a table with enough row groups for every thread: each of
the engine's threads decodes the group that it has come to, a batch at a time.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, NamedTuple

from ._errors import DataError, StorageError
from ._parquet_folder import FolderFile, group_files
from ._settings import Settings

if TYPE_CHECKING:
    import pyarrow

BATCH_ROWS = 32768
GROUPS_FOR_EACH_THREAD = 2

# Strings that take up to this many bytes in the file for each row are numbers in a dictionary.
MOST_CODE_BYTES = 2


class Pieces(NamedTuple):
    """A table that can be read again, a piece at a time and on any thread."""

    schema: pyarrow.Schema
    row_counts: Sequence[int]
    read: Callable[[int], Iterator[pyarrow.RecordBatch]]
    close: Callable[[], None]


@contextmanager
def _reading(path: str) -> Iterator[None]:
    import pyarrow

    try:
        yield
    except FileNotFoundError:
        raise StorageError(f"error: cannot read {path}: there is no such file") from None
    except OSError as error:
        raise StorageError(f"error: cannot read {path}: {error}") from None
    except pyarrow.ArrowException as error:
        raise DataError(f"error: {path} cannot be read as Parquet: {error}") from None


def _version(file: int | str) -> tuple[int, int, int]:
    status = os.stat(file)
    return status.st_ino, status.st_size, status.st_mtime_ns


def _check_unchanged(path: str, file: int | str, version: tuple[int, int, int]) -> None:
    if _version(file) != version:
        raise StorageError(f"error: {path} has changed since the run began; run again")


class _File:
    """It stays open, so a file that is renamed, replaced or removed can still be read."""

    def __init__(self, path: str) -> None:
        import pyarrow.parquet

        self._path = path
        self._file: Any = pyarrow.OSFile(os.path.abspath(path), "rb")
        self._version = _version(self._file.fileno())
        self._metadata = pyarrow.parquet.read_metadata(self._file)
        groups = [self._metadata.row_group(i) for i in range(self._metadata.num_row_groups)]
        self.row_counts = [group.num_rows for group in groups]
        self._coded = [i for i in range(self._metadata.num_columns) if _is_coded(groups, i)]
        self.schema = self._open().schema_arrow

    def close(self) -> None:
        self._file.close()

    def _open(self) -> Any:
        """A reader serves one thread."""
        import pyarrow.parquet

        coded: Any = self._coded
        return pyarrow.parquet.ParquetFile(
            self._file, metadata=self._metadata, read_dictionary=coded, pre_buffer=False
        )

    def read(self, names: list[str]) -> pyarrow.Table:
        table: pyarrow.Table = self._open().read(names)
        _check_unchanged(self._path, self._file.fileno(), self._version)
        return table

    def read_group(self, group: int, names: list[str]) -> Iterator[pyarrow.RecordBatch]:
        _check_unchanged(self._path, self._file.fileno(), self._version)
        for batch in self._open().iter_batches(BATCH_ROWS, [group], names, use_threads=False):
            _check_unchanged(self._path, self._file.fileno(), self._version)
            yield batch


def _is_coded(groups: Sequence[Any], column: int) -> bool:
    """Such a column is quickest left as it is. The first group stands for all."""
    if not groups:
        return False
    chunk = groups[0].column(column)
    is_small = chunk.total_uncompressed_size <= MOST_CODE_BYTES * chunk.num_values
    is_plain_text = chunk.physical_type == "BYTE_ARRAY" and "." not in chunk.path_in_schema
    return bool(is_plain_text and chunk.has_dictionary_page and is_small)


class _Files:
    """Files of a folder that have the same columns. They may be too many to stay open."""

    def __init__(self, files: Sequence[FolderFile]) -> None:
        import pyarrow.dataset

        fragments = [file.fragment for file in files]
        self.schema = files[0].schema
        self._dataset: Any = pyarrow.dataset.FileSystemDataset(
            fragments, self.schema, fragments[0].format, fragments[0].filesystem
        )
        self._versions = {file.path: _version(file.path) for file in fragments}
        self._groups = [group for file in fragments for group in file.split_by_row_group()]
        self.row_counts = [group.row_groups[0].num_rows for group in self._groups]

    def close(self) -> None:
        pass

    def read(self, names: list[str]) -> pyarrow.Table:
        table: pyarrow.Table = self._dataset.to_table(names)
        for path, version in self._versions.items():
            _check_unchanged(path, path, version)
        return table

    def read_group(self, group: int, names: list[str]) -> Iterable[pyarrow.RecordBatch]:
        fragment = self._groups[group]
        table: pyarrow.Table = fragment.to_table(self.schema, names, use_threads=False)
        _check_unchanged(fragment.path, fragment.path, self._versions[fragment.path])
        return table.to_batches()


def read_parquet(
    table: str, path: str, reads: Callable[[str], bool], settings: Settings
) -> pyarrow.Table | Pieces | list[pyarrow.Table | Pieces]:
    """A folder whose files differ gives parts, in each of which the engine finds the columns."""
    import pyarrow

    with _reading(path):
        sources: Sequence[_File | _Files] = (
            list(map(_Files, group_files(path, reads))) if os.path.isdir(path) else [_File(path)]
        )
    options = (settings.get("options") or {}).get(table, {})
    if not sources and str(options.get("min-rows")) != "0":
        raise DataError(f"error: {path} holds no Parquet file; check the export that wrote it")
    parts = [_read_part(path, source, reads, settings) for source in sources] or [pyarrow.table({})]
    return parts if len(parts) > 1 else parts[0]


def _with_periods_marked(schema: pyarrow.Schema) -> list[Any]:
    """fastparquet stores a period as a bare integer, and says so only in pandas' own notes."""
    notes: Any = schema.pandas_metadata or {}
    periods = [
        column.get("field_name")
        for column in notes.get("columns", ())
        if str(column.get("numpy_type")).startswith("period[")
    ]
    mark: Any = {"ARROW:extension:name": "pandas.period"}
    return [field.with_metadata(mark) if field.name in periods else field for field in schema]


def _read_part(
    path: str, source: _File | _Files, reads: Callable[[str], bool], settings: Settings
) -> pyarrow.Table | Pieces:
    """Unread columns stay as names, for the message about a missing one."""
    import pyarrow

    names = [name for name in source.schema.names if reads(name)]
    if len(set(names)) < len(names):
        raise DataError(f"error: {path} cannot be read as Parquet: two columns have one name")
    schema = pyarrow.schema(
        field.with_nullable(True) if field.name in names else (field.name, pyarrow.null())
        for field in _with_periods_marked(source.schema)
    )

    def widen(rows: pyarrow.Table | pyarrow.RecordBatch) -> list[Any]:
        nulls = pyarrow.nulls(len(rows))
        return [rows[name] if name in names else nulls for name in schema.names]

    def read(group: int) -> Iterator[pyarrow.RecordBatch]:
        with _reading(path):
            for batch in source.read_group(group, names):
                yield pyarrow.RecordBatch.from_arrays(widen(batch), schema=schema)

    # A question reads the rows again, and by then the file may have been written to.
    may_be_asked = settings.get("keep_symbols", True)
    threads = settings.get("threads") or len(os.sched_getaffinity(0))
    if names and not may_be_asked and len(source.row_counts) >= GROUPS_FOR_EACH_THREAD * threads:
        return Pieces(schema, source.row_counts, read, source.close)
    with _reading(path):
        return pyarrow.Table.from_arrays(widen(source.read(names)), schema=schema)
