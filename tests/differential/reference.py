"""Asks clingo for all the optimal answer sets of a program."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import clingo

MOST_ANSWERS = 2000


Answer = tuple[str, ...]


@dataclass
class Outcome:
    """What a run reported."""

    answers: list[Answer]
    costs: dict[int, int]
    failure: str = ""


@dataclass
class Expected:
    """A run must report one answer from each group. Only a projection has a group of several."""

    groups: list[set[Answer]]
    costs: dict[int, int]

    @property
    def answers(self) -> list[Answer]:
        return [answer for group in self.groups for answer in group]


def by_priority(priorities: Iterable[int], costs: Iterable[int]) -> dict[int, int]:
    """Two systems need not agree on whether a priority whose cost is zero exists."""
    return {level: cost for level, cost in zip(priorities, costs, strict=True) if cost != 0}


def new_control(text: str, observer: clingo.Observer) -> clingo.Control:
    control = clingo.Control(["0", "--opt-mode=optN"], logger=lambda _code, _message: None)
    control.register_observer(observer)
    control.add("base", [], text)
    control.ground([("base", [])])
    return control


class ProjectionObserver(clingo.Observer):
    def __init__(self) -> None:
        self.atoms: list[int] = []

    def project(self, atoms: Sequence[int]) -> None:
        self.atoms += atoms


def solve(control: clingo.Control, projected: list[int], most: int) -> Expected | None:
    """Which answer set stands for a projection is open, so all are found and then grouped."""
    groups: dict[object, set[Answer]] = defaultdict(set)
    costs = {}
    with control.solve(yield_=True) as models:
        optimal = (model for model in models if not model.cost or model.optimality_proven)
        for number, model in enumerate(optimal):
            if number == most:
                return None
            key = tuple(map(model.is_true, projected)) if projected else number
            groups[key].add(tuple(sorted({str(atom) for atom in model.symbols(shown=True)})))
            costs = by_priority(model.priority, model.cost)
    return Expected(list(groups.values()), costs)


def run_clingo(text: str, most: int = MOST_ANSWERS) -> Expected | None:
    """None for a program that clingo refuses, or that has too many answer sets."""
    observer = ProjectionObserver()
    try:
        control = new_control(text, observer)
    except RuntimeError:
        return None
    return solve(control, observer.atoms, most)


class ExternalObserver(clingo.Observer):
    def __init__(self) -> None:
        self.values: dict[int, clingo.TruthValue] = {}
        self.heads: set[int] = set()

    def external(self, atom: int, value: clingo.TruthValue) -> None:
        self.values[atom] = value

    def rule(self, _choice: bool, head: Sequence[int], _body: Sequence[int]) -> None:
        self.heads.update(head)


def list_externals(text: str) -> dict[clingo.Symbol, clingo.TruthValue]:
    """The externals that no rule defines. Only clingo's grounder says which those are."""
    observer = ExternalObserver()
    control = new_control(text, observer)
    return {
        atom.symbol: observer.values[atom.literal]
        for atom in control.symbolic_atoms
        if atom.literal in observer.values and atom.literal not in observer.heads
    }
