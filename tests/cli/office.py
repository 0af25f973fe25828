"""Reads one file as a table, for the tests of files as offices send them."""

import csv
import io
from dataclasses import dataclass

PAY = "id, amount:decimal"


@dataclass
class Reading:
    status: int
    rows: list
    err: str


def read(stratal, text, *settings, columns=PAY, name="t.csv", options=()):
    """Copies the columns to standard output under --strict=all. Each setting is one of table t."""
    (stratal.folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    count = columns.count(",") + 1
    outputs = ", ".join(f"c{i}" for i in range(count))
    stratal.write("p.lp", f"#input p({columns}) from t. #output p({outputs}) to o.")
    flags = [f"--set=t.{setting}" for setting in settings]
    flags += ["-i", f"t={name}", "-o", "o=-", "--set=o.raw=true", "--strict=all", *options]
    result = stratal("p.lp", "-Wno-skipped-rows", *flags, status=None)
    rows = [tuple(row) for row in csv.reader(io.StringIO(result.out))][1:]
    return Reading(result.status, rows, result.err)


def rows_of(stratal, text, *settings, **more):
    reading = read(stratal, text, *settings, **more)
    assert (reading.status, "warning" in reading.err) == (0, False), reading.err
    return reading.rows


def expect(reading, status, *words):
    assert reading.status == status, reading.err
    assert [word for word in words if word not in reading.err] == [], reading.err
