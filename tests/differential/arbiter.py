"""Decides from the definitions whether a set of atoms is an answer set, and what it shows and
costs. It shares nothing with Stratal, and asks clingo only to parse and to list the externals."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence

from clingo import Function, Symbol, TruthValue
from clingo.ast import ASTType, parse_string
from reduct import FALSE, Atoms, Formula, Reduct
from reference import Answer, Expected, by_priority, list_externals
from terms import Node, is_number, rows, values

REPORTING = (
    ASTType.Minimize,
    ASTType.ShowSignature,
    ASTType.ShowTerm,
    ASTType.ProjectSignature,
    ASTType.ProjectAtom,
)


def models(formulas: list[Formula], undecided: Sequence[Symbol], chosen: Atoms) -> Iterator[Atoms]:
    """Tries every subset, and tests each formula as soon as its atoms are decided."""
    waiting = [each for each in formulas if not each.atoms.isdisjoint(undecided)]
    if not all(each.holds(chosen) for each in formulas if each.atoms.isdisjoint(undecided)):
        return
    if not undecided:
        yield chosen
        return
    yield from models(waiting, undecided[1:], chosen)
    yield from models(waiting, undecided[1:], chosen | {undecided[0]})


class Arbiter:
    def __init__(self, text: str) -> None:
        trees = []
        parse_string(text, trees.append)
        self.statements = [Node(tree) for tree in trees]
        # The program without what only selects from its answer sets.
        self.bare_text = "\n".join(str(tree) for tree in trees if tree.ast_type not in REPORTING)
        self.externals = list_externals(text)
        self.constants = {
            each.name: values(each.value, {})[0] for each in self.of_type(ASTType.Definition)
        }

    def of_type(self, kind: ASTType) -> list[Node]:
        return [each for each in self.statements if each.ast_type == kind]

    def is_answer_set(self, model: Atoms) -> bool:
        """Whether it is consistent, and the least model of its own reduct."""
        if any(Function(atom.name, atom.arguments, not atom.positive) in model for atom in model):
            return False
        reduct = Reduct(model)
        formulas = [
            reduct.atom(atom)
            for atom, value in self.externals.items()
            if value == TruthValue.True_ or (value == TruthValue.Free and atom in model)
        ]
        for rule in self.of_type(ASTType.Rule):
            formulas += reduct.rule(rule, self.constants)
        if FALSE in formulas:
            return False
        formulas.sort(key=lambda each: len(each.atoms))
        order = dict.fromkeys([*(atom for each in formulas for atom in each.atoms), *model])
        return next(models(formulas, list(order), frozenset())) == model

    def collect(self, statement: Node, terms: list[Node], model: Atoms) -> set[tuple[Symbol, ...]]:
        instances = Reduct(model).instances(statement.body, self.constants, *terms)
        return {row for binding, _ in instances for row in rows(terms, binding)}

    def costs(self, model: Atoms) -> Counter[int]:
        tuples = set()
        for each in self.of_type(ASTType.Minimize):
            tuples |= self.collect(each, [each.weight, each.priority, *each.terms], model)
        totals: Counter[int] = Counter()
        for weight, priority, *_ in tuples:
            if is_number(weight) and is_number(priority):
                totals[priority.number] += weight.number
        return totals

    def named(self, kind: ASTType, model: Atoms) -> set[Symbol]:
        signatures = [(each.name, each.arity, bool(each.positive)) for each in self.of_type(kind)]
        return {atom for atom in model if any(atom.match(*each) for each in signatures)}

    def shown(self, model: Atoms) -> tuple[str, ...]:
        selects = self.of_type(ASTType.ShowSignature)
        found = self.named(ASTType.ShowSignature, model) if selects else set(model)
        for each in self.of_type(ASTType.ShowTerm):
            found |= {row[0] for row in self.collect(each, [each.term], model)}
        return tuple(sorted(map(str, found)))

    def projection(self, model: Atoms) -> Atoms:
        if not self.of_type(ASTType.ProjectSignature) + self.of_type(ASTType.ProjectAtom):
            return model
        found = self.named(ASTType.ProjectSignature, model)
        for each in self.of_type(ASTType.ProjectAtom):
            found |= {row[0] for row in self.collect(each, [each.atom.symbol], model)} & model
        return frozenset(found)

    def outcome(self, answer_sets: Iterable[Atoms]) -> Expected:
        """What a run must report, given all the answer sets."""
        costs = {model: self.costs(model) for model in answer_sets}
        priorities = sorted({level for each in costs.values() for level in each}, reverse=True)
        vectors = {model: [each[level] for level in priorities] for model, each in costs.items()}
        best = min(vectors.values(), default=[])
        groups: dict[Atoms, set[Answer]] = defaultdict(set)
        for model in vectors:
            if vectors[model] == best:
                groups[self.projection(model)].add(self.shown(model))
        return Expected(list(groups.values()), by_priority(priorities, best))
