"""`#output .. with`, `order by` and `limit`, against DuckDB and in every place."""

import json
import os
import random
import sqlite3
from contextlib import closing
from decimal import Decimal

import duckdb
import pytest

CELLS = {
    "n": lambda chance: chance.choice([-3, 0, 2, 10, 2**62 + 1]),
    "d": lambda chance: Decimal(chance.randint(-9, 9)) / 4,
    "s": lambda chance: chance.choice(["a", "ab", "B", "é", "a long text 1", "a long text 2"]),
}


def spell(value):
    return f'"{value}"' if isinstance(value, str) else str(value)


def random_case(chance):
    """A program, and the query that means the same."""
    size = chance.choice([1, 4, 30, 30, 600])
    everyone = [(CELLS["s"](chance), chance.randrange(size)) for _ in range(size + 3)]
    everyone = list(dict.fromkeys(everyone))
    keys = [key for key in everyone if chance.random() < 0.8] or everyone
    facts = [f"r({spell(a)},{b})." for a, b in keys]
    source = "(values " + ",".join(f"('{a}',{b})" for a, b in keys) + ") r(a,b)"
    fields = chance.sample(sorted(CELLS), chance.randint(0, 3))
    for name in fields:
        cells = [(*key, CELLS[name](chance)) for key in everyone if chance.random() < 0.7]
        cells.append(("nobody", 0, CELLS[name](chance)))
        facts += [f"{name}({spell(a)},{b}) = {spell(value)}." for a, b, value in cells]
        rows = ",".join(f"('{a}',{b},{spell(v).replace(chr(34), chr(39))})" for a, b, v in cells)
        source += f" left join (values {rows}) t{name}(a,b,{name}) using (a,b)"
    columns = ["a", "b", *fields]
    order = chance.sample(columns, chance.randint(0, len(columns)))
    order = [f"{name} {chance.choice(['asc', 'desc'])}" for name in order]
    limit = chance.choice(["", "", "limit 0", "limit 1", "limit 7", "limit 100"])
    link = "#output r(a,b)" + (f" with {', '.join(fields)}" if fields else "") + " to o"
    link += (f" order by {', '.join(order)}" if order else "") + f" {limit}."
    ties = ", ".join(f"{name} nulls last" for name in [*order, *columns])
    query = f"select {', '.join(columns)} from {source} order by {ties} {limit}"
    return "\n".join([*facts, link]), query


def test_tables_are_those_of_a_left_join(stratal):
    for seed in range(int(float(os.environ.get("STRATAL_TEST_SCALE", 1)) * 150)):
        program, query = random_case(random.Random(seed))
        stratal("--strict=all", "-o", "o=o.jsonl", stdin=program)
        lines = stratal.read("o.jsonl").splitlines()
        rows = [tuple(json.loads(line, parse_float=Decimal).values()) for line in lines]
        assert rows == duckdb.sql(query).fetchall(), seed


@pytest.mark.parametrize("limit", [50, 10**6])
def test_a_table_that_threads_share(stratal, limit):
    program = f"""r(1..60000). f(X) = X * 7919 \\ 1000 :- r(X), X \\ 5 > 0.
        #output r(x) with f to o order by f desc limit {limit}."""
    keys = sorted(range(1, 60001), key=lambda x: -(x * 7919 % 1000) if x % 5 else 1)
    expected = [f"{x},{x * 7919 % 1000 if x % 5 else ''}" for x in keys[:limit]]
    assert stratal("-t", "4", "-o", "o=-", stdin=program).out.splitlines() == ["x,f", *expected]


FIELDS = "s, n:int, d:decimal(2), day:date, b:bool, t:term"
RECORDS = """r(1..3). s(1) = "NULL". s(2) = " a,b ". n(1) = 0. d(2) = 1.5. day(1) = "2026-12-24".
    b(2) = false. t(1) = f("x"). t(2) = "". """


def assert_reads_back(stratal, place):
    stratal("--strict=all", "-o", f"o={place}", stdin=f"{RECORDS} #output r(k) with {FIELDS} to o.")
    reader = f"#input r(k:int) with {FIELDS} from o."
    found = stratal("--strict=all", "-Wno-null-marker", "-i", f"o={place}", stdin=reader)
    assert found.answers == stratal(stdin=RECORDS).answers


@pytest.mark.parametrize("place", ["o.csv", "o.tsv.gz", "o.jsonl", "o.db"])
def test_records_read_back(stratal, place):
    assert_reads_back(stratal, place)


@pytest.mark.servers
def test_records_read_back_from_postgres(stratal):
    stratal.write("w.lp", f'{RECORDS} s(3) = "". #output r(k) with {FIELDS} to o.')
    stratal.write("r.lp", f"#input r(k:int) with {FIELDS} from o.")
    query = "o.query=select * from o where s is not null and (n is null or k = 1)"
    script = 'export PGPASSWORD=$SERVER_PASSWORD; "$0" w.lp -q -D postgresql:// >&2 && '
    script += '"$0" r.lp -F postgresql:// --set "$1"'
    server = stratal.root / "tests/io/with_postgres.sh"
    expected = stratal(stdin=RECORDS).answers
    binary, stratal.binary = stratal.binary, server
    assert stratal("sh", "-c", script, binary, query).answers == expected


def test_an_empty_string_is_not_written_as_an_empty_cell(stratal):
    program = 'r(1;2). s(1) = "". n(2) = 5. #output r(k) with s, n to o.'
    assert stratal("-o", "o=-", stdin=program).out == 'k,s,n\n1,"",\n2,,5\n'
    stratal("-o", "o=o.db", stdin=program)
    with closing(sqlite3.connect(stratal.folder / "o.db")) as database:
        assert database.execute("select * from o").fetchall() == [(1, "", None), (2, None, 5)]


def test_a_lone_empty_cell_is_no_blank_line(stratal):
    program = "#function f/0. r. #output r with f to o."
    assert stratal("-o", "o=-", stdin=program).out == 'f\n""\n'


@pytest.mark.parametrize(
    ("link", "lines"),
    [
        ("f(k) = v to o order by f desc", "k,v 2,9 1,5 3,5"),
        ("f(k) = v with g = w to o order by g desc limit n", "k,v,w 3,5,2 1,5,1"),
        ("f(k) = g with g = w to o order by g desc limit 1", "k,g,w 2,9,"),
    ],
)
def test_order_takes_a_column_and_else_a_function(stratal, link, lines):
    program = f"#const n = 2. f(1;3) = 5. f(2) = 9. g(1) = 1. g(3) = 2. #output {link}."
    assert stratal("-o", "o=-", stdin=program).out.split() == lines.split()


CHOICE = """r(1..3). 1 { f(1) = 1..2 } 1. f(2) = 7. { g(1) = a; g(1) = b }.
    :- not f(3) = 4. { f(3) = 4..5 }. #output r(k) with f, g to o order by f desc."""


def test_a_function_that_search_decides(stratal):
    assert "depends on a choice" in stratal("-o", "o=-", stdin=CHOICE).err
    cautious = stratal("-o", "o=-", "-e", "cautious", "--strict=all", stdin=CHOICE)
    assert cautious.out.split() == ["k,f,g", "2,7,", "3,4,", "1,,"]
    brave = stratal("-o", "o=-", "-e", "brave", "--strict=all", stdin=CHOICE)
    assert brave.out.split() == ["k,f,g", "2,7,", "3,4,", "1,2,a", "1,2,b", "1,1,a", "1,1,b"]


def test_a_function_must_fit_its_column(stratal):
    result = stratal(stdin="r(1;2). f(2) = 0.5. #output r(k) with f:int to o.", status=3)
    assert "column f: 0.5, in the row of 2," in result.err


def test_an_infinite_cell_warns_unless_it_is_a_term(stratal):
    program = "r(1..3). p(1,5). f(K) = #min { V : p(K,V) } :- r(K). #output r(k) with f{} to o."
    result = stratal("--strict=all", stdin=program.replace("f{}", "f"), status=2)
    assert "2 cells are infinite, first #sup in the row of 2" in result.err
    assert not (stratal.folder / "o.csv").exists()
    assert "[infinite-cell]" in stratal("--strict", stdin=program.replace("f{}", "f:string")).err
    stratal("--strict=all", stdin=program.replace("f{}", "f:term"))
