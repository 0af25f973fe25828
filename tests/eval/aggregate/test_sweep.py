"""Aggregates with an inequality give the same, swept or not, and the same as clingo."""

import os
import random
import re

import pytest
from support.reference_answers import clingo_answers

SCALE = float(os.environ.get("STRATAL_TEST_SCALE", 1))
# The elements are rows r(Q,B,T,W), and the groups rows r(P,A,S,V). Each is swept on some data.
CONDITIONS = [
    "T {} S",
    "S {} T",
    "B = A, T {} S",
    "A = B, Q {} P",
    "(T,Q) {} (S,P)",
    "B = A, (-W,Q) {} (-V,P)",
    "f(T,(B,Q)) {} f(S,(A,P))",
    "g(T,Q) {} f(S,P)",
    "T {} S + 2, T > S - 4",
    "B = A, T {} S, T + 3 >= S",
    "B = A + 1, T {} S, V > 0, W != 2",
    "T {} S, not odd(Q), not odd(P)",
    "T {} S, W < V",
    "T {} S, Q != P",
    "T * W {} 12 / V",
    "B = A, T {} S, W >= V",
    "(T,Q) {} (S,P), -W <= V",
    "T {} S, W != V",
    "T {} S, W != A, B = A",
    "B = A, Q != P",
    "T {} S, S - T < 4",
    "|T - S| {} 3",
    "D = S - T, D {} 2, D > -5",
    "D = S - T, D {} 2, D != 0",
    "T = S - 3..S + V",
    "|B| = |A|, T {} S",
]
# What may follow the first element.
SECOND_ELEMENTS = [
    *[""] * 6,
    "; 7,none",
    "; 2",
    "; W,Q : r(Q,_,S,W), Q < P",
    "; 1,Q : r(Q,_,T,_), T <= S",
    "; W,Q,again : r(Q,A,_,W)",
]
# What may stand for `N = total`.
USES = [
    *["N = {}"] * 4,
    "N = {}, N < 3",
    "M = {}, N = M + 1, 2 >= N",
    "{} <= 1, N = 0",
    "not {} < 2, N = 0",
]
TUPLES = ["W,Q", "W", "T", "T,B", "1,Q", "W + V,Q"]
AGGREGATES = ["#count", "#sum", "#sum+", "#min", "#max"]
MIXED = ["0.5", "-2.25", '"a"', '"b"', '"2026-01-31"', "x", "(1,2)", "#inf", "10**30"]


def random_program(rng, size, odd_values=()):
    def cell(top):
        is_odd = odd_values and rng.random() < 0.2
        return rng.choice(odd_values) if is_odd else rng.randint(-top, top)

    spread, ids = rng.choice([3, size]), rng.choice([size // 2, size, size])
    rows = "".join(f"r({row % ids},{cell(1)},{cell(spread)},{cell(5)})." for row in range(size))
    condition = rng.choice(CONDITIONS).format(rng.choice(["<", "<=", ">", ">="]))
    literals = ["r(Q,B,T,W)", *condition.split(", ")]
    rng.shuffle(literals)
    elements = f"{rng.choice(TUPLES)} : {', '.join(literals)} {rng.choice(SECOND_ELEMENTS)}"
    total = rng.choice(USES).format(f"{rng.choice(AGGREGATES)} {{ {elements} }}")
    return f"{rows}\nodd(1;3;5).\nout(P,A,S,V,N) :- r(P,A,S,V), {total}. #show out/5."


def is_swept(stratal, program):
    return "sweep of" in stratal("--show=plan", stdin=program, status=None).out


def test_a_sweep_agrees_with_clingo(stratal):
    for seed in range(int(150 * SCALE)):
        program = random_program(random.Random(seed), 70)
        [expected] = clingo_answers(program)
        assert sorted(stratal(stdin=program).answers[0]) == expected, program


def test_a_sweep_changes_no_result_and_no_message(stratal):
    swept, count = 0, int(200 * SCALE)
    for seed in range(count):
        rng = random.Random(seed)
        program = random_program(rng, rng.choice([20, 90, 600]), rng.choice([(), MIXED]))
        program += rng.choice(["", " #function unused/0. unused = 1."])
        plain = stratal("--without=sweep", "-j1", stdin=program, status=None)
        assert stratal("-j3", stdin=program, status=None) == plain or plain.status == 3, seed
        stratal(stdin=program, status=plain.status)
        swept += is_swept(stratal, program)
    assert count / 5 < swept < count


@pytest.mark.parametrize("key", ["{}", "{} * 1000003", "-{}", "2**60 - {}", '"k{:06}"'])
def test_running_and_windowed_totals_of_many_rows(stratal, key):
    rng = random.Random(key)
    rows = [(row, rng.randrange(3), rng.randrange(-999, 999)) for row in range(40000)]
    facts = "".join(
        f"r({key.format(row)},{row},{account},{cents})." for row, account, cents in rows
    )
    before = ">=" if "-" in key else "<="
    program = f"""{facts} amount(K) = V :- r(K,_,_,V). account(K) = A :- r(K,_,A,_).
        upto(N) = #sum {{ amount(L),L : account(L) = account(K), L {before} K }} :- r(K,N,_,_).
        top(N) = #max {{ V : r(_,M,_,V), M <= N, M > N - 300 }} :- r(_,N,_,_)."""
    balances, expected = [0, 0, 0], ["N,B,T"]
    amounts = [cents for _, _, cents in rows]
    for row, account, cents in rows:
        balances[account] += cents
        expected.append(f"{row},{balances[account]},{max(amounts[max(0, row - 299) : row + 1])}")
    question = "r(_,N,_,_), upto(N) = B, top(N) = T"
    assert stratal("-j3", "--query", question, stdin=program).out.split() == expected
    assert stratal("--show=plan", stdin=program).out.count("sweep of") == 2


@pytest.mark.parametrize(
    "test",
    [
        "#count { Y : s(Y,_,T), T > S } < 5",
        "#count { T : s(_,_,T), T <= S } <= 3",
        "N = #count { Y : s(Y,G,T), (T,Y) > (S,X) }, N + 1 <= 2",
        "#count { Y : s(Y,_,T), -T >= -S } = 9",
    ],
)
def test_the_top_needs_few_rows_sorted(stratal, test):
    program = f"s(I,I\\3,I*I\\1009+I/7) :- I = 1..3000. top(X) :- s(X,G,S), {test}. #show top/1."
    assert stratal("-j3", stdin=program) == stratal("--without=sweep", stdin=program)
    groups = re.search(r"for the top \d+, (\d+) groups", stratal("--show=plan", stdin=program).out)
    assert int(groups[1]) < 600


def test_a_question_sees_the_counts_below_the_top(stratal):
    program = "s(1..3000). top(X) :- s(X), #count { Y : s(Y), Y > X } < 5."
    assert "2993" in stratal("--why-not", "top(7)", stdin=program).out


def test_a_group_without_a_value_is_in_the_top(stratal):
    program = """p(0..3000). f(X) = X :- p(X), X > 0.
        top(X) :- p(X), #count { Y : f(Y) > f(X) } < 1. #show top/1."""
    assert stratal(stdin=program).answers == [["top(0)", "top(3000)"]]


@pytest.mark.parametrize(
    "rule",
    [
        "o(X) :- s(X,S), T <= S : s(_,T).",
        "o(X) :- s(X,_), f(Y) <= f(X) : s(Y,_).",
        "g(X) = X\\2 :- s(X,_). o(X,N) :- s(X,_), N = #count { Y : g(Y) = g(X) }.",
        "o(X,N) :- s(X,S), N = #count { Y : s(Y,T), T > S ; Y : s(Y,S), Y < X }.",
        "o(X,N) :- f(X) = _, N = #count { Y : f(Y) > f(X) ; Y : f(Y) = f(X), Y < X }.",
        "o(X,N) :- s(X,S), N = #count { Y : s(Y,T), T >= S, Y != X }.",
        "o(X,N) :- s(X,_), N = #sum { T,Y : s(Y,T), Y <= X, X < Y + T ; 5,start }.",
    ],
)
def test_other_spellings_are_swept(stratal, rule):
    program = f"s(I,I*I\\101) :- I = 1..400. f(X) = S :- s(X,S). {rule}"
    assert is_swept(stratal, program)
    assert stratal(stdin=program) == stratal("--without=sweep", stdin=program)


def test_an_element_that_no_group_takes_is_no_error(stratal):
    program = "p(1..9). q(1..9;10**30). n(X,N) :- p(X), N = #sum { Y*Y,Y : q(Y), Y < X }."
    assert "n(4,14)" in stratal(stdin=program).answers[0]
    assert "38 digits" in stratal(stdin=program + "p(10**31).", status=3).err


def test_undecided_elements_are_left_to_search(stratal):
    program = "p(1..9). { p(0) }. n(X,N) :- p(X), X > 0, N = #count { Y : p(Y), Y < X }."
    assert sorted("n(9,9)" in each for each in stratal(0, stdin=program).answers) == [False, True]


def test_the_switch_turns_it_off(stratal):
    program = "p(1..9). n(X,N) :- p(X), N = #count { Y : p(Y), Y < X }."
    assert is_swept(stratal, program)
    assert "sweep" not in stratal("--show=plan", "--without=sweep", stdin=program).out


@pytest.mark.parametrize(
    ("condition", "count"),
    [
        ("|Q - P| != W", 98),
        ("W != |Q - P|", 98),
        ("D = |Q - P|, D != W", 98),
        ("Q > W, W = |Q - P|", 2),
        ("Q > W, W = Q * P", 0),
    ],
)
def test_a_test_of_both_sides_that_is_no_edge_still_counts(stratal, condition, count):
    program = f"""p(1..100). w(P,P\\3) :- p(P).
        n(P,N) :- w(P,W), N = #count {{ Q : p(Q), {condition} }}."""
    result = stratal(stdin=program)
    assert f"n(50,{count})" in result.answers[0]
    assert result == stratal("--without=sweep", stdin=program)


def test_a_join_that_only_its_groups_narrow_down_is_not_listed_whole(stratal):
    program = """club(X,X\\50) :- X = 1..20000. few(1..9,5). #show n/2.
        n(P,N) :- few(P,A),
            N = #count { Y : club(P,G), club(Y,G), Y * P < 200, Y > A }."""
    assert "n(1,3)" in stratal(stdin=program).answers[0]
    assert not is_swept(stratal, program)
