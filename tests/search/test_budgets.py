"""Long sums in search give the same as budgets or not, and the same as clingo."""

import itertools
import os
import random

import pytest
from support.reference_answers import clingo_answers

# With fewer seeds, the share of programs that take the mechanism says nothing.
SCALE = max(float(os.environ.get("STRATAL_TEST_SCALE", 1)), 0.5)
TOTAL = "#sum { V,P : aid(P,V) }"
CHOICES = [
    "1 { aid(P,V) : offer(P,V) } 1 :- person(P).",
    "{ aid(P,V) : offer(P,V) } 1 :- person(P).",
    "aid(P,V) : offer(P,V) :- person(P).",
    "1 { aid(P,V) : offer(P,V) } 2 :- person(P), P < 3. 1 { aid(P,V) : offer(P,V) } 1 :- P = 3..9.",
    "1 { plan(P,V) : offer(P,V) } 1 :- person(P). { shut }. aid(P,V) :- plan(P,V), not shut.",
]
FUNCTIONS = [
    "1 { f(P) = V : offer(P,V) } 1 :- person(P).",
    "f(P) = V :- offer(P,V), not f(P) != V.",
    "f(P) = V :- top(P,V), not f(P) != V. f(P) = V :+ offer(P,V).",
    "f(P) = V :- top(P,V), not f(P) != V. cut(P) :+ person(P). f(P) = 1 :- cut(P).",
]
LIMITS = [
    ":- {sum} > {high}.",
    ":- {sum} < {low}.",
    ":- not {low} <= {sum} <= {high}.",
    ":- {sum} != {low}.",
    "over :- {sum} > {low}. :- over, aid(1,V), V > 2. :- {sum} > {high}.",
    ":- D = 0..1, #sum {{ 2*V,P : aid(P,V), P\\2 = D; 1,P,x : aid(P,_) }} > {high} + 6.",
    ":- #sum {{ V*V*(P\\3-1),P : aid(P,V) }} > {low}.",
    ":- aid(P,V), aid(P+1,W), V + W > 9. :- {sum} < {low}.",
    "total(T) :- T = {sum}. :- total(T), T > {high}.",
    "total(T) :- T = {sum}, T > {low}. :- total(T), T\\3 = 0.",
    "aid(0,1) :- T = {sum}, T > {high}, T\\2 = 0.",
]
FUNCTION_LIMITS = [
    "sum = {sum}. :- sum > {high}.",
    "sum = {sum}. :- sum * 2 != {low} * 2.",
    "sum = #sum {{ V*0.25,P : aid(P,V) }}. :- sum < {low} * 0.25.",
]
COSTS = [
    "#maximize { V,P : aid(P,V) }.",
    "#minimize { 1@2,P : top(P,V), not aid(P,V) }. #maximize { V*P,P : aid(P,V) }.",
    "#minimize { (V*7+P)\\5-2,P : aid(P,V) }.",
]


def random_program(rng, choices, limits):
    size, unit = rng.choice([6, 7]), rng.choice([1, 1, 2])
    offers = {p: rng.sample(range(-2 * unit, 9, unit), 3) for p in range(1, size + 1)}
    lines = [f"person({p}). top({p},{max(values)})." for p, values in offers.items()]
    lines += [f"offer({p},{value})." for p, values in offers.items() for value in values]
    lines.append(rng.choice(choices))
    for limit in rng.sample(limits, rng.randint(1, 3)):
        low = sum(map(rng.choice, offers.values()))
        lines.append(limit.format(sum=TOTAL, low=low, high=low + rng.randrange(6)))
    if rng.random() < 0.5:
        lines.append(rng.choice(COSTS))
    return "\n".join(lines) + "\n"


def solve(stratal, program, *options):
    """The optimal answer sets, and whether a budget was taken."""
    result = stratal(0, "--opt-mode=optN", "--stats", *options, stdin=program, status=None)
    assert result.status in (0, 1), program + result.err
    costs = [line for line in result.out.splitlines() if line.startswith("Optimization:")]
    answers = [frozenset(answer) for answer in result.answers]
    if costs:
        answers = {each for each, cost in zip(answers, costs, strict=False) if cost == costs[-1]}
    return sorted(map(sorted, answers)), "budgets" in result.statistics


def test_budgets_agree_with_clingo(stratal):
    taken, count = 0, int(100 * SCALE)
    for seed in range(count):
        program = random_program(random.Random(seed), CHOICES, LIMITS[:-1]) + "#show aid/2."
        expected = set(map(frozenset, clingo_answers(program)))
        answers, is_taken = solve(stratal, program)
        assert set(map(frozenset, answers)) == expected, program
        taken += is_taken
    assert taken > count * 0.7


def test_budgets_change_no_answer_set(stratal):
    taken, count = 0, int(100 * SCALE)
    for seed in range(count):
        rng = random.Random(seed)
        program = random_program(rng, FUNCTIONS, LIMITS + FUNCTION_LIMITS)
        program += "aid(P,V) :- f(P) = V. #show aid/2. #show f/1."
        minimal = "--cr-minimal=" + rng.choice(["subset", "cardinality"])
        answers, is_taken = solve(stratal, program, minimal)
        assert solve(stratal, program, minimal, "--without=budgets") == (answers, False), program
        taken += is_taken
    assert taken > count * 0.5


def test_the_optimum_under_a_cap_is_that_of_dynamic_programming(stratal):
    for seed in range(int(6 * SCALE)):
        rng = random.Random(seed)
        people = [{rng.randrange(9): rng.randrange(999) for _ in range(3)} for _ in range(300)]
        cap = rng.randrange(900, 1300)
        best = {0: 0}
        for offers in people:
            reached = sorted((s + v, b + g) for s, b in best.items() for v, g in offers.items())
            best = {spent: gain for spent, gain in reached if spent <= cap}
        facts = (f"o({p},{v},{g})." for p, offers in enumerate(people) for v, g in offers.items())
        program = f"""{"".join(facts)} 1 {{ aid(P,V) : o(P,V,_) }} 1 :- o(P,_,_).
            :- {TOTAL} > {cap}. #maximize {{ G,P : aid(P,V), o(P,V,G) }}."""
        assert f"Optimization: {-max(best.values())}\nOPTIMUM" in stratal("-q", stdin=program).out


UNEQUAL = """need({key},20+(I*7919)\\490,I\\10) :- I = 1..3000.
    1 {{ aid(P,V/4); aid(P,V/2); aid(P,V) }} 1 :- need(P,V,_).
    :- D = 0..9, #sum {{ V,P : aid(P,V), need(P,_,D) }} > 50000."""


@pytest.mark.parametrize("key", ["I", "-I*1000003", "2**60-I", '@concat("k",I)', "(I\\2,I)"])
def test_caps_for_districts_and_a_floor_for_all(stratal, key):
    program = UNEQUAL.format(key=key)
    result = stratal("-j3", "--query", f"N = {TOTAL}", stdin=f"{program} :- {TOTAL} < 499990.")
    assert 499990 <= int(result.out.split()[1]) <= 500000
    refuted = stratal("-j3", "--stats", stdin=f"{program} :- {TOTAL} <= 500000.", status=1)
    assert refuted.statistics["conflicts"] == "0"


EVERYONE = """person(1..2000). 1 { aid(P,(0;50;100)) } 1 :- person(P).
    :- person(P), P\\5 = 0, aid(P,0)."""


@pytest.mark.parametrize(
    ("limits", "status"),
    [
        (f":- {TOTAL} > 40000.", 0),
        (f":- {TOTAL} > 19999.", 1),
        (f":- {TOTAL} != 120000.", 0),
        (f":- {TOTAL} != 120025.", 1),
        (f":- {TOTAL} > 80000. :- aid(P,0), aid(P+1,0).", 0),
        (f":- {TOTAL} > 80000. :- #count {{ P : aid(P,100) }} < 700.", 0),
        (f":- {TOTAL} > 80000. :- #count {{ P : aid(P,100) }} < 801.", 1),
    ],
)
def test_one_budget_for_everyone(stratal, limits, status):
    result = stratal("-q", "--stats", stdin=EVERYONE + limits, status=status)
    assert result.statistics["conflicts"] == "0"


@pytest.mark.parametrize("minimal", ["subset", "cardinality"])
def test_a_budget_restored_by_cr_rules(stratal, minimal):
    program = """person(1..2000). aid(P) = 100 :- person(P), not aid(P) != 100.
        aid(P) = 50 :+ person(P). :- #sum { aid(P),P : person(P) } > 75*2000."""
    question = "N = #count { P : aid(P) = 50 }"
    assert stratal(f"--cr-minimal={minimal}", "--query", question, stdin=program).out == "N\n1000\n"


def test_the_fewest_cuts_are_the_largest(stratal):
    program = """full(P) = 20 + (P*7919)\\490 :- P = 1..2000. aid(P) = full(P)/2 :+ .
        aid(P) = full(P) :- not aid(P) != full(P). :- #sum { aid(P),P } > 400000."""
    fees = sorted((20 + p * 7919 % 490 for p in range(1, 2001)), reverse=True)
    saved = itertools.accumulate(fee - fee // 2 for fee in fees)
    cuts = 1 + sum(sum(fees) - each > 400000 for each in saved)
    question = "N = #count { P : aid(P) < full(P) }"
    result = stratal("--cr-minimal=cardinality", "--query", question, stdin=program)
    assert result.out == f"N\n{cuts}\n"


def test_the_fewest_waivers(stratal):
    program = """house(1..600). waive(H) :+ house(H).
        :- #count { H : house(H), not waive(H) } > 540."""
    question = "N = #count { H : waive(H) }"
    assert stratal("--cr-minimal=cardinality", "--query", question, stdin=program).out == "N\n60\n"


FEES = """person(1..10000). full(P) = 10 + (P*7919)\\490 :- person(P).
    fee(P) = full(P) :- not fee(P) != full(P). { fee(P) = 0 } :- person(P), P\\50 = 1.
    total = #sum { fee(P),P : person(P) }."""


@pytest.mark.parametrize("limit", ["", ":- total > 2520000.", ":- total != 2520000."])
def test_a_grand_total_with_a_few_fees_in_doubt(stratal, limit):
    question = "total = #sum { fee(P),P : person(P) }" + (", total <= 2520000" if limit else "")
    assert stratal("--query", question, stdin=FEES + limit).out == "yes\n"


def test_explanations_give_the_rules_of_the_program(stratal):
    program = f"{EVERYONE}\n:- {TOTAL} > 20000.\nspent(T) :- T = {TOTAL}."
    assert "spent(20000)  [rule <stdin>:4]" in stratal("--why", "spent(20000)", stdin=program).out
    assert "did not choose it  [<stdin>:1]" in stratal("--why-not", "aid(5,100)", stdin=program).out


def test_the_switch_turns_it_off(stratal):
    program = f"1 {{ aid(P,(1;2;4)) }} 1 :- P = 1..5.\n:- {TOTAL} > 9."
    assert ":2: budget of 15 undecided terms" in stratal("--show=plan", stdin=program).out
    assert stratal("--stats", stdin=program).statistics["budgets"] == "1"
    assert "budget" not in stratal("--show=plan", "--without=budgets", stdin=program).out
    assert "budgets" not in stratal("--stats", "--without=budgets", stdin=program).statistics
