"""Records from tables in memory."""

import pandas
import pyarrow
import pyarrow.parquet
import pytest
import stratal

PROGRAM = """
#input payment(#row) with payer = account, amount:int required, ok:bool from t else bad.
#output payment(row) with payer, amount, ok to o.
#output bad(row, column, reason) to bad.
"""
ROWS = [
    {"account": "a", "amount": 4.0, "ok": "yes", "unread": 1},
    {"account": "a", "amount": 4.0, "ok": "hm", "unread": 2},
    {"account": None, "amount": None, "ok": "hm", "unread": 3},
    {"account": "b", "amount": 0.5, "ok": None, "unread": 4},
]


@pytest.fixture(params=["dicts", "pandas", "arrow", "batches", "parquet"])
def table(request, tmp_path):
    arrow = pyarrow.Table.from_pylist(ROWS)
    pyarrow.parquet.write_table(arrow, tmp_path / "t.parquet")
    return {
        "dicts": ROWS,
        "pandas": pandas.DataFrame(ROWS),
        "arrow": arrow,
        "batches": pyarrow.Table.from_batches(arrow.to_batches(max_chunksize=3)),
        "parquet": tmp_path / "t.parquet",
    }[request.param]


def test_every_kind_of_input_has_numbers_bad_cells_and_counts(table):
    result = stratal.Program(PROGRAM).run({"t": table}, strict="all")
    assert [row[:3] for row in result["o"].rows()] == [
        (1, "a", 4),
        (2, "a", 4),
        (3, None, None),
        (4, "b", None),
    ]
    assert [tuple(map(str, row)) for row in result["bad"].rows()] == [
        ("2", "ok", "unreadable"),
        ("3", "amount", "empty"),
        ("3", "ok", "unreadable"),
        ("4", "amount", "unreadable"),
    ]
    assert list(result.row_counts["t"]) == ["payment/1", "payer/1", "amount/1", "ok/1"]
    assert result.row_counts["t"]["amount/1"] == {
        "facts": 2,
        "merged": 0,
        "empty": 2,
        "filtered": 0,
    }


def test_rows_are_numbered_though_no_column_is_read(table):
    result = stratal.Program("#input r(#row) from t. #output r(row) to o.").run({"t": table})
    assert list(result["o"].rows()) == [(1,), (2,), (3,), (4,)]


def test_merged_rows_are_cited(table):
    program = stratal.Program(
        "#input p(account optional, amount:decimal optional) from t. s = #sum { V,A : p(A,V) }."
    )
    with pytest.warns(match="table t, row 1 and table t, row 2"):
        program.run({"t": table})


def test_a_required_null_is_bad(table):
    with pytest.raises(stratal.DataError, match=r"row 3: .*account.*empty"):
        stratal.Program("#input p(account required) from t.").run({"t": table})


def test_a_frame_may_have_hyphens_in_its_names():
    program = stratal.Program("#input born(id) = birth_year:int from t.")
    assert list(program.run({"t": [{"id": "a", "birth-year": 1980}]})["born"]) == [("a", 1980)]
