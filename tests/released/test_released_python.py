import datetime
import json
import pickle
import re
import sys
import warnings
from decimal import Decimal
from pathlib import Path

import duckdb
import pandas
import polars
import pyarrow
import pyarrow.parquet
import pytest
import stratal
from stratal import Program

pytestmark = pytest.mark.filterwarnings("error::stratal.StratalWarning")

WRITTEN = Path(__file__).parent / "written"
BILLING = """#input born(id) = year:int from people.
#output fee(id) = fee:decimal(2) to bills.
#const now = 2026.
age(P) = now - born(P).
fee(P) = 120.50 :- age(P) >= 18.
"""
PEOPLE = [{"id": "bo", "year": 2015}, {"id": "ann", "year": 1950}, {"id": "cy", "year": None}]
BILLS = [("ann", Decimal("120.50"))]
COLUMNS = "s:string, i:int, d:decimal, m:decimal(2), t:date, b:bool, x:term"
PIGEONS = "1 { in(P,1..29) } 1 :- P = 1..30. :- in(P,H), in(Q,H), P < Q."


def answers(text, **settings):
    return sorted(" ".join(each.atoms) for each in Program(text).solve(**settings))


def test_names():
    assert re.fullmatch(r"\d+\.\d+\.\d+", stratal.__version__)
    assert set(stratal.__all__) >= {
        *["CrRule", "DataError", "Error", "Explanation", "Inconsistent", "LimitError", "Program"],
        *["ProgramError", "Result", "Settings", "StorageError", "StratalWarning", "Table", "Term"],
    }
    assert stratal.Settings(threads=1) == {"threads": 1}
    assert issubclass(stratal.StratalWarning, UserWarning)


def test_compiling(tmp_path):
    program = Program(text=BILLING)
    assert (program.inputs, program.outputs) == (("people",), ("bills",))
    assert pickle.loads(pickle.dumps(program)).run({"people": PEOPLE})["bills"].rows() == BILLS
    with pytest.raises(stratal.ProgramError, match="^mine.lp:1:"):
        Program("p(.", name="mine.lp")
    with pytest.warns(stratal.StratalWarning):
        Program("p :- absent.")
    with pytest.raises(stratal.ProgramError):
        Program("p :- absent.", strict=True)

    first, second = tmp_path / "first.lp", tmp_path / "second.lp"
    first.write_text("p(n).")
    second.write_text('#include "first.lp". q.')
    both = Program.from_file(first, str(second), constants={"n": 1}, strict=True, includes=True)
    assert both.run().atoms == ("p(1)", "q")
    with pytest.raises(stratal.ProgramError):
        Program.from_file(path=second, includes=False)
    with pytest.raises(stratal.ProgramError):
        Program(f'#include "{first}".', includes=False)


@pytest.mark.parametrize(
    ("value", "term"),
    [
        ('a"b', r'"a\"b"'),
        (stratal.Term("f(north)"), "f(north)"),
        (True, "true"),
        (-3, "-3"),
        (0.1, "0.1"),
        (Decimal("12.50"), "12.5"),
        (datetime.date(2026, 12, 21), '"2026-12-21"'),
        (datetime.datetime(2026, 12, 21), '"2026-12-21"'),
        ((1, ("a",)), '(1,("a",))'),
    ],
)
def test_constants(value, term):
    assert Program("p(c).", constants={"c": value}).run().atoms == (f"p({term})",)
    assert Program("#const c = 0. p(c).").run(constants={"c": value}).atoms == (f"p({term})",)


def test_inputs(tmp_path):
    arrow = pyarrow.Table.from_pylist(PEOPLE)
    pyarrow.parquet.write_table(arrow, tmp_path / "people.parquet")
    (tmp_path / "people.csv").write_text("id,year\nann,1950\nbo,2015\ncy,\n")
    frames = [pandas.DataFrame(PEOPLE).set_index("id"), polars.DataFrame(PEOPLE)]
    paths = [tmp_path / "people.parquet", str(tmp_path / "people.csv")]
    program = Program(BILLING)
    for people in [PEOPLE, arrow, duckdb.from_arrow(arrow), *frames, *paths]:
        assert program.run(tables={"people": people})["bills"].rows() == BILLS
    assert program.run(place=tmp_path, to=tmp_path / "out")["bills"].rows() == BILLS
    assert (tmp_path / "out/bills.csv").read_text() == "id,fee\nann,120.50\n"


def test_options(tmp_path):
    warnings.filterwarnings("ignore", ".*skipped-rows")  # a mark would lose to the module's
    program = Program("#input p(d:date, s) from t. #output p(d, s) to u.")
    rows = [{"d": "03/04/2026", "s": text} for text in ("=1", "-", "?")]
    options = {"t": {"date": "mdy", "null": ["-", "?"]}, "u": {"raw": True}}
    program.run({"t": rows}, options=options, to=tmp_path)
    assert (tmp_path / "u.csv").read_text() == "d,s\n2026-03-04,=1\n"


@pytest.mark.parametrize("name", ["all.csv", "all.db", "all.parquet"])
def test_tables(name, tmp_path):
    program = Program(f"#input row({COLUMNS}) from all. #output row({COLUMNS}) to all.")
    table = program.run({"all": WRITTEN / name})["all"]
    rows = [
        ("007", -(2**63), Decimal("0.125"), 12.5, datetime.date(2026, 12, 21), True, 'f(a,"b")'),
        ('é, "q"', 42, -3, 0, datetime.date(1999, 1, 2), False, "(1,2)"),
    ]
    assert isinstance(table, stratal.Table)
    assert (len(table), table.columns) == (2, list("sidmtbx"))
    assert table.rows() == list(table) == table.to_polars().rows() == rows
    assert list(map(type, rows[0][:3])) == list(map(type, table.rows()[1][:3]))
    assert list(table.to_pandas().itertuples(index=False, name=None)) == rows
    assert list(map(str, table.to_arrow().schema.types)) == [
        *["string", "int64", "decimal128(38, 3)", "decimal128(38, 2)"],
        *["date32[day]", "bool", "string"],
    ]
    table.to_parquet(path=tmp_path / "all.parquet", compression="gzip")
    assert pyarrow.parquet.read_table(tmp_path / "all.parquet") == pyarrow.table(table)
    assert program.run({"all": table})["all"] == table


def test_results():
    result = Program(BILLING).run({"people": PEOPLE}, threads=3)
    assert isinstance(result, stratal.Result)
    assert (list(result), len(result), "age" in result) == (["bills"], 1, False)
    assert result == Program(BILLING).run({"people": PEOPLE})
    assert result["age"].rows() == result["age/1"].rows() == [("ann", 76), ("bo", 11)]
    assert result["age"].columns == ["column1", "column2"]
    assert (result.atoms, result.costs, result.is_optimal, result.cr_rules) == ((), (), False, [])
    assert (result.statistics["rows read"], result.statistics["threads"]) == (3, 3)
    with pytest.raises(KeyError):
        result["absent"]
    with pytest.raises(stratal.ProgramError):
        Program(BILLING).run({"people": PEOPLE}, keep_symbols=False).query("age(P) > 1")


def test_questions():
    result = Program(BILLING).run({"people": PEOPLE})
    rows = result.query(body="age(P) = A, A > 60")
    assert (rows.columns, rows.rows()) == (["P", "A"], [("ann", 76)])
    why = result.why(literal='fee("ann")', depth=5, width=2)
    assert isinstance(why, stratal.Explanation) and isinstance(why, str)
    assert why.holds and 'born("ann")=1950' in why
    assert json.loads(why.to_json())["text"] == 'fee("ann")=120.5'
    assert why.to_graphviz().startswith("digraph")
    assert not result.why_not(literal='fee("bo")', depth=5, width=2).holds


def test_enumerating():
    choice = "a. 1 { b; c }. #show a/0. #show b/0."
    assert answers(choice, tables=None, models=0, enum_mode="auto") == ["a", "a b", "a b"]
    assert len(answers(choice, models=2)) == 2
    assert answers(choice, project=True) == ["a", "a b"]
    assert answers(choice, enum_mode="cautious") == ["a"]
    assert answers(choice, enum_mode="brave") == ["a b"]


def test_cr_rules():
    repair = "r: a :+ . b :+ . c :+ . ok :- a. ok :- b, c. :- not ok."
    assert answers(repair, cr_minimal="subset") == ["a ok", "b c ok"]
    used = Program(repair).run(cr_minimal="cardinality").cr_rules
    assert used == [stratal.CrRule(head="a", name="r", place="<program>:1")]


def test_costs():
    program = Program("1 { p(1..3) } 1. :~ p(3). [2@1] :~ p(_). [7@0]")
    best = program.run(opt_mode="opt")
    assert (best.costs, best.is_optimal) == ((0, 7), True)
    optima = [each.atoms for each in program.solve(opt_mode="optN") if each.is_optimal]
    assert sorted(optima) == [("p(1)",), ("p(2)",)]
    assert len(list(program.solve(opt_mode="ignore"))) == 3


@pytest.mark.parametrize(
    ("text", "settings", "error", "status"),
    [
        ("p. -p.", {}, stratal.Inconsistent, 1),
        ("n(0). p(1/X) :- n(X).", {"strict": True}, stratal.ProgramError, 2),
        (BILLING, {"tables": {"people": [{"id": "a", "year": "x"}]}}, stratal.DataError, 3),
        ("p(f(1..9000000)).", {"memory_limit": 8 << 20}, stratal.LimitError, 4),
        (PIGEONS, {"time_limit": 0.05}, stratal.LimitError, 4),
        (BILLING, {"place": WRITTEN}, stratal.StorageError, 5),
    ],
)
def test_errors(text, settings, error, status):
    with pytest.raises(error) as caught:
        Program(text).run(**settings)
    assert isinstance(caught.value, stratal.Error) and caught.value.status == status


def test_why_there_is_no_answer_set():
    with pytest.raises(stratal.Inconsistent) as caught:
        Program("f = 1. f = 2.").run()
    assert "f=2" in caught.value.why(depth=3, width=3)


def test_progress():
    def stop(phase, rows, memory):
        raise InterruptedError(isinstance(phase, str) and rows == 0 and memory > 0)

    with pytest.raises(InterruptedError, match="True"):
        Program(PIGEONS).run(progress=stop, time_limit=100)


def test_strict_passes_merged_rows_empty_cells_and_undefined_elements():
    warnings.simplefilter("ignore", stratal.StratalWarning)  # a mark would lose to the module's
    text = """#input paid(id, amount:int) from payments. #function bonus/1. bonus("b") = 1.
    total(S) :- S = #sum { V,P : paid(P,V); bonus(P),P : paid(P,_) }. #show total/1."""
    payments = [{"id": "a", "amount": 10}, {"id": "a", "amount": 10}, {"id": "c", "amount": None}]
    program = Program(text, strict=True, constants={"unused": 1})
    assert program.run({"payments": payments}, strict=True).atoms == ("total(10)",)


PICKLED = (
    b"ccopy_reg\n_reconstructor\np0\n(cstratal\nProgram\np1\nc__builtin__\nobject\np2\nNtp3\nRp4\n"
    b"((lp5\n(c_codecs\nencode\np6\n(V<program>\np7\nVlatin1\np8\ntp9\nRp10\n"
    b"V#const n=1. #input p(x:int) from t. q(n/X) :- p(X). #show q/1.\np11\ntp12\n"
    b"a(lp13\n(Vn\np14\nV6\np15\ntp16\naI01\nI01\ntp17\nb."
)


def test_a_stored_pickle_keeps_its_constants_and_strictness():
    program = pickle.loads(PICKLED)
    assert program.run({"t": [{"x": 2}]}).atoms == ("q(3)",)
    with pytest.raises(stratal.ProgramError, match="zero"):
        program.run({"t": [{"x": 0}]})


@pytest.mark.servers
def test_spark(tmp_path, monkeypatch):
    from pyspark.sql import SparkSession
    from stratal.spark import run

    monkeypatch.setenv("SPARK_LOCAL_IP", "127.0.0.1")
    monkeypatch.setenv("PYSPARK_PYTHON", sys.executable)
    builder = SparkSession.builder.master("local[1]").config("spark.ui.enabled", "false")
    with builder.config("spark.sql.warehouse.dir", str(tmp_path)).getOrCreate() as spark:
        tables = {"people": spark.createDataFrame(PEOPLE)}
        found = run(
            program=Program(BILLING), tables=tables, partitions=2, large="people", threads=1
        )
        assert list(map(tuple, found["bills"].collect())) == BILLS
