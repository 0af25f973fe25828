"""Aggregates in terms, #median, and the warnings about what a sum leaves out."""

import random
import re
import statistics
from decimal import Decimal

import pytest


def shown(stratal, program, *options):
    return stratal("--strict=all", *options, stdin=program).answers


@pytest.mark.parametrize(
    "rule, atoms",
    [
        ("a = #sum { X : p(X) } - 4.", ["a=2"]),
        ("a = 1 + #sum { X : p(X) } * #count { X : p(X) }.", ["a=19"]),
        ("a = -#max { X : p(X) }.", ["a=-3"]),
        ("a = |#min { X : p(X) } - 9|.", ["a=8"]),
        ("a = @div(#sum { X : p(X) }, #count { X : p(X); 0 }, 2).", ["a=1.5"]),
        ("a(#count { Y : p(Y), Y < X }) :- p(X), X > 1.", ["a(1)", "a(2)"]),
        ("a(N) :- N = (#count { X : p(X) }) - 1.", ["a(2)"]),
        ("a(N) :- N = #sum { X : p(X) } - #count { X : p(X) }.", ["a(3)"]),
        ("a(1) :- #sum { X : p(X) } - 1 > 4.", ["a(1)"]),
        ("a(1) :- not #sum { X : p(X) } / 2 > 4.", ["a(1)"]),
        ("a(1) :- #count { X : p(X) } < #sum { X : p(X) }.", ["a(1)"]),
        ("a(2..#count { X : p(X) }).", ["a(2)", "a(3)"]),
        ("a((#min { X : p(X) }, #max { X : p(X) })).", ["a((1,3))"]),
        ("a(1) :- -9 #sum { -X : p(X) } -2.", ["a(1)"]),
        ("a = #sum { X : p(X) } +- p(1). :- not a = _.", ["a=6"]),
    ],
)
def test_an_aggregate_stands_in_a_term(stratal, rule, atoms):
    (answer,) = shown(stratal, f"p(1..3). {rule}")
    assert [atom for atom in answer if atom.startswith("a")] == atoms


def test_an_aggregate_in_a_term_may_be_undecided(stratal):
    program = "{ p(1..4) }. :- #sum { X : p(X) } + 1 != 3 * #count { X : p(X) }. #show p/1."
    assert sorted(shown(stratal, program, 0)) == [
        ["p(1)", "p(3)", "p(4)"],
        ["p(1)", "p(4)"],
        ["p(2)"],
        ["p(2)", "p(3)"],
    ]


def test_a_minus_that_is_a_bound_stays_one_and_is_warned_of(stratal):
    program = "p(-5). a(N) :- N = #sum { X : p(X) } - 1. #show a/1."
    result = stratal("--strict", stdin=program)
    assert result.answers == [["a(-5)"]] and "in brackets" in result.err
    assert "[ambiguous-bound]" in stratal("--strict=all", stdin=program, status=2).err


@pytest.mark.parametrize(
    "program, words",
    [
        ("p(1). a = #avg { X : p(X) }.", "@div(#sum"),
        ("p(1). a :- #avg { X : p(X) } > 1.", "@div(#sum"),
        ("p(1). a = #sum { #count { Y : p(Y) } + X : p(X) }.", "a rule of its own"),
        ("p(1). { a(#count { Y : p(Y) }) }.", "a rule of its own"),
        ("#const n = #count { 1 }.", "make it a function"),
        ("{ p(1..2) }. a = #median { X : p(X) }.", "needs decided rows"),
        ("p(1). p(N) :- N = #median { X : p(X) }.", "needs decided rows"),
        ("p(1). a = #median { X : p(X) } / 2.", "write @div"),
    ],
)
def test_what_cannot_be_computed_is_refused(stratal, program, words):
    assert words in stratal(stdin=program, status=2).err


@pytest.mark.parametrize("threads", [1, 3])
def test_medians_agree_with_python(stratal, threads):
    rng = random.Random(threads)
    rows = [(rng.randrange(1500), Decimal(rng.randint(-500, 500)) / 100) for _ in range(9000)]
    stratal.write("t.csv", "i,g,v\n" + "".join(f"{i},{g},{v}\n" for i, (g, v) in enumerate(rows)))
    program = """#input row(i:int, g:int, v:decimal) from t. #output m(g) = m:decimal(3) to o.
        m(G) = #median { V,I : row(I,G,V) } :- G = 0..1600."""
    out = stratal("--strict=all", "-j", threads, "-o", "o=-", stdin=program).out
    groups = {}
    for group, value in sorted(rows):
        groups.setdefault(group, []).append(value)
    found = {int(g): Decimal(m) for g, m in (line.split(",") for line in out.split()[1:])}
    assert found == {group: statistics.median(values) for group, values in groups.items()}


def test_the_median_of_no_numbers_is_undefined(stratal):
    program = """p(x). a = #median { X : p(X) }. b = #median { X : p(X) } + 1.
        c :- not #median { X : p(X) } > 0. d :- #median { X : p(X) } != 0."""
    assert shown(stratal, program) == [["c", "p(x)"]]


def test_no_key_has_a_value(stratal):
    program = """d(1..3). s(1,a) = 5. s(2,a) = 1. #show u/1. #show v/1. #show w/1.
        u(D) :- d(D), not s(D,_) = _. v(D) :- d(D), not 5 = s(D,_). w(D) :- d(D), not s(D,_) > D."""
    assert shown(stratal, program) == [["u(3)", "v(2)", "v(3)", "w(2)", "w(3)"]]
    guessed = "{ s(1,a) = 1; s(1,b) = 2 }. u :- not s(1,_) = _. :- not u."
    assert shown(stratal, guessed, 0) == [["u"]]


def undefined_elements(error):
    pattern = r"(\w+) has no value for (\d+) keys?, first (\S+);.*\[undefined-element\]"
    return {name: (int(count), first) for name, count, first in re.findall(pattern, error)}


def test_undefined_elements_are_counted_as_a_model_counts_them(stratal):
    warned = 0
    for seed in range(60):
        rng = random.Random(seed)
        home = {person: rng.randrange(4) for person in range(12)}
        band = {person: rng.randrange(3) for person in home if rng.random() < 0.95}
        rate = {level for level in range(3) if rng.random() < 0.85}
        empty = {house for house in range(3) if rng.random() < 0.4}
        exempt = {person for person in home if rng.random() < 0.3}
        facts = [f"home({p})={h}." for p, h in home.items()] + [
            f"band({p})={b}." for p, b in band.items()
        ]
        facts += [f"rate({b})=5." for b in rate] + [f"empty({h})." for h in empty]
        facts += [f"exempt({p})." for p in exempt]
        condition = ", ".join(rng.sample(["home(P) = H", "not exempt(P)"], 2))
        aggregate = (
            f"T = {rng.choice(['#sum', '#max', '#median'])} {{ rate(band(P)) * 2,P : {condition} }}"
        )
        body = ", ".join(rng.sample([aggregate, "H = 0..2", "not empty(H)"], 3))
        program = (
            f"{' '.join(facts)}\n#function rate/1. #defined empty/1, exempt/1.\nt(H,T) :- {body}."
        )
        counted = [p for p, h in home.items() if h < 3 and h not in empty and p not in exempt]
        lacking = {
            "band": sorted(p for p in counted if p not in band),
            "rate": sorted({band[p] for p in counted if p in band} - rate),
        }
        expected = {f: (len(keys), f"{f}({keys[0]})") for f, keys in lacking.items() if keys}
        assert undefined_elements(stratal("--strict", stdin=program).err) == expected, program
        stratal("--strict=all", stdin=program, status=2 if expected else 0)
        warned += bool(expected)
    assert 10 < warned < 50


@pytest.mark.parametrize(
    "rules, first",
    [
        ("t = #sum { q(L) * price(L),L }.", "price(b)"),
        ("t = #sum { price(L) * q(L),L }.", "price(b)"),
        ("t = #count { price(L) : q(L) > 0 }.", "price(b)"),
        ("t = #sum { price(L),L : q(L) > 0, not price(L) > 99 }.", "price(b)"),
        ("t = 1 + #sum { 1; price(b) }.", "price(b)"),
        ("#default t = #sum { price(L),L : q(L) > 0 }. [1]\n#default t = 0.", "price(b)"),
        ("{ buy(a;b) }. :- not buy(b). :- #sum { price(L),L : buy(L) } > 99.", "price(b)"),
        ("{ buy(a;b) }. :~ not buy(b). [1] :- #sum { price(L),L : buy(L) } > 99.", "price(b)"),
        ("{ buy(a;b) }. :- buy(b). :- #sum { price(L),L : buy(L) } > 99.", None),
        ("1 { price(b) = 1..2 } 1. :- #sum { price(L),L : q(L) > 0 } > 99.", None),
        ("t = #sum { price(L),L }.", None),
        ("t = #sum { q(L) * price(L),L : price(L) = _ }.", None),
        ("t = #sum { price(L),L : q(L) > 0 } :- #count { L : q(L) > 0 } > 2.", None),
        ("n(a,1) = 2. t(G) = #sum { price(L) * n(L,G),L } :- G = 1..2.", None),
    ],
)
def test_an_undefined_element_is_found_where_it_counts(stratal, rules, first):
    error = stratal("--strict", stdin=f"q(a) = 2. q(b) = 3. price(a) = 10.\n{rules}").err
    assert undefined_elements(error) == ({"price": (1, first)} if first else {})


def test_equal_amounts_are_warned_of_only_where_the_data_have_them(stratal):
    warned = 0
    for seed in range(60):
        rng = random.Random(seed)
        rows = {tuple(rng.randrange(3) for _ in range(4)) for _ in range(rng.randint(2, 9))}
        facts = " ".join(f"line{row}." for row in rows)
        element = "V,O : line(G,O,N,V)" + rng.choice(["", "; 0,x", ", on"])
        program = f"{facts} {{ on }}. #show.\n:- G = 0..2, #sum {{ {element} }} > 99."
        repeats = len({(group, order, amount) for group, order, _, amount in rows}) < len(rows)
        error = stratal("--strict", stdin=program, status=2 if repeats else 0).err
        assert ("leaves out `N`" in error) == repeats, program
        warned += repeats
    assert 10 < warned < 50


@pytest.mark.parametrize(
    "rule, name",
    [
        ("t = #sum { V : fee(_,_,V) }.", "_"),
        ("t = #sum { V : fee(Kind,Who,V) }.", "Who"),
        ("t = #median { V : fee(x,Who,V) }.", "Who"),
        ("in(a). in(b) :- #sum { V : fee(x,Who,V), in(Who) } > 1.", "Who"),
    ],
)
def test_the_variable_that_differs_is_named(stratal, rule, name):
    error = stratal(stdin=f"fee(x,a,5). fee(x,b,5). fee(y,c,6).\n{rule}").err
    assert f"leaves out `{name}`, so equal amounts count once, as the amount 5" in error


@pytest.mark.parametrize(
    "element, name",
    [
        ("cost(P) : fee(P,5)", "P"),
        ("V : cost(P) = V", "P"),
        ("V,P : fee(P,V), cost(P) = C, C > 0", None),
        ("W,P : fee(P,V), W = 2*V, fee(_,V)", None),
    ],
)
def test_a_sum_must_tell_its_amounts_apart(stratal, element, name):
    error = stratal(stdin=f"fee(a,5;b,5). cost(a;b) = 1. t = #sum {{ {element} }}.").err
    assert re.findall(r"leaves out `(\w+)`", error) == ([name] if name else [])
