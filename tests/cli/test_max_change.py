"""The option max-change keeps yesterday's table when today's has far more or fewer rows."""

import os
import sqlite3

import pytest

# Cells with line breaks and other delimiters, and rows that look like a header or a total.
PROGRAM = r"""#const n = 0.
row(@concat("a;b\n", I), "x\n\ny") :- I = 1..n-3.
row("", "z"; "id", "note"; "Total", "") :- n > 0.
#output row(id, note) to o.
"""


@pytest.fixture
def night(stratal):
    stratal.write("p.lp", PROGRAM)

    def run(rows, limit, *more, status=0):
        arguments = "-c", f"n={rows}", "--set", f"o.max-change={limit}"
        return stratal("p.lp", *arguments, *more, status=status)

    return run


@pytest.mark.parametrize(
    "place, options",
    [
        ("o.csv", []),
        ("o.csv", ["o.encoding=utf-16", "o.decimal=comma"]),
        ("o.tsv.gz", []),
        ("o.csv.zst", []),
        ("o.xlsx", []),
        ("o.xlsx", ["o.sheet=Bills"]),
        ("o.json", []),
        ("o.jsonl", []),
        ("o.jsonl.zst", []),
        ("o.txt", ["o.format=jsonl"]),
        ("o.db", []),
    ],
)
def test_every_place_is_counted_exactly(stratal, night, place, options):
    more = ["-o", f"o={place}", *(f"--set={option}" for option in options)]
    night(10, 0, *more)
    assert "warning" not in night(10, 0, *more).err
    before = (stratal.folder / place).read_bytes()
    assert "from 10 rows to 9" in night(9, 0, *more, status=3).err
    assert (stratal.folder / place).read_bytes() == before
    night(0, "100%", *more)
    night(0, "0%", *more)
    assert "from 0 rows to 4" in night(4, "500%", *more, status=3).err


@pytest.mark.parametrize("limit, most", [("2.3%", 23), ("10 %", 100), ("7", 7)])
def test_the_limit_itself_is_allowed_in_both_directions(night, limit, most):
    night(1000, limit)
    for sign in (1, -1):
        assert f"o.max-change={limit}" in night(1000 + sign * (most + 1), limit, status=3).err
        night(1000 + sign * most, limit)
        night(1000, 1000)


@pytest.mark.parametrize("limit", ["", "%", "-1", "-5%", "1.5", "ten", "1e3%", "10%%"])
def test_a_limit_that_is_none(night, limit):
    assert "a percentage like 10%" in night(4, limit, status=2).err


@pytest.mark.parametrize("place", ["-", "/dev/null", "fifo"])
def test_a_place_without_a_past_is_refused(stratal, night, place):
    os.mkfifo(stratal.folder / "fifo")
    assert "keeps none" in night(4, 1, "-o", f"o={place}", status=2).err


def test_an_earlier_table_may_have_other_columns(stratal, night):
    stratal.write("o.csv", 'x;y\n1;"a\nb"\n2;c\n3;d\n4;e\n')
    night(5, 0, status=3)
    night(4, 0)


def test_an_earlier_file_that_cannot_be_counted_stays(stratal, night):
    (stratal.folder / "o.csv.gz").write_bytes(b"\x1f\x8b\x08cut")
    message = night(4, 9, "-o", "o=o.csv.gz", status=3).err
    assert "o.max-change cannot count" in message


def test_one_refused_table_stops_all(stratal, night):
    stratal.write("first.lp", "#output row(id, note) to first.")
    with sqlite3.connect(stratal.folder / "out.db") as database:
        database.executescript("CREATE TABLE kept (id, note); INSERT INTO kept VALUES (1, 2)")
    night(5, "50%", "first.lp", "-o", "o=out.db", "--set=o.table=kept", status=3)
    assert database.execute("SELECT * FROM kept").fetchall() == [(1, 2)]
    assert not (stratal.folder / "first.csv").exists()
