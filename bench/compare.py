#!/usr/bin/env python3
"""Run a workload on stratal and its peers, check that they agree, and print time and memory.

Needs GNU time. Peers are optional: `pip install duckdb polars clingo`, and `souffle` on PATH.
DuckDB and Polars are timed without Python's start-up, clingo reads ready-made facts, and Souffle's
compile is not timed. Generated data is kept in build/bench-data, or in $STRATAL_BENCH_DATA.

The engine `clingo` runs a workload's usual encoding, and `clingo-NAME` its clingo-NAME.lp:
`clingo-pairwise` for queens, and `clingo-relational` for buckets.

The workloads q01 to q22 are derived from TPC-H (see tpch/README.md), and need `pip install
tpchgen-cli`. `tpch` runs them all, and ends with the geometric mean of the speed-ups.
"""

import argparse
import csv
import importlib.util
import json
import os
import random
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from generate import WORKLOADS

HERE = Path(__file__).resolve().parent
CACHE = Path(os.environ.get("STRATAL_BENCH_DATA", HERE.parent / "build" / "bench-data"))
QUERIES = sorted(path.stem for path in HERE.glob("tpch/*.lp"))
DUCKDB = """import duckdb, sys, time
db = duckdb.connect()
start = time.perf_counter()
db.execute(sys.argv[1])
print(time.perf_counter() - start)"""


@dataclass
class Run:
    seconds: float
    megabytes: float
    # Whether it is satisfiable, and each output table's sorted rows.
    result: tuple[bool, dict[str, list[list[str]]]]


# Each engine's seconds and megabytes, or None where it passed the time limit.
Figures = dict[str, dict[str, float] | None]


def data(name: str, size: int, seed: int) -> Path:
    folder = CACHE / f"{name}-{size}-{seed}"
    if not folder.exists():
        CACHE.mkdir(parents=True, exist_ok=True)
        draft = Path(tempfile.mkdtemp(dir=CACHE))
        with open(draft / "facts.lp", "w", encoding="utf-8") as facts:
            for table in WORKLOADS[name][0](random.Random(seed), size):
                with open(draft / f"{table.name}.csv", "w", encoding="utf-8", newline="") as file:
                    writer = csv.writer(file, lineterminator="\n")
                    writer.writerow(table.header.split(","))
                    for row in table.rows:
                        writer.writerow(row)
                        if table.facts:
                            facts.write(" ".join(table.facts(*row)) + "\n")
        draft.rename(folder)
    return folder


def tpch_data(scale: str, form: str = "csv") -> Path:
    folder = CACHE / (f"tpch-{scale}" if form == "csv" else f"tpch-{form}-{scale}")
    if not folder.exists():
        generator = shutil.which("tpchgen-cli", path=Path(sys.executable).parent) or shutil.which(
            "tpchgen-cli"
        )
        if not generator:
            sys.exit("the data of these queries need `pip install tpchgen-cli`")
        CACHE.mkdir(parents=True, exist_ok=True)
        draft = Path(tempfile.mkdtemp(dir=CACHE))
        subprocess.run([generator, form, "-s", scale, "--output-dir", draft], check=True)
        draft.rename(folder)
    return folder


def programs(name: str) -> tuple[Path, Path]:
    """The workload's rules, and where its SQL is if it has any."""
    if name in QUERIES:
        return HERE / "tpch" / f"{name}.lp", HERE / "tpch" / f"{name}.sql"
    return HERE / name / "rules.lp", HERE / name / "duckdb.sql"


def command(
    engine: str, name: str, source: Path, out: Path, args: argparse.Namespace
) -> list[str] | None:
    """The engine's command line, or None if it is missing or cannot state the workload."""
    folder = HERE / name
    rules, query = programs(name)
    if engine == "stratal" and Path(args.stratal).exists():
        return [
            args.stratal,
            str(args.rules or rules),
            *(["--set", "result.raw=true"] if name in QUERIES else []),
            "-q",
            "-F",
            str(source),
            "-D",
            str(out),
            "-j",
            str(args.threads),
        ]
    if engine == "duckdb" and query.exists() and importlib.util.find_spec("duckdb"):
        sql = query.read_text().replace("$IN", str(source)).replace("$OUT", str(out))
        settings = f"SET threads = {args.threads}; SET enable_progress_bar = false;"
        return [sys.executable, "-c", DUCKDB, settings + sql]
    if engine == "polars" and (folder / "frames.py").exists() and importlib.util.find_spec(engine):
        threads = f"POLARS_MAX_THREADS={args.threads}"
        return ["env", threads, sys.executable, str(folder / "frames.py"), str(source), str(out)]
    has_clingo = importlib.util.find_spec("clingo") or shutil.which("clingo")
    if engine.startswith("clingo") and (folder / f"{engine}.lp").exists() and has_clingo:
        clingo = (
            [sys.executable, "-m", "clingo"] if importlib.util.find_spec("clingo") else ["clingo"]
        )
        heuristic = ["--heuristic=Domain"] if name == "dependents" else []
        return [
            *clingo,
            str(folder / f"{engine}.lp"),
            str(source / "facts.lp"),
            "-V0",
            "--out-ifs=\\n",
            *heuristic,
        ]
    if engine == "souffle" and (folder / "souffle.dl").exists() and shutil.which("souffle"):
        binary = CACHE / f"souffle-{name}"
        if not binary.exists():
            subprocess.run(["souffle", "-j2", "-o", binary, folder / "souffle.dl"], check=True)
        return [str(binary), "-F", str(source), "-D", str(out), "-j", str(args.threads)]
    return None


def run(engine: str, argv: list[str], out: Path, limit: int) -> Run | None:
    """One timed run; None where it passed the time limit."""
    engine = engine.partition("-")[0]
    for stale in out.iterdir():
        stale.unlink()
    with open(out / "stdout", "w") as stdout, open(out / "stderr", "w") as stderr:
        start = time.perf_counter()
        code = subprocess.call(
            [
                "time",
                "-qf%M",
                "-o",
                out / "peak",
                "timeout",
                "-s",
                "KILL",
                "--foreground",
                str(limit),
                *argv,
            ],
            stdout=stdout,
            stderr=stderr,
        )
        seconds = time.perf_counter() - start
    if seconds >= limit:
        return None
    if code not in {"stratal": [0, 1], "clingo": [0, 10, 20, 30]}.get(engine, [0]):
        message = (out / "stderr").read_text().strip()[-300:]
        sys.exit(f"{engine} ended with status {code}: {message}")
    printed = (out / "stdout").read_text().split()
    tables: dict[str, list[list[str]]] = {}
    if engine == "clingo":
        for atom in printed:
            if atom.endswith(")"):
                table, _, row = atom[:-1].partition("(")
                tables.setdefault(table, []).append(row.replace('"', "").split(","))
    for path in out.glob("*.csv"):
        with open(path, newline="", encoding="utf-8") as file:
            tables[path.stem] = list(csv.reader(file))[1:]
    satisfiable = "UNSATISFIABLE" not in printed if engine == "clingo" else code == 0
    return Run(
        float(printed[-1]) if engine in ("duckdb", "polars") else seconds,
        int((out / "peak").read_text()) / 1024,
        (satisfiable, {table: sorted(rows) for table, rows in tables.items() if rows}),
    )


def race(name: str, source: Path, args: argparse.Namespace) -> Figures:
    """Runs the engines in turn, and ends the program if their results differ."""
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(scratch)
        commands = {
            e: c for e in args.engines.split(",") if (c := command(e, name, source, out, args))
        }
        runs: dict[str, list[Run]] = {engine: [] for engine in commands}
        for attempt in range(args.runs):
            for engine, argv in commands.items():
                if len(runs[engine]) == attempt and (done := run(engine, argv, out, args.limit)):
                    runs[engine].append(done)

    finished = {engine: done for engine, done in runs.items() if done}
    results = [each.result for done in finished.values() for each in done]
    if any(result != results[0] for result in results):
        sizes = {
            e: (d[0].result[0], {t: len(r) for t, r in d[0].result[1].items()})
            for e, d in finished.items()
        }
        sys.exit(f"{name}: the results differ: {sizes}")
    return {
        engine: {
            "seconds": statistics.median(each.seconds for each in done),
            "megabytes": max(each.megabytes for each in done),
        }
        if done
        else None
        for engine, done in runs.items()
    }


def print_figures(name: str, size: int | str, figures: Figures, limit: int) -> None:
    for engine, figure in figures.items():
        measured = (
            f"{figure['seconds']:8.3f} s {figure['megabytes']:7.0f} MB"
            if figure
            else f"over {limit} s"
        )
        print(f"{name:<11}{size:>10}  {engine:<18}{measured}", flush=True)


def print_mean(races: list[Figures]) -> None:
    """The geometric mean of stratal's speed-ups over DuckDB, where both finished."""
    speedups = [
        theirs["seconds"] / ours["seconds"]
        for figures in races
        if (ours := figures.get("stratal")) and (theirs := figures.get("duckdb"))
    ]
    if speedups:
        print(
            f"speed-up over duckdb on {len(speedups)} of {len(races)} queries: "
            f"geometric mean {statistics.geometric_mean(speedups):.2f}, least {min(speedups):.2f}"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workload", choices=[*WORKLOADS, *QUERIES, "tpch"])
    parser.add_argument("--engines", default="stratal,duckdb,polars,souffle,clingo")
    parser.add_argument("--stratal", default="build/stratal")
    parser.add_argument(
        "--rules", help="another program for stratal, with the same inputs and outputs"
    )
    parser.add_argument("--size", type=int)
    parser.add_argument("--scale", default="1", help="in place of --size, for tpch")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--threads", type=int, default=os.cpu_count())
    parser.add_argument("--limit", type=int, default=120, help="seconds for one run")
    parser.add_argument("--json", action="store_true")
    args = parser.parse_args()
    if args.workload in WORKLOADS:
        size = args.size or WORKLOADS[args.workload][1]
        source = data(args.workload, size, args.seed)
    else:
        size, source = args.scale, tpch_data(args.scale)

    races = []
    for name in QUERIES if args.workload == "tpch" else [args.workload]:
        races.append(race(name, source, args))
        if args.json:
            print(json.dumps(races[-1]))
        else:
            print_figures(name, size, races[-1], args.limit)
    if args.workload == "tpch" and not args.json:
        print_mean(races)


if __name__ == "__main__":
    main()
