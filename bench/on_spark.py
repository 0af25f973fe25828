"""Times billing from Parquet to Parquet on a local Spark cluster of two executors, at two sizes.

The difference between the sizes gives the cost of one more row, without a job's fixed cost. Run it
after `make python` with build/python on PYTHONPATH, or with the package installed.
"""

import argparse
import os
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy
import pyarrow
import pyarrow.compute
import pyarrow.parquet
import pyspark
import stratal
import stratal.spark
from pyspark.sql import SparkSession

RULES = Path(__file__).resolve().parent / "billing" / "rules.lp"
EXECUTORS = 2
ROWS_IN_FILE = 500_000


def write_town(folder: Path, people: int) -> None:
    chance = numpy.random.default_rng(1)
    for first in range(0, people, ROWS_IN_FILE):
        count = min(ROWS_IN_FILE, people - first)
        numbers = pyarrow.array(numpy.arange(first, first + count) * 2654435761 % 10000000019)
        ids = pyarrow.compute.utf8_lpad(numbers.cast(pyarrow.string()), 11, "P")
        registry: dict[str, Any] = {
            "id": ids,
            "birth_year": chance.integers(1915, 2027, count),
            "death_year": pyarrow.array(numpy.full(count, 2020), mask=chance.random(count) < 0.75),
            "low_income": chance.random(count) < 0.125,
            "long_lived": chance.random(count) < 0.05,
        }
        accidents: dict[str, Any] = {"id": ids[::100], "year": numpy.full(len(ids[::100]), 2010)}
        for name, columns in (("registry", registry), ("accidents", accidents)):
            part = folder / f"{name}.parquet" / f"{first}.parquet"
            part.parent.mkdir(parents=True, exist_ok=True)
            pyarrow.parquet.write_table(pyarrow.table(columns), part)


def seconds(spark: SparkSession, program: stratal.Program, folder: Path, partitions: int) -> float:
    start = time.perf_counter()
    frames = {name: spark.read.parquet(f"{folder}/{name}.parquet") for name in program.inputs}
    for name, frame in stratal.spark.run(program, frames, partitions=partitions).items():
        frame.write.parquet(f"{folder}/{name}", mode="overwrite")
    elapsed = time.perf_counter() - start
    spark.catalog.clearCache()
    return elapsed


def check(program: stratal.Program, folder: Path) -> None:
    whole = program.run({name: folder / f"{name}.parquet" for name in program.inputs})
    for name, table in whole.items():
        split = pyarrow.parquet.read_table(folder / name).sort_by("id")
        if not split["id"].equals(table.to_arrow()["id"]):
            sys.exit(f"The table {name} differs from that of one machine.")


def start_spark() -> SparkSession:
    os.environ.update(
        SPARK_HOME=str(Path(pyspark.__file__).parent),
        SPARK_LOCAL_IP="127.0.0.1",
        PYSPARK_PYTHON=sys.executable,
    )
    return (
        SparkSession.builder.master(f"local-cluster[{EXECUTORS},1,4096]")
        .config("spark.driver.host", "127.0.0.1")
        .config("spark.executor.memory", "4g")
        .config("spark.ui.enabled", "false")
        .config("spark.ui.showConsoleProgress", "false")
        .config("spark.executorEnv.PYTHONPATH", str(Path(stratal.__file__).parents[1]))
        .getOrCreate()
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--small", type=int, default=1_000_000)
    parser.add_argument("--large", type=int, default=11_000_000)
    parser.add_argument("--partitions", type=int, default=4)
    parser.add_argument("--runs", type=int, default=2)
    options = parser.parse_args()
    program = stratal.Program.from_file(RULES)
    best: list[float] = []
    with tempfile.TemporaryDirectory() as scratch, start_spark() as spark:
        for people in (options.small, options.large):
            folder = Path(scratch, str(people))
            write_town(folder, people)
            # The first job of all also waits for the executors to start and warm up.
            runs = options.runs + (not best)
            times = [seconds(spark, program, folder, options.partitions) for _ in range(runs)]
            print(f"{people:>12,} people:", *(f"{each:6.1f} s" for each in times), flush=True)
            check(program, folder)
            best.append(min(times))
    cost = (best[1] - best[0]) * EXECUTORS / (options.large - options.small)
    print(f"{cost * 1e6:.2f} microseconds of one core for each further row")


if __name__ == "__main__":
    main()
