"""Numbers of 38 digits, rounding modes and decimal costs, against Python's exact arithmetic."""

import decimal
import itertools
import json
import math
import operator
import os
import random
import sqlite3
from contextlib import closing
from decimal import Decimal
from fractions import Fraction

import pytest

SEEDS = range(max(1, round(4 * float(os.environ.get("STRATAL_TEST_SCALE", "1")))))
MODES = {
    "half_up": decimal.ROUND_HALF_UP,
    "half_even": decimal.ROUND_HALF_EVEN,
    "down": decimal.ROUND_DOWN,
    "up": decimal.ROUND_UP,
}
EDGES = [2**55, 2**56, 2**62, 2**63, 2**64, 2**126, 2**127 // 10, 10**18, 10**19, 10**37, 10**38]
NINES = "9" * 38
TINY = "0." + "0" * 37 + "1"
# Rounding to an odd last digit first keeps a second rounding right.
LONG = decimal.Context(600, decimal.ROUND_05UP, decimal.MIN_EMIN, decimal.MAX_EMAX)


def places_of(number):
    """None if there are more than 38."""
    return next((p for p in range(39) if 10**p % number.denominator == 0), None)


def fits(number):
    places = places_of(number)
    return places is not None and abs(number) * 10**places < 10**38


def as_decimal(number):
    return LONG.divide(number.numerator, number.denominator)


def spell(number):
    return format(as_decimal(Fraction(number)), "f")


def rounded(number, places, mode="half_up"):
    exact = number if isinstance(number, Decimal) else as_decimal(number)
    return Fraction(exact.quantize(Decimal(f"1e{-places}"), MODES[mode], LONG))


def draw(chance, whole=False):
    while True:
        mantissa = chance.choice(
            [
                chance.choice(EDGES) + chance.randint(-2, 2),
                chance.randrange(10 ** chance.randint(1, 38)),
                chance.randrange(200),
                2 ** chance.randrange(127),
                5 ** chance.randrange(55),
                chance.randrange(100) * 10 ** chance.randrange(38) + chance.choice([0, 0, -1, 1]),
            ]
        )
        scale = 0 if whole else chance.choice([0, 1, 2, 18, 19, 38, chance.randint(0, 38)])
        number = Fraction(chance.choice([mantissa, -mantissa]), 10**scale)
        if fits(number):
            return number


def draw_places(chance):
    return chance.choice([0, 2, chance.randint(-40, 40), chance.randint(0, 38), 90, 130, -130])


def draw_power(chance):
    places, mode = draw_places(chance), chance.choice(list(MODES))
    digits = chance.randint(1, 37)
    near_one = 1 + Fraction(chance.randint(-9, 99), 10**digits)
    base, exponent = chance.choice(
        [
            (draw(chance) or Fraction(1), chance.randint(-4, 4)),
            (Fraction(chance.choice([2, 5, -5, 15, 25, 8]), 10), chance.randint(-130, 130)),
            (near_one, chance.randint(-400, 400)),
            (-near_one, chance.randint(-(10**digits), 10**digits)),
        ]
    )
    if abs(exponent) <= 400:
        power = as_decimal(base**exponent)
    else:
        power = LONG.power(as_decimal(base), exponent)
    exact = Fraction(10**38) if power.adjusted() > 300 else rounded(power, max(places, -120), mode)
    # Past 120 places, a power that needs rounding counts as too long.
    if places > 120 and exact != power:
        exact = Fraction(10**38)
    return "@pow(A,B,P,M)", (base, exponent, places, mode), exact


def draw_operations(chance):
    """Each is a term over A, B, P and M, the values of those, and the exact result."""
    a, b, places, mode = draw(chance), draw(chance), draw_places(chance), chance.choice(list(MODES))
    if chance.random() < 0.2 and fits(near := -a + Fraction(1, 10 ** places_of(a))):
        b = near
    results = {
        "A+B": a + b,
        "A-B": a - b,
        "A*B": a * b,
        "-A": -a,
        "|A|": abs(a),
        "@floor(A)": math.floor(a),
        "@ceil(A)": math.ceil(a),
        "@min(A,B)": min(a, b),
        "@number(@string(A))": a,
        "@round(A,P)": rounded(a, places),
        "@round(A,P,M)": rounded(a, places, mode),
    }
    if b:
        results["@div(A,B,P,M)"] = rounded(a / b, places, mode)
    yield from ((term, (a, b, places, mode), exact) for term, exact in results.items())
    tie = places_of(a) - 1
    yield "@round(A,P,M)", (a, 0, tie, mode), rounded(a, tie, mode)
    exponent = chance.randrange(6)
    yield "A**B", (a, exponent, 0, mode), a**exponent
    a, b = draw(chance, whole=True), draw(chance, whole=True) or 7
    yield "@floor(A)/@floor(B)", (a, b, 0, mode), math.trunc(a / b)
    yield "@floor(A)\\@floor(B)", (a, b, 0, mode), a - b * math.trunc(a / b)
    yield "@div(A,2,0,M)", (a, 0, 0, mode), rounded(a / 2, 0, mode)
    yield draw_power(chance)


def program_of(operations):
    terms = sorted({term for term, _, _ in operations})
    rules = [f"r(I) = {term} :- case({i},I,A,B,P,M)." for i, term in enumerate(terms)]
    facts = [
        f"case({terms.index(term)},{i},{spell(a)},{spell(b)},{places},{mode})."
        for i, (term, (a, b, places, mode), _) in enumerate(operations)
    ]
    return "\n".join([*rules, *facts, "#output r(i) = r to o."])


def rows_of(result):
    return [line.split(",") for line in result.out.splitlines()[1:]]


@pytest.mark.parametrize("seed", SEEDS)
def test_whatever_fits_is_exact_and_the_rest_is_an_error(stratal, seed):
    chance = random.Random(seed)
    operations = [each for _ in range(500) for each in draw_operations(chance)]
    fitting = [each for each in operations if fits(Fraction(each[2]))]
    rows = rows_of(stratal("-o", "o=-", stdin=program_of(fitting)))
    for (term, operands, exact), (_, found) in zip(fitting, rows, strict=True):
        assert found == spell(exact), (term, operands)
    too_wide = [each for each in operations if not fits(Fraction(each[2]))]
    for each in chance.sample(too_wide, 60):
        assert "38 digits" in stratal("-q", stdin=program_of([each]), status=3).err, each


@pytest.mark.parametrize("seed", SEEDS)
def test_numbers_compare_and_sort_on_one_line(stratal, seed):
    chance = random.Random(seed)
    numbers = sorted({draw(chance) for _ in range(300)})
    facts = "".join(f"n({spell(n)})." for n in chance.sample(numbers, len(numbers)))
    # Computing a number again must give the same value, or the join finds nothing.
    rules = "r(X,N) :- n(X), n(@number(@string(X))*1), N = #count { Y : n(Y), Y < X }."
    result = stratal("-o", "o=-", stdin=f"{facts} {rules} #output r(x,n) to o.")
    assert rows_of(result) == [[spell(n), str(i)] for i, n in enumerate(numbers)]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("threads", [1, 3])
def test_sums_are_exact_however_far_they_stray(stratal, seed, threads):
    chance = random.Random(seed)
    totals = [draw(chance) for _ in range(40)]
    rows = list(enumerate(totals))
    for _ in range(10_000):
        group, amount = chance.randrange(len(totals)), draw(chance)
        rows += [(group, amount), (group, -amount)]
    chance.shuffle(rows)
    stratal.write(
        "t.csv", "i,g,v\n" + "".join(f"{i},{g},{spell(v)}\n" for i, (g, v) in enumerate(rows))
    )
    program = """#input v(i:int, g:int, v:decimal) from t. #output s(g) = s to o.
                 s(G) = #sum { V,I : v(I,G,V) } :- G = 0..39."""
    arguments = ["-o", "o=-", f"--threads={threads}", "--set", "t.decimal=point"]
    assert [s for _, s in rows_of(stratal(*arguments, stdin=program))] == list(map(spell, totals))


@pytest.mark.parametrize("weights", [(NINES, 1), ("1" + "0" * 37, "0.5"), (1, TINY), [NINES] * 4])
def test_a_sum_that_does_not_fit(stratal, weights):
    elements = ";".join(f"{weight},{i}" for i, weight in enumerate(weights))
    assert "38 digits" in stratal(stdin=f"s = #sum {{ {elements} }}.", status=3).err


@pytest.mark.parametrize("seed", SEEDS)
def test_search_bounds_a_sum_with_a_wide_certain_part(stratal, seed):
    chance = random.Random(seed)
    relations = {"<": operator.lt, ">=": operator.ge, "=": operator.eq, "!=": operator.ne}
    for spelling, holds in list(relations.items()) * 3:
        base = Fraction(chance.randrange(-(10**35), 10**35), 10 ** chance.choice([0, 1, 30]))
        weights = [Fraction(chance.randint(-9, 9), chance.choice([1, 10])) for _ in range(4)]
        bound = base + sum(weights[:2]) + chance.choice([0, 0, Fraction(1, 100)])
        elements = ";".join(f"{spell(w)},{i} : p({i})" for i, w in enumerate(weights))
        total = f"#sum {{ {spell(base)} ; {elements} }}"
        program = f"{{ p(0..3) }}. s(S) :- S = {total}. :- not {total} {spelling} {spell(bound)}."
        expected = [
            [*(f"p({i})" for i in chosen), f"s({spell(value)})"]
            for size in range(5)
            for chosen in itertools.combinations(range(4), size)
            if holds(value := base + sum(weights[i] for i in chosen), bound)
        ]
        assert sorted(stratal(0, stdin=program, status=None).answers) == sorted(expected), program


def test_search_refuses_weights_that_it_cannot_add(stratal):
    program = "{ a; b }. :- #sum { 10**20 : a ; 1 : b } < 5."
    assert "2^62" in stratal(stdin=program, status=3).err


def test_search_computes_with_wide_values(stratal):
    program = """1 { f = 10**18 ; f = 10**30 ; f = 2.5 } 1. 1 { m = up ; m = half_even } 1.
                 1 { r = 0.0075 ; r = 0.01 } 1.
                 :- f * 100 < 10**25, @round(f,0,m) != 2. :- @pow(1 + r, -360, 10) < 0.05."""
    assert sorted(stratal(0, "--strict", stdin=program).answers) == [
        [f"f={10**30}", "m=half_even", "r=0.0075"],
        [f"f={10**30}", "m=up", "r=0.0075"],
        ["f=2.5", "m=half_even", "r=0.0075"],
    ]


@pytest.mark.parametrize(
    "term", ["f * f", "f & 1", "@pow(f,2,0)", "@pow(2,g,0)", "@round(g,-38,up)", "@div(f,g,30)"]
)
def test_an_overflow_in_search_is_foreseen(stratal, term):
    program = f"1 {{ f = 1 ; f = 10**20 }} 1. 1 {{ g = 0.5 ; g = 3 }} 1. a :- {term} > 0."
    assert "may have no exact result" in stratal(stdin=program, status=None).err


@pytest.mark.parametrize(
    "term, value",
    [
        ("@round(1234567.89 * 0.0909090909 * 1.0725, 2)", "120370.37"),
        ("@round(2.665, 2, half_even)", "2.66"),
        ("@div(100, 3, 2, up)", "33.34"),
        ('@round(-2.669, 2, "down")', "-2.66"),
        ("@pow(1.0001, 10950, 30)", spell(rounded(Fraction(10001, 10000) ** 10950, 30))),
        ("@div(200000 * 0.005, 1 - @pow(1.005, -360, 20), 2)", "1199.1"),
        (f"@pow(0.5, {NINES}, 2, up)", "0.01"),
        (f"@pow(-2, -{NINES}, 2)", "0"),
        ("@pow(0, 0, 2)", "1"),
        ("@pow(2, 10, 0, down) / 3", "341"),
        ("@string(12.5, 2)", '"12.50"'),
        ("@string(-2.665, 2)", '"-2.67"'),
        ("@string(-0.001, 2)", '"0.00"'),
        ("@string(1250, -2)", '"1300"'),
        (f"@string(-{NINES}, 38)", f'"-{NINES}.{"0" * 38}"'),
        ('@substring("abc", 2, 10**30)', '"bc"'),
        (f"#median {{ 1.5 ; 2 * {TINY} }}", "0.75" + "0" * 35 + "1"),
        (f"#median {{ {NINES} ; {NINES} - 2 }}", "9" * 37 + "8"),
        ("0xffffffffffffffffff", str(2**72 - 1)),
    ],
)
def test_the_values_of_terms(stratal, term, value):
    assert stratal("--strict=all", stdin=f"x = {term}.").answers == [[f"x={value}"]]


@pytest.mark.parametrize(
    "program, status, words",
    [
        ("x = @round(1.5, 0, half_evn).", 2, "did you mean `half_even`"),
        ("#const m = dwn. p(1). q(@div(X, 3, 0, m)) :- p(X).", 2, "did you mean `down`"),
        ("x = @pow(1.5, 2, 0, 1).", 2, "no rounding mode"),
        ("x = @round(1.5, 0, -up).", 2, "no rounding mode"),
        ("x = @round(1.5).", 2, "2 or 3 arguments"),
        ("p(1). q(@round(X, 2, down) / 2) :- p(X).", 2, "@div"),
        ("p(1). q(@pow(X, 2, 1) / 2) :- p(X).", 2, "@div"),
        ("x = @pow(2, 0.5, 2).", 3, "whole exponent"),
        ("x = @pow(0, -1, 2).", 0, "by zero"),
        ("x = @string(1, 39).", 3, "38 places"),
        ("x = 1.0075 ** 360.", 3, "@pow"),
        ("x = 2**63 ^ 1.", 3, "64 bits"),
        ('x = @add_days("2026-01-01", 10**30).', 3, "9999"),
        ("p(2**63..2**63+1).", 3, "64 bits"),
        ("n(1;2**64). p(X) :- n(N), X = 1..N.", 3, "64 bits"),
        ("n(2**64). p(X) :- n(X), X = 1..2**65.", 3, "64 bits"),
        ("n(2**64). p(X) :- n(N), X >= N, X <= N + 1.", 3, "64 bits"),
        ("1 { n(2**64) } 1. p(X) :- n(N), X = N..N.", 3, "64 bits"),
        ("p(2**63). #output p(x:int) to o.", 3, "64 bits"),
        ("{ a }. #minimize { 10**19 : a }.", 3, "2^62"),
        ("{ a; b }. #minimize { 10**10 : a ; 0.0000000001 : b }.", 3, "2^62"),
        ("{ a; b }. #minimize { 3*10**17,a : a ; 3*10**17+0.5,b : b }.", 3, "2^62"),
        ("{ a }. #minimize { 1@0.5 : a }.", 3, "priority"),
        ("{ a }. #minimize { 1@2**64 : a }.", 3, "priority"),
    ],
)
def test_limits_and_mistakes_are_named(stratal, program, status, words):
    assert words in stratal(stdin=program, status=status).err


def test_a_wide_interval_that_the_body_rules_out_is_no_error(stratal):
    program = "n(2;2**64). ok(2). p(X) :- n(N), X = 1..N, ok(@min(N,3)). #show p/1."
    assert stratal(stdin=program).answers == [["p(1)", "p(2)"]]


@pytest.mark.parametrize("names", ["", "up = 7. down = 8.", "#const up = 7. #const down = 8."])
def test_the_words_for_modes_stay_names(stratal, names):
    program = "p(1.5). q(@round(X,0,(up;down))) :- p(X). rule = half_up. r(@round(2.5,0,rule))."
    result = stratal("--strict=all", stdin=f"{names} {program} #show q/1. #show r/1.")
    assert result.answers == [["q(1)", "q(2)", "r(3)"]]


COPY = "#input p(x:{0}) from t. #output p(x:{0}) to o."


@pytest.mark.parametrize("kind", ["decimal", "term"])
@pytest.mark.parametrize("place", ["o.csv", "o.jsonl", "o.db"])
def test_round_trips(stratal, kind, place):
    chance = random.Random(place)
    numbers = sorted({draw(chance) for _ in range(300)})
    stratal.write("t.csv", "x\n" + "".join(f"{spell(n)}\n" for n in numbers))
    stratal("-o", f"o={place}", stdin=COPY.format(kind))
    table = ["--set", "t.table=o"] if place.endswith(".db") else []
    result = stratal("-i", f"t={place}", *table, "-o", "o=-", stdin=COPY.format(kind))
    assert [Fraction(x.strip("'")) for (x,) in rows_of(result)] == numbers


def test_cells_in_other_spellings(stratal):
    stratal.write("t.csv", 'x\n"(12,345,678,901,234,567,890.5)"\n1.5e-19\n2e+17\n')
    assert stratal("-o", "o=-", stdin=COPY.format("decimal(20)")).out.split() == [
        "x",
        "-12345678901234567890.5" + "0" * 19,
        "0." + "0" * 18 + "15",
        "2" + "0" * 17 + "." + "0" * 20,
    ]


@pytest.mark.parametrize(
    "kind, cell, words",
    [
        ("int", 2**63, "64 bits"),
        ("decimal", 10**38, "38 digits"),
        ("decimal", "1e-39", "38 places"),
        ("decimal", "1e9999", "38 digits"),
        ("decimal", "1.23457E+20", "shortened"),
    ],
)
def test_cells_that_do_not_fit(stratal, kind, cell, words):
    stratal.write("t.csv", f"x\n{cell}\n")
    assert words in stratal(stdin=COPY.format(kind), status=3).err


def test_sqlite_never_rounds_a_wide_integer(stratal):
    program = "p(1;2**70+1). #output p(x) to o."
    stratal("-D", "a.db", stdin=program)
    with closing(sqlite3.connect(stratal.folder / "a.db")) as database:
        assert database.execute("SELECT x FROM o").fetchall() == [("1",), (str(2**70 + 1),)]
        database.executescript(
            f"""DROP TABLE o; CREATE TABLE o (x INTEGER);
                CREATE TABLE t (x NUMERIC); INSERT INTO t VALUES ({2**70 + 1});"""
        )
    assert "round" in stratal("-D", "a.db", stdin=program, status=3).err
    assert "shortened" in stratal("-F", "a.db", stdin=COPY.format("decimal"), status=3).err


@pytest.mark.parametrize("seed", SEEDS)
def test_decimal_costs_against_brute_force(stratal, seed):
    chance = random.Random(seed)
    for _ in range(10):
        weights = [
            [Fraction(chance.randint(-30, 30), 10 ** chance.choice(scales)) for _ in range(5)]
            for scales in ([0, 1], [0], [0, 2, 12])
        ]
        size = chance.randint(1, 4)
        program = f"""{size} {{ p(0..4) }} {size}. #show p/1.
            #minimize {{ W@3,I : p(I), w(0,I,W) ; 0.125@3 }}.
            #maximize {{ -W@2,I : p(I), w(1,I,W) }}.
            :~ p(I), w(2,I,W). [W@1,I]"""
        for level, row in enumerate(weights):
            program += "".join(f"w({level},{i},{spell(w)})." for i, w in enumerate(row))
        best = min(
            [sum(row[i] for i in chosen) for row in weights]
            for chosen in itertools.combinations(range(5), size)
        )
        best[0] += Fraction(1, 8)
        text = stratal("--quiet=1", stdin=program).out
        assert f"Optimization: {' '.join(map(spell, best))}\nOPTIMUM FOUND" in text, program
        report = json.loads(stratal("--outf=2", stdin=program).out, parse_float=Fraction)
        assert report["Models"]["Costs"] == best
