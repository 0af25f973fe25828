from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from decimal import Decimal
from typing import NamedTuple, TypeVar

from . import _engine
from ._explanation import Explanation
from ._session import Session
from ._table import Table, count_rows

T = TypeVar("T")

SHOWN_ATOMS = 20


class CrRule(NamedTuple):
    """An instance of a consistency-restoring rule. `place` is `file:line`."""

    head: str
    name: str | None
    place: str


def _read_cost(text: str) -> int | Decimal:
    return Decimal(text) if "." in text else int(text)


class Result(Mapping[str, Table]):
    """One answer set. As a mapping it holds the `#output` tables."""

    costs: tuple[int | Decimal, ...]
    """The cost at each priority, the highest first; empty when nothing is optimised."""
    is_optimal: bool
    """Whether there are costs and they are proven least."""

    def __init__(self, session: Session, run: _engine.Run, outputs: tuple[str, ...]) -> None:
        self._session = session
        self._position = session.position
        self._atoms: tuple[str, ...] | None = None
        self._tables = {name: Table(run.table(name)) for name in outputs}
        costs, self.is_optimal = run.costs()
        self.costs = tuple(map(_read_cost, costs)) if costs else ()

    def _ask(self, question: Callable[[_engine.Run], T]) -> T:
        with self._session, self._session.at(self._position) as run:
            return question(run)

    def __getitem__(self, name: str) -> Table:
        """An output table; or else a relation or function, as `age` or `age/1`."""
        if name in self._tables:
            return self._tables[name]
        symbols = self._ask(_engine.Run.symbols)
        found = [symbol for symbol in symbols if name in (symbol[0], f"{symbol[0]}/{symbol[1]}")]
        if len(found) != 1:
            known = [f"{symbol}/{arity}" for symbol, arity in found or symbols]
            known = known if found else [*self._tables, *known]
            raise KeyError(f"{name} names no single table; ask for one of {', '.join(known)}")
        return Table(self._ask(lambda run: run.symbol(*found[0])))

    def __contains__(self, name: object) -> bool:
        return name in self._tables

    def __iter__(self) -> Iterator[str]:
        return iter(self._tables)

    def __len__(self) -> int:
        return len(self._tables)

    def __bool__(self) -> bool:
        return True

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Result):
            return NotImplemented
        return self._tables == other._tables and self.atoms == other.atoms

    @property
    def atoms(self) -> tuple[str, ...]:
        """The shown atoms and values, as the command line prints them."""
        if self._atoms is None:
            self._atoms = tuple(self._ask(_engine.Run.atoms))
        return self._atoms

    @property
    def cr_rules(self) -> list[CrRule]:
        """The instances of cr-rules that this answer set uses."""
        return [CrRule(*rule) for rule in self._ask(_engine.Run.cr_rules)]

    @property
    def statistics(self) -> dict[str, float]:
        """The figures of `--stats` for the run so far, in seconds, bytes or counts."""
        with self._session as run:
            return dict(run.statistics())

    @property
    def row_counts(self) -> dict[str, dict[str, dict[str, int]]]:
        """What became of each input's rows, as in `row_counts["payments"]["pay/2"]["merged"]`."""
        tables: dict[str, dict[str, dict[str, int]]] = {}
        with self._session as run:
            for table, symbol, counts in run.row_counts():
                tables.setdefault(table, {})[symbol] = counts
        return tables

    def query(self, body: str) -> Table:
        """The bindings of a rule body, with a column for each variable."""
        return Table(self._ask(lambda run: run.query(body)))

    def why(self, literal: str, *, depth: int = 0, width: int = 0) -> Explanation:
        """Follows `depth` levels of rules, with `width` reasons in one place; 0 is the default."""
        return Explanation._make(*self._ask(lambda run: run.explain(literal, True, depth, width)))

    def why_not(self, literal: str, *, depth: int = 0, width: int = 0) -> Explanation:
        """What stops each rule that could give the literal."""
        return Explanation._make(*self._ask(lambda run: run.explain(literal, False, depth, width)))

    def __repr__(self) -> str:
        parts = [f"{name}: {count_rows(len(table))}" for name, table in self._tables.items()]
        if not parts:
            more = len(self.atoms) - SHOWN_ATOMS
            atoms = " ".join(self.atoms[:SHOWN_ATOMS]) or "no atoms"
            parts = [f"{atoms} and {more:,} more" if more > 0 else atoms]
        if self.costs:
            parts.append(f"costs: {' '.join(map(str, self.costs))}")
        return f"<stratal.Result {', '.join(parts)}>"
