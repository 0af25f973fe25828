"""Joins by inequalities give the same, with a sorted index or without, and the same as clingo."""

import os
import random

import pytest
from support.reference_answers import clingo_answers

SCALE = float(os.environ.get("STRATAL_TEST_SCALE", 1))
# One side is r(P,A,S,V) and the other r(Q,B,T,W).
TIES = [
    "T {} S",
    "(T,Q) {} (S,P)",
    "f(T,W) {} g(S,V)",
    "S < T + W, T {} S + V",
    "P < Q, S {} T + W, T < S + V",
    "T - S {} 2, S - T <= V",
    "|S - T| {} 2",
    "|T - S| <= W, V {} W",
    "3 {} T + S, T + S > W",
    "D = T - S, D {} 3, D > -3",
    "E = S + V, S <= T, T {} E",
    "T = S..S + 3",
    "D = T - S, D = 0..2",
    "T * W {} 12 / V",
]
KEYS = ["", "", "A = B", "B = A + 1", "|A| = |B|", "(A,V) = (B,W)"]
REST = [
    "",
    "",
    "P != Q",
    "not odd(Q)",
    "odd(V)",
    "not odd(V + W)",
    "near(V,W)",
    "#count{Z : odd(Z), Z < W} > 0",
]
HEADS = ["P,Q", "P", "Q", "A,B", "P,Q,6 / W", "S + T", "1"]
MIXED = ["0.5", "-2.25", '"a"', '"b"', '"2026-01-31"', "x", "(1,2)", "#inf", "9 * 10**37"]
OTHERS = "odd(1;3;5). near(X,X+(0;1)) :- X = -5..5."


def random_rows(rng, size, odd_values=()):
    def cell(top):
        is_odd = odd_values and rng.random() < 0.05
        return rng.choice(odd_values) if is_odd else rng.randint(-top, top)

    spread = rng.choice([3, size, 9 * size])
    return "".join(f"r({row},{cell(1)},{cell(spread)},{cell(5)})." for row in range(size))


def random_body(rng, atoms=("r(P,A,S,V)", "r(Q,B,T,W)")):
    tie = rng.choice(TIES).format(rng.choice(["<", "<=", ">", ">="]))
    literals = [*atoms, *filter(None, [tie, rng.choice(KEYS), rng.choice(REST)])]
    rng.shuffle(literals)
    return ", ".join(literals)


def is_indexed(stratal, program):
    return "range join" in stratal("--show=plan", stdin=program, status=None).out


def test_a_range_join_agrees_with_clingo(stratal):
    indexed, count = 0, int(60 * SCALE)
    for seed in range(count):
        rng = random.Random(seed)
        rule = f"out(({rng.choice(HEADS)})) :- {random_body(rng)}. #show out/1."
        program = f"{random_rows(rng, 120)} {OTHERS}\n{rule}"
        [expected] = clingo_answers(program)
        assert sorted(stratal(stdin=program).answers[0]) == expected, rule
        indexed += is_indexed(stratal, program)
    assert indexed > count / 4


def random_use(rng):
    """A rule, a sum over the pairs, a recursion, functions, or a constraint on a choice."""
    functions = ("a(P) = A, s(P) = S, v(P) = V", "a(Q) = B, s(Q) = T, v(Q) = W")
    return rng.choice(
        [
            f"out(({rng.choice(HEADS)})) :- {random_body(rng)}.",
            f"out(N) :- N = #sum {{ W,P,Q : {random_body(rng)} }}.",
            f"out(0..59). out(Q) :- out(P), {random_body(rng)}.",
            "a(P) = A :- r(P,A,_,_). s(P) = S :- r(P,_,S,_). v(P) = V :- r(P,_,_,V)."
            f"out(({rng.choice(HEADS)})) :- {random_body(rng, functions)}.",
            f"{{ on(0..3) }}. out(Q) :- on(P), {random_body(rng)}. :- out(9), out(11).",
        ]
    )


def test_a_range_join_changes_no_result_and_no_message(stratal):
    indexed, count = 0, int(200 * SCALE)
    for seed in range(count):
        rng = random.Random(seed)
        rows = random_rows(rng, rng.choice([110, 190]), rng.choice([(), (), MIXED]))
        program = f"{rows} {OTHERS}\n{random_use(rng)} #show out/1."
        program += rng.choice(["", " #function unused/0. unused = 1."])
        plain = stratal("--without=ranges", "-j1", 0, stdin=program, status=None)
        result = stratal("-j3", 0, stdin=program, status=plain.status)
        assert sorted(result.answers) == sorted(plain.answers), seed
        assert result.err == plain.err or plain.status == 3, seed
        indexed += is_indexed(stratal, program)
    assert count / 5 < indexed < count


@pytest.mark.parametrize(
    "time",
    [
        "{}",
        "{} * 1000003",
        "{} - 20000",
        "2**62 - 1 - 31000 + {}",
        "{} * 0.25",
        '@add_days("1990-01-01",{})',
        "({0} / 100,{0})",
    ],
)
def test_overlaps_of_many_spans(stratal, time):
    rng = random.Random(time)
    starts = sorted(rng.randrange(30000) for _ in range(9000))
    spans = [(start, start + rng.choice([1, 5, 9] * 99 + [900])) for start in starts]
    expected = set()
    for one, (_, stop) in enumerate(spans):
        other = one + 1
        while other < len(spans) and starts[other] < stop:
            expected |= {f"{one},{other}"} if one % 2 == other % 2 else set()
            other += 1
    program = "".join(f"raw({row},{start},{stop})." for row, (start, stop) in enumerate(spans))
    program += f"""span(I,I\\2,{time.format("S")},{time.format("E")}) :- raw(I,S,E).
        clash(A,B) :- span(A,R,S,E), span(B,R,T,F), A < B, S < F, T < E."""
    assert set(stratal("-j3", "--query", "clash(A,B)", stdin=program).out.split()[1:]) == expected
    assert is_indexed(stratal, program)


@pytest.mark.parametrize(
    "overlap",
    [
        "@max(s(A),s(B)) < @min(e(A),e(B))",
        "@min(e(A),e(B)) - @max(s(A),s(B)) >= 2",
        "s(A) < e(B), s(B) < e(A), not w(A) > 3",
    ],
)
def test_other_spellings_are_indexed(stratal, overlap):
    program = f"""s(I) = I * I \\ 499 :- I = 1..200. e(I) = s(I) + I \\ 9. w(I) = I :- I = 1..50.
        o(A,B,X) :- s(A) = _, s(B) = X, A != B, {overlap}."""
    assert is_indexed(stratal, program)
    assert stratal(stdin=program) == stratal("--without=ranges", stdin=program)


def test_one_large_group_among_small_ones_is_indexed(stratal):
    program = "p(@max(I,3000),I) :- I = 1..6000. n(V,W) :- p(A,V), p(A,W), V < W, W < V + 2."
    assert is_indexed(stratal, program)
    assert not is_indexed(stratal, program.replace("3000", "3"))


def test_a_band_of_days(stratal):
    program = """d(I) = @add_days("2024-02-01",I * I) :- I = 0..99.
        close(I,J) :- d(I) < d(J), @days_between(d(I),d(J)) <= 4."""
    assert stratal("--query", "close(I,J)", stdin=program).out.split() == [
        "I,J",
        "0,1",
        "0,2",
        "1,2",
    ]
    assert is_indexed(stratal, program)


def test_a_row_without_a_partner_is_no_error(stratal):
    program = "p(1..99). q(1..99;10**30). s(X,Z) :- p(X), q(Y), Y < X, Z = Y * Y."
    assert "s(4,9)" in stratal(stdin=program).answers[0]
    assert is_indexed(stratal, program)
    assert "38 digits" in stratal(stdin=program + "p(10**31).", status=3).err


def test_a_difference_that_does_not_fit_is_still_an_error(stratal):
    program = "p(1..99; 9 * 10**37; -9 * 10**37). s(X,Y) :- p(X), p(Y), X - Y < 2."
    assert "38 digits" in stratal(stdin=program, status=3).err


def test_explanations_give_the_users_rule(stratal):
    program = "t(1..99).\nlater(X) :- t(X), t(Y), Y - X > 90."
    assert is_indexed(stratal, program)
    assert "t(99)" in stratal("--why", "later(8)", stdin=program).out
    assert "1 - 9 > 90 is false" in stratal("--why-not", "later(9)", stdin=program).out


def test_the_switch_turns_it_off(stratal):
    program = "p(1..99). next(X,Y) :- p(X), p(Y), X < Y, Y < X + 2."
    assert is_indexed(stratal, program)
    assert "range join" not in stratal("--show=plan", "--without=ranges", stdin=program).out
