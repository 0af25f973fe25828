"""The warning for an operation that is given a value outside its domain."""

import re

import pytest

FACTS = 'due(1) = "2026-01-01". due(2) = "soon". due(3) = "later". due(4) = "soon". odd(2..4).\n'


def misfits(error):
    return re.findall(
        r"no result in (\d+) cases?, first (.*), so the rule.*\[outside-domain\]", error
    )


@pytest.mark.parametrize(
    "rule, found",
    [
        ("y(P) = @year(due(P)).", [("2", '@year("later")')]),
        ("a(P) :- @year(due(P)) > 0, P != 3.", [("1", '@year("soon")')]),
        ("a(P) :- P != 3, @year(due(P)) > 0.", [("1", '@year("soon")')]),
        ("a(P) :- odd(P), not @year(due(P)) > 0.", [("2", '@year("later")')]),
        ("{ a(@year(due(P))) } :- odd(P).", [("2", '@year("later")')]),
        (
            "#default y(P) = @year(due(P)). [1] #default y(P) = 0 :- odd(P).",
            [("2", '@year("later")')],
        ),
        ("m = #max { P : odd(P), P > 9 }. n = m + 1.", [("1", "#inf + 1")]),
        ("a(P) :- @year(due(P)) > 0, not odd(P).", []),
        ("a(P,N) :- Y = @year(due(P)), not odd(P), N = #count { Q : odd(Q), Q < Y }.", []),
        ("y(P) = @year(due(P)) :- @year(due(P)) = _.", []),
        ("a(P) :- Y = @year(due(P)), Y > 0, @year(due(P)) = _.", []),
        ("a(P) :- odd(P), not @year(due(P)) = _.", []),
        ('a(@extract(due(P), "[0-9]+")).', []),
    ],
)
def test_a_misfit_counts_only_if_the_rest_of_the_body_holds(stratal, rule, found):
    assert misfits(stratal("--strict", stdin=FACTS + rule).err) == found
    stratal("--strict=all", stdin=FACTS + rule, status=2 if found else 0)
    assert misfits(stratal("--strict=all", "-Wno-outside-domain", stdin=FACTS + rule).err) == []


def test_a_rule_can_ask_for_the_misfits(stratal):
    program = 's("1";"x"). bad(S) :- s(S), not @number(S) = _. #show bad/1.'
    assert stratal("--strict=all", stdin=program).answers == [['bad("x")']]


def test_arithmetic_on_symbols_is_an_idiom_of_clingo_programs(stratal):
    assert stratal("--strict=all", stdin="p(1;a). q(X+1) :- p(X). #show q/1.").answers == [["q(2)"]]


@pytest.mark.parametrize("later", ["1 / Z", "10 ** (Z + 99)"])
def test_what_a_misfit_rules_out_is_no_other_fault(stratal, later):
    program = f's("x",0). a(N,M) :- s(S,Z), N = @number(S), M = {later}.'
    assert len(misfits(stratal("--strict", stdin=program).err)) == 1


def test_the_warning_does_not_depend_on_threads(stratal):
    stratal.write(
        "t.csv", "i,s\n" + "".join(f"{i},{'x' * (i % 7 == 3)}{i}\n" for i in range(30000))
    )
    stratal.write("p.lp", "#input s(i:int) = s from t. #show. n(I) = @number(s(I)).")
    errors = {stratal("p.lp", "-j", threads).err for threads in (1, 2, 5)}
    assert [misfits(error) for error in errors] == [[("4286", '@number("x10")')]]
