"""Each dataset, against its answer worked out in plain Python or by DuckDB."""

import csv
import itertools
import subprocess
import sys
from decimal import ROUND_HALF_UP, Decimal

import duckdb
import pytest

CHECKED = ["--strict=all", "--stats"]
COUNCIL = ["invoices", "instalments", "open_items", "debtors", "mailing", "summary", "manual"]


def rows(path):
    with open(path, encoding="utf-8", newline="") as file:
        return list(csv.reader(file))[1:]


@pytest.mark.parametrize("made", [None, (300, 1), (700, 2)])
def test_council(stratal, made):
    council = town = stratal.root / "datasets/council"
    if made:
        town = stratal.folder / "town"
        subprocess.check_call([sys.executable, council / "make_town.py", town, *map(str, made)])
    expected = stratal.folder / "expected"
    expected.mkdir()
    script = (council / "duckdb.sql").read_text(encoding="utf-8")
    duckdb.connect().execute(script.replace("$IN", str(town)).replace("$OUT", str(expected)))
    result = stratal(council / "council.lp", "-F", town, *CHECKED)
    for table in COUNCIL:
        assert rows(stratal.folder / f"{table}.csv") == rows(expected / f"{table}.csv") != []
    assert result.statistics["ground rules"] == "0"


def test_the_council_tables_are_what_their_maker_writes(stratal):
    council = stratal.root / "datasets/council"
    subprocess.check_call([sys.executable, council / "make_town.py", stratal.folder])
    made = {path.name: path.read_bytes() for path in stratal.folder.glob("*.csv")}
    assert made == {path.name: path.read_bytes() for path in council.glob("*.csv")}


@pytest.mark.parametrize("year", [2026, 2031])
def test_town(stratal, year):
    town = stratal.root / "datasets/town"
    result = stratal(town / "billing.lp", "-F", town, "-c", f"year={year}", *CHECKED)
    killed = {person for person, _ in rows(town / "accidents.csv")}
    bills, checks = [], []
    for person, _, _, born, died, low_income, long_lived in rows(town / "registry.csv"):
        if died or person in killed:
            continue
        if not born or year - int(born) >= (100 if long_lived == "true" else 92):
            checks.append([person])
        elif 18 <= year - int(born) <= 65 and low_income == "false":
            bills.append([person])
    assert rows(stratal.folder / "bills.csv") == bills
    assert rows(stratal.folder / "checks.csv") == checks
    assert f"bills: {len(bills)} rows written" in result.err
    assert result.statistics["ground rules"] == "0"


def test_ledger(stratal):
    ledger = stratal.root / "datasets/ledger"
    result = stratal(ledger / "ledger.lp", "-F", ledger, *CHECKED)
    balances = {account: Decimal(amount) for account, amount in rows(ledger / "accounts.csv")}
    for account, _, amount in rows(ledger / "postings.csv"):
        interest = (balances[account] / 100).quantize(Decimal("0.01"), ROUND_HALF_UP)
        balances[account] += interest + Decimal(amount)
    assert rows(stratal.folder / "closing.csv") == [[a, str(b)] for a, b in balances.items()]
    assert result.statistics["ground rules"] == "0"


def test_dependents(stratal):
    folder = stratal.root / "datasets/dependents"
    known = ['dependents("ann")=2', 'dependents("bo")=0']
    result = stratal(folder / "dependents.lp", "-F", folder, "--strict=all", 0)
    assert sorted(result.answers) == [[*known, f'dependents("cy")={n}'] for n in range(3)]
    assert stratal(folder / "dependents.lp", "-F", folder, "-e", "cautious").answers == [known]


def test_buckets(stratal):
    plans = itertools.product(itertools.product("ab", range(1, 4)), repeat=3)
    expected = [
        sorted(f"pour({bucket},{time},{units})" for time, (bucket, units) in enumerate(plan))
        for plan in plans
        if sum(units if bucket == "a" else -units for bucket, units in plan) == 2
    ]
    result = stratal(stratal.root / "datasets/buckets/buckets.lp", "-ct=3", 0)
    assert sorted(result.answers) == sorted(expected)


def test_queens(stratal):
    program = stratal.root / "datasets/queens/queens.lp"
    expected = [
        [f"col({row})={column}" for row, column in enumerate(columns, 1)]
        for columns in itertools.permutations(range(1, 9))
        if all(len({c + sign * r for r, c in enumerate(columns)}) == 8 for sign in (1, -1))
    ]
    assert sorted(stratal(program, 0).answers) == expected
    small, large = (
        int(stratal(program, f"-cn={n}", "--stats").statistics["ground rules"]) for n in (10, 20)
    )
    assert 3 < large / small < 5


def test_the_demo_shows_bills(stratal):
    (stratal.folder / "stratal").symlink_to(stratal.binary)
    command = ["tools/demo", stratal.folder]
    shown = subprocess.check_output(command, cwd=stratal.root, encoding="utf-8")
    assert "invoices.csv <==\nnumber,dwelling,person,amount\n260001,D00000," in shown
    assert "D00005,two bands\n" in shown


@pytest.mark.parametrize(
    "workload, size, peer",
    [
        ("billing", 5000, "duckdb"),
        ("ledger", 300, "duckdb"),
        ("closure", 150, "duckdb"),
        ("generation", 300, "duckdb"),
        ("triangles", 500, "duckdb"),
        ("pointsto", 400, "clingo"),
        ("dependents", 300, "clingo"),
        ("queens", 8, "clingo"),
        ("buckets", 4, "clingo"),
        ("hamilton", 30, "clingo"),
        ("colouring", 20, "clingo"),
    ],
)
def test_a_benchmark_agrees_with_its_peer(stratal, monkeypatch, workload, size, peer):
    monkeypatch.setenv("STRATAL_BENCH_DATA", str(stratal.folder))
    command = [sys.executable, stratal.root / "bench/compare.py", workload, f"--size={size}"]
    command += ["--runs=1", f"--engines=stratal,{peer}", f"--stratal={stratal.binary}"]
    assert subprocess.check_output(command, encoding="utf-8").count(" MB\n") == 2


def test_billing_with_records_agrees_with_its_peer(stratal, monkeypatch):
    monkeypatch.setenv("STRATAL_BENCH_DATA", str(stratal.folder))
    command = [sys.executable, stratal.root / "bench/compare.py", "billing", "--size=3000"]
    command += [f"--rules={stratal.root}/bench/billing/records.lp", "--runs=1"]
    command += ["--engines=stratal,duckdb", f"--stratal={stratal.binary}"]
    assert subprocess.check_output(command, encoding="utf-8").count(" MB\n") == 2


def test_the_queries_derived_from_tpch_compile_without_a_warning(stratal):
    queries = sorted(stratal.root.glob("bench/tpch/*.lp"))
    assert len(queries) == 22
    for query in queries:
        assert stratal(query, "--show=strata").err == ""
