"""Totals that search does not need are computed for each answer set, with the same results."""

import os
import random
from decimal import Decimal

import pytest
from support.reference_answers import clingo_answers

SCALE = float(os.environ.get("STRATAL_TEST_SCALE", 1))
OFF = "--without=budgets"
SUM = "#sum { V,P : pays(P,V) }"
DOUBTS = [
    "1 { pays(P,V) : offer(P,V) } 1 :- person(P).",
    "pays(P,V) : offer(P,V) :- person(P).",
    "{ low(P) } :- person(P). pays(P,V) :- least(P,V), low(P). pays(P,V) :- top(P,V), not low(P).",
]
FUNCTION_DOUBTS = [
    "fee(P) = V :- top(P,V), not fee(P) != V. { fee(P) = V } :- least(P,V).",
    "fee(P) = V :- offer(P,V), not fee(P) != V.",
    "fee(P) = V :- top(P,V), not fee(P) != V. fee(P) = V :+ least(P,V)."
    " :- #count { P : top(P,V), fee(P) = V } > 4.",
]
READERS = [
    "big :- total(T), T > 20.",
    "small :- not total(20), not total(21).",
    "total(0).",
    "by(D,T) :- D = 0..2, T = #sum { V,P : pays(P,V), P\\3 = D }."
    " top(M) :- M = #max { T : by(_,T) }.",
    "above(P) :- pays(P,V), total(T), 6*V > T. many(N) :- N = #count { P : above(P) }.",
    "down(T) :- total(T). down(T-9) :- down(T), T > 9.",
    "next(P,P+1) :- person(P). next(P,R) :- next(P,Q), next(Q,R). on(Q) :- total(T), next(T\\5,Q).",
    "lowest(M) :- M = #min { V,P : pays(P,V) }.",
    "#show twice(2*T) : total(T).",
    ":- pays(1,V), pays(2,W), V < W.",
    "#minimize { V,P : pays(P,V), P < 4 }.",
]
SEARCHED = [
    ":- total(T), T\\3 = 0.",
    "odd :- total(T), T\\2 = 1. { audit } :- odd.",
    "-total(21).",
    "#minimize { T\\4@1 : total(T) }.",
    "a :- total(T), T > 20, not b. b :- not a.",
]
FUNCTION_READERS = [
    "sum = #sum { fee(P),P : person(P) }."
    " share(P) = @round(@div(fee(P)*100,sum+99,2),1) :- person(P).",
    "part(D) = #sum { fee(P)*0.25,P : person(P), P\\2 = D } :- D = 0..1. all = #sum { part(D),D }.",
    "rate = 1 :- not rate != 1. rate = 2 :- total(T), T > 20.",
    "stat(a) = T :- total(T). stat(b) = 3.",
    f"stat(c) = {SUM}. stat(d) = #count {{ P : fee(P) > 3 }}.",
    "band = 1 :- total(T), T > 18. band = 2 :- total(T), T < 22.",
    f"given = 20. given = {SUM}.",
    "one = #sum { V,P : pays(P,V), P > D } :- D = 0..1.",
    f"pick = {SUM} + D :- D = 0..1, not pick != {SUM} + D.",
]


def random_program(rng, doubts, readers):
    offers = {p: sorted(rng.sample(range(-1, 9), 2)) for p in range(1, 7)}
    lines = [f"person({p}). least({p},{a}). top({p},{b})." for p, (a, b) in offers.items()]
    lines += ["offer(P,V) :- least(P,V). offer(P,V) :- top(P,V).", rng.choice(doubts)]
    lines += [f"total(T) :- T = {SUM}.", *rng.sample(readers, 3)]
    lines += rng.sample(SEARCHED, rng.random() < 0.25)
    return "\n".join(lines) + "\n"


def solve(stratal, program, *options):
    result = stratal(0, "--opt-mode=optN", *options, stdin=program, status=None)
    assert result.status in (0, 1), program + result.err
    costs = [line for line in result.out.splitlines() if line.startswith("Optimization:")]
    answers = result.answers
    if costs:
        answers = [each for each, cost in zip(answers, costs, strict=False) if cost == costs[-1]]
    return set(map(frozenset, answers))


def has_reports(stratal, program, *options):
    return ": report," in stratal("--show=plan", *options, stdin=program, status=None).out


def test_reports_agree_with_clingo(stratal):
    taken, count = 0, int(60 * SCALE)
    for seed in range(count):
        program = random_program(random.Random(seed), DOUBTS, READERS)
        expected = set(map(frozenset, clingo_answers(program)))
        assert solve(stratal, program) == expected, program
        taken += has_reports(stratal, program)
    assert taken > count * 0.6


def test_reports_change_no_answer_set(stratal):
    taken, count = 0, int(80 * SCALE)
    for seed in range(count):
        program = random_program(random.Random(seed), FUNCTION_DOUBTS, FUNCTION_READERS + READERS)
        program += "pays(P,V) :- fee(P) = V."
        assert solve(stratal, program) == solve(stratal, program, OFF), program
        taken += has_reports(stratal, program)
    assert taken > count * 0.5


@pytest.mark.parametrize("key", ["I", "-I*1000003", "2**60-I", '@concat("k",I)'])
def test_thousands_of_doubtful_fees_in_cents(stratal, key):
    program = f"""full({key}) = 0.01*(1000 + (I*7919)\\49000) :- I = 1..9000.
        home({key}) = I\\7 :- I = 1..9000. doubt({key}) :- I = 1..9000, I\\3 = 0.
        fee(P) = full(P) :- not fee(P) != full(P). {{ fee(P) = 0 }} :- doubt(P).
        part(D) = #sum {{ fee(P),P : home(P) = D }} :- D = 0..6. total = #sum {{ part(D),D }}.
        vat = total * 0.2. #show fee/1. #show vat/0."""
    (answer,) = stratal("-j3", "--memory-limit=200M", stdin=program).answers
    *fees, vat = (Decimal(atom.split("=")[1]) for atom in answer)
    assert (len(fees), vat) == (9000, sum(fees) / 5)


FEES = """person(1..8). fee(P) = 10*P :- person(P), not fee(P) != 10*P. { fee(P) = 0 } :- person(P).
total = #sum { fee(P),P : person(P) }.
"""
ONE_ANSWER = FEES + ":- fee(P) = 0, P > 1. :- fee(1) = 10.\n"


@pytest.mark.parametrize(
    "question",
    [
        ("--why", "vat = 70"),
        ("--why-not", "total = 360"),
        ("--why-not", "large"),
        ("--query", "T = total, not large"),
    ],
)
def test_questions_get_the_same_replies(stratal, question):
    program = ONE_ANSWER + "vat = total / 5.\nlarge :- total > 355."
    assert has_reports(stratal, program)
    assert stratal(*question, stdin=program).out == stratal(*question, OFF, stdin=program).out


@pytest.mark.parametrize("option", [OFF, "--enum-mode=brave", "--enum-mode=cautious", "--project"])
def test_runs_that_need_the_atoms_ground_the_total(stratal, option):
    program = FEES + "#show total/0."
    assert not has_reports(stratal, program, option)
    assert len(solve(stratal, program, "--project")) == 37
    assert "total=360" in stratal("--show=ground", stdin=program).out.replace(" ", "")


def write(stratal, program, *options, status=0):
    program += "#output total = total to t."
    assert has_reports(stratal, program)
    return stratal("--output", "t=t.csv", *options, stdin=program, status=status).err


def test_a_table_of_a_total_is_warned_of_only_if_it_can_differ(stratal):
    assert "warning" not in write(stratal, ONE_ANSWER)
    assert stratal.read("t.csv") == "total\n350\n"
    assert "t depends on a choice that search made: answer sets differ on total" in write(
        stratal, FEES
    )
    assert "warning" not in write(stratal, FEES + ":- #sum { fee(P),P } != 300.")
    assert stratal.read("t.csv") == "total\n300\n"
    tied = FEES + "#minimize { 1,P : fee(P) = 0 }. :- fee(1) = 10, fee(2) = 20."
    assert "t depends" in write(stratal, tied)


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ("huge = total ** 30.", "38 digits"),
        ("ratio = 1 / (total - 350).", "division by zero"),
        ("tip(1) = 1. tips = #sum { tip(P),P : person(P) } :- total > 9.", "tip has no value"),
        ("year = @year(total).", "has no result"),
    ],
)
def test_failures_come_before_any_table(stratal, rule, message):
    assert message in write(stratal, ONE_ANSWER + rule, "--strict=all", status=None)
    assert not (stratal.folder / "t.csv").exists()


def test_a_report_without_end_leaves_no_answer_set(stratal):
    program = FEES + "up(total). up(N+1) :- up(N)."
    result = stratal("--memory-limit=20M", "--time-limit=1", stdin=program, status=None)
    assert result.status > 1 and not result.answers


def test_a_total_that_never_varies_passes_plain_strictness(stratal):
    program = "2 { on(1..14) } 2. total(N) :- N = #count { X : on(X) }. #output total(n) to t."
    assert stratal("--strict", "-q", "-o", "t=-", stdin=program).out == "n\n2\n"
    assert "may depend" in stratal("-o", "t=-", stdin=program).err
