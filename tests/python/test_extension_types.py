"""The numbers that store a pandas period, or its like, never pass for its value."""

import pandas
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import stratal

PROGRAM = stratal.Program("#input p(month) from t. #output p(month) to o.")
FRAME = pandas.DataFrame({"month": pandas.period_range("2026-01", periods=2, freq="M")})


@pytest.mark.parametrize(
    "frame", [FRAME, FRAME.astype("category"), FRAME.astype(object), FRAME.set_index("month")]
)
def test_a_frame_spells_its_periods(frame):
    assert PROGRAM.run({"t": frame})["o"].rows() == [("2026-01",), ("2026-02",)]


def marked(values, name):
    field = pa.field("month", values.type, metadata={"other": "x", "ARROW:extension:name": name})
    return pa.Table.from_arrays([values], schema=pa.schema([field]))


def test_bare_codes_are_refused(tmp_path):
    table = pa.Table.from_pandas(FRAME)
    noted = pa.table({"month": [672]}).replace_schema_metadata(table.schema.metadata)
    tables = [table, noted, marked(pa.array([672]), "town.month")]
    given = [table, tables[2], pa.Table.from_pandas(FRAME.astype("category"))]
    given.append(table.to_pandas(types_mapper=pandas.ArrowDtype))
    for number, each in enumerate(tables):
        folder = tmp_path / f"{number}.parquet"
        folder.mkdir()
        pq.write_table(each, folder / "0.parquet")
        given += [folder, folder / "0.parquet"]
    for each in given:
        with pytest.raises(stratal.DataError, match='"month" has the extension type'):
            PROGRAM.run({"t": each})


def test_text_under_an_extension_type_is_still_text():
    assert PROGRAM.run({"t": marked(pa.array(["May"]), "town.name")})["o"].rows() == [("May",)]
