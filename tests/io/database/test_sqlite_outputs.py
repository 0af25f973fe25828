"""What SQLite would do to outputs and their neighbours, judged by Python's own sqlite3."""

import os
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

ONE = 'p("ann"). #output p(id) to dst.'
LINKED = 'p("b"). l("b",1). #output l(id, n:int) to lines. #output p(id) to bills.'


@pytest.fixture
def sql(stratal):
    def run(script):
        with closing(sqlite3.connect(stratal.folder / "t.db")) as database:
            if script.startswith(("select", "pragma")):
                return database.execute(script).fetchall()
            return database.executescript(script)

    return run


def write(stratal, program, *arguments, status=0):
    return stratal("-q", "--strict=all", "-D", "t.db", *arguments, stdin=program, status=status).err


@pytest.mark.parametrize(
    ("column", "value"),
    [
        ("integer", '"007"'),
        ("numeric", '"1.10"'),
        ("string", '"1e3"'),
        ("date", '" 5"'),
        ("any", '"+5"'),
        ("int", '"12345678901234567890"'),
        ("real", "9007199254740993"),
        ("double", '"-0"'),
        ("decimal(20,2)", "12345678901234.56"),
    ],
)
def test_an_affinity_may_not_change_a_value(stratal, sql, column, value):
    sql(f"create table dst(id {column}); insert into dst values (9)")
    assert value in write(stratal, f"p({value}). #output p(id) to dst.", status=3)
    assert sql("select * from dst") == [(9,)]


@pytest.mark.parametrize(
    ("definition", "value", "stored"),
    [
        ("(id integer)", '"7"', 7),
        ("(id integer)", '"7a"', "7a"),
        ("(id numeric)", "9007199254740993", 9007199254740993),
        ("(id decimal(10,2))", '"12.50"', 12.5),
        ("(id real)", '"12.0"', 12.0),
        ("(id real)", "131072.01", 131072.01),
        ("(id date)", '"2026-12-21"', "2026-12-21"),
        ("(id any) strict", '"007"', "007"),
        ("(id varchar(2))", '"007"', "007"),
        ("(id)", '"007"', "007"),
    ],
)
def test_values_that_an_affinity_keeps(stratal, sql, definition, value, stored):
    sql(f"create table dst{definition}")
    write(stratal, f"p({value}). #output p(id) to dst.")
    assert sql("select * from dst") == [(stored,)]


def test_no_key_is_made_up_for_an_empty_cell(stratal, sql):
    sql("create table dst(id, n integer primary key)")
    program = "p(1;2). n(1) = 5. #output p(id) with n to dst."
    assert "an empty cell" in write(stratal, program, status=3)


@pytest.mark.parametrize("rest", ["", "without rowid"])
def test_only_new_orphans_are_refused_and_nothing_cascades(stratal, sql, rest):
    sql(
        "create table dst(id text collate nocase primary key); insert into dst values ('ann');"
        f"create table pay(id primary key references DST on delete cascade) {rest};"
        "insert into pay values ('ANN'), ('lost')"
    )
    write(stratal, ONE)
    assert '"ANN"' in write(stratal, ONE.replace("ann", "lost"), status=3)
    assert sql("select * from pay order by 1") == [("ANN",), ("lost",)]


@pytest.mark.parametrize(("row", "status"), [('"a",1', 0), ('"a",2', 3), ('"b",1', 3)])
def test_a_key_of_two_columns(stratal, sql, row, status):
    sql(
        "create table up(a, b int, primary key (a, b)); insert into up values ('a', 1);"
        "create table dst(x, y text, foreign key (x, y) references up)"
    )
    write(stratal, f"p({row}). #output p(x, y) to dst.", status=status)
    assert sql("pragma foreign_key_check") == []


def test_an_orphan_that_the_output_had_may_be_written_again(stratal, sql):
    sql("create table up(id primary key); create table dst(id references up)")
    sql("insert into dst values ('ann')")
    write(stratal, ONE)
    assert '"bo"' in write(stratal, ONE.replace("ann", "bo"), status=3)


def test_outputs_that_refer_to_each_other(stratal, sql):
    sql("create table bills(id primary key); create table lines(id references bills(id), n)")
    write(stratal, LINKED)
    write(stratal, LINKED.replace('"b"', '"c"'))
    assert "foreign key" in write(stratal, LINKED.replace('p("b")', 'p("d")'), status=3)
    assert sql("select * from lines") == [("c", 1)]


VIEW = """create view shown as select * from dst;
create trigger i instead of insert on shown begin insert into dst values (new.id); end;
create trigger d instead of delete on shown begin delete from dst where id = old.id; end"""


@pytest.mark.parametrize("other", ["two.table=DST", "two.table=shown", "link"])
def test_two_names_for_one_table(stratal, sql, other):
    sql(f"create table dst(id); {VIEW}")
    os.link(stratal.folder / "t.db", stratal.folder / "u.db")
    arguments = ["--set", other] if "=" in other else ["--set", "two.table=dst", "-o", "two=u.db"]
    program = f"{ONE} q(b). #output q(id) to two."
    assert "both dst and two" in write(stratal, program, *arguments, status=2)


def test_a_view_is_written_through_its_triggers(stratal, sql):
    sql(f"create table dst(id); insert into dst values ('old'); {VIEW}")
    write(stratal, ONE, "--set", "dst.table=shown")
    assert sql("select * from dst") == [("ann",)]


COPIES = "create trigger i after insert on dst begin insert into pay values (new.id); end"


@pytest.mark.parametrize(
    ("trigger", "status", "words"),
    [
        ("after delete on dst begin delete from pay; end", 2, "deletes rows of pay"),
        (
            "after delete on dst begin delete from pay; end;"
            + COPIES.replace("begin", "when 0 begin"),
            2,
            "deletes rows of pay",
        ),
        (f"after delete on dst begin delete from pay; end; {COPIES}", 0, ""),
        ("after delete on dst begin insert into pay values (old.id); end", 0, ""),
        ("after delete on dst begin update pay set id = null; end", 2, "rows of pay"),
        ("before insert on dst begin select raise(ignore); end", 2, "holds 0"),
        ("before delete on dst begin select raise(ignore); end", 2, "holds 2"),
    ],
)
def test_triggers(stratal, sql, trigger, status, words):
    sql("create table dst(id); insert into dst values ('old'); create table pay as select 'old' id")
    sql(f"create trigger t {trigger}")
    assert words in write(stratal, ONE, status=status)
    assert status == 0 or sql("select * from dst, pay") == [("old", "old")]


def test_the_journal_of_a_killed_writer_is_rolled_back(stratal, sql):
    sql("create table src(id); insert into src values ('a')")
    writer = """import os, sqlite3
d = sqlite3.connect("t.db")
d.execute("pragma cache_size = 1")
d.executemany("insert into src values (?)", [("x" * 999,)] * 99)
os._exit(0)"""
    subprocess.run([sys.executable, "-c", writer], cwd=stratal.folder, check=True)
    assert (stratal.folder / "t.db-journal").exists()
    assert stratal("-F", "t.db", stdin="#input p(id) from src.").answers == [['p("a")']]
