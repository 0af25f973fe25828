"""Runs with stand-ins for texts, against the same runs without."""

import json
import random

import pytest

WORDS = ["special", "requests", "plain", "Ünïcode", "e\u0301", "12", "a,b", 'say "so"', "2026"]
RELATION = "#input note(id:int, kind, text) from t.\n"
RECORD = "#input note(id:int) with kind, text from t.\n"
TAKEN, AGAIN, PLAIN = 'column "text"', 'column "text", then read again without', None


@pytest.fixture(scope="module")
def tables(tmp_path_factory):
    """A table that is large enough for stand-ins, and rows to append to it."""
    folder = tmp_path_factory.mktemp("tables")
    rng = random.Random(1)
    lines = []
    for row in range(24000):
        text = " ".join(rng.choices(WORDS, k=3)) + f" {row:060}"
        text = rng.choices([text, "", "lone", "2026-01-05"], [200, 1, 1, 1])[0]
        lines.append('{},k{},"{}"\n'.format(row, row % 3, text.replace('"', '""')))
    parts = {
        "large": lines,
        "same": [line for line in lines if "special" in line][:2],
        "alike": [line.replace(" 00", " 01") for line in lines if "special" in line][:2],
        "other": [line.replace("special", "plain") for line in lines if "special" in line][:1],
        "bad": ["90000,k1,a\0b\n", "90001,k1,special\n"],
    }
    for name, part in parts.items():
        (folder / f"{name}.csv").write_text("id,kind,text\n" + "".join(part), encoding="utf-8")
    return folder


def outcome(stratal, *arguments):
    (stratal.folder / "out.csv").unlink(missing_ok=True)
    result = stratal(*arguments, "--report=report.json", status=None)
    report = json.loads(stratal.read("report.json"))
    table = stratal.read("out.csv") if result.status == 0 else None
    return result, table, report["inputs"], report["statistics"].get("rows_read")


def check(stratal, tables, program, way, parts=(), options=()):
    stratal.write("p.lp", program + "\n#output out(x) to out.")
    arguments = ["p.lp", "-j2", *options]
    arguments += [f"-it={tables}/{name}.csv" for name in ("large", *parts)]
    taken = outcome(stratal, *arguments)
    assert taken == outcome(stratal, *arguments, "--without=stand-ins")
    assert taken[0].status != 2, taken[0].err
    if taken[0].status == 0:
        plan = stratal(*arguments, "--show=plan").out.splitlines()
        ways = [line.split("the texts of ")[1] for line in plan if "stand-ins" in line]
        assert ways == ([way] if way else [])
    return taken[0]


@pytest.mark.parametrize(
    "test",
    [
        '@like(T,"%special%requests%")',
        'not @contains(T,"é"), @starts_with(T,"Ü")',
        '@ends_with(T,"7"), T < "pl"',
        '@contains("lonely",T)',
        'T = "lone"',
        'T > "2026-01-0", T <= "2026-01-05"',
        '"r" <= T, T != "special"',
        'not @substring(T,2,3) = "pec"',
        'L = @length(@trim(T)), L > 85, not @upper(T) > "R"',
        '@extract(T,"[0-9]+") = "12"',
        'not @extract(T,"^[a-z]+") = "plain"',
        "@year(T) = 2026",
        "@length(T) ** 30 > 1",
    ],
)
def test_a_tested_text_gives_the_same_run(stratal, tables, test):
    rules = f'out(I) :- note(I,"k1",T), {test}. out(-I) :- note(I,"k0",_), I < 9.'
    check(stratal, tables, RELATION + rules, TAKEN)


@pytest.mark.parametrize(
    "program, way",
    [
        (RELATION + 'out(I) :- note(I,_,"lone").', TAKEN),
        (RELATION + "out(K) :- note(_,K,_).", TAKEN),
        (RECORD + 'out(I) :- note(I), not @contains(@lower(text(I)),"s").', TAKEN),
        (RELATION + "out(T) :- note(7,_,T).", PLAIN),
        (RELATION + "out(L) :- note(_,_,T), L = @length(T).", PLAIN),
        (RELATION + "out(I) :- note(I,K,T), @contains(T,K).", PLAIN),
        (RELATION + "out(I) :- note(I,_,T), note(7,_,T).", PLAIN),
        (RELATION + "out(I) :- note(I,T,T).", PLAIN),
        (RELATION + "out(N) :- N = #count { T : note(_,_,T) }.", PLAIN),
        (RELATION + "out(1). :- note(I,_,_), I > 23998.", PLAIN),
        (RELATION + "out(1). #show note/3.", PLAIN),
        (RELATION + 'out(I) :- note(I,_,_). note(1,"k1","new").', PLAIN),
        ('#input note(kind, text) from t. out(K) :- note(K,T), T < "m".', PLAIN),
    ],
)
def test_only_a_text_that_goes_nowhere_has_a_stand_in(stratal, tables, program, way):
    check(stratal, tables, program, way)


@pytest.mark.parametrize("part", ["same", "alike"])
@pytest.mark.parametrize(
    "program",
    [
        RELATION + 'out(N) :- N = #count { I : note(I,_,T), @contains(T,"special") }.',
        RECORD + 'out(I) :- @contains(text(I),"special").',
    ],
)
def test_rows_that_merge_are_counted_and_clashes_found(stratal, tables, program, part):
    result = check(stratal, tables, program, AGAIN, [part])
    assert ("has two values" in result.err) == (part == "alike" and "with" in program)


def test_a_clash_of_two_stand_ins_shows_the_true_texts(stratal, tables):
    program = '#input text(id:int) = text from t. out(I) :- @contains(text(I),"special").'
    assert "has two values" in check(stratal, tables, program, AGAIN, ["other"]).err


def test_an_ignored_text_is_still_checked(stratal, tables):
    program = RELATION + "out(K) :- note(_,K,_)."
    assert "zero byte" in check(stratal, tables, program, TAKEN, ["bad"]).err
    result = check(stratal, tables, program, AGAIN, ["bad", "same"], ["--set=t.rejects=no.csv"])
    assert result.err.count("1 bad row") == 1
