"""Computing only the needed part of a recursion changes no answer, no message and no question."""

import os
import random

import pytest
from support.reference_answers import clingo_answers

SCALE = float(os.environ.get("STRATAL_TEST_SCALE", 1))
# Over the edges e/2 and f/2, each defines p/2.
EXITS = [
    "p(X,Y) :- e(X,Y).",
    "p(X,Y) :- f(Y,X), X != Y.",
    "p(X,X) :- node(X).",
    "p(X,Y) :- e(X,Y). p(1,7). p(9,2).",
    "p(3,Y) :- f(_,Y). p(X,Y) :- e(X,Y), not odd(Y).",
]
STEPS = [
    "p(X,Z) :- p(X,Y), e(Y,Z).",
    "p(X,Z) :- e(X,Y), p(Y,Z).",
    "p(X,Z) :- p(Y,Z), p(X,Y).",
    "p(X,Y) :- e(X,A), p(A,B), f(Y,B).",
    "p(X,Z) :- f(X,Y), p(Y,Z), not odd(X).",
    "p(X,Z) :- e(X,Y), p(Y,Z), odd(Z).",
    "p(X,Z) :- p(X,Y), f(Y,W), Z = W, X < Z.",
    "p(X,Y) :- p(Y,X).",
    "p(X,X) :- p(X,Y), p(Y,2).",
    "p(X,Z) :- q(X,Y), e(Y,Z). q(X,Z) :- p(X,Y), f(Y,Z).",
    "p(X,Z) :- low(X,Y), p(Y,Z), not low(Y,1).",
    "p(X,Z) :- d(X,Z,2). d(X,Y,0) :- p(X,Y). d(X,Z,N+1) :- d(X,Y,N), f(Y,Z), N < 2.",
    "p(X,Z) :- w(t(X),Z). w(t(X),Z) :- p(Y,Z), e(X,Y).",
]
LOWER = "low(X,Y) :- f(X,Y). low(X,Z) :- low(X,Y), f(Y,Z)."
READERS = [
    "out(Y) :- p(1,Y).",
    "out(X) :- p(X,2).",
    "out(yes) :- p(1,2).",
    "out((X,Y)) :- few(X), p(X,Y).",
    "out((X,Y)) :- few(X), e(X,W), p(Y,W), odd(Y).",
    "out(X) :- node(X), not p(3,X).",
    "out((X,Y)) :- few(X), few(Y), not p(X,Y).",
    "out(Y) :- p(1,A), p(Y,A).",
    "out(Y) :- few(X), p(X+1,Y), not low(Y,X).",
    "out((X,N)) :- few(X), N = #count { Y : p(X,Y) }.",
    "kin(X,Y) :- p(X,A), p(Y,A). out(Y) :- kin(4,Y).",
    "out(X) :- p(X,X).",
    "out(1). out(Y) :- out(X), few(Y), p(Y,X).",
    "{ on(X) } :- few(X). out(Y) :- on(X), p(X,Y), X < 9.",
    ":- few(X), p(X,0), p(0,X).",
]


def random_program(rng, size=40):
    def edges(name, count):
        return "".join(
            f"{name}({rng.randrange(size)},{rng.randrange(size)})." for _ in range(count)
        )

    rules = [rng.choice(EXITS), *rng.sample(STEPS, rng.choice([1, 1, 2])), LOWER]
    rules += rng.sample(READERS, rng.choice([1, 2]))
    facts = f"{edges('e', size + 9)} {edges('f', size)} few({rng.randrange(size)};5)."
    return "\n".join([facts, f"node(0..{size}). odd(2*X+1) :- node(X). #show out/1.", *rules])


def demands(stratal, program, *arguments):
    plan = stratal("--show=plan", *arguments, stdin=program, status=None).out
    return [line.split(": demand for ")[1] for line in plan.splitlines() if ": demand for " in line]


def test_demand_agrees_with_clingo_and_with_the_whole(stratal):
    ways, count = [], int(250 * SCALE)
    for seed in range(count):
        program = random_program(random.Random(seed))
        expected = clingo_answers(program)
        result = stratal(0, stdin=program, status=0 if expected else 1)
        assert sorted(map(sorted, result.answers)) == expected, program
        assert result == stratal(0, "--without=demand", stdin=program, status=None), program
        ways += {line.rsplit(" by ", 1)[1] for line in demands(stratal, program)}
    assert ways.count("magic sets") > count / 3
    assert ways.count("factoring") > count / 30


def test_questions_see_what_the_whole_would_give(stratal):
    questions = ["p(6,Y)", "p(X,6)", "few(X), p(Y,X)", "why p(1,_)", "why-not p(2,2)", "p(X,Y)"]
    questions += ["why out(_)", "N = #count { Y : p(8,Y) }", "node(X), not p(X,1)", "low(1,Y)"]
    for seed in range(int(60 * SCALE)):
        rng = random.Random(seed)
        stratal.write(
            "p.lp", random_program(rng).replace("#show out/1.", "" if seed % 2 else "#show.")
        )
        asked = "\n".join(rng.sample(questions, 4))
        whole = stratal("p.lp", "--shell", "--without=demand", stdin=asked, status=None)
        assert stratal("p.lp", "--shell", stdin=asked, status=None) == whole, seed


CLOSURES = [
    "up(X,Z) :- up(X,Y), e(Y,Z).",
    "up(X,Z) :- e(X,Y), up(Y,Z).",
    "up(X,Z) :- up(X,Y), up(Y,Z).",
]


@pytest.mark.parametrize("rule", CLOSURES)
@pytest.mark.parametrize("key", ["{}", "{} * 1000003", "-{}", "2**60 - {}", '@concat("k",{})'])
def test_a_question_needs_no_room_for_the_whole_closure(stratal, rule, key):
    """The whole has 200,000,000 rows."""
    program = f"""k(I) = {key.format("I")} :- I = 0..20000. e(k(I),k(I+1)) :- I = 0..19999.
        up(X,Y) :- e(X,Y). {rule}"""
    question = "A = #count { Y : up(k(17000),Y) }, B = #count { X : up(X,k(2500)) }"
    result = stratal("-j3", "--memory-limit=40M", "--query", question, stdin=program)
    assert result.out.split() == ["A,B", "3000,2500"]


def test_many_seeds_on_several_threads(stratal):
    program = """e(I,I/2) :- I = 2..60000. vip(I*17) :- I = 1..3000. up(X,Y,1) :- e(X,Y).
        up(X,Z,N+1) :- e(X,Y), up(Y,Z,N).
        n(S) :- S = #sum { N,X : vip(X), up(X,1,N) }. #show n/1."""
    depths = sum((17 * seed).bit_length() - 1 for seed in range(1, 3001))
    assert stratal("-j3", stdin=program).answers == [[f"n({depths})"]]
    assert demands(stratal, program)


FAMILY = "e(0,1). e(3,4). e(3,5). e(4,6). up(X,Y) :- e(X,Y). up(X,Z) :- up(X,Y), e(Y,Z).\n"
ASKED = "out(A) :- up(0,A). #show out/1.\n"


@pytest.mark.parametrize(
    ("rules", "status", "words"),
    [
        ("root(X) = Y :- up(X,Y), not e(Y,_). out(root(0)).", 1, "root(3)"),
        (":- up(X,6), X < 4.", 1, "constraint"),
        ("-up(3,6).", 1, "up(3,6)"),
        ("up(X,Z) :- up(X,4), Z = 10**38 * X.", 3, "38 digits"),
        ("up(X,Z) :- up(X,4), Z = 1 / (X - 3).", 0, "zero"),
        ("f = 1. e(7,a). up(X,Z) :- up(X,Y), X = 7, Z = Y + f.", 0, "a + 1"),
        ("n(3,1). n(X,N+N) :- n(X,N). out(N) :- n(0,N).", 3, "38 digits"),
        ("n(3,9*10**37). n(X,N+M) :- n(X,N), w(M). w(9*10**37). out(N) :- n(0,N).", 3, "38 digits"),
    ],
)
def test_nothing_that_the_whole_raises_is_hidden(stratal, rules, status, words):
    assert words in stratal(stdin=FAMILY + ASKED + rules, status=status).err


@pytest.mark.parametrize(
    "rules",
    [
        "n(X,N+1) :- n(X,N).",
        "n(X,N) :- n(X,N+1).",
        "n(X,s(N)) :- n(X,N).",
        "n(X,N+1) :- n(X,N), N < z.",
        "n(X,N-1) :- n(X,N), N < 5.",
        "n(Y,N+1) :- n(X,N), e(X,Y). e(6,3).",
        "n(Y,N+1) :- n(X,N), e(X,Y). e(6,6). e(2,1).",
        "n(Y,N+1) :- n(X,N), e(X,Y). n(X,N) :- n(Y,N), e(X,Y).",
    ],
)
def test_a_recursion_without_end_still_meets_its_limit(stratal, rules):
    program = (
        FAMILY + ASKED + rules + "n(3,N) :- big(N). big(-K**4) :- K = 1..999. out(N) :- n(0,N)."
    )
    assert "still deriving" in stratal("--memory-limit=4M", stdin=program, status=4).err


@pytest.mark.parametrize(("edge", "test"), [("e(2,1).", ""), ("e(6,3).", ", N < 9")])
def test_a_count_of_steps_that_ends_is_computed_in_part(stratal, edge, test):
    program = f"{FAMILY} n(X,Y,1) :- e(X,Y). n(X,Z,N+1) :- n(X,Y,N), e(Y,Z){test}. {edge}"
    assert demands(stratal, program + "out(N) :- n(0,_,N). #show out/1.")


def test_explanations_give_the_users_rules(stratal):
    stratal.write("p.lp", FAMILY + ASKED)
    for question in [("--why", "out(1)"), ("--why", "up(3,6)"), ("--why-not", "up(0,6)")]:
        assert stratal("p.lp", *question) == stratal("p.lp", "--without=demand", *question)
        assert "p.lp:1]" in stratal("p.lp", *question).out


def test_the_switch_turns_it_off(stratal):
    assert demands(stratal, FAMILY + ASKED) == ["up/2 by argument 1: 1 seeds, by magic sets"]
    assert demands(stratal, FAMILY + ASKED, "--without=demand") == []


@pytest.mark.parametrize(
    "rule",
    [
        "p(X,Z) :- p(Y,Z), e(X,Y), Y + 1 < 9.",
        "p(X,Z) :- p(Y,Z), e(X,Y), (Y + 1,0) < (9,X).",
    ],
)
def test_a_value_that_is_only_asked_for_is_not_computed_with(stratal, rule):
    program = f"""e(1,2). e(2,3). e(1,{"9" * 38}). b(3,4). b(10..50,1). p(X,Y) :- b(X,Y). {rule}
        out(Z) :- p(1,Z). #show out/1."""
    assert demands(stratal, program)
    assert stratal(stdin=program).answers == [["out(4)"]]


def test_a_clash_with_a_strong_negation_names_both_rules(stratal):
    program = "e(X,X+1) :- X = 1..50. p(X,Y) :- e(X,Y). p(X,Z) :- e(X,Y), p(Y,Z). -p(1,9)."
    assert "p(1,9) follows from the rule" in stratal(stdin=program + "#show.", status=1).err


@pytest.mark.parametrize(
    "rest", ["X = 1..100000000000, X * X = 9", "n(X), n(Y), X * Y = 9, Y > 2, Y < X + 1"]
)
def test_seeds_are_not_sought_in_a_join_that_the_relation_narrows_down(stratal, rest):
    program = f"""e(1,2). e(2,3). n(0..300000). p(X,Y) :- e(X,Y). p(X,Z) :- p(X,Y), e(Y,Z).
        out(X) :- p(1,X), {rest}. #show out/1."""
    assert stratal("--time-limit=20", stdin=program).answers == [["out(3)"]]
