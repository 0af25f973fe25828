"""Runs a program in partitions. Whatever moves the rows between them is up to the caller."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import pyarrow
import pyarrow.compute

from . import _engine
from ._program import Program
from ._session import Session
from ._settings import Settings
from ._table import Table

NO_LIMIT = 2**64 - 1


@dataclass(frozen=True)
class StageInput:
    source: str
    """One of the program's inputs, or an earlier stage's output."""
    is_split: bool
    """Otherwise every partition reads all of it."""


@dataclass
class Stage:
    program: Program
    settings: Settings
    large: Sequence[str]
    number: int
    inputs: dict[str, StageInput] = field(default_factory=dict)
    outputs: dict[str, bool] = field(default_factory=dict)
    """Whether each is split; otherwise it is the same in every partition."""
    limits: dict[str, int] = field(default_factory=dict)
    """For each output with `order by` or `limit`, the most rows. Such an output gets a last column
    by which the rows of all partitions are to be sorted."""

    @property
    def is_split(self) -> bool:
        return any(table.is_split for table in self.inputs.values())

    def _session(self, index: int, count: int) -> Session:
        options = self.settings.get("options") or {}
        settings = self.settings.copy()
        settings["keep_symbols"] = False
        settings["options"] = {
            name: options[table.source]
            for name, table in self.inputs.items()
            if table.source in options
        }
        session = _open(self.program, settings, self.large)
        with session as run:
            run.set_partition(self.number, index, count)
        return session

    def route(
        self, name: str, rows: pyarrow.Table, count: int
    ) -> Iterator[tuple[int, pyarrow.Table]]:
        """Shares out rows of a split input among `count` partitions."""
        numbers = bytearray(4 * len(rows))
        session = self._session(0, count)
        session.load({name: rows})
        with session as run:
            run.route(name, numbers)
        partitions = pyarrow.Array.from_buffers(
            pyarrow.uint32(), len(rows), [None, pyarrow.py_buffer(numbers)]
        )
        order = pyarrow.compute.sort_indices(partitions)
        ordered, start = rows.take(order), 0
        for share in pyarrow.compute.value_counts(partitions.take(order)):
            size = share["counts"].as_py()
            yield share["values"].as_py(), ordered.slice(start, size)
            start += size

    def run(
        self, index: int, count: int, tables: Mapping[str, pyarrow.Table]
    ) -> dict[str, pyarrow.Table]:
        """Gives one partition's share of the outputs; the first has those that are not split."""
        session = self._session(index, count)
        session.load(tables)
        session.advance(to_best=True)
        with session as run:
            run.check_choices()
            return {
                name: self._output(run, name)
                for name, is_split in self.outputs.items()
                if is_split or index == 0
            }

    def _output(self, run: _engine.Run, name: str) -> pyarrow.Table:
        rows = _with_a_column(Table(run.table(name)))
        if name not in self.limits:
            return rows
        order = "#order"
        while order in map(str.lower, rows.column_names):
            order += "#"
        return rows.append_column(order, Table(run.table_order(name)).to_arrow().column(0))


def _open(program: Program, settings: Settings, large: Sequence[str]) -> Session:
    session = Session(program._program, settings, program._strict)
    with session as run:
        for table in large:
            run.set_large_table(table)
    return session


def _with_a_column(table: Table) -> pyarrow.Table:
    """A relation without arguments has a row but no column, and Spark would lose that row."""
    rows = table.to_arrow()
    if rows.num_columns:
        return rows
    return pyarrow.table({"holds": pyarrow.array([True] * len(table), pyarrow.bool_())})


def _with_texts(program: Program) -> Program:
    """The same program with its files read, since other machines may not have them."""
    sources, *rest = program._recipe
    texts = [
        (
            name,
            Path(name.decode(errors="surrogateescape")).read_text("utf-8")
            if text is None
            else text,
        )
        for name, text in sources
    ]
    portable = Program.__new__(Program)
    portable.__setstate__((texts, *rest))
    return portable


def plan(program: Program, settings: Settings, large: Sequence[str] = ()) -> list[Stage]:
    """Raises ProgramError, with the rule in the way, if the program cannot be split."""
    program = _with_texts(program)
    with _open(program, settings, large) as run:
        *tables, (count, *_) = run.stages()
        limits = {name: run.row_limit(name) for name in program.outputs}
    stages = [Stage(program, settings, large, number) for number in range(count)]
    for number, is_output, name, source, is_split in tables:
        if is_output:
            stages[number].outputs[name] = bool(is_split)
            if (limit := limits.get(name)) is not None:
                stages[number].limits[name] = limit
        else:
            stages[number].inputs[name] = StageInput(source or name, bool(is_split))
    return stages


def check_columns(program: Program, names: Mapping[str, list[str]], settings: Settings) -> None:
    """Refuses a missing column or a wrong option before any row is moved."""
    session = Session(program._program, settings, program._strict)
    session.load(
        {
            table: pyarrow.table([pyarrow.nulls(0)] * len(each), each)
            for table, each in names.items()
        }
    )
    with session as run:
        run.check()
