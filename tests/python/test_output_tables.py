"""Empty cells, order and limits in the tables that Python gets."""

import datetime
import random
from decimal import Decimal

import pyarrow
import pyarrow.parquet
import pytest
import stratal
from stratal import _partitions

RECORDS = """
r(1..2). n(1) = 9007199254740993. d(1) = 1.5. s(1) = "". b(1) = false. day(1) = "2026-12-24".
t(1) = f(x). #function never/1.
#output r(k) with n, d, s, b, day:date, t:term, never:int to o.
"""
FILLED = (1, 2**53 + 1, Decimal("1.5"), "", False, datetime.date(2026, 12, 24), "f(x)", None)
ROWS = [FILLED, (2, *[None] * 7)]


def test_an_empty_cell_is_none_in_every_form(tmp_path):
    table = stratal.Program(RECORDS).run()["o"]
    table.to_arrow().validate(full=True)
    table.to_parquet(tmp_path / "o.parquet")
    stored = pyarrow.parquet.read_table(tmp_path / "o.parquet")
    assert table.rows() == table.to_polars().rows() == ROWS
    assert [tuple(row.values()) for row in stored.to_pylist()] == ROWS
    assert table.to_pandas()["n"].tolist() == [2**53 + 1, None]
    assert "None" not in repr(table)


@pytest.mark.parametrize("link", ["r(k)", "r(k) with f:decimal"])
def test_a_table_without_rows(link):
    table = stratal.Program(f"#defined r/1. f(1) = 2. #output {link} to o.").run()["o"]
    assert table.rows() == [] and table.columns[0] == "k"


def test_empty_cells_in_several_batches():
    program = "r(1..140000). f(X) = X :- r(X), X \\ 3 = 0. #output r(k) with f to o."
    rows = stratal.Program(program).run()["o"].rows()
    assert rows == [(x, None if x % 3 else x) for x in range(1, 140001)]


def test_an_infinite_cell_warns_once():
    text = "#defined p/1. f = #max { X : p(X) }. #output f = f to o."
    with pytest.warns(Warning, match="infinite-cell") as caught:
        stratal.Program(text).run()
    assert len(caught) == 1
    with pytest.raises(stratal.ProgramError, match="#inf"):
        stratal.Program(text, strict="all").run()


NUMBERS = [0, 9, 10, -9, -10, 0.5, 0.55, -0.5, -0.55, 9.5, -1, 10**30, -(10**30), 10**30 + 1]
SIMPLE_TERMS = [
    *map(str, NUMBERS),
    "#inf",
    "#sup",
    "a",
    "ab",
    "-a",
    '""',
    '"a"',
    '"ab"',
    '"é"',
    "()",
]


def random_term(chance, depth=2):
    if depth == 0 or chance.random() < 0.7:
        return chance.choice(SIMPLE_TERMS)
    arguments = ",".join(random_term(chance, depth - 1) for _ in range(chance.randint(1, 2)))
    return chance.choice(["f({})", "-f({})", "g({})", "({},)"]).format(arguments)


@pytest.mark.parametrize("order", ["order by f", "order by f desc, g limit 40", "limit 9"])
def test_the_order_column_merges_partitions_as_one_machine_sorts(order):
    chance = random.Random(1)
    text = "#input r(k:term) with f:term, g:term from t. "
    program = stratal.Program(f"{text} #output r(k:term) with f:term, g:term to o {order}.")
    keys = sorted({random_term(chance) for _ in range(600)})
    cells = [[chance.choice([None, *[random_term(chance)] * 5]) for _ in keys] for _ in "fg"]
    rows = pyarrow.table([keys, *cells], ["k", "f", "g"])
    (stage,) = _partitions.plan(program, {})
    shares = [stage.run(index, 3, {"t": share})["o"] for index, share in stage.route("t", rows, 3)]
    merged = pyarrow.concat_tables(shares).sort_by("#order").drop_columns("#order")
    assert len(shares) == 3
    assert (
        merged.to_pylist()[: stage.limits["o"]]
        == program.run({"t": rows})["o"].to_arrow().to_pylist()
    )


def test_max_change_guards_a_place_and_is_never_void(tmp_path):
    program = stratal.Program("#const n = 4. p(1..n). #output p(id) to o.")
    options = {"o": {"max-change": 1}}
    program.run(to=tmp_path, options=options)
    with pytest.raises(stratal.DataError, match="from 4 rows to 6"):
        program.run(to=tmp_path, options=options, constants={"n": 6})
    for start in (program.run, program.solve):
        with pytest.raises(stratal.ProgramError, match="max-change"):
            start(options=options)
