"""Timestamps from and to Arrow, pandas and Python's own datetime."""

from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pandas
import pyarrow as pa
import pytest
import stratal

pytestmark = pytest.mark.filterwarnings("error")

ECHO = "#input v(#row) = at:timestamp from t. #output v(row) = at:timestamp to out."
TIMES = [datetime(1890, 1, 1), datetime(1969, 12, 31, 23, 59, 59, 5000), datetime(2026, 6, 21)]


def echo(table, **options):
    return stratal.Program(ECHO).run({"t": table}, options={"t": options})["out"]


def times_of(table):
    return [time for _, time in table.rows()]


@pytest.mark.parametrize("unit", ["ms", "us", "ns"])
def test_naive_times_come_back(unit):
    table = echo(pa.table({"at": pa.array(TIMES * 400, pa.timestamp(unit))}))
    assert times_of(table) == TIMES * 400
    assert table.to_arrow()["at"].type == pa.timestamp("us")
    assert times_of(echo([{"at": time} for time in TIMES])) == TIMES


@pytest.mark.parametrize("form", ["arrow", "rows", "pandas"])
def test_a_zone_is_kept_even_at_midnight(form):
    aware = [time.replace(tzinfo=ZoneInfo("Europe/Amsterdam")) for time in TIMES]
    table = {
        "arrow": pa.table({"at": aware}),
        "rows": [{"at": time} for time in aware],
        "pandas": pandas.DataFrame({"at": pandas.Series(aware, dtype=object)}),
    }[form]
    assert times_of(echo(table, zone="UTC")) == [
        time.astimezone(UTC).replace(tzinfo=None) for time in aware
    ]
    assert times_of(echo(table, zone="Europe/Amsterdam")) == TIMES
    with pytest.warns(Warning, match="time-zone"):
        echo(table)


def test_nanoseconds_are_not_lost():
    text = "2026-06-21 00:00:00.000000001"
    table = echo(pandas.DataFrame({"at": [pandas.Timestamp(text)]}))
    assert list(table.to_pandas()["at"]) == [pandas.Timestamp(text)]
    assert times_of(table) == times_of(echo([{"at": pandas.Timestamp(text)}])) == [text]
    last = "9999-12-31 23:59:59.9999999"
    assert times_of(echo([{"at": last}])) == [last]


def test_a_datetime_as_a_constant():
    program = stratal.Program('#const at = "". v(1,at). #output v(row, at:timestamp) to out.')
    assert times_of(program.run(constants={"at": TIMES[1]})["out"]) == [TIMES[1]]
    with pytest.raises(stratal.ProgramError, match="zone"):
        program.run(constants={"at": TIMES[1].replace(tzinfo=UTC)})


def test_the_zone_of_a_long_column_is_seen():
    """Such a column is converted by its codes, and has no texts unless they are asked for."""
    times = pa.array(TIMES * 400, pa.timestamp("ms", "Europe/Amsterdam"))
    with pytest.warns(Warning, match="time-zone"):
        echo(pa.table({"at": times}))
