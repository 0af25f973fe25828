"""Usage: from_python.py small | large FOLDER | parquet SCALE [QUERY]... | arrow SCALE [QUERY]...

small    billing on 100 rows, again and again, against clingo's Python API
large    billing from Arrow tables against the command line from the CSV files in FOLDER, which
         `compare.py billing` leaves in build/bench-data
parquet  the queries of tpch/ against DuckDB, on the same Parquet files; needs tpchgen-cli
arrow    the same on Arrow tables, whose reading is not timed but whose memory counts

Run it after `make python` with build/python on PYTHONPATH, or with the package installed."""

import json
import random
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import clingo
import pyarrow.csv
import stratal
from compare import QUERIES, tpch_data

HERE = Path(__file__).resolve().parent
RULES = HERE / "billing" / "rules.lp"
Rows = dict[str, list[dict[str, Any]]]


def processor_time() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def compare(jobs: dict[str, Callable[[], object]], rounds: int, repeats: int) -> None:
    """Takes turns, and prints each job's best round against the first job's."""
    walls: dict[str, list[float]] = {name: [] for name in jobs}
    processors: dict[str, list[float]] = {name: [] for name in jobs}
    for _ in range(rounds):
        for name, job in jobs.items():
            wall, processor = time.perf_counter(), processor_time()
            for _ in range(repeats):
                job()
            walls[name].append((time.perf_counter() - wall) / repeats)
            processors[name].append((processor_time() - processor) / repeats)
    first = next(iter(jobs))
    for name in jobs:
        figures = [
            f"{min(took[name]) * 1000:9.3f} ms {unit} ({min(took[first]) / min(took[name]):5.2f}x)"
            for unit, took in (("wall", walls), ("processor", processors))
        ]
        print(f"{name:14}", *figures)


def make_town(count: int) -> Rows:
    chance = random.Random(1)
    registry = [
        {
            "id": f"P{number}",
            "birth_year": chance.randrange(1915, 2026) if chance.random() < 0.95 else None,
            "death_year": chance.randrange(2000, 2026) if chance.random() < 0.1 else None,
            "low_income": chance.random() < 0.15,
            "long_lived": chance.random() < 0.1,
        }
        for number in range(count)
    ]
    return {"registry": registry, "accidents": [{"id": "P7", "year": 2020}]}


def bills_from_clingo(rules: str, town: Rows) -> list[str]:
    """A control cannot be used again on other facts. Facts as text are its fastest way in."""
    facts = [f'died("{row["id"]}",{row["year"]}).' for row in town["accidents"]]
    for row in town["registry"]:
        key = f'"{row["id"]}"'
        facts.append(f"person({key}).")
        if row["birth_year"]:
            facts.append(f"birth_year({key},{row['birth_year']}).")
        if row["death_year"]:
            facts.append(f"registry_death({key},{row['death_year']}).")
        if row["low_income"]:
            facts.append(f"low_income({key}).")
        if row["long_lived"]:
            facts.append(f"long_lived_family({key}).")
    control = clingo.Control()
    control.add("base", [], rules + "".join(facts))
    control.ground([("base", [])])
    with control.solve(yield_=True) as models:
        atoms = next(iter(models)).symbols(shown=True)
    return [atom.arguments[0].string for atom in atoms if atom.name == "bill"]


def small() -> None:
    town = make_town(100)
    arrow = {name: pyarrow.Table.from_pylist(rows) for name, rows in town.items()}
    frames = {name: table.to_pandas() for name, table in arrow.items()}
    program = stratal.Program.from_file(RULES)

    def bills(tables: Any) -> list[str]:
        return [key for (key,) in program.run(tables)["bill"]]

    jobs = {
        "clingo": partial(bills_from_clingo, (HERE / "billing" / "clingo.lp").read_text(), town),
        "from Arrow": partial(bills, arrow),
        "from dicts": partial(bills, town),
        "from pandas": partial(bills, frames),
    }
    if len({tuple(sorted(job())) for job in jobs.values()}) != 1:
        sys.exit("The bills differ.")
    compare(dict(jobs), rounds=30, repeats=10)


def large(folder: Path) -> None:
    program = stratal.Program.from_file(RULES)
    tables = {name: pyarrow.csv.read_csv(folder / f"{name}.csv") for name in program.inputs}
    whole = {name: table.combine_chunks() for name, table in tables.items()}

    def bills(inputs: Any) -> list[pyarrow.Table]:
        return [table.to_arrow() for table in program.run(inputs).values()]

    with tempfile.TemporaryDirectory() as out:
        command = [HERE.parent / "build" / "stratal", "-q", RULES, "-F", folder, "-D", out]
        jobs: dict[str, Callable[[], object]] = {
            "command line": lambda: subprocess.check_output([*map(str, command)]),
            "many batches": partial(bills, tables),
            "one batch": partial(bills, whole),
        }
        compare(jobs, rounds=3, repeats=1)
        if not pyarrow.csv.read_csv(Path(out) / "bill.csv").equals(bills(whole)[0]):
            sys.exit("The bills differ.")


def run_query(engine: str, source: str, name: str, folder: Path) -> dict[str, Any]:
    """In a process of its own, so that the peak of memory is the query's."""
    command = [sys.executable, str(HERE / "one_query.py"), engine, source, name, str(folder)]
    return dict(json.loads(subprocess.check_output(command)))


def queries(source: str, scale: str, names: list[str]) -> None:
    folder = tpch_data(scale, "parquet")
    gains: dict[str, list[float]] = {"seconds": [], "processor": []}
    for name in names or QUERIES:
        ours, theirs = (run_query(engine, source, name, folder) for engine in ("stratal", "duckdb"))
        if ours["rows"] != theirs["rows"]:
            sys.exit(f"The tables of {name} differ.")
        for clock, found in gains.items():
            found.append(theirs[clock] / ours[clock])
        form = "{seconds:6.2f} s wall {processor:6.2f} s processor {megabytes:5.0f} MB"
        figures = f"{form.format(**ours)}   DuckDB {form.format(**theirs)}"
        print(f"{name}  {figures}  {gains['seconds'][-1]:5.2f}x", flush=True)
    wall, processor = map(statistics.geometric_mean, gains.values())
    print(f"geometric mean  {wall:.2f}x wall  {processor:.2f}x processor")


if __name__ == "__main__":
    if sys.argv[1:] == ["small"]:
        small()
    elif len(sys.argv) == 3 and sys.argv[1] == "large":
        large(Path(sys.argv[2]))
    elif len(sys.argv) >= 3 and sys.argv[1] in ("parquet", "arrow"):
        queries(sys.argv[1], sys.argv[2], sys.argv[3:])
    else:
        sys.exit(__doc__)
