#!/usr/bin/env python3
"""Time loading a workbook against pandas with its fastest reader, calamine.

Needs pandas, python-calamine and XlsxWriter. Both sides read every column of a sheet whose texts
are shared, as Excel saves them, and must agree on the sum of the amounts. Each figure is the best
of the runs. Stratal is timed from start to exit, and pandas only in read_excel.
"""

import argparse
import random
import subprocess
import sys
import time
import zipfile
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from pathlib import Path

import xlsxwriter  # type: ignore[import-not-found, import-untyped, unused-ignore]
from compare import CACHE

PROGRAM = """
#input payment(id:int) with name, district, due:date, amount:decimal(2), paid:bool from payments.
total(S) :- S = #sum { amount(P), P : payment(P) }.
#output total(sum:decimal(2)) to total.
"""
PANDAS = """
import sys, time, pandas, python_calamine
start = time.perf_counter()
frame = pandas.read_excel(sys.argv[1], engine="calamine")
print(time.perf_counter() - start, f"{frame.amount.sum():.2f}")
"""


@dataclass(order=True)
class Measurement:
    seconds: float
    megabytes: int
    total: Decimal


def generate(path: Path, size: int) -> None:
    chance = random.Random(1)
    with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd"}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["id", "name", "district", "due", "amount", "paid"])
        for row in range(1, size + 1):
            name, district = f"Person {chance.randrange(size)}", f"District {chance.randrange(40)}"
            due = date(2020, 1, 1) + timedelta(chance.randrange(2500))
            amount, paid = chance.randrange(500_000) / 100, chance.random() < 0.9
            sheet.write_row(row, 0, [row, name, district, due, amount, paid])


def run(command: list[str]) -> tuple[list[str], int]:
    """The words that a command prints, and its peak memory in megabytes."""
    done = subprocess.run(["time", "-f%M", *command], check=True, capture_output=True, text=True)
    return done.stdout.split(), int(done.stderr.split()[-1]) * 1024 // 10**6


def with_stratal(stratal: str, program: Path, path: Path) -> Measurement:
    start = time.perf_counter()
    words, megabytes = run([stratal, str(program), "-i", f"payments={path}", "-o", "total=-"])
    return Measurement(time.perf_counter() - start, megabytes, Decimal(words[-1]))


def with_pandas(path: Path) -> Measurement:
    (seconds, total), megabytes = run([sys.executable, "-c", PANDAS, str(path)])
    return Measurement(float(seconds), megabytes, Decimal(total))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stratal", default="build/stratal")
    parser.add_argument("--size", type=int, default=500_000)
    parser.add_argument("--runs", type=int, default=3)
    options = parser.parse_args()
    CACHE.mkdir(parents=True, exist_ok=True)
    path, program = CACHE / f"payments-{options.size}.xlsx", CACHE / "payments.lp"
    if not zipfile.is_zipfile(path):
        generate(path, options.size)
    program.write_text(PROGRAM)
    with zipfile.ZipFile(path) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
    print(
        f"{options.size} rows, {path.stat().st_size / 1e6:.0f} MB, {unpacked / 1e6:.0f} MB of XML"
    )
    pairs = [
        (with_stratal(options.stratal, program, path), with_pandas(path))
        for _ in range(options.runs)
    ]
    ours, theirs = (min(side) for side in zip(*pairs, strict=True))
    for name, best in (("stratal", ours), ("pandas", theirs)):
        print(f"{name}: {best.seconds:.2f} s, {best.megabytes} MB, total {best.total}")
    print(f"ratio {ours.seconds / theirs.seconds:.2f}")
    return 0 if ours.total == theirs.total else 1


if __name__ == "__main__":
    sys.exit(main())
