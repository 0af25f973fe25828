"""One generated input table."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

Row = tuple[str | int | None, ...]


@dataclass(frozen=True)
class Table:
    name: str
    header: str
    rows: Iterable[Row]
    # A row as clingo's facts, in a workload that clingo runs.
    facts: Callable[..., Iterator[str]] | None = None
