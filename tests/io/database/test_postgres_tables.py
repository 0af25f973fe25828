"""What a real PostgreSQL server would do to a run's tables, judged by psql."""

import os
import signal
import socket
import subprocess
import time
from pathlib import Path

import pytest

pytestmark = pytest.mark.servers

ONE = 'p("ann"). #output p(id) to dst.'
LINKED = 'p("K"). l("K",1). #output l(id, n:int) to lines. #output p(id) to bills.'


@pytest.fixture(scope="module")
def server():
    """The variables that lead to a server, which lives until its input ends."""
    script = Path(__file__).parent.parent / "with_postgres.sh"
    report = "echo PGHOST=$PGHOST PGPORT=$PGPORT PGUSER=$PGUSER PGPASSWORD=$SERVER_PASSWORD; cat"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([script, "sh", "-c", report], **pipes) as process:
        found = dict(word.split("=") for word in process.stdout.readline().split())
        assert found
        yield found | {"PGDATABASE": "postgres"}


@pytest.fixture
def sql(server, monkeypatch):
    for name in [name for name in os.environ if name.startswith("PG")]:
        monkeypatch.delenv(name)
    for name, value in server.items():
        monkeypatch.setenv(name, value)
    # One psql serves a whole test, since starting it takes longer than a run.
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(["psql", "-XAtq", "-v", "ON_ERROR_STOP=1"], **pipes) as psql:

        def run(script):
            print(f"{script};\n\\echo END", file=psql.stdin, flush=True)
            lines = []
            while (line := psql.stdout.readline()) != "END\n":
                assert line, script
                lines.append(line.rstrip("\n"))
            return " ".join(lines)

        run("set client_min_messages = error; drop schema public cascade; create schema public")
        yield run


def write(stratal, program, *arguments, status=0):
    arguments = "-q", "--strict=all", "-D", "postgresql://", *arguments
    return stratal(*arguments, stdin=program, status=status).err


def read(stratal, columns, *arguments, place="postgresql://", status=0):
    program = f"#input p({columns}) from src."
    return stratal("--strict=all", "-F", place, *arguments, stdin=program, status=status)


def trigger(when, body, name="t"):
    return (
        f"create function {name}() returns trigger language plpgsql as $$begin {body}; end$$;"
        f"create trigger {name} {when} for each row execute function {name}();"
    )


OLD = "create table dst(id text primary key); insert into dst values ('old');"
PAY = "create table pay(id text {}); insert into pay values ('old');"
VIEW = "alter table dst rename to base; create view dst as table base;" + trigger(
    "instead of insert on dst", "insert into base values (new.id); return new", "i"
)
PARTED = (
    "create table dst(id text primary key) partition by list(id);"
    "create table part partition of dst for values in ('old');"
    "create table rest partition of dst default; insert into dst values ('old');"
)
HEIR = PAY.format("not null") + "alter table pay inherit dst;"
FEEDS = "insert into pay values (new.id);"
DELETES = trigger("after delete on dst", "delete from pay; return null")


@pytest.mark.parametrize(
    "tables",
    [
        PARTED + PAY.format("references part on delete cascade"),
        OLD + PAY.format("references dst on delete cascade") + VIEW,
        OLD + PAY.format("references dst on delete set null") + VIEW,
        OLD + PAY.format("not null") + "alter table pay inherit dst;" + VIEW,
        OLD
        + PAY.format("not null")
        + "alter table pay inherit dst;"
        + trigger("before insert on dst", "perform 1; return new"),
    ],
    ids=["partition", "view", "view-null", "view-heir", "unfed-heir"],
)
def test_emptying_reaches_no_other_table(stratal, sql, tables):
    sql(tables)
    assert "would delete or change" in write(stratal, ONE, status=5)
    assert sql("table pay") == "old"


@pytest.mark.parametrize(
    ("tables", "pay"),
    [
        (PARTED + PAY.format(""), "old"),
        (OLD + PAY.format("") + VIEW, "old"),
        (OLD + HEIR, "old"),
        (OLD + HEIR + trigger("before insert on dst", "new.id = lower(new.id); return new"), "old"),
        (
            OLD
            + HEIR
            + trigger("after insert on dst", f"{FEEDS} delete from only dst; return null"),
            "ann",
        ),
        (
            OLD
            + PAY.format("not null")
            + "alter table pay inherit dst;"
            + trigger("before insert on dst", "insert into pay values (new.id); return null"),
            "ann",
        ),
        (
            OLD
            + PAY.format("")
            + DELETES
            + trigger("after insert on dst", "insert into pay values (new.id); return null", "i"),
            "ann",
        ),
        (
            OLD
            + PAY.format("")
            + trigger("after delete on dst", "insert into pay values ('log'); return null"),
            "old log",
        ),
    ],
    ids=[
        "partitions",
        "view",
        "heir",
        "heir-and-trigger",
        "heir-fed-after",
        "fed-heir",
        "mirror",
        "audit",
    ],
)
def test_harmless_neighbours(stratal, sql, tables, pay):
    sql(tables)
    write(stratal, ONE)
    assert sql("select count(*) from dst where id = 'ann'; table pay") == f"1 {pay}"


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (trigger("before insert on dst", "return null"), "holds 0"),
        (trigger("before delete on dst", "return null"), "holds 2"),
        ("create rule r as on delete to dst do instead nothing", "holds 2"),
        (trigger("after delete on dst", "update pay set id = null; return null"), "public.pay"),
        (DELETES, "deletes rows of public.pay"),
        ("create rule r as on delete to dst do also delete from pay", "deletes rows of public.pay"),
        (
            "alter table pay alter id set not null, inherit dst; create table cur() inherits (dst);"
            + trigger("before insert on dst", "insert into cur values (new.id); return null"),
            "deletes rows of public.pay",
        ),
        (trigger("after insert on dst", "raise warning 'odd'; return null"), "warns: odd"),
    ],
)
def test_what_a_trigger_does_is_told(stratal, sql, monkeypatch, tables, words):
    sql(OLD + PAY.format("") + tables)
    monkeypatch.setenv("PGOPTIONS", "-c client_min_messages=error")
    assert words in write(stratal, ONE, status=2)
    assert sql("table only dst; table pay") == "old old"
    assert words in stratal("--strict", "-D", "postgresql://", stdin=ONE).err


@pytest.mark.parametrize("action", ["no action", "restrict", "cascade"])
@pytest.mark.parametrize("is_reversed", [False, True])
def test_outputs_that_a_foreign_key_joins(stratal, sql, action, is_reversed):
    sql(
        "create table bills(id text primary key, up text references bills on delete cascade);"
        f"create table lines(id text references bills on delete {action}, n int)"
    )
    statements = [f"{statement}." for statement in LINKED.split(".")[:-1]]
    program = " ".join(reversed(statements) if is_reversed else statements)
    write(stratal, program.replace("K", "a"))
    write(stratal, program.replace("K", "b"))
    assert sql("table lines; table bills") == "b|1 b|"


def test_a_cycle_with_a_key_that_can_wait(stratal, sql):
    sql(
        "create table bills(id text primary key);"
        "create table lines(id text primary key references bills, n int);"
        "alter table bills add foreign key (id) references lines deferrable"
    )
    write(stratal, LINKED)
    write(stratal, LINKED.replace("K", "b"))
    assert "foreign key" in write(stratal, LINKED.replace('p("K")', 'p("K";"L")'), status=3)


def test_a_cycle_with_a_key_that_is_not_written(stratal, sql):
    sql(
        "create table bills(id text primary key, last text);"
        "create table lines(id text primary key references bills, n int);"
        "alter table bills add foreign key (last) references lines"
    )
    write(stratal, LINKED)
    write(stratal, LINKED.replace("K", "b"))
    assert sql("table lines") == "b|1"


SEARCHING = "two=postgresql://?options=-csearch_path%3Dpg_catalog,public"


@pytest.mark.parametrize(
    ("tables", "arguments"),
    [
        ("", ["--set", "two.table=public.dst"]),
        (OLD, ["--set", "two.table=public.dst"]),
        (OLD, ["--set", "two.table=dst", "-o", SEARCHING]),
        (PARTED, ["--set", "two.table=part"]),
        (OLD + VIEW, ["--set", "two.table=base"]),
        (
            OLD + VIEW + "create view two as table base; create trigger i instead of insert on two "
            "for each row execute function i()",
            [],
        ),
    ],
    ids=["new", "schema", "search-path", "partition", "view", "views"],
)
def test_two_names_for_one_table(stratal, sql, tables, arguments):
    sql(tables)
    program = f"{ONE} q(b). #output q(id) to two."
    err = write(stratal, program, "--time-limit=20", *arguments, status=2)
    assert "both dst and two" in err or "both two and dst" in err


@pytest.mark.parametrize(
    ("column", "kept", "changed"),
    [
        ("real", "131072.5", "131072.01"),
        ("real", "16777216", "16777217"),
        ("float8", "0.30000000000000004", "9007199254740993"),
        ("numeric(8,-2)", "1200", "1250"),
        ("cents", "0.25", "0.125"),
        ("numeric(8,2)", '"1.50"', '"1.505"'),
        ("int", '"7"', '"007"'),
        ("numeric", '"1.10"', '"1e3"'),
        ("varchar(3)", '"é  "', '"abc "'),
        ("char(3)", '"ab"', '"a "'),
        ('"char"', '"a"', '"ab"'),
        ("date", '"2026-12-21"', '"2026-12-21 09:30:00"'),
        ("timestamp(0)", '"2026-12-21 09:30:00"', '"2026-12-21 09:30:00.5"'),
        ("timestamp", '"2026-12-21 09:30:00.000001"', '"2026-12-21 09:30:00+02"'),
        ("float8", '"12.50"', '"012.5"'),
        ("numeric", '".5"', '"5."'),
        ("timestamp", '"2026-12-21 09:30:00"', '"2026-12-21 09:30:00 EST"'),
        ("date", '"2026-12-21"', '"2026-12-21 09:30:00 CET"'),
        ("time(1)", '"09:30:00.5"', '"09:30:00.55"'),
    ],
)
def test_a_column_may_not_change_a_value(stratal, sql, column, kept, changed):
    sql(f"create domain cents as numeric(8,2); create table dst(id {column})")
    write(stratal, f"p({kept}). #output p(id) to dst.")
    assert changed in write(stratal, f"p({changed}). #output p(id) to dst.", status=3)
    stored = sql("select id::text from dst")
    assert stored == kept.strip('"') or float(stored) == float(kept.strip('"'))


def test_floats_are_read_whole_under_any_setting(stratal, sql, monkeypatch):
    sql("create table src as select 131072.5::real as a, 0.1::float8 + 0.2 as b")
    monkeypatch.setenv("PGOPTIONS", "-c extra_float_digits=-3")
    assert read(stratal, "a:decimal, b:decimal").answers == [["p(131072.5,0.30000000000000004)"]]


def test_timestamps_do_not_depend_on_the_sessions_zone(stratal, sql, monkeypatch):
    sql("create table src(a timestamp, b timestamptz); set timezone = 'UTC'")
    monkeypatch.setenv("PGTZ", "Asia/Tokyo")
    program = 'p("2026-06-21 23:30:00.25"). q(T,T) :- p(T). #output q(a:timestamp, b{}) to src.'
    assert "Asia/Tokyo" in write(stratal, program.format(""), status=2)
    write(stratal, program.format(":timestamp"), "--set", "src.zone=Europe/Paris")
    assert sql("table src") == "2026-06-21 23:30:00.25|2026-06-21 21:30:00.25+00"
    write(stratal, program.format(":timestamp"))
    (atoms,) = read(stratal, "a:timestamp, b:timestamp", "--set", "src.zone=UTC").answers
    assert atoms == ['p("2026-06-21 23:30:00.25","2026-06-21 23:30:00.25")']
    skipped = program.format("").replace("06-21 23", "03-29 02")
    assert "skip" in write(stratal, skipped, "--set", "src.zone=Europe/Paris", status=3)


@pytest.mark.parametrize("option", ["table=src", "query=select id from src where true"])
def test_row_security_is_told(stratal, sql, server, option):
    sql(
        f"drop role if exists clerk; create role clerk login password '{server['PGPASSWORD']}';"
        "create table src as select 'a' as id; alter table src enable row level security;"
        "grant usage on schema public to clerk; grant all on src to clerk"
    )
    assert read(stratal, "id", "--set", f"src.{option}").answers == [['p("a")']]
    hidden = read(stratal, "id", "--set", f"src.{option}", place="postgresql://clerk@", status=2)
    assert "[row-security]" in hidden.err


def test_row_security_behind_a_view_that_is_written(stratal, sql, server):
    sql(
        f"drop role if exists clerk; create role clerk login password '{server['PGPASSWORD']}';"
        f"{OLD}{VIEW} alter view dst set (security_invoker); grant usage on schema public to clerk;"
        "alter table base enable row level security; create policy p on base using (id <> 'old');"
        "grant all on base, dst to clerk"
    )
    assert "[row-security]" in write(stratal, ONE, "-o", "dst=postgresql://clerk@", status=2)


def await_sleepers(sql, count):
    for _ in range(2000):
        if sql("select count(*) from pg_stat_activity where wait_event = 'PgSleep'") == count:
            return
        time.sleep(0.01)
    pytest.fail(f"there are never {count} sleeping queries")


def test_a_query_ends_with_the_run(stratal, sql, monkeypatch):
    monkeypatch.setenv("PGOPTIONS", "-c client_connection_check_interval=1h")
    stratal.write("p.lp", "#input p(id) from src.")
    query = "src.query=select 1 as id from pg_sleep(600)"
    with stratal.start("p.lp", "-F", "postgresql://", "--set", query) as process:
        await_sleepers(sql, "1")
        process.send_signal(signal.SIGTERM)
        process.communicate()
    await_sleepers(sql, "0")


def test_each_host_has_its_own_timeout(stratal, sql, server):
    sql("create table src as select 'a' as id")
    with socket.create_server(("127.0.0.1", 0)) as silent:
        hosts = f"127.0.0.1:{silent.getsockname()[1]},127.0.0.1:{server['PGPORT']}"
        place = f"postgresql://{hosts}/postgres?connect_timeout=1"
        assert read(stratal, "id", place=place).answers == [['p("a")']]
