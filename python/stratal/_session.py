"""A run of the engine, made safe to share among the results that come from it."""

from __future__ import annotations

import os
import threading
from array import array
from collections.abc import Callable, Mapping

from . import _engine, _settings
from ._errors import Inconsistent, ProgramError, deliver
from ._explanation import Explanation
from ._inputs import Prepared
from ._parquet import Pieces

PATIENCE_SECONDS = 0.1

_forks = 0


def _count_fork() -> None:
    global _forks
    _forks += 1


os.register_at_fork(after_in_child=_count_fork)


class Session:
    """Use the run inside `with session as run`: that serialises threads and gives the warnings.

    A method whose name ends in `entered` is for a caller that is inside already.
    """

    def __init__(
        self, program: _engine.Program, settings: _settings.Settings, strict: _settings.Strictness
    ) -> None:
        self._warnings: list[str] = []
        self._lock = threading.RLock()
        self._forks = _forks
        self._progress = settings.get("progress")
        self._run = _engine.Run(program, self._warnings)
        self.position = 0
        """The number of the current answer set."""
        self.is_silent = False
        self.restart: Callable[[], Session] | None = None
        """Makes a session that gives the same answer sets, where that is certain."""
        self._replay: Session | None = None
        if settings or any(strict):
            _settings.apply(self._run, settings, strict)

    def __enter__(self) -> _engine.Run:
        while not self._lock.acquire(True, PATIENCE_SECONDS):
            if self._forks != _forks:
                raise ProgramError(
                    "error: another thread was using this run when the process forked; "
                    "run the program again in the child"
                )
        self._forks = _forks
        return self._run

    def __exit__(self, *exception: object) -> None:
        try:
            self.give_warnings()
        finally:
            self._warnings.clear()
            self._lock.release()

    def load(self, inputs: Mapping[str, Prepared]) -> None:
        with self:
            self.load_entered(inputs)

    def advance(self, to_best: bool) -> bool:
        with self:
            return self.advance_entered(to_best)

    def load_entered(self, inputs: Mapping[str, Prepared]) -> None:
        run = self._run
        for table, given in inputs.items():
            if isinstance(given, bytes):
                run.bind(False, table, given)
        for table, given in inputs.items():
            for part in given if isinstance(given, list) else (given,):
                if isinstance(part, Pieces):
                    run.add_pieces(table, part.schema, array("Q", part.row_counts), part.read)
                elif not isinstance(part, bytes):
                    run.add_arrow(table, part.__arrow_c_stream__())

    def advance_entered(self, to_best: bool) -> bool:
        try:
            found = self._run.advance(to_best, self._progress)
        except Inconsistent as error:
            error._explain = self._explain_conflicts
            raise
        self.position += found
        return found

    def give_warnings(self) -> None:
        if self._warnings and not self.is_silent:
            deliver(self._warnings)

    def _explain_conflicts(self, depth: int, width: int) -> Explanation:
        with self as run:
            return Explanation._make(*run.explain(None, False, depth, width))

    def at(self, position: int) -> Session:
        """A session whose current answer set is that one. Call it with this one entered."""
        if position == self.position:
            return self
        if self.restart is None:
            raise ProgramError(
                "error: solve() has moved past this answer set, and its files may have changed; "
                "ask inside the loop, or give the tables from memory"
            )
        replay, self._replay = self._replay, None
        if replay is None or replay.position > position:
            replay = self.restart()
        replay.is_silent = True
        while replay.position < position and replay.advance(False):
            pass
        replay.is_silent = False
        self._replay = replay
        return replay
