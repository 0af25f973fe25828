"""Usage: one_query.py stratal|duckdb parquet|arrow QUERY FOLDER

Runs one query of tpch/ on the Parquet files in FOLDER, or on Arrow tables that are first read from
them. Prints its seconds, its peak megabytes and its sorted rows as JSON, for from_python.py. Each
engine imports only what it needs, and before the clock starts."""

import json
import re
import sys
import time
from collections.abc import Callable
from decimal import Decimal
from pathlib import Path
from typing import Any

THREADS = 2
CSV_VIEW = re.compile(r"CREATE VIEW (\w+) AS FROM read_csv.*")
Job = Callable[[], list[tuple[Any, ...]]]


def stratal_job(query: Path, tables: dict[str, Any]) -> Job:
    import warnings

    import pyarrow.parquet  # noqa: F401
    import stratal

    warnings.simplefilter("ignore", stratal.StratalWarning)

    def job() -> list[tuple[Any, ...]]:
        program = stratal.Program.from_file(query.with_suffix(".lp"))
        given = {name: tables[name] for name in program.inputs}
        return program.run(given, threads=THREADS, keep_symbols=False)["result"].rows()

    return job


def duckdb_job(query: Path, tables: dict[str, Any]) -> Job:
    import duckdb

    database = duckdb.connect(config={"threads": THREADS})
    database.execute("SET enable_progress_bar = false")
    sql = re.sub(r"(?s)COPY \((.*)\) TO .*", r"\1", CSV_VIEW.sub("", query.read_text()))

    def job() -> list[tuple[Any, ...]]:
        for name, table in tables.items():
            if isinstance(table, Path):
                database.read_parquet(str(table)).create_view(name)
            else:
                database.register(name, table)
        return database.execute(sql).fetchall()

    return job


def spell(cell: object) -> str:
    """The files have decimals where a program reads integers, and a cell may be padded."""
    return format(cell.normalize(), "f") if isinstance(cell, Decimal) else str(cell).strip()


def main(engine: str, source: str, name: str, folder: str) -> None:
    query = Path(__file__).resolve().parent / "tpch" / f"{name}.sql"
    names = CSV_VIEW.findall(query.read_text())
    tables: dict[str, Any] = {table: Path(folder, f"{table}.parquet") for table in names}
    if source == "arrow":
        import pyarrow.parquet

        tables = {table: pyarrow.parquet.read_table(path) for table, path in tables.items()}
    job = {"stratal": stratal_job, "duckdb": duckdb_job}[engine](query, tables)
    start, processor_start = time.perf_counter(), time.process_time()
    rows = job()
    seconds, processor = time.perf_counter() - start, time.process_time() - processor_start
    (peak,) = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    figures = {"seconds": seconds, "processor": processor, "megabytes": int(peak) / 1024}
    print(json.dumps({**figures, "rows": sorted(list(map(spell, row)) for row in rows)}))


if __name__ == "__main__":
    main(*sys.argv[1:])
