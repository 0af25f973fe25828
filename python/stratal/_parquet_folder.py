"""Finds the files of a Parquet folder, and the columns of each.

PyArrow alone would take `zip=01234` for a number, and read every file by the first one's names.
"""

from __future__ import annotations

import os
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from typing import TYPE_CHECKING, Any, NamedTuple

from ._errors import DataError

if TYPE_CHECKING:
    import pyarrow

NO_VALUE = "__HIVE_DEFAULT_PARTITION__"


class FolderFile(NamedTuple):
    fragment: Any
    schema: pyarrow.Schema
    """Its own columns, and as text those that the names of its folders give."""


def _is_hidden(entry: os.DirEntry[str]) -> bool:
    """Writers keep their notes and unfinished files under such names."""
    return entry.name.startswith((".", "_")) and not ("=" in entry.name and entry.is_dir())


def _walk(folder: str, keys: dict[str, str]) -> Iterator[tuple[str, dict[str, str]]]:
    from urllib.parse import unquote

    for entry in list(os.scandir(folder)):
        if _is_hidden(entry):
            continue
        if entry.is_dir():
            key, sign, value = map(unquote, entry.name.partition("="))
            yield from _walk(entry.path, {**keys, key: value} if sign else keys)
        else:
            yield entry.path, keys


def _open(path: str, keys: dict[str, str]) -> Any:
    import pyarrow.dataset
    import pyarrow.fs

    dataset: Any = pyarrow.dataset
    given = dataset.scalar(True)
    for key, value in keys.items():
        given &= dataset.field(key).is_null() if value == NO_VALUE else dataset.field(key) == value
    return dataset.ParquetFileFormat().make_fragment(path, pyarrow.fs.LocalFileSystem(), given)


def _describe(path: str, keys: dict[str, str]) -> FolderFile:
    import pyarrow

    fragment = _open(path, keys)
    own = fragment.physical_schema
    added = {key: value for key, value in keys.items() if key not in own.names}
    text = pyarrow.dictionary(pyarrow.int32(), pyarrow.string())
    schema = pyarrow.schema([*own, *(pyarrow.field(key, text) for key in added)], own.metadata)
    return FolderFile(fragment if added == keys else _open(path, added), schema)


def _letters(name: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", name.casefold())))


def _refuse_missing_columns(files: Sequence[FolderFile], reads: Callable[[str], bool]) -> None:
    """The engine would refuse them too, but could not name the file."""
    wanted = {_letters(name): name for file in files for name in file.schema.names if reads(name)}
    for file in files:
        for missing in sorted(wanted.keys() - map(_letters, file.schema.names)):
            raise DataError(
                f'error: {file.fragment.path} lacks the column "{wanted[missing]}", which other '
                f"files of the folder have; its columns are {', '.join(file.schema.names)}. "
                "Rename one of them, or add the column"
            )


def group_files(folder: str, reads: Callable[[str], bool]) -> list[list[FolderFile]]:
    """The files in order, cut wherever the name or type of a column that is read changes."""

    def read_columns(file: FolderFile) -> list[object]:
        return [(each.name, each.type, each.metadata) for each in file.schema if reads(each.name)]

    # An absolute path is never taken for a URL.
    files = [_describe(*found) for found in sorted(_walk(os.path.abspath(folder), {}))]
    with_rows = [file for file in files if file.fragment.metadata.num_rows > 0]
    groups = [list(group) for _, group in groupby(with_rows or files[:1], read_columns)]
    _refuse_missing_columns([group[0] for group in groups], reads)
    return groups
