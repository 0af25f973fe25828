"""Programs large enough for each of the join's shortcuts, checked against clingo."""

import random
from decimal import Decimal

import clingo
import pytest

# What the plan must mention, the rules, and the same for clingo where they use functions.
PROGRAMS = {
    "sets of keys": (
        "exclude by",
        """p(X) :- odd(X), not rare(X), node(X). p(X) :- rare(X), not odd(X).
        q(X,W) :- p(X), weight(X,W), not odd(X), W > 3. r(X) :- weight(X,2), not p(X).""",
        None,
    ),
    "cycle": (
        "intersect",
        """p(X,Y,Z) :- edge(X,Y), edge(Y,Z), edge(Z,X).
        q(X,Y,Z,W) :- edge(X,Y), edge(Y,Z), edge(X,Z), edge(Z,W), edge(Y,W), not odd(W).""",
        None,
    ),
    "projection": (
        "drop repeated",
        "p(A,B) :- weight(X,A), edge(X,Y), edge(Y,Z), edge(Z,U), weight(U,B), A < B.",
        None,
    ),
    "large rounds": (
        "join recent",
        """t(X,Y) :- near(X,Y). t(X,Z) :- near(X,Y), t(Y,Z).
        t(X,W) :- seldom(X,Y), t(Y,Z), t(Z,W). p(X,N) :- rare(X), N = #count { Y : t(X,Y) }.""",
        None,
    ),
    "steps": (
        "slice",
        """f(X,0) = W :- weight(X,W). f(X,T+1) = f(X,T) + T :- odd(X), T = 0..5, T != 2.
        f(X,T+1) = f(X,T) :- T = 0..5, not f(X,T+1) != f(X,T). p(X,f(X,6)) :- node(X).""",
        """f(X,0,W) :- weight(X,W). set(X,T) :- odd(X), T = 0..5, T != 2.
        f(X,T+1,V+T) :- f(X,T,V), set(X,T). f(X,T+1,V) :- f(X,T,V), T = 0..5, not set(X,T).
        p(X,V) :- f(X,6,V).""",
    ),
    "identifiers": (
        "join",
        """p(K,S) :- K = 0..9, S = #sum { W,X : weight(X,W), home(X,H), weight(H,K) }.
        q(S) :- S = #sum { W,X : weight(X,W), edge(X,Y) }.""",
        None,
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


@pytest.mark.parametrize("spell", [lambda n: f'"n{n}"', lambda n: n * 7919 % 1000003])
@pytest.mark.parametrize("name", PROGRAMS)
def test_shortcut_agrees_with_clingo(stratal, name, spell):
    step, rules, plain_rules = PROGRAMS[name]
    data = "\n".join(facts(random.Random(1), spell))
    stratal.write("program.lp", data + rules + SHOW)
    expected = clingo_atoms(data + (plain_rules or rules) + SHOW)
    assert expected
    for threads in (1, 3):
        assert sorted(stratal("program.lp", "-j", threads).answers[0]) == expected
    if isinstance(spell(0), str):
        assert step in stratal("program.lp", "--show=plan").out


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
