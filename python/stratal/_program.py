from __future__ import annotations

import copy
import os
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache, partial
from typing import TYPE_CHECKING, Any

from . import _engine
from ._errors import ProgramError, StorageError, deliver
from ._inputs import Input, Prepared, prepare
from ._parquet import Pieces
from ._result import Result
from ._session import Session
from ._settings import Place, Settings, Strict, Strictness, refuse_max_change, strictness
from ._terms import spell_constants

if TYPE_CHECKING:
    from typing_extensions import Unpack

_Recipe = tuple[list[tuple[bytes, str | None]], list[tuple[str, str]], Strictness, bool]

# For this many names of columns, a program remembers whether it reads them from a table.
MOST_NAMES = 1024


class Program:
    """A compiled program. It is immutable, so threads may share it."""

    inputs: tuple[str, ...]
    """The tables that `#input` directives read."""
    outputs: tuple[str, ...]
    """The tables that `#output` directives give."""

    def __init__(
        self,
        text: str,
        *,
        name: str = "<program>",
        constants: Mapping[str, object] | None = None,
        strict: Strict = False,
        exempt: Iterable[str] = (),
        includes: bool = True,
    ) -> None:
        """`name` is what messages call the text. Without `includes`, it cannot read files."""
        if not isinstance(text, str):
            raise TypeError("a program is a str; for a file, use Program.from_file(path)")
        sources: list[tuple[bytes, str | None]] = [(os.fsencode(name), text)]
        recipe = (sources, spell_constants(constants), strictness(strict, exempt), includes)
        self._compile(recipe, is_silent=False)

    @classmethod
    def from_file(
        cls,
        path: Place,
        *more: Place,
        constants: Mapping[str, object] | None = None,
        strict: Strict = False,
        exempt: Iterable[str] = (),
        includes: bool = True,
    ) -> Program:
        """Compiles one or more files as one program."""
        self = cls.__new__(cls)
        sources: list[tuple[bytes, str | None]] = [(os.fsencode(p), None) for p in (path, *more)]
        recipe = (sources, spell_constants(constants), strictness(strict, exempt), includes)
        self._compile(recipe, is_silent=False)
        return self

    def _compile(self, recipe: _Recipe, is_silent: bool) -> None:
        warnings: list[str] = []
        self._recipe = recipe
        self._strict = recipe[2]
        try:
            self._program = _engine.compile(*recipe, warnings)
        finally:
            deliver([] if is_silent else warnings)
        self.inputs = self._program.table_names(False)
        self.outputs = self._program.table_names(True)
        reads = self._program.reads_column
        self._reads = {name: lru_cache(MOST_NAMES)(partial(reads, name)) for name in self.inputs}

    def __getstate__(self) -> Any:
        return self._recipe

    def __setstate__(self, recipe: Any) -> None:
        sources, constants, strict, includes = recipe
        if not isinstance(strict, Strictness):  # as the first release pickled it
            strict = Strictness(fails_plain=bool(strict))
        self._compile((sources, constants, strict, includes), is_silent=True)

    def __repr__(self) -> str:
        return f"<stratal.Program inputs={list(self.inputs)} outputs={list(self.outputs)}>"

    def run(
        self,
        tables: Mapping[str, Input] | None = None,
        *,
        to: Place | None = None,
        **settings: Unpack[Settings],
    ) -> Result:
        """Gives the first answer set, or a proven optimum.

        With `to`, a folder, SQLite file or PostgreSQL URL, the tables are also written there.
        """
        session = Session(self._program, settings, self._strict)
        if to is None:
            refuse_max_change(settings)
        else:
            with session as run:
                run.bind(True, None, os.fsencode(to))
        inputs = self._prepare(tables, settings)
        try:
            return self._run(session, inputs, to)
        finally:
            for given in inputs.values():
                if isinstance(given, Pieces):
                    given.close()

    def _run(self, session: Session, inputs: Mapping[str, Prepared], to: Place | None) -> Result:
        with session as run, run:
            session.load_entered(inputs)
            if to is not None:
                run.check_outputs()
            session.advance_entered(True)
            result = Result(session, run, self.outputs)
            run.check_choices() if to is None else run.stage_tables()
            # A warning that the caller has made an error must come before anything is written.
            session.give_warnings()
            run.commit_rejects() if to is None else run.commit_tables()
        return result

    def solve(
        self,
        tables: Mapping[str, Input] | None = None,
        *,
        models: int = 0,
        **settings: Unpack[Settings],
    ) -> Iterator[Result]:
        """Gives up to `models` answer sets, or all for 0, each found only when it is asked for."""
        if models < 0:
            raise ProgramError("error: models cannot be negative; 0 gives all")
        refuse_max_change(settings)
        # The rows are loaded only when an answer is asked for, so Parquet is read whole now.
        inputs = self._prepare(tables, {**settings, "keep_symbols": True})
        is_in_memory = not any(isinstance(inputs.get(name, b""), bytes) for name in self.inputs)
        if is_in_memory:
            inputs = {name: _hold(given) for name, given in inputs.items()}
        session = self._open(inputs, settings)
        if is_in_memory:
            again = settings.copy()
            again["progress"] = again["time_limit"] = None
            again["constants"] = copy.copy(settings.get("constants"))
            again["options"] = copy.deepcopy(settings.get("options"))
            session.restart = partial(self._open, inputs, again)
        return self._enumerate(session, models)

    def _open(self, inputs: Mapping[str, Prepared], settings: Settings) -> Session:
        session = Session(self._program, settings, self._strict)
        session.load(inputs)
        return session

    def _enumerate(self, session: Session, models: int) -> Iterator[Result]:
        while (models == 0 or session.position < models) and session.advance(to_best=False):
            with session as run:
                result = Result(session, run, self.outputs)
                result._atoms = tuple(run.atoms())
                if session.position == 1:
                    run.commit_rejects()
            yield result

    def _prepare(
        self, tables: Mapping[str, Input] | None, settings: Settings
    ) -> dict[str, Prepared]:
        tables = {} if tables is None else tables
        if not isinstance(tables, (dict, Mapping)):
            raise TypeError(f"tables are given by name, in a dict; the program reads {self.inputs}")
        if tables.keys() != self._reads.keys():
            self._check_names(tables, settings)
        inputs = {}
        for name, given in tables.items():
            inputs[name] = prepare(name, given, self._reads[name], settings)
        return inputs

    def _check_names(self, tables: Mapping[str, Input], settings: Settings) -> None:
        for name in tables:
            if name not in self.inputs:
                known = ", ".join(self.inputs) or "none"
                raise ProgramError(f"error: no #input reads a table {name}; it reads {known}")
        for name in self.inputs:
            if name not in tables and settings.get("place") is None:
                raise ProgramError(
                    f"error: the table {name} is missing; give it, or the place= where it lies"
                )


def _hold(given: Prepared) -> Prepared:
    """A stream may be readable only once, and its source may change."""
    import pyarrow

    if isinstance(given, bytes | list | pyarrow.Table):
        return given
    assert not isinstance(given, Pieces)
    try:
        return pyarrow.RecordBatchReader.from_stream(given).read_all()
    except (pyarrow.ArrowException, OSError) as error:
        raise StorageError(f"error: an Arrow stream failed: {error}") from error
