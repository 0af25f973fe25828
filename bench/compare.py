#!/usr/bin/env python3
"""Run a workload on stratal and its peers, check that they agree, and print time and memory.

Needs GNU time. Peers are optional: `pip install duckdb polars clingo`, and `souffle` on PATH.
DuckDB and Polars are timed without Python's start-up, clingo reads ready-made facts, and Souffle's
compile is not timed. Generated data is kept in build/bench-data, or in $STRATAL_BENCH_DATA.

The engine `clingo` runs a workload's usual encoding, and `clingo-NAME` its clingo-NAME.lp:
`clingo-pairwise` for queens, and `clingo-relational` for buckets.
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


def command(
    engine: str, name: str, source: Path, out: Path, args: argparse.Namespace
) -> list[str] | None:
    """The engine's command line, or None if it is missing or cannot state the workload."""
    folder = HERE / name
    if engine == "stratal" and Path(args.stratal).exists():
        return [
            args.stratal,
            str(args.rules or folder / "rules.lp"),
            "-q",
            "-F",
            str(source),
            "-D",
            str(out),
            "-j",
            str(args.threads),
        ]
    if (
        engine == "duckdb"
        and (folder / "duckdb.sql").exists()
        and importlib.util.find_spec("duckdb")
    ):
        sql = (
            (folder / "duckdb.sql")
            .read_text()
            .replace("$IN", str(source))
            .replace("$OUT", str(out))
        )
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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workload", choices=WORKLOADS)
    parser.add_argument("--engines", default="stratal,duckdb,polars,souffle,clingo")
    parser.add_argument("--stratal", default="build/stratal")
    parser.add_argument(
        "--rules", help="another program for stratal, with the same inputs and outputs"
    )
    parser.add_argument("--size", type=int)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--threads", type=int, default=os.cpu_count())
    parser.add_argument("--limit", type=int, default=120, help="seconds for one run")
    parser.add_argument("--json", action="store_true")
    args = parser.parse_args()
    size = args.size or WORKLOADS[args.workload][1]
    source = data(args.workload, size, args.seed)

    with tempfile.TemporaryDirectory() as scratch:
        out = Path(scratch)
        commands = {
            e: c
            for e in args.engines.split(",")
            if (c := command(e, args.workload, source, out, args))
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
        sys.exit(f"{args.workload}: the results differ: {sizes}")
    figures = {
        engine: {
            "seconds": statistics.median(each.seconds for each in done),
            "megabytes": max(each.megabytes for each in done),
        }
        if done
        else None
        for engine, done in runs.items()
    }
    if args.json:
        print(json.dumps(figures))
        return
    for engine, figure in figures.items():
        measured = (
            f"{figure['seconds']:8.3f} s {figure['megabytes']:7.0f} MB"
            if figure
            else f"over {args.limit} s"
        )
        print(f"{args.workload:<11}{size:>10}  {engine:<18}{measured}")


if __name__ == "__main__":
    main()
