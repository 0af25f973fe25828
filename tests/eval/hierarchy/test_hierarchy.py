"""Recursion in the order of the data gives the same as alternating bounds, and as clingo."""

import os
import random
import re

import pytest
from support.reference_answers import clingo_answers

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
        expected = set(map(tuple, clingo_answers(program)))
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


KEYS = ["{}", "{} * 1000003", "-{}", "2**60 - {}", '"k{:06}"', None]


@pytest.mark.parametrize("key", KEYS)
def test_roll_ups_over_many_rows(stratal, key):
    """A wide graph of parts, below which hangs a long chain."""
    rng, wide, size = random.Random(key), 12000, 13000

    def name(part):
        return (key or KEYS[part % 5]).format(part + 1)

    uses = {
        part: {rng.randrange(part // 4 + 1): rng.randint(0, 2) for _ in range(3)}
        for part in range(1, wide)
    } | {part: {part - 1: 1} for part in range(wide, size)}
    expected, need, depth, wins = ["I,N,D,C,W"], {}, {}, {}
    for part in range(size):
        parents = uses.get(part, {})
        need[part] = 1 + sum(quantity * need[each] for each, quantity in parents.items())
        depth[part] = 1 + max((depth[each] for each in parents), default=0)
        wins[part] = int(not all(wins[each] for each in parents))
        expected.append(f"{part},{need[part]},{depth[part]},7,{wins[part]}")
    facts = "".join(f"id({name(part)},{part})." for part in range(size)) + "".join(
        f"u({each},{part},{quantity})." for part in uses for each, quantity in uses[part].items()
    )
    program = f"""{facts} uses(P,C,Q) :- u(I,J,Q), id(P,I), id(C,J).
        need(C) = #sum {{ 1,self ; Q*need(P),P : uses(P,C,Q) }} :- id(C,_).
        depth(C,D+1) :- id(C,_), D = #max {{ 0 ; E : uses(P,C,_), depth(P,E) }}.
        #default colour(C) = colour(P) :- uses(P,C,_). colour(C) = 7 :- id(C,0).
        win(C) :- uses(P,C,_), not win(P)."""
    question = "id(_C,I), need(_C) = N, depth(_C,D), colour(_C) = C, W = #count { 1 : win(_C) }"
    program += f"\nout(I,N,D,C,W) :- {question.replace('_C', 'K')}."
    options = ["-j3", "--without=monotone"]
    result = stratal(*options, "--stats", "--query", "out(I,N,D,C,W)", stdin=program)
    assert result.out.split() == expected
    assert result.statistics["ground rules"] == "0"


BILL = """uses(I,I+1,2) :- I = 1..29. uses(I,I+2,3) :- I = 1..28.
need(1) = 1.
need(C) = #sum { Q*need(P),P : uses(P,C,Q) } :- C = 2..30."""
SIZES = """child(I/2,I) :- I = 2..65535.
size(P) = #sum { 1,self ; size(C),C : child(P,C) } :- P = 1..65535."""
INERTIA = """
pay(A,T) = A+T :- account(A), next(T,_), (A+T)\\7 = 0.
balance(A,U) = balance(A,T) + pay(A,T) :- next(T,U).
balance(A,U) = V :- balance(A,T) = V, next(T,U), not balance(A,U) != V."""
LEDGER = "account(1..200). next(T,T+1) :- T = 0..399. balance(A,0) = 0 :- account(A)." + INERTIA
# The two firms have opposite orders, so only keys with the firm in them show no cycle.
FIRMS = """boss(a,I,I+1; b,I+1,I) :- I = 1..49. staff(a,1..50; b,1..50).
team(F,P) = #sum { 1,self ; team(F,Q),Q : boss(F,P,Q) } :- staff(F,P)."""
# `enter` and `leave` of one node wait for each other's keys, but not for themselves.
TOUR = """first(I,2*I) :- I = 1..31. after(2*I,2*I+1) :- I = 1..31. last(I,2*I+1) :- I = 1..31.
enter(1) = 1. enter(C) = enter(P) + 1 :- first(P,C). enter(Y) = leave(X) + 1 :- after(X,Y).
#default leave(X) = enter(X).
#default leave(P) = #sum { leave(C),C : last(P,C) } :- last(P,_). [1]"""
MONTHS = """child(I,I+1) :- I = 1..29. node(1..30). total(X,0) = 0 :- node(X).
total(X,T) = total(X,T-1) + (#sum { 1,self ; total(C,T),C : child(X,C) }) :- node(X), T = 1..2."""
HELPERS = """uses(I,I+1,2) :- I = 1..39. need(1) = 1.
active(P,C,Q) :- uses(P,C,Q), need(P) > 0. wanted(C) :- active(_,C,_).
share(P,C) = Q * need(P) :- active(P,C,Q).
need(C) = #sum { share(P,C),P } :- wanted(C)."""
# Either argument of `v` could be its key, but only the time has an order.
STATES = "next(T,T+1) :- T = 0..39. v(1..4,0) = 1.\n"
POOL = """pot(T) = #sum { v(A,T),A } :- next(T,_).
v(A,U) = v(A,T) + pot(T) / 4 :- next(T,U)."""
FEES = "v(A,U) = v(A,T) + #sum { 3,pay ; -2,fee : v(A,T) > 9 } :- next(T,U)."
RELAY = """pot(T) = #sum { v(A,T),A } :- next(T,_). w(A,U) = v(A,T) + pot(T) / 4 :- next(T,U).
v(A,T) = w(A,T)."""


@pytest.mark.parametrize(
    ("program", "term", "value"),
    [
        (BILL, "need(30)", 51472783023662),
        (SIZES, "size(2)", 32767),
        (LEDGER, "balance(1,400)", 11571),
        (FIRMS, "team(a,1) + team(b,10)", 60),
        (TOUR, "leave(1)", 63),
        (MONTHS, "total(1,2)", 495),
        (HELPERS, "need(40)", 2**39),
        (STATES + POOL, "v(1,40)", 2**40),
        (STATES + FEES, "v(1,40)", 47),
        (STATES + RELAY, "v(1,40)", 2**40),
    ],
    ids=["bill", "sizes", "ledger", "firms", "tour", "months", "helpers", "pool", "fees", "relay"],
)
def test_data_without_a_cycle_need_no_search(stratal, program, term, value):
    result = stratal("--stats", "--time-limit=60", "--query", f"{term} = N", stdin=program)
    assert result.out.split() == ["N", str(value)]
    assert result.statistics["ground rules"] == "0"
    assert [cyclic for _, _, cyclic in orders(stratal, program, "--without=monotone")] == [0]


def test_a_column_that_is_only_passed_on_is_no_part_of_the_key(stratal):
    program = LEDGER.replace("next(T,U)", "next(T,U), account(A)")
    assert orders(stratal, program) == [(401, 401, 0)]


def test_only_the_cycles_are_searched(stratal):
    game = "win(X) :- move(X,Y), not win(Y). #show win/1."
    program = "move(a,b). move(b,a). move(c,d). move(e,c)." + game
    assert answer_sets(stratal(0, stdin=program)) == [["win(a)", "win(c)"], ["win(b)", "win(c)"]]
    # The cycle at 500 is settled by what lies before it, so all that lies after it is too.
    program = "move(X+1,X) :- X = 1..30000. move(500,501)." + game
    assert orders(stratal, program) == [(30000, 29999, 2)]
    assert stratal("-q", "--stats", stdin=program).statistics["ground atoms"] == "0"


def test_a_cycle_reads_what_an_earlier_one_left_undecided(stratal):
    program = "move(1,2; 2,1; 3,4; 4,3; 3,1). win(X) :- move(X,Y), not win(Y). #show win/1."
    expected = [["win(1)", "win(3)"], ["win(1)", "win(4)"], ["win(2)", "win(3)"]]
    assert answer_sets(stratal(0, stdin=program)) == expected


@pytest.mark.parametrize(
    ("elements", "total"),
    [
        ("5,self ; 5,C : part(P,C), f(C) > 0", 10),
        ("5,P ; 5,C : also(P,C) ; 0*f(C),C : part(P,C)", 10),
        ("Q*(f(C)-1),C : part(P,C), Q = 1..2", 0),
        ("Q*f(C),C : part(P,C), Q = 1..2", 6),
    ],
)
def test_a_tuple_that_comes_twice_counts_once(stratal, elements, total):
    program = f"""part(top,self; top,other). also(top,top; top,other). f(self;other) = 1.
        f(P) = #sum {{ {elements} }} :- P = top."""
    assert f"f(top)={total}" in stratal("--without=monotone", stdin=program).answers[0]


def test_faults_are_those_of_the_whole_rule(stratal):
    program = BILL + "need(C) = 0 :- odd(C,D), 6/D > 1, need(30) > 0. odd(31,{})."
    assert (
        "division by zero"
        in stratal("-q", "--time-limit=60", stdin=program.replace("{})", "0)")).err
    )
    program = BILL + "need(C) = 0 :- odd(C,D), D*D > 1, need(30) {} 0. odd(31,10**30)."
    assert "38 digits" in stratal(stdin=program.replace("{} 0", "> 0"), status=3).err
    assert stratal("-q", "--time-limit=60", stdin=program.replace("{} 0", "< 0")).err == ""


def test_a_clash_names_the_rules(stratal):
    error = stratal(stdin=BILL + "\nneed(3) = 1 :- need(2) = 2.", status=1).err
    assert "need(3)" in error and "<stdin>:3" in error and "<stdin>:4" in error


def test_explanations_give_the_rules_as_written(stratal):
    why = stratal("--why", "need(3) = 7", stdin=BILL).out
    assert "need(3)=7  [rule <stdin>:3]" in why and "need(2)=2  [rule <stdin>:3]" in why
    game = "move(1,2). move(2,3).\nwin(X) :- move(X,Y), not win(Y)."
    for question in (["--why", "win(2)"], ["--why-not", "win(1)"]):
        explained = stratal(*question, stdin=game).out
        assert explained == stratal(*question, "--without=hierarchy", stdin=game).out
        assert "<stdin>:2" in explained


def test_a_sum_round_a_cycle_is_not_advised_a_bound(stratal):
    program = BILL + "uses(21,20,1). uses(20,20,-1)."
    error = stratal("--memory-limit=8M", stdin=program, status=4).err
    assert re.search(r"need\(2[01]\) depends on itself through an aggregate", error)
    assert "bound" not in error
    error = stratal("--memory-limit=8M", "--without=hierarchy", stdin=program, status=4).err
    assert "no order of its keys was found" in error and "bound" not in error


def test_the_switch_turns_it_off(stratal):
    game = "move(1,2). win(X) :- move(X,Y), not win(Y)."
    for show in ("--show=strata", "--show=plan"):
        assert "hierarchy" in stratal(show, stdin=game).out
        assert "hierarchy" not in stratal(show, "--without=hierarchy", stdin=game).out
