"""The built-in functions of text, against Python's own library and DuckDB's LIKE."""

import datetime
import itertools
import json
import random
import re
import unicodedata

import duckdb
import pytest


def words(seed, letters, count, longest):
    chance = random.Random(seed)
    drawn = ("".join(chance.choices(letters, k=chance.randint(0, longest))) for _ in range(count))
    return sorted({unicodedata.normalize("NFC", word) for word in drawn})


def quote(value):
    text = str(value).replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n")
    return f'"{text}"' if isinstance(value, str) else text


def evaluate(stratal, name, calls, column="value"):
    """The result of each call, or None; the operands are facts, so that nothing is folded."""
    variables = ",".join("ABC"[: len(calls[0])])
    facts = (f"call({n},{','.join(map(quote, call))})." for n, call in enumerate(calls))
    rules = f"f(N) = @{name}({variables}) :- call(N,{variables}). #output f(n) = {column} to o."
    stratal.write("p.lp", "\n".join([*facts, rules]))
    stratal("p.lp", "--strict=all", "-t", "4", "-o", "o=o.jsonl")
    rows = map(json.loads, stratal.read("o.jsonl").split("\n")[:-1])
    found = {row["n"]: row["value"] for row in rows}
    return [found.get(n) for n in range(len(calls))]


@pytest.mark.parametrize(
    ("name", "model"),
    [("contains", str.__contains__), ("starts_with", str.startswith), ("ends_with", str.endswith)],
)
def test_plain_tests(stratal, name, model):
    texts = words(1, "abÅ", 80, 7) + words(2, "ab", 5, 600)
    calls = list(itertools.product(texts, words(3, "abÅ", 60, 4)))
    assert evaluate(stratal, name, calls, "value:bool") == [model(*call) for call in calls]


def test_like(stratal):
    pieces = ["a", "b", "é", "%", "%", "_", "\\%", "\\_", "\\\\"]
    calls = list(itertools.product(words(4, "aaabbé€%_\\\n", 90, 6), words(5, pieces, 300, 5)))
    texts, patterns = map(list, zip(*calls, strict=True))
    query = "select t like p escape '\\' from (select unnest(?) t, unnest(?) p)"
    expected = [row[0] for row in duckdb.execute(query, [texts, patterns]).fetchall()]
    assert 500 < sum(expected) < len(calls) / 2
    assert evaluate(stratal, "like", calls, "value:bool") == expected


def test_like_keeps_other_backslashes_and_does_not_backtrack(stratal):
    calls = [("C:\\a", "C:\\a"), ("a\\", "%\\"), ("a" * 3000, "%a" * 200 + "%b_")]
    assert evaluate(stratal, "like", calls, "value:bool") == [True, True, False]


def test_regular_expressions(stratal):
    patterns = ["", "^a", "b$", "^.$", r"\d+", r"(\w+) (\d)", "(a)?b", "(?i)(É+)", "a|(b*)", "^..$"]
    calls = list(itertools.product(words(6, "ab é1\n\r", 300, 5), patterns))
    calls += [("ab" * 5000 + "!", "^(a|b)*!$")]
    calls += [(f"x{n}y", f"x({n}|7)y") for n in range(5000)]  # more than a thread keeps
    found = [re.search(pattern, text) for text, pattern in calls]
    assert evaluate(stratal, "matches", calls, "value:bool") == [bool(match) for match in found]
    expected = [match and match[min(match.re.groups, 1)] for match in found]
    assert evaluate(stratal, "extract", calls) == expected


def test_replace_composes_its_result(stratal):
    olds = ["a", "aa", "-", "é", "a-"]
    calls = list(itertools.product(words(7, "ae-é", 150, 7), olds, ["", "aa", "\u0301", "€" * 99]))
    expected = [unicodedata.normalize("NFC", text.replace(old, new)) for text, old, new in calls]
    assert evaluate(stratal, "replace", [*calls, ("ab", "", "x")]) == [*expected, "ab"]


def test_trim(stratal):
    texts = words(8, "aé \t\n\r\v\xa0\x85\u3000\u200b", 600, 5)
    assert evaluate(stratal, "trim", [(text,) for text in texts]) == [t.strip() for t in texts]


def test_pad(stratal):
    values = [0, 42, -42, -1.5, 1234567, "", "é", "-12.50"]
    calls = list(itertools.product(values, [-1, 0, 3, 6, 400], ["0", 0, " ", "·"]))
    expected = [
        str(value).zfill(width) if str(fill) == "0" else str(value).rjust(width, fill)
        for value, width, fill in calls
    ]
    others = {("-a", 4, "0"): "00-a", ("x", 6, "aé"): "aéaéax", ("\u0301", 2, "e"): "é"}
    assert evaluate(stratal, "pad", [*calls, *others]) == [*expected, *others.values()]
    assert "memory" in stratal(stdin='a(@pad(1,1000000000000000000,"0")).', status=4).err


def test_weekday(stratal):
    days = [datetime.date.fromordinal(day) for day in range(1, 3652059, 3001)]
    calls = [(day.isoformat(),) for day in days]
    assert evaluate(stratal, "weekday", calls) == [day.isoweekday() for day in days]


PEOPLE = """
person(1..3). name(1) = "Ann Lee". name(2) = "Bo".
lee(P) :- person(P), @contains(name(P),"Lee").
other(P) :- person(P), not @contains(name(P),"Lee").
short(N) :- N = #count { P : person(P), @like(name(P),("__";"_")) }.
#show lee/1. #show other/1. #show short/1.
"""


def test_tests_stand_as_literals(stratal):
    result = stratal("--strict=all", stdin=PEOPLE)
    assert result.answers == [["lee(1)", "other(2)", "other(3)", "short(1)"]]
    assert stratal("--query", '@ends_with(name(P),"o")', stdin=PEOPLE).out == "P\n2\n"
    assert '@contains(name(2),"Lee") is false' in stratal("--why-not", "lee(2)", stdin=PEOPLE).out
    assert "no atom" in stratal(stdin='a :- @trim("a").', status=2).err


def test_patterns_in_search(stratal):
    program = '1 { f = "a1"; f = "b"; f = "c2" } 1. :- not @extract(f,"[0-9]") != "1".'
    assert stratal("-n", "0", "--strict=all", stdin=program).answers == [['f="c2"']]


def test_an_invalid_pattern_is_an_error_with_its_place(stratal):
    result = stratal(stdin='#const p = "(a". s("a").\na :- s(S), @matches(S,p).', status=2)
    assert "<stdin>:2:12: error: the pattern of `@matches`" in result.err


def test_a_match_that_is_given_up_is_not_silent(stratal):
    text, pattern = quote("a" * 60 + "!"), quote("^(a+)+$")
    program = f"s({text}). a :- s(S), not @matches(S,{pattern})."
    assert "backtracks" in stratal(stdin=program, status=3).err
    program = f'1 {{ f = "a"; f = {text} }} 1. :- not @matches(f,{pattern}).'
    assert "backtracks" in stratal("-n", "0", stdin=program).err
