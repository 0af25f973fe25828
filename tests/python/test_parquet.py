"""Parquet that is read a row group at a time must give what the same rows give from memory."""

import datetime as dt
import os
import random
import signal
import warnings
from decimal import Decimal
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import stratal
from stratal import _parquet

PROGRAM = stratal.Program("""
    #input sale(#row) with kind, day:date, price:decimal(2), note from t.
    #input price_of(id:int) = price:decimal(2) from t.
    #output sale(row) with kind, day:date, price:decimal(2), note to out.
""")
IN_PIECES = {"threads": 2, "keep_symbols": False}


def sales(count):
    chance = random.Random(count)
    days = [dt.date(2026, 1, 1) + dt.timedelta(n) for n in range(50)]
    return pa.table(
        {
            "unread": [[row] for row in range(count)],
            "ID": range(count),
            "kind": chance.choices(["a", "b ", None, "c"], k=count),
            "day": chance.choices([None, *days], k=count),
            "price": pa.array(Decimal(chance.randrange(999)) / 100 for _ in range(count)),
            "note": [f"note {row}" for row in range(count)],
        }
    )


def changed(table, column, row, value):
    cells = table[column].to_pylist()
    cells[row] = value
    return table.set_column(table.schema.get_field_index(column), column, pa.array(cells))


def write(table, path, group_rows=3000):
    if path.name == "file.parquet":
        pq.write_table(table, path, row_group_size=group_rows)
        return path
    path.mkdir()
    for part in range(2):
        half = table.slice(part * len(table) // 2, len(table) // 2)
        pq.write_table(half, path / f"{part}.parquet", row_group_size=group_rows)
    return path


def outcome(table):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            result = PROGRAM.run({"t": table}, **IN_PIECES)
            found = result["out"].to_arrow(), result.row_counts
        except stratal.Error as error:
            found = type(error), str(error)
    return found, [str(warning.message) for warning in caught]


SALES = sales(20000)
TABLES = {
    "good": SALES,
    "clash": changed(SALES, "ID", 17000, 4),
    "skipped": changed(SALES, "ID", 9001, None),
    "bad": changed(changed(SALES, "note", 19000, "\0"), "note", 9500, "a\0"),
    "missing": SALES.drop_columns("day"),
}


@pytest.fixture(autouse=True)
def several_batches_in_a_group(monkeypatch):
    monkeypatch.setattr(_parquet, "BATCH_ROWS", 1300)


@pytest.mark.parametrize("place", ["file.parquet", "folder.parquet"])
@pytest.mark.parametrize("name", TABLES)
def test_pieces_give_the_same_rows_and_messages(tmp_path, place, name):
    path = write(TABLES[name], tmp_path / place)
    assert isinstance(PROGRAM._prepare({"t": path}, IN_PIECES)["t"], _parquet.Pieces)
    found = outcome(path)
    assert found == outcome(TABLES[name])
    assert isinstance(found[0][0], pa.Table) == (name in ("good", "skipped"))


def test_the_names_of_folders_are_columns(tmp_path):
    table = pa.table({"n": range(40), "side": ["left", "right"] * 20})
    pq.write_to_dataset(table, tmp_path / "t.pq", ["side"], max_rows_per_group=5)
    program = stratal.Program("#input p(n:int, side) from t. #output p(n, side) to out.")
    assert program.run({"t": tmp_path / "t.pq"}, **IN_PIECES)["out"].to_arrow() == table


@pytest.mark.parametrize("place", ["file.parquet", "folder.parquet"])
def test_a_question_outlives_the_file_that_the_run_read(tmp_path, place):
    result = PROGRAM.run({"t": write(SALES, tmp_path / place)}, threads=2)
    for file in filter(os.path.isfile, tmp_path.rglob("*")):
        pq.write_table(SALES.slice(5), file)
    assert "row 12346" in result.why("price_of(12345) = _")


def test_pieces_come_from_the_file_that_the_run_opened(tmp_path):
    path = write(SALES, tmp_path / "file.parquet")
    pieces = PROGRAM._prepare({"t": path}, IN_PIECES)["t"]
    path.rename(tmp_path / "moved")
    assert sum(map(len, pieces.read(0))) == 3000
    pq.write_table(SALES.slice(5), tmp_path / "moved")
    with pytest.raises(stratal.StorageError, match="has changed since the run began"):
        next(pieces.read(0))


def test_a_result_keeps_no_file_open(tmp_path):
    path = write(SALES, tmp_path / "file.parquet")
    result = PROGRAM.run({"t": path}, **IN_PIECES)
    assert path.resolve() not in [link.resolve() for link in Path("/proc/self/fd").iterdir()]
    assert len(result["out"]) == len(SALES)


def test_solve_reads_parquet_at_once_beside_other_files(tmp_path):
    path = write(SALES, tmp_path / "file.parquet")
    (tmp_path / "u.csv").write_text("n\n1\n")
    program = stratal.Program("#input k(kind) from t. #input u(n) from u. #output k(kind) to out.")
    answers = program.solve({"t": path, "u": tmp_path / "u.csv"}, **IN_PIECES)
    path.write_text("")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        assert len(next(answers)["out"]) == 3


def test_solve_holds_the_rows_for_answers_that_it_has_moved_past(tmp_path):
    path = write(SALES, tmp_path / "file.parquet")
    program = stratal.Program("#input k(kind optional) from t. 1 { pick(K) : k(K) } 1.")
    answers = list(program.solve({"t": path}, threads=2))
    path.write_text("")
    assert sorted(answer["pick"].rows() for answer in answers) == [[(kind,)] for kind in "abc"]


def test_a_broken_row_group_is_not_a_short_table(tmp_path):
    path = write(SALES, tmp_path / "file.parquet")
    with open(path, "r+b") as file:
        file.seek(pq.read_metadata(path).row_group(5).column(1).data_page_offset)
        file.write(b"\xff" * 40)
    with pytest.raises((stratal.DataError, stratal.StorageError), match="file.parquet"):
        PROGRAM.run({"t": path}, **IN_PIECES)


def test_ctrl_c_while_a_group_is_decoded(tmp_path, monkeypatch, request):
    # A job in the background starts with the signal ignored.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, inherited))
    path = write(SALES, tmp_path / "file.parquet")
    monkeypatch.setattr(
        _parquet, "_check_unchanged", lambda *_: os.kill(os.getpid(), signal.SIGINT)
    )
    with pytest.raises(KeyboardInterrupt):
        PROGRAM.run({"t": path}, threads=1, keep_symbols=False)


def folder_of(tmp_path, files):
    for name, columns in files.items():
        path = tmp_path / "t.parquet" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        pq.write_table(pa.table(columns), path, row_group_size=1)
    return {"t": tmp_path / "t.parquet"}


@pytest.mark.parametrize("settings", [{}, {"threads": 1, "keep_symbols": False}])
def test_the_name_of_a_folder_is_text_until_a_column_declares_otherwise(tmp_path, settings):
    tables = folder_of(
        tmp_path,
        {
            "zip=01234/year=07/0": {"id": ["a", "b"]},
            "zip=1234/year=8/0": {"id": ["c"]},
            "zip=1234/year=9/0": {"id": ["d"], "year": [9]},
            "zip=1%2F2/year=__HIVE_DEFAULT_PARTITION__/0": {"id": ["e"]},
            "_temporary/0": {"id": ["unfinished"]},
        },
    )
    program = stratal.Program("""#input p(id) with zip, year:int from t.
                                 #output p(id) with zip, year to o.""")
    assert program.run(tables, **settings)["o"].rows() == [
        ("a", "01234", 7),
        ("b", "01234", 7),
        ("c", "1234", 8),
        ("d", "1234", 9),
        ("e", "1/2", None),
    ]


PAYMENTS = stratal.Program("""#input p(#row) with net_pay:decimal from t.
                              #output p(row) with net_pay to o.""")


@pytest.mark.parametrize("settings", [{}, {"threads": 1, "keep_symbols": False}])
def test_each_file_of_a_folder_spells_and_types_its_own_columns(tmp_path, settings):
    files = {
        "0": {"net_pay": [1, 2]},
        "1": {"other": [0], "Net Pay": [2.5]},
        "2": {"net_pay": pa.nulls(1)},
        "3": {},
        "4": {"NETPAY": ["7.25"]},
    }
    rows = PAYMENTS.run(folder_of(tmp_path, files), **settings)["o"].rows()
    assert rows == list(enumerate([1, 2, Decimal("2.5"), None, Decimal("7.25")], 1))


@pytest.mark.parametrize("name", ["0", "2"])
def test_a_file_that_lacks_a_column_is_named(tmp_path, name):
    tables = folder_of(tmp_path, {"1": {"net_pay": [1]}, name: {"nett_pay": [2]}})
    with pytest.raises(stratal.DataError, match=f'{name} lacks the column "net_pay".*nett_pay'):
        PAYMENTS.run(tables)


def test_a_folder_without_files_is_refused(tmp_path):
    (tmp_path / "t.parquet/zip=1").mkdir(parents=True)
    (tmp_path / "t.parquet/_SUCCESS").touch()
    tables = {"t": tmp_path / "t.parquet"}
    with pytest.raises(stratal.DataError, match="holds no Parquet file"):
        PAYMENTS.run(tables)
    assert len(PAYMENTS.run(tables, options={"t": {"min-rows": 0}})["o"]) == 0
