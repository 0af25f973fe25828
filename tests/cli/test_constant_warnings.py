"""Dates without quotes or in another spelling, and constants that are set in vain."""

import pytest

TODAY = '#const today = "2026-01-01". day(today).'


def warnings_of(stratal, program, *arguments):
    """Their first lines. They fail `--strict=all`, and not plain `--strict`."""
    stratal.write("t.csv", "id,born,note\n1,1950-02-03,x\n")
    err = stratal("--strict", *arguments, stdin=program).err
    found = [line for line in err.splitlines() if "warning: " in line]
    stratal("--strict=all", *arguments, stdin=program, status=2 if found else 0)
    return found


@pytest.mark.parametrize("date", ["2026-12-24", "2026/12/24", "24/12/2026", "12-24-2026"])
def test_a_date_in_a_callers_constant(stratal, date):
    (warning,) = warnings_of(stratal, TODAY, "-c", f"today={date}")
    assert """-c today='"2026-12-24"'""" in warning and warning.endswith("[unquoted-date]")


@pytest.mark.parametrize("date", ["2026-04-01", "01.04.2026", "01/04/2026"])
def test_a_date_that_is_no_term_gets_the_same_advice(stratal, date):
    assert """today='"2026-04-01"'""" in stratal("-c", f"today={date}", stdin=TODAY, status=2).err


@pytest.mark.parametrize(
    "program",
    [
        "#const d = 2026-12-24. a(d).",
        "a(2026-12-24).",
        "p(1). a :- p(X), X < 24/12/2026.",
        "a(X-2026-12-24) :- X = 1.",
        "a(N) :- N = #count { f(2026-12-24+1) }.",
    ],
)
def test_a_date_in_a_program(stratal, program):
    (warning,) = warnings_of(stratal, program)
    assert 'write "2026-12-24"' in warning


@pytest.mark.parametrize(
    "term", ["2026 - 12 - 24", "2026-12 -24", "2026-13-24", "7-2-1", "2026-12"]
)
def test_arithmetic_is_left_alone(stratal, term):
    assert warnings_of(stratal, f"a({term}). {TODAY}", "-c", f"today={term}") == []


def test_an_unused_constant(stratal):
    (warning,) = warnings_of(stratal, TODAY, "-c", "tdoay=2")
    assert "`tdoay`" in warning and "did you mean `today`" in warning
    assert len(warnings_of(stratal, "#const n = 1. a.", "-c", "n=2")) == 1
    stratal("--strict=all", "-W", "no-unused-constant", "-c", "n=2", stdin="a.")


@pytest.mark.parametrize(
    "program",
    [
        "a(n).",
        "a(f(1,n)).",
        "#const m = n + 1. a(m).",
        "a(1). #output a(x) to o limit n.",
        "#show n.",
        "{ a } n.",
    ],
)
def test_each_use_of_a_constant_counts(stratal, program):
    assert warnings_of(stratal, program, "-c", "n=2") == []


BORN = "#input born(id) = born:date from t. #input note(id) = note from t. "


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        ('a(P) :- born(P) < "31.12.1960".', 'write "1960-12-31"'),
        ('a(P) :- born(P) = "03/04/1960".', '"1960-04-03" or "1960-03-04"'),
        ('b(P,born(P)). a(P) :- b(P,"1960-1-5").', '"1960-01-05"'),
        ('cut = "31 Dec 1960". a(P) :- cut >= born(P).', '"1960-12-31"'),
        ('cut("19601231"). a(P) :- cut(D), born(P) = D.', '"1960-12-31"'),
        ('#const c = "soon". a(P) :- @add_days(born(P),1) < c.', '"soon"'),
        ('a :- #max { born(P) } > "1960-02-30".', '"1960-02-30"'),
        ('f(P) = @min(born(P),"x").', '"x"'),
        ('f(P) = born(P). f(2) = "open". a(P) :- f(P) < "31.12.1960".', '"1960-12-31"'),
    ],
)
def test_a_date_meets_other_text(stratal, rules, words):
    (warning,) = warnings_of(stratal, BORN + rules)
    assert words in warning and warning.endswith("[date-comparison]")


def test_dates_of_built_ins_and_in_queries(stratal):
    assert len(warnings_of(stratal, 'y(1). a :- y(Y), @date(Y,1,1) < "1.1.2000".')) == 1
    assert len(warnings_of(stratal, BORN, "--query", 'born(P) < "1.1.2000"')) == 1


@pytest.mark.parametrize(
    "rules",
    [
        *(f'a(P) :- born(P) < "{text}".' for text in ["1960-12-31", "1960", "1960-04-3", "19", ""]),
        'a(P) :- note(P) < "31.12.1960".',
        "a(P) :- note(P) < born(P).",
        'a(P) :- @string(born(P)) < "z".',
        'f(P) = born(P). f(2) = "open". a(P) :- f(P) = "open". b(P) :- born(P) < f(P).',
    ],
)
def test_comparisons_that_are_right(stratal, rules):
    assert warnings_of(stratal, BORN + rules) == []
