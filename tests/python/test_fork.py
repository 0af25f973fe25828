"""A forked child may use and free whatever it inherits."""

import subprocess
import sys

PRELUDE = """
import gc, os, signal, threading, warnings, stratal
warnings.simplefilter("ignore")
program = stratal.Program("n(1..50000). p(X,X+1) :- n(X). {c}. #show c/0. #output p(a, b) to o.")

def in_child(work):
    if (child := os.fork()) == 0:
        signal.alarm(20)
        work()
        gc.collect()
        os._exit(0)
    assert os.waitpid(child, 0)[1] == 0
"""


def run(script):
    subprocess.run([sys.executable, "-c", PRELUDE + script], check=True, timeout=60)


def test_a_child_uses_and_frees_results_programs_and_solving():
    run("""
held = {"result": program.run(threads=3), "answers": program.solve(threads=3)}
next(held["answers"])

def use():
    assert len(held["result"].query("p(X,Y), n(Y)").rows()) == 49999
    assert len(next(held["answers"])["o"]) == len(program.run(threads=3)["o"]) == 50000
    in_child(held.clear)
    held.clear()

in_child(held.clear)
in_child(use)
use()
""")


def test_a_child_leaves_the_parents_staged_tables_alone(tmp_path):
    run(f"""
import sqlite3
held = {{"run": stratal._engine.Run(program._program, [])}}
held["run"].bind(True, None, {bytes(tmp_path / "out.db")!r})
held["run"].advance(True, None)
held["run"].stage_tables()

def commit():
    try:
        held["run"].commit_tables()
    except stratal.ProgramError:
        return
    raise AssertionError

in_child(held.clear)
in_child(commit)
held["run"].commit_tables()
database = sqlite3.connect({str(tmp_path / "out.db")!r})
assert database.execute("SELECT count(*) FROM o").fetchone() == (50000,)
""")


def test_a_run_that_another_thread_was_using_is_refused():
    run("""
result = program.run()
has_entered, may_leave = threading.Event(), threading.Event()

def occupy():
    with result._session:
        has_entered.set()
        may_leave.wait()

def ask():
    try:
        result.query("n(1)")
    except stratal.ProgramError as error:
        assert "forked" in str(error)
    else:
        raise AssertionError

threading.Thread(target=occupy, daemon=True).start()
has_entered.wait()
in_child(ask)
may_leave.set()
assert len(result.query("n(1)")) == 1
""")
