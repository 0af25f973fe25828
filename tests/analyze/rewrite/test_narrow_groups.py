"""A recursive threshold over all pairs takes its groups from its elements."""

import os
import random

from support.reference_answers import clingo_answers

SCALE = float(os.environ.get("STRATAL_TEST_SCALE", 1))
ELEMENTS = [
    "S,X : owns(X,Y,S) ; S,Z : controls(X,Z), owns(Z,Y,S)",
    "S,X : owns(X,Y,S) ; S,Z : owns(Z,Y,S), controls(X,Z), Z != Y",
    "S,Z : owns(X,Y,S), Z = X ; S,Z : controls(X,Z), owns(Z+1,Y,S)",
    "30,bonus : X = 1 ; S,Z : owns(Z,Y,S), controls(X,Z) ; S,X : owns(X,Y,S)",
]
GUARDS = ["> 50", ">= 40", "> -1", ">= X * 9"]


def rule(elements, guard):
    return f"controls(X,Y) :- company(X), company(Y), X != Y, #sum {{ {elements} }} {guard}."


def is_narrowed(stratal, program):
    rules = stratal("--show=rules", stdin=program).out.splitlines()
    return any(line.startswith("#groups") and "owns" in line for line in rules)


def test_it_agrees_with_clingo(stratal):
    narrowed, count = 0, int(80 * SCALE)
    for seed in range(count):
        rng = random.Random(seed)
        shares = [f"owns({rng.randrange(9)},{n % 9},{rng.randrange(70)})" for n in range(20)]
        program = "company(0..7). #show controls/2." + ".".join(shares[2:]) + "."
        program += rng.choice(["", f"{{ {shares[0]}; {shares[1]} }}."])
        program += rule(ELEMENTS[seed % 4], rng.choice(GUARDS))
        expected = clingo_answers(program)
        assert sorted(map(sorted, stratal(0, stdin=program).answers)) == expected, program
        narrowed += is_narrowed(stratal, program)
    assert 0 < narrowed < count


def test_many_companies_need_no_room_for_all_pairs(stratal):
    program = "company(1..30000). owns(2*X,2*X+1,60) :- X = 1..14000." + rule(ELEMENTS[0], "> 50")
    question = "N = #count { X,Y : controls(X,Y) }"
    assert stratal("--memory-limit=50M", "--query", question, stdin=program).out == "N\n14000\n"


def test_a_group_without_elements_is_explained(stratal):
    program = "company(1..3). owns(1,2,60)." + rule(ELEMENTS[0], "> 50")
    assert "> 50 is false" in stratal("--why-not", "controls(1,3)", stdin=program).out


def test_a_missing_share_still_earns_its_warning(stratal):
    program = """company(1..3). holder(1,2). holder(2,3). share(1,2) = 60. acts(X,X) :- company(X).
        acts(X,Y) :- company(X), company(Y), #sum { share(Z,Y),Z : acts(X,Z), holder(Z,Y) } > 50."""
    assert "share(2,3)" in stratal(stdin=program).err
