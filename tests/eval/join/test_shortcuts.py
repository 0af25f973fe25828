"""Programs large enough for each of the join's shortcuts, checked against clingo. Each comes with
a control: a like program that cannot take the shortcut, and so must not leave its sign."""

import json
import random
from dataclasses import dataclass, replace
from decimal import Decimal

import clingo
import pytest


@dataclass
class Shortcut:
    sign: str  # In what trace_shortcuts.c prints.
    rules: str
    control: str
    more: str = ""  # Further uses, whose results alone are checked.
    for_clingo: str = ""  # The rules without functions.


SHORTCUTS = {
    "sets of keys": Shortcut(
        "took sets of keys",
        "p(X) :- odd(X), not rare(X), node(X).",
        control="p(X) :- odd(X), not edge(X,X), node(X).",
        more="""p(X) :- rare(X), not odd(X).
        q(X,W) :- p(X), weight(X,W), not odd(X), W > 3. r(X) :- weight(X,2), not p(X).""",
    ),
    "intersection": Shortcut(
        "intersect with the groups of edge/2",
        "p(X,Y,Z) :- edge(X,Y), edge(Y,Z), edge(Z,X).",
        control="p(X,Y,Z) :- edge(X,Y), edge(Y,Z), edge(Z,_).",
        more="q(X,Y,Z,W) :- edge(X,Y), edge(Y,Z), edge(X,Z), edge(Z,W), edge(Y,W), not odd(W).",
    ),
    "early projection": Shortcut(
        "drop repeated rows",
        "p(A,B) :- weight(X,A), edge(X,Y), edge(Y,Z), edge(Z,U), weight(U,B), A < B.",
        control="p(X,Y,Z,A) :- weight(X,A), edge(X,Y), edge(Y,Z), weight(Z,A).",
    ),
    "indexed rounds": Shortcut(
        "join recent t/2 by argument",
        "t(X,Y) :- near(X,Y). t(X,Z) :- near(X,Y), t(Y,Z). t(X,W) :- seldom(X,Y), t(Y,Z), t(Z,W).",
        control="t(X,Y) :- near(X,Y), odd(X). t(X,W) :- seldom(X,Y), t(Y,Z), t(Z,W).",
        more="p(X,N) :- rare(X), N = #count { Y : t(X,Y) }.",
    ),
    "slices": Shortcut(
        "scan a slice of f/2",
        """f(X,0) = W :- weight(X,W). f(X,T+1) = f(X,T) + T :- odd(X), T = 0..5, T != 2.
        f(X,T+1) = f(X,T) :- T = 0..5, not f(X,T+1) != f(X,T). p(X,f(X,6)) :- node(X).""",
        control="f(X,T) = W :- weight(X,W), T = 0..6. p(X,T) :- f(X,T) > T.",
        for_clingo="""f(X,0,W) :- weight(X,W). set(X,T) :- odd(X), T = 0..5, T != 2.
        f(X,T+1,V+T) :- f(X,T,V), set(X,T). f(X,T+1,V) :- f(X,T,V), T = 0..5, not set(X,T).
        p(X,V) :- f(X,6,V).""",
    ),
    "direct defaults": Shortcut(
        "took a direct default",
        "f(X) = 1 :- rare(X). f(X) = 7 :- node(X), not f(X) != 7. p(X,f(X)).",
        control="f(X) = 1 :- rare(X). f(X) = W :- weight(X,W), not f(X) != W. p(X,f(X)).",
        for_clingo="p(X,1) :- rare(X). p(X,7) :- node(X), not rare(X).",
    ),
}
SHOW = "".join(f"#show {name}/{arity}." for name in "pqr" for arity in range(1, 5))


def facts(rng, spell, count=3000):
    nodes = [spell(number) for number in range(count)]

    def hub():
        return nodes[int(count * rng.random() ** 2)]

    def near(number):
        return nodes[number - number % 60 + rng.randrange(60)]

    for number, node in enumerate(nodes):
        yield f"node({node}). weight({node},{rng.randrange(10)}). home({node},{hub()})."
        yield " ".join(f"edge({hub()},{hub()})." for _ in range(4))
        yield " ".join(f"near({node},{near(number)})." for _ in range(2))
        if number % 2:
            yield f"odd({node})."
        if rng.random() < 0.02:
            yield f"rare({node}). seldom({node},{near(number)})."


def clingo_atoms(text):
    control = clingo.Control(["--warn=none"])
    control.add("base", [], text)
    control.ground([("base", [])])
    with control.solve(yield_=True) as models:
        return sorted(str(atom) for atom in next(iter(models)).symbols(shown=True))


def dense(number):
    return f'"n{number}"'


def sparse(number):
    return number * 7919 % 1000003


def write_program(stratal, rules, spell=dense):
    data = "\n".join(facts(random.Random(1), spell))
    stratal.write("program.lp", data + rules + SHOW)
    return data


def expect_as_clingo(stratal, spell, rules, for_clingo):
    expected = clingo_atoms(write_program(stratal, rules, spell) + for_clingo + SHOW)
    assert expected
    for threads in (1, 3):
        assert sorted(stratal("program.lp", "-j", threads).answers[0]) == expected


@pytest.mark.parametrize("spell", [dense, sparse])
@pytest.mark.parametrize("name", SHORTCUTS)
def test_a_shortcut_agrees_with_clingo(stratal, name, spell):
    shortcut = SHORTCUTS[name]
    for_clingo = shortcut.for_clingo or shortcut.rules
    expect_as_clingo(stratal, spell, shortcut.rules + shortcut.more, for_clingo + shortcut.more)


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("name", SHORTCUTS)
def test_a_shortcut_is_taken_but_not_by_its_control(stratal, name, threads):
    traced = replace(stratal, binary=stratal.binary.parent / "tests/trace-shortcuts")
    shortcut = SHORTCUTS[name]

    def has_sign(rules):
        write_program(stratal, rules)
        return shortcut.sign in traced("program.lp", threads).out

    assert has_sign(shortcut.rules)
    assert has_sign(shortcut.rules + shortcut.more)
    assert not has_sign(shortcut.control)


@pytest.mark.parametrize("spell", [dense, sparse])
def test_sums_over_identifiers_agree_with_clingo(stratal, spell):
    rules = """p(K,S) :- K = 0..9, S = #sum { W,X : weight(X,W), home(X,H), weight(H,K) }.
    q(S) :- S = #sum { W,X : weight(X,W), edge(X,Y) }."""
    expect_as_clingo(stratal, spell, rules, rules)


def test_a_sum_over_an_identifier_keeps_no_table_of_tuples(stratal):
    """One more row makes X no identifier of `home`, so that each tuple might come twice."""
    size = 700

    def peak_memory(extra):
        stratal.write(
            "program.lp",
            f"""n(1..{size}). home(X,X\\7) :- n(X). {extra} #show p/1.
            p(S) :- S = #sum {{ X*Y,X,Y : home(X,H), n(Y), H < Y + 9 }}.""",
        )
        result = stratal("program.lp", "-j", 1, "--report", "report.json")
        assert result.answers == [[f"p({sum(range(size + 1)) ** 2})"]]
        return json.loads(stratal.read("report.json"))["statistics"]["peak memory"]

    assert peak_memory("") + 8 * size**2 < peak_memory("home(1,5).")


def test_batches_of_decimals_are_exact(stratal):
    rng = random.Random(2)

    def number():
        return Decimal(rng.randint(-(10 ** rng.randint(1, 6)), 10**6)).scaleb(-rng.randint(0, 4))

    pairs = [(number(), number()) for _ in range(3000)]
    rules = """p(I,A+B,A-B,A*B) :- n(I,A,B), A < B. q(S) :- S = #sum { A,I : n(I,A,B) }."""
    data = "".join(f"n({i},{a:f},{b:f})." for i, (a, b) in enumerate(pairs))
    stratal.write("program.lp", data + rules + SHOW)
    rows = {tuple(map(Decimal, atom[2:-1].split(","))) for atom in stratal("program.lp").answers[0]}
    expected = {(i, a + b, a - b, a * b) for i, (a, b) in enumerate(pairs) if a < b}
    assert rows == expected | {(sum(a for a, _ in pairs),)}


@pytest.mark.parametrize("threads", [1, 3])
def test_a_default_for_every_key_keeps_the_exceptions(stratal, threads):
    stratal.write(
        "program.lp",
        """node(1..40000). f(X) = X :- node(X), X \\ 97 = 0. f(-5000000) = 1.
        f(X) = 7 :- node(X), not f(X) != 7. g(X) = 10000000000 :- node(X).
        p(S,T) :- S = #sum { V,X : f(X) = V }, T = #sum { V,X : g(X) = V }. #show p/2.""",
    )
    total = 1 + sum(x if x % 97 == 0 else 7 for x in range(1, 40001))
    assert stratal("program.lp", "-j", threads).answers == [[f"p({total},{4 * 10**14})"]]
