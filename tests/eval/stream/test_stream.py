"""An input that passes through its one reader gives the same tables, messages and counts as one
that is stored, and the same totals as Python."""

import json
import random
from decimal import Decimal

import pytest

ROW_COUNT = 14000  # past the sample, and with the memo past the size from which a table streams
INPUT = "#input sale(id:int, line:int, shop, amount:decimal(2), units:int) if counts from sales.\n"
SHOPS = 'open("s0";"s1";"s3"). rate("s0",2). rate("s1",3). rate("s1",4).\n'
RULES = {
    "sum": "out(0,S) :- S = #sum { A*U,I,L : sale(I,L,_,A,U), U < 7 }.",
    "groups": "out(P,S) :- open(P), S = #sum { A,I,L : sale(I,L,P,A,_) }.",
    "count": 'out(0,N) :- N = #count { I,L : sale(I,L,"s1",_,_) }.',
    "max": "out(P,M) :- open(P), M = #max { A : sale(_,_,P,A,_) }.",
    "median": "out(0,M) :- M = #median { A,I,L : sale(I,L,_,A,_) }.",
    "join": "out(I,A*R) :- sale(I,_,P,A,U), rate(P,R), not open(U), A > 90.",
    "division": "out(I,100/U) :- sale(I,_,_,A,U), A > 50.",
    "repeated variable": "out(I,P) :- sale(I,L,P,_,L).",
    "threshold": "out(R,N) :- rate(_,R), N = #count { I,L : sale(I,L,_,_,U), U <= R }.",
}
NEVER_STREAMED = {
    "two readers": "out(I,A-B) :- sale(I,1,_,A,_), sale(I,2,_,B,_).",
    "recursion": "out(1,0). out(J,0) :- out(I,0), sale(J,1,_,_,_), J = I + 1.",
    "choice": '{ out(I,0) } :- sale(I,1,"s0",_,_), I < 9.',
    "undecided": "{ on }. :- not on. out(I,0) :- on, sale(I,1,_,_,_), I < 90.",
    "function": "f(I) = A :- sale(I,1,_,A,_), I < 90. out(I,f(I)) :- I = 1..90.",
    "equal amounts": "out(0,S) :- S = #sum { U : sale(_,_,_,_,U) }.",
    "no groups": "out(P,S) :- open(P), P = 3, S = #sum { A,I,L : sale(I,L,P,A,_) }.",
}


def sales(rng, count=ROW_COUNT):
    rows, key = [], 0
    while len(rows) < count:
        key += rng.randint(1, 3)
        for line in range(1, rng.randint(2, 6)):
            amount = Decimal(rng.randint(1, 9999)) / 100
            rows.append([key, line, f"s{rng.randrange(4)}", amount, rng.randint(1, 9), "yes"])
    return rows


def repeat_and_empty(rng, rows):
    for place in sorted(rng.sample(range(len(rows)), 2000), reverse=True):
        rows.insert(place, list(rows[place]))
    for row in rng.sample(rows, 30):
        row[rng.choice([3, 5])] = ""


def change(place, column, value):
    return lambda rng, rows: rows[place].__setitem__(column, value)


FLAWS = {
    "none": lambda rng, rows: None,
    "repeats and empty cells": repeat_and_empty,
    "a stray repeat": lambda rng, rows: rows.append(rows[7]),
    "a key with two rows": lambda rng, rows: rows.insert(-99, [*rows[-99][:4], 10, "yes"]),
    "a zero": lambda rng, rows: rows[-50].__setitem__(slice(3, 5), [99, 0]),
    "a bad cell": change(-9, 4, "many"),
    "no order": lambda rng, rows: rng.shuffle(rows),
}


def write(stratal, rule, rows):
    lines = (",".join(map(str, row)) + "," + "x" * 60 for row in rows)
    stratal.write("sales.csv", "id,line,shop,amount,units,counts,memo\n" + "\n".join(lines))
    stratal.write("p.lp", f"{INPUT}#output out(a:term, b:term) to out.\n{SHOPS}{rule}")


def outcome(stratal, *options):
    (stratal.folder / "out.csv").unlink(missing_ok=True)
    result = stratal("p.lp", "-q", "--report=report.json", *options, status=None)
    report = json.loads(stratal.read("report.json"))
    table = stratal.read("out.csv") if result.status == 0 else None
    return result.status, sorted(result.err.splitlines()), report["inputs"], table


def streams(stratal, *options):
    plan = stratal("p.lp", "--show=plan", *options).out
    return "stream sale/5" in plan and "given up" not in plan


@pytest.mark.parametrize("flaw", FLAWS)
def test_streamed_and_stored_agree(stratal, flaw):
    rng = random.Random(flaw)
    rows = sales(rng)
    FLAWS[flaw](rng, rows)
    for name, rule in RULES.items():
        write(stratal, rule, rows)
        threads = f"-j{rng.choice([1, 3])}"
        assert outcome(stratal, threads) == outcome(stratal, "--without=stream"), name
        if flaw in ("none", "repeats and empty cells"):
            assert streams(stratal, threads), name


def test_other_readers_get_a_stored_table(stratal):
    rows = sales(random.Random(1))
    for name, rule in NEVER_STREAMED.items():
        write(stratal, rule, rows)
        assert outcome(stratal) == outcome(stratal, "--without=stream"), name
        assert not streams(stratal), name


def test_a_streamed_total_counts_equal_rows_once(stratal):
    rng = random.Random(2)
    rows = sales(rng)
    repeat_and_empty(rng, rows)
    write(stratal, RULES["sum"], rows)
    assert streams(stratal) and not streams(stratal, "--without=stream")
    facts = {tuple(row) for row in rows if "" not in row}
    total = sum(amount * units for _, _, _, amount, units, _ in facts if units < 7)
    _, _, inputs, table = outcome(stratal)
    assert Decimal(table.split(",")[-1]) == total
    assert inputs["sales"]["symbols"]["sale/5"]["facts"] == len(facts)


def test_a_bad_cell_comes_before_a_conflict(stratal):
    rows = sales(random.Random(3))
    rows[-1][4] = "many"
    write(stratal, ':- open("s0").\n' + RULES["sum"], rows)
    assert '"many" is not a number' in stratal("p.lp", status=3).err


def test_a_question_sees_every_row(stratal):
    rows = sales(random.Random(4))
    write(stratal, RULES["sum"], rows)
    key, line, shop, *_ = rows[-1]
    assert shop in stratal("p.lp", "--query", f"sale({key},{line},P,_,_)").out
