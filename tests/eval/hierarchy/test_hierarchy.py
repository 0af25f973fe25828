"""Recursion in the order of the data gives the same as alternating bounds, and as clingo."""

import os
import random
import re

import clingo
import pytest

SCALE = float(os.environ.get("STRATAL_TEST_SCALE", 1))
# Over nodes n(X), edges e(X,Y,W) and marks m(X). Every value is bounded, so that clingo ends too.
RELATIONAL = [
    "p(X) :- e(X,Y,_), not p(Y).",
    "p(X) :- e(X,Y,W), W > 0, not q(Y).",
    "p(X) :- e(Y,X,_), p(Y).",
    "p(X) :- m(X).",
    "p(X) :- q(X), not m(X).",
    "p(Y) :- v(X,V), V > 1, e(Y,X,_).",
    "p(X) :- n(X), q(Y) : e(X,Y,_).",
    "p(X) :- n(X), not not p(Y), e(X,Y,2).",
    "q(X) :- n(X), not p(X).",
    "q(X) :- n(X), #count { Y : e(X,Y,_), p(Y) } < 2.",
    "q(X) :- p(X), #sum { W,Y : e(X,Y,W), q(Y) } >= 0.",
    "q(X) :- n(X), not #max { V : e(X,Y,_), v(Y,V) } > 1.",
    "q(X) :- a(X,Y), not p(Y).",
    "q(X) :- n(X), not a(X,_).",
    "q(X) :- p(X), #count { Y : e(X,Y,_) } = 1.",
    "{ q(X) } :- e(X,Y,1), not q(Y).",
    "p(X) ; q(X) :- e(X,Y,2), not p(Y).",
    "a(X,Y) :- e(X,Y,_), not q(Y).",
    "a(X,Z) :- a(Y,Z), e(X,Y,_), not p(Y).",
    "a(X,Y) :- e(X,Y,_), v(Y,1).",
    "v(X,V) :- n(X), V = #count { Y : e(X,Y,_), not v(Y,0) }.",
    "v(X,V+1) :- n(X), V = #max { 0; U : e(X,Y,_), v(Y,U) }, V < 3.",
    "v(X,V) :- e(X,Y,_), v(Y,V), not p(X).",
    "v(X,1) :- q(X).",
    "p(0). v(1,2).",
    "p(X+1) :- p(X), X < 3, not q(X).",
]
FUNCTIONAL = [
    "f(X) = W :- m(X), W = X \\ 3.",
    "f(X) = V :- e(X,Y,_), f(Y) = V, not f(X) != V.",
    "f(X) = @min(2, #sum { W*g(Y),Y : e(X,Y,W), W > 0, g(Y) = _ }) :- n(X), not m(X).",
    "#default g(X) = 1 :- n(X).",
    "#default g(X) = f(Y) :- e(X,Y,1). [1]",
    "#default g(X) = g(up(X)). [2]",
    "#default h(X) = h(Y) :- e(X,Y,W). [W]\n#default h(X) = X :- m(X). [1]",
    "g(X) = 2 / f(X) :- e(X,_,2).",
    "p(X) :- n(X), not f(up(X)) = _.",
    "p(X) :- e(X,Y,_), not g(Y) > 0.",
    "f(X) = 2 :- p(X), not m(X).",
    "k(A,X) = V :- k(A,Y) = V, e(X,Y,_), not k(A,X) != V.\nk(1..2,X) = X :- m(X).",
    "f(X) = 0 :+ e(X,Y,1), f(Y) = 1.\n:- e(X,_,1), m(X), not f(X) = _.",
]


def random_data(rng):
    size = rng.randint(3, 7)
    back = rng.choice([0, 0, 0.15, 0.4])
    text = f"n(0..{size - 1}). #function f/1. #function g/1. #function up/1.\n"
    for node in range(size):
        lower = rng.sample(range(node), min(node, rng.randint(0, 2)))
        upper = [rng.randint(node, min(node + 1, size - 1))] if rng.random() < back else []
        for other in lower + upper:
            fact = f"e({node},{other},{rng.randint(-1, 2)})"
            text += f"{{ {fact} }}. " if rng.random() < 0.05 else f"{fact}. "
        text += f"m({node}). " * (rng.random() < 0.3)
    return text


def random_program(rng, rules):
    return random_data(rng) + "\n" + "\n".join(rng.sample(rules, rng.randint(2, 6)))


def orders(stratal, program, *options):
    """The keys, levels and keys on cycles of each hierarchy that the run takes."""
    plan = stratal("--show=plan", *options, stdin=program, status=None).out
    found = re.findall(r"hierarchy of .*, (\d+) keys in (\d+) levels, (\d+) on cycles", plan)
    return [tuple(map(int, each)) for each in found]


def answer_sets(result):
    return sorted(map(sorted, result.answers))


def test_a_hierarchy_agrees_with_clingo(stratal):
    taken, count = [], int(150 * SCALE)
    for seed in range(count):
        program = re.sub(r"#function \w+/1.", "", random_program(random.Random(seed), RELATIONAL))
        control = clingo.Control(["0", "--warn=none"])
        control.add(program)
        control.ground()
        with control.solve(yield_=True) as models:
            expected = {tuple(sorted(map(str, each.symbols(shown=True)))) for each in models}
        found = answer_sets(stratal(0, stdin=program, status=None))
        assert found == sorted(map(list, expected)), program
        taken += orders(stratal, program)
    assert sum(cyclic == 0 for _, _, cyclic in taken) > count / 10
    assert sum(0 < cyclic < keys for keys, _, cyclic in taken) > count / 10


def test_a_hierarchy_changes_no_answer_set(stratal):
    taken, count = 0, int(150 * SCALE)
    for seed in range(count):
        rng = random.Random(seed)
        program = random_program(rng, 2 * FUNCTIONAL + RELATIONAL[:12])
        program += "\nup(X) = X / 2 :- n(X), X > 0."
        plain = stratal(0, "--without=hierarchy", stdin=program, status=None)
        ordered = stratal(0, "-j3", stdin=program, status=plain.status)
        assert answer_sets(ordered) == answer_sets(plain), program
        taken += bool(orders(stratal, program))
    assert taken > count / 3
