#!/bin/bash
# Builds a wheel of the last commit through git, as `pip install git+..` does, installs it into a new
# environment outside the checkout, and bills the town. The data libraries are borrowed from build/venv.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
unset PYTHONPATH
export PIP_QUIET=1 PIP_DISABLE_PIP_VERSION_CHECK=1

python=$root/build/venv/bin/python
site='import sysconfig; print(sysconfig.get_path("purelib"))'
# What is under test is the packaging, and optimising would take minutes.
quickly=--config-settings=setup-args=-Doptimization=0

check() {
    "$python" -m venv --without-pip "$1"
    "$python" -c "$site" >"$("$1/bin/python" -c "$site")/borrowed.pth"
    "$1/bin/python" -m pip install "${@:2}"
    test -f "$("$1/bin/python" -c "$site")/stratal/py.typed"
    "$1/bin/stratal" -q "$root/datasets/town/billing.lp" -F "$root/datasets/town" -D "$1/out"
    "$1/bin/python" - "$root/datasets/town" "$1/out/bills.csv" <<'END'
import sys
import duckdb, pandas, polars, pyarrow.csv, stratal

town, expected = sys.argv[1:]
assert stratal.__file__.startswith(sys.prefix), stratal.__file__
program = stratal.Program.from_file(f"{town}/billing.lp")
for read in (pandas.read_csv, polars.read_csv, pyarrow.csv.read_csv, duckdb.read_csv):
    bills = program.run({name: read(f"{town}/{name}.csv") for name in program.inputs})["bills"]
    assert sorted(int(key) for (key,) in bills) == list(pandas.read_csv(expected)["id"]), read
END
    echo "$1 works"
}

"$python" -m pip wheel --no-deps "$quickly" --wheel-dir wheels \
    "git+file://$root@$(git -C "$root" rev-parse HEAD)"
check from-wheel wheels/stratal-*.whl
