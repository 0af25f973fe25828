import csv
import ctypes
import datetime as dt
import os
import pickle
import re
import signal
import sqlite3
import subprocess
import sys
import threading
import time
from collections import ChainMap
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from pathlib import Path

import duckdb
import pandas
import polars
import pyarrow.csv
import pyarrow.parquet
import pytest
import stratal as package
from stratal import Program

pytestmark = pytest.mark.filterwarnings("error::stratal.StratalWarning")

TOWN = Path(__file__).resolve().parents[2] / "datasets" / "town"
PIGEONS = "1 { at(P,1..19) } 1 :- P = 1..20. :- at(P,H), at(Q,H), P < Q."
AGES = """
    #input born(id) = year:int from people.
    #output age(id) = age to ages.
    #const now = 2026.
    age(P) = now - born(P).
    senior(P) :- age(P) >= 60.
"""
PEOPLE = {"people": [{"id": "ann", "year": 1950}, {"id": "bo", "year": 1991}, {"id": "cy"}]}


def as_parquet(path):
    pyarrow.parquet.write_table(pyarrow.csv.read_csv(path), path.with_suffix(".parquet"))
    return path.with_suffix(".parquet")


LOADERS = {
    "path": lambda path: path,
    "pandas": lambda path: pandas.read_csv(path),
    "pandas-objects": lambda path: pandas.read_csv(path).astype(object),
    "pandas-nullable": lambda path: pandas.read_csv(path).convert_dtypes(),
    "pandas-categories": lambda path: pandas.read_csv(path).astype("category"),
    "pandas-index": lambda path: pandas.read_csv(path, index_col=0),
    "polars": lambda path: polars.read_csv(path),
    "polars-lazy": lambda path: polars.scan_csv(path),
    "pyarrow": lambda path: pyarrow.csv.read_csv(path),
    "duckdb": lambda path: duckdb.connect().read_csv(str(path)),
    "parquet": as_parquet,
    "dicts": lambda path: pandas.read_csv(path).to_dict("records"),
    "dict-reader": lambda path: csv.DictReader(path.read_text().splitlines()),
}


@pytest.mark.parametrize("loader", LOADERS)
def test_every_input_gives_the_command_lines_tables(stratal, tmp_path, loader):
    # These readers would take the id 001 for the number 1.
    for path in TOWN.glob("*.csv"):
        stratal.write(path.name, re.sub(r"(?m)^(?=\d)", "P", path.read_text()))
    stratal(TOWN / "billing.lp", "-D", "out")
    program = Program.from_file(TOWN / "billing.lp")
    result = program.run({n: LOADERS[loader](tmp_path / f"{n}.csv") for n in program.inputs})
    assert sorted(result) == sorted(path.stem for path in (tmp_path / "out").iterdir())
    for name, table in result.items():
        header, *rows = csv.reader(stratal.read(f"out/{name}.csv").splitlines())
        assert rows and table.columns == header
        assert [list(map(str, row)) for row in table] == rows


def test_two_relations_of_one_duckdb_connection():
    connection = duckdb.connect()
    tables = {name: connection.sql("from range(300000) t(x)") for name in "ab"}
    rules = "#input a(x:int) from a. #input b(x:int) from b. #output c(x) to c. c(X) :- a(X), b(X)."
    assert len(Program(rules).run(tables)["c"]) == 300000
    assert len(next(Program(rules).solve(tables))["c"]) == 300000


def test_pandas_habits():
    frame = pandas.DataFrame(
        {
            "id": [7.0, 8.0, 9.0],
            "day": pandas.to_datetime(["2026-12-21", None, "1950-01-01"]),
            "fee": [Decimal("1.50"), pandas.NA, "2"],
            "month": pandas.period_range("2026-01", periods=3, freq="M"),
            3: [object(), 1, "unread"],
        }
    )
    program = Program(
        "#input p(id, day:date optional, fee:decimal optional, month) from t."
        "#output p(a, b:date, c, d) to p."
    )
    assert program.run({"t": frame})["p"].rows() == [
        ("7", dt.date(2026, 12, 21), Decimal("1.5"), "2026-01"),
        ("9", dt.date(1950, 1, 1), 2, "2026-03"),
    ]
    for empty in (frame[:0], pandas.DataFrame(), [], polars.DataFrame()):
        with pytest.warns(package.StratalWarning, match="no-rows"):
            assert program.run({"t": empty})["p"].rows() == []


def test_frames_of_any_layout():
    program = Program("#input p(id, n:int, x:decimal, b) from t. #output p(id, n, x, b) to p.")
    rows = [
        (f"p{i:03}", i - 2**62, Decimal(i) / 4, "false" if i % 3 else "true") for i in range(200)
    ]
    frame = pandas.DataFrame(rows, columns=["id", "n", "x", "b"])
    frame = frame.assign(x=frame["x"].astype(float), b=frame["b"] == "true")
    for given, expected in [
        (frame[::-3], rows[1::3]),
        (frame[70:], rows[70:]),
        (pandas.concat([frame[:9], frame[100:]]), rows[:9] + rows[100:]),
        (frame.astype({"n": ">i8", "x": "float32", "id": "category"}), rows),
        (frame.convert_dtypes(dtype_backend="pyarrow").set_index(["n", "b"]), rows),
    ]:
        assert program.run({"t": given})["p"].rows() == expected


def test_rows_may_differ_in_their_keys_and_be_any_mapping():
    people = [{"id": "cy", 1: []}, ChainMap({"year": 1991}, {"id": "bo"}), {"year": 3, "id\0": 1}]
    with pytest.warns(match="table people, row 3.*skipped-rows"):
        assert Program(AGES).run({"people": people})["ages"].rows() == [("bo", 35)]


@pytest.mark.parametrize(
    ("cells", "declared", "words"),
    [
        ([1, True], "int", 'row 2: column x: "true" is not a number'),
        ([1, 2**70], "int", "row 2: column x: .* does not fit"),
        ([dt.date.today(), dt.datetime(2026, 1, 1, 9)], "date", "row 2: .* time of day"),
        (["a", "\ud800"], "string", "row 2: .* not valid UTF-8"),
        (["a", ["b"]], "string", "not a plain value"),
    ],
)
def test_mixed_cells_are_not_coerced(cells, declared, words):
    program = Program(f"#input p(x:{declared}) from t.")
    for table in ([{"x": cell} for cell in cells], pandas.DataFrame({"x": cells}, dtype=object)):
        with pytest.raises(package.DataError, match=words):
            program.run({"t": table})


def test_a_table_goes_anywhere(tmp_path):
    ages = Program(AGES).run(PEOPLE)["ages"]
    rows = [("ann", 76), ("bo", 35)]
    assert (len(ages), ages.rows(), ages.columns) == (2, rows, ["id", "age"])
    assert list(ages.to_pandas().itertuples(index=False)) == rows
    assert ages.to_polars().rows() == polars.DataFrame(ages).rows() == rows
    assert duckdb.sql("from ages").fetchall() == rows
    ages.to_parquet(tmp_path / "ages.parquet")
    assert pyarrow.parquet.read_table(tmp_path / "ages.parquet") == ages.to_arrow()
    assert os.listdir(tmp_path) == ["ages.parquet"]
    again = Program("#input a(id) = age:int from t. #output a(id) = age to t2.").run({"t": ages})
    assert again["t2"] == ages
    with pytest.raises(package.StorageError):
        ages.to_parquet(tmp_path / "nowhere" / "ages.parquet")


def test_places(tmp_path):
    Program(AGES).run(PEOPLE, to=tmp_path / "ages.db")
    assert sqlite3.connect(tmp_path / "ages.db").execute(
        "select sum(age) from ages"
    ).fetchone() == (111,)
    reader = Program("#input a(id) = age:int from ages.")
    assert reader.run(place=tmp_path / "ages.db").atoms == ('a("ann")=76', 'a("bo")=35')


def test_constants():
    program = Program("#const c = 0. p(c).")
    for value, term in [
        (-3, "-3"),
        (2.50, "2.5"),
        (Decimal("1E+2"), "100"),
        (True, "true"),
        ('a"). q("\\', r'"a\"). q(\"\\"'),
        (dt.date(2026, 1, 2), '"2026-01-02"'),
        (package.Term("f(x)"), "f(x)"),
        ((1,), "(1,)"),
    ]:
        assert program.run(constants={"c": value}).atoms == (f"p({term})",)
    assert program.run().atoms == ("p(0)",)
    assert Program("p(c).", constants={"c": 4}).run().atoms == ("p(4)",)


@pytest.mark.parametrize(
    ("status", "words", "action"),
    [
        (1, "f=1", lambda: Program("f = 1. f = 2.").run()),
        (1, "no answer set", lambda: next(Program("a. :- a.").solve())),
        (2, "unsafe", lambda: Program("p(X).")),
        (2, "#include", lambda: Program('#include "x.lp".', includes=False)),
        (2, "people is missing", lambda: Program(AGES).run()),
        (2, "it reads people", lambda: Program(AGES).run({"folk": []})),
        (2, "lacks", lambda: Program(AGES).run(PEOPLE, constants={"then": 1})),
        (2, "give a number", lambda: Program(AGES).run(PEOPLE, constants={"now": None})),
        (2, "cautious", lambda: Program("a.").run(enum_mode="careful")),
        (3, "row 1", lambda: Program(AGES).run({"people": [{"id": "a", "year": "x"}]})),
        (4, "time limit", lambda: Program(PIGEONS).run(time_limit=0.05)),
        (4, "memory limit", lambda: Program("p(f(1..999999)).").run(memory_limit=1 << 22)),
        (5, "none.lp", lambda: Program.from_file("none.lp")),
        (5, "none.csv", lambda: Program(AGES).run({"people": "none.csv"})),
        (5, "none.parquet", lambda: Program(AGES).run({"people": "none.parquet"})),
    ],
)
def test_each_status_has_its_error(status, words, action):
    with pytest.raises(package.Error, match=words) as caught:
        action()
    names = ["Inconsistent", "ProgramError", "DataError", "LimitError", "StorageError"]
    copy = pickle.loads(pickle.dumps(caught.value))
    assert type(copy) is getattr(package, names[status - 1])
    assert (copy.status, str(copy)) == (status, str(caught.value))


def test_misuse_is_a_type_error():
    with pytest.raises(TypeError, match="time_limit"):
        Program("a.").run(timelimit=1)
    for table in (3, {"id": ["ann"]}, [("ann", 1)]):
        with pytest.raises(TypeError, match="list of dicts"):
            Program(AGES).run({"people": table})


def test_warnings_point_at_the_caller(tmp_path):
    with pytest.warns(package.StratalWarning, match="typo") as caught:
        Program("a :- typo.")
    assert caught[0].filename == __file__
    with pytest.raises(package.ProgramError, match="typo"):
        Program("a :- typo.", strict=True)
    chosen = Program("1 { p(1..2) } 1. #output p(x) to p.")
    with pytest.warns(package.StratalWarning, match="on a choice"):
        chosen.run()
    with pytest.raises(package.StratalWarning):
        chosen.run(to=tmp_path)
    assert not (tmp_path / "p.csv").exists()
    assert chosen.run(enum_mode="brave")["p"].rows() == [(1,), (2,)]


def test_solve_is_lazy_and_its_answers_last():
    answers = Program("{ p(1..200) }.").solve()
    assert next(answers).atoms != next(answers).atoms
    program = Program("#input n(x:int) from t. 1 { p(X) : n(X) } 1. #output p(x) to out.")
    numbers = pyarrow.table({"x": [1, 2, 3]})
    kept = list(program.solve({"t": numbers.to_reader()}, models=0))
    assert sorted(answer["out"].rows() for answer in kept) == [[(1,)], [(2,)], [(3,)]]
    assert len(list(program.solve({"t": numbers}, models=2))) == 2


def test_optimisation_and_cr_rules():
    program = Program("1 { p(1..5) } 1. #minimize { |X-3|+1 : p(X) }.")
    best = program.run()
    assert (best.atoms, best.costs, best.is_optimal) == (("p(3)",), (1,), True)
    assert list(program.solve())[-1].atoms == ("p(3)",)
    repaired = Program("r(1): a :+ . :- not a.", name="x.lp").run()
    assert repaired.cr_rules == [("a", "r(1)", "x.lp:1")]
    assert repaired.statistics["peak memory"] > 0


def test_reprs():
    result = Program(AGES).run(PEOPLE)
    assert repr(result) == "<stratal.Result ages: 2 rows>"
    assert repr(result["ages"]) == "id   age\nann   76\nbo    35\n(2 rows)"
    assert repr(Program("p(1..22).").run()).endswith("p(20) and 2 more>")


def test_a_program_is_shared_by_threads_and_pickles():
    program = pickle.loads(pickle.dumps(Program(AGES)))

    def age(year):
        return program.run({"people": [{"id": f"p{year}", "year": year}]})["ages"].rows()

    with ThreadPoolExecutor(16) as pool:
        assert list(pool.map(age, range(400))) == [[(f"p{y}", 2026 - y)] for y in range(400)]


def test_python_runs_meanwhile_and_progress_can_stop_a_run():
    stop = threading.Event()

    def progress(phase, rows, memory):
        if stop.is_set():
            raise InterruptedError(phase)

    ticks = []

    def tick():
        # Were the lock held between reports, these would take a report each.
        for _ in range(300):
            time.sleep(0.001)
            ticks.append(1)
        stop.set()

    threading.Thread(target=tick).start()
    with pytest.raises(InterruptedError, match="searching"):
        Program(PIGEONS).run(progress=progress, time_limit=20)
    assert len(ticks) == 300


@pytest.mark.parametrize(
    ("setup", "number", "last_words"),
    [
        ("signal.signal(2, signal.default_int_handler)", signal.SIGINT, "KeyboardInterrupt"),
        ("signal.signal(15, lambda *_: sys.exit('handled'))", signal.SIGTERM, "handled"),
    ],
)
def test_signals_end_a_search(setup, number, last_words):
    script = f"""
import signal, sys, stratal
{setup}
stratal.Program({PIGEONS!r}).run(progress=lambda *_: print(flush=True), time_limit=60)
"""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script], text=True, **pipes) as process:
        process.stdout.readline()
        process.send_signal(number)
        assert process.communicate(timeout=30)[1].splitlines()[-1] == last_words


@pytest.fixture
def without_huge_pages():
    """The kernel fills up those that other libraries have asked for, by up to 2 MB at any time."""
    prctl, set_thp_disable = ctypes.CDLL(None).prctl, 41
    assert prctl(set_thp_disable, *map(ctypes.c_ulong, (1, 0, 0, 0))) == 0
    yield
    prctl(set_thp_disable, *map(ctypes.c_ulong, (0, 0, 0, 0)))


@pytest.mark.skipif("SANITIZER" in os.environ, reason="a sanitizer holds freed blocks back")
def test_memory_stays_flat_over_ten_thousand_runs(without_huge_pages):
    def resident():
        return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE")

    program = Program(AGES)
    marks = []
    for run in range(11000):
        people = [{"id": f"{run}-{row}-{'x' * 100}", "year": row} for row in range(20)]
        assert len(program.run({"people": people})["ages"].to_arrow()) == 20
        if run % 1000 == 999:
            marks.append(resident())
    # The strings alone come to 20 MB.
    assert marks[-1] - marks[0] < 1 << 20, marks
