"""Aggregates give the same answers and messages, fused or not."""

import os
import random
from decimal import Decimal

import pytest

SCALE = float(os.environ.get("STRATAL_TEST_SCALE", 1))
# A row is r(K,G,A,B), and f and g are functions of K. Some conditions differ only in their names.
CONDITIONS = [
    ["r(K,G,A,B)"],
    ["r(K,G,A,B)", "r(K,G,B,A)"],
    ["r(K,G,A,B), A > 0", "A > 0, r(K,G,A,B)", "r(K,G,A,B), B > 0", "r(K,G,A,B), A > 1"],
    ["r(K,G,A,B), not odd(K)", "r(K,G,A,B), odd(K)", "r(K,G,A,B), not odd(A)"],
    ["r(K,G,A,B), r(A,_,_,_)", "r(K,G,A,B), r(A,G,_,_)", "r(K,G,A,A), B = 1"],
    ["r(K,_,A,B)", "r(K,1,A,B)"],
    ["r(K,G,A,B), f(K) > 0", "r(K,G,A,B), f(K) = _", "r(K,G,A,B), not f(K) = 1"],
    ["r(K,H,A,B), H < G"],
    ["r(K,G,A,B), reach(K,A)", "r(K,G,A,B), reach(1,K)"],
]
TUPLES = [
    *["A,K", "B,K", "A*(1-B),K", "A*(1-B)*(1+A),K", "1,K", "K", "f(K),K", "f(K)*g(K),K"] * 2,
    *["A", "A,B", "g(f(K)),K", "A,(K,g(K))", "@div(A,B,2),K", "A*10**37,K", "late(K),K"],
    *['@length(@extract(@string(A),"[0-2]")),K', "V,K : V = A + B"],
]
AGGREGATES = ["#sum"] * 4 + ["#count", "#count", "#sum+", "#min", "#max", "#median"]
GROUPS = [
    ["r(_,G,_,_)"],
    ["G = 0..3"],
    ["r(_,G,_,_)", "r(_,_,G,_)"],
    ["r(_,G,_,X), 6/G > X"],
    ["r(_,G,U,_), odd(U)", "r(_,G,U,_), not odd(U)", "r(_,G,U,W), U < W, f(W) = 1"],
    ["odd(G), r(_,G,_,W), W + 1 > 1", "odd(G), r(_,_,W,_), NX > W", "r(_,U,W,_), G = U * W"],
    ["odd(G), not odd(G+2)", "odd(G)"],
]
EXTRAS = [
    *[""] * 6,
    "{ r(90,1,1,1) }.",
    "{ r(90,3,1,1); odd(2) }.",
    "{ f(91) = 2 }. r(91,1,1,1).",
    "r(92,2,3,1) :+. :- not r(92,2,3,1).",
    "g(93) = 1 :+. r(93,1,1,1). :- not g(93) = 1.",
    ":- t0(_,_).",
]


def random_program(rng):
    odd_cells = rng.choice([[], [], ["0.5", "-2.25"], ["0.5", "x", '"s"']])

    def cell():
        return rng.choice(odd_cells) if odd_cells and rng.random() < 0.2 else rng.randint(-1, 4)

    size, coverage = rng.choice([3, 12]), rng.choice([1, 1, 0.8, 0.2])
    lines = ["#function f/1. #function g/1. odd(1;3;5;7)."]
    keys = [*range(size), *[0] * (rng.random() < 0.15)]
    lines += [f"r({key},{rng.randint(0, 2)},{cell()},{cell()})." for key in keys]
    lines += [f"{f}({k}) = {cell()}." for f in "fg" for k in range(size) if rng.random() < coverage]
    lines.append("reach(X,Y) :- r(X,_,Y,_). reach(X,Z) :- reach(X,Y), r(Y,_,Z,_).")
    conditions, groups = rng.choice(CONDITIONS), rng.choice(GROUPS)
    for rule in range(rng.randint(1, 3)):
        totals = []
        for name in "XYZ"[: rng.randint(1, 3)]:
            terms, _, more = rng.choice(TUPLES).partition(" : ")
            condition = ", ".join(filter(None, [rng.choice(conditions[:1] + conditions), more]))
            totals.append((f"N{name}", f"{rng.choice(AGGREGATES)} {{ {terms} : {condition} }}"))
        body = ", ".join(f"{name} = {total}" for name, total in totals)
        keys = rng.choice(groups)
        names = ",".join(name for name, _ in totals) + rng.choice(["", ",U"]) * ("U" in keys)
        lines.append(f"t{rule}(G,({names},)) :- {keys},\n{body}.")
        lines.append(f"#show t{rule}/2.")
    lines.append("late(K) = A :- r(K,_,A,_), K > 0.")
    return "\n".join([*lines, rng.choice(EXTRAS)])


def outcome(stratal, *options):
    result = stratal("p.lp", "-n0", "-j1", *options, status=None)
    return result.status, sorted(result.answers), result.err


def element_passes(stratal, *options):
    plans = stratal("p.lp", "--show=plan", *options, status=None).out
    return plans.count("certain rows of elements@")


@pytest.mark.parametrize("series", range(2))
def test_random_programs_give_the_same_without_fusion(stratal, series):
    for seed in range(series, int(120 * SCALE), 2):
        program = random_program(random.Random(seed))
        stratal.write("p.lp", program)
        assert outcome(stratal) == outcome(stratal, "--without=fusion"), program


LINES = """
#input line(id:int, flag, price:decimal, rebate:decimal, day:date) from lines.
#input row(id:int) with flag, price:decimal, rebate:decimal, day:date from lines.
#show total/4.
"""


@pytest.mark.parametrize(
    "rules",
    [
        """total(F,Net,Top,N) :- line(_,F,_,_,_),
               Net = #sum { P*(1-R),I : line(I,F,P,R,D), @year(D) < 2003 },
               Top = #max { P : line(_,F,P,_,D), @year(D) < 2003 },
               N = #count { J : @year(Day) < 2003, line(J,F,_,_,Day) }.""",
        """net(F) = #sum { price(I)*(1-rebate(I)),I : flag(I) = F, day(I) < "2003" } :- flag(_) = F.
           top(F) = #max { price(I) : flag(I) = F, day(I) < "2003" } :- flag(_) = F.
           n(F) = #count { I : flag(I) = F, day(I) < "2003" } :- flag(_) = F.
           total(F,net(F),top(F),n(F)).""",
    ],
)
def test_one_pass_gives_what_python_computes(stratal, rules):
    rng = random.Random(1)
    rows = [
        (
            line,
            rng.choice("ABC"),
            Decimal(rng.randint(-(10**6), 10**7)) / 100,
            Decimal(rng.randint(0, 10)) / 100,
            f"{rng.randint(2000, 2004)}-0{rng.randint(1, 9)}-1{rng.randint(0, 9)}",
        )
        for line in range(12000)
    ]
    text = "".join(",".join(map(str, row)) + "\n" for row in rows)
    stratal.write("lines.csv", "id,flag,price,rebate,day\n" + text)
    stratal.write("p.lp", LINES + rules)
    expected = []
    for flag in "ABC":
        kept = [row for row in rows if row[1] == flag and row[4] < "2003"]
        net = sum(price * (1 - rebate) for _, _, price, rebate, _ in kept).normalize()
        top = max(row[2] for row in kept).normalize()
        expected.append(f'total("{flag}",{net:f},{top:f},{len(kept)})')
    assert stratal("p.lp", "-F.", "-j2").answers == [expected]
    assert element_passes(stratal, "-F.") == 1
    assert element_passes(stratal, "-F.", "--without=fusion") == 3
    assert stratal("p.lp", "-F.", "--show=plan").out.count("certain rows of groups@") == 1
    assert stratal("p.lp", "--show=strata").out.count("fused with") == 4


def test_sums_of_functions_with_few_values_start_from_those(stratal):
    stratal.write(
        "p.lp",
        """r(1..100). f(1) = 2. g(2) = 3.
           a = #sum { f(K),K : r(K), f(K) = _ }. b = #sum { g(K),K : r(K), g(K) = _ }.""",
    )
    assert element_passes(stratal) == 2


def test_a_distinct_count_leaves_the_pass_to_the_next_aggregate(stratal):
    stratal.write(
        "p.lp",
        """r(K,K\\3) :- K = 1..9.
           t(A,B,C) :- A = #count { V : r(_,V) }, B = #sum { V,K : r(K,V) },
                       C = #count { K : r(K,_) }. #show t/3.""",
    )
    assert stratal("p.lp").answers == [["t(3,9,9)"]]
    assert element_passes(stratal) == 2


@pytest.mark.parametrize(
    ("body", "reads_again"),
    [
        ("r(_,G)", False),
        ("r(K,G), big(K), K > 2", False),
        ("r(K,G), not big(K)", True),
        ("r(K,G), K < N", True),
        ("r(K,G), 6/K > 1", True),
    ],
)
def test_a_rule_does_not_test_its_groups_again(stratal, body, reads_again):
    stratal.write(
        "p.lp", f"r(K,K\\3) :- K = 1..9. big(8). t(G,N) :- {body}, N = #count {{ J : r(J,G) }}."
    )
    plan = stratal("p.lp", "--show=plan").out.partition("rows of t/2")[2]
    assert ("r/2" in plan) == reads_again
    assert outcome(stratal) == outcome(stratal, "--without=fusion")


@pytest.mark.parametrize("lacking", [None, 1, 17000, 20000])
def test_missing_amounts_are_looked_for_only_if_a_key_lacks_one(stratal, lacking):
    stratal.write(
        "p.lp",
        f"""r(1..20000). f(K) = 1 :- K = 1..20001, K != {lacking or 0}.
            t = #sum {{ f(K),K : r(K) }}. #show t/0.""",
    )
    assert (f"f({lacking})" in stratal("p.lp").err) == bool(lacking)
    assert ("rows of gap@" in stratal("p.lp", "--show=plan").out) == bool(lacking)
