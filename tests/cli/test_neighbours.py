"""A run among other processes: runs into its folder, readers that never read, a mean system."""

import fcntl
import json
import os
import resource
import signal
import socket
import subprocess
import time
from contextlib import contextmanager

import pytest

TWO_TABLES = "#const n = 0. p(n). #output p(id) to a. #output p(id) to b."
LARGE = "p(1..100000). #output p(id) to o."


@contextmanager
def locked(folder, kind=fcntl.LOCK_EX):
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        fcntl.flock(descriptor, kind)
        yield descriptor
    finally:
        os.close(descriptor)


@contextmanager
def running(stratal, *arguments, **options):
    with stratal.start(*arguments, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def test_runs_into_new_and_crossed_folders_never_mix(stratal):
    stratal.write("p.lp", TWO_TABLES)
    for night in range(10):
        x, y = f"x{night}/", f"y{night}/"
        # The last run fails, and the second takes the folders in the other order.
        tables = [(x, y), (y, x), (x, y), (x, "/dev/full")]
        runs = [
            stratal.start("p.lp", "-c", f"n={n}", "-o", f"a={a}", "-o", f"b={b}")
            for n, (a, b) in enumerate(tables)
        ]
        errors = [run.communicate(timeout=60)[1] for run in runs]
        assert [run.returncode for run in runs] == [0, 0, 0, 5], errors
        assert stratal.read(x + "a.csv") == stratal.read(y + "b.csv")
        assert sorted(os.listdir(stratal.folder / x)) == ["a.csv", "b.csv"]


def test_checking_a_new_database_makes_no_file_for_another_run_to_lose(stratal):
    stratal.write("p.lp", TWO_TABLES + " :- p(_).")
    os.utime(stratal.folder, (1, 1))
    stratal("p.lp", "-D", "new.db", status=1)
    assert stratal.folder.stat().st_mtime == 1
    stratal("p.lp", "-D", "absent/new.db", status=5)


def test_a_commit_waits_for_a_reader_until_the_time_limit(stratal):
    stratal.write("p.lp", TWO_TABLES)
    with locked(stratal.folder, fcntl.LOCK_SH):
        assert "time limit" in stratal("p.lp", "-o", "b=new/", "--time-limit=0.2", status=4).err
    assert os.listdir(stratal.folder) == ["p.lp"]


def test_a_lock_that_the_run_inherits_is_its_own(stratal):
    stratal.write("p.lp", TWO_TABLES)
    with locked(stratal.folder) as descriptor:
        stratal("p.lp", "--time-limit=20", pass_fds=[descriptor])
    assert stratal.read("b.csv") == "id\n0\n"


def test_a_reader_never_comes_between_two_renames(stratal):
    stratal.write("p.lp", "#input a(id) from a. #input b(id) from b. c :- d.")
    stratal.write("a.csv", "id\nnew\n")
    stratal.write("b.csv", "id\nold\n")
    with locked(stratal.folder) as descriptor, running(stratal, "p.lp") as reader:
        assert "warning" in reader.stderr.readline()
        time.sleep(0.1)
        stratal.write("b.csv", "id\nnew\n")
        fcntl.flock(descriptor, fcntl.LOCK_UN)
        assert 'a("new") b("new")' in reader.stdout.read()


def test_a_file_may_be_replaced_before_an_earlier_pipe_ends(stratal):
    stratal.write("p.lp", "#input a(id) from a. #input b(id) from b. #input c(id) from c.")
    for name in ("a.csv", "c.csv"):
        stratal.write(name, "id\nold\n")
    os.mkfifo(stratal.folder / "b.csv")
    with running(stratal, "p.lp") as reader:
        with open(stratal.folder / "b.csv", "w") as pipe:
            pipe.write("id\nx\n")
            stratal.write("next", "id\nnew\n")
            os.replace(stratal.folder / "next", stratal.folder / "c.csv")
        assert 'c("new")' in reader.stdout.read()


WAITS = {
    "table": (["-o", "o=-"], {}),
    "table and messages": (["-o", "o=-"], {"stderr": subprocess.STDOUT}),
    "table and report": (["-o", "o=-", "--report=/dev/stdout"], {}),
    "table to a socket": (["-o", "o=-"], None),
    "table to a named pipe": (["-o", "o=fifo"], {}),
    "table and report to a named pipe": (["-o", "o=fifo", "--report=fifo"], {}),
    "answer": (["shown.lp", "--report=fifo"], {"stderr": subprocess.STDOUT}),
}


@pytest.mark.parametrize("number", [None, signal.SIGTERM])
def test_output_that_nobody_reads_outlasts_no_limit_or_signal(stratal, number):
    """The runs wait side by side, which keeps the test short."""
    stratal.write("p.lp", LARGE + " a :- b.")
    stratal.write("shown.lp", "#show p/1.")
    os.mkfifo(stratal.folder / "fifo")
    limit = [] if number else ["--time-limit=0.4"]
    near, far = socket.socketpair()
    runs = {
        name: stratal.start("p.lp", *more, *limit, **{"stdout": near} if pipes is None else pipes)
        for name, (more, pipes) in WAITS.items()
    }
    try:
        if number:
            for run in runs.values():
                (run.stderr or run.stdout).readline()
            time.sleep(0.3)
            for run in runs.values():
                run.send_signal(number)
        statuses = {name: run.wait(20) for name, run in runs.items()}
    finally:
        for run in runs.values():
            run.kill()
            run.communicate()
        near.close()
        far.close()
    assert statuses == dict.fromkeys(WAITS, -number if number else 4)
    assert not (stratal.folder / "o.csv").exists()


def test_a_report_that_nobody_reads_says_whether_tables_changed(stratal):
    os.mkfifo(stratal.folder / "fifo")
    stratal.write("p.lp", TWO_TABLES)
    stratal.write("q.lp", "a.")
    arguments = "--report=fifo", "--time-limit=0.5"
    with running(stratal, "p.lp", *arguments) as writer:
        assert "nobody had read it" in stratal("q.lp", *arguments, status=4).err
        assert writer.wait(20) == 5
    with running(stratal, "p.lp", "--report=fifo"):
        assert json.loads(stratal.read("fifo"))["status"] == 0


@pytest.mark.skipif("SANITIZER" in os.environ, reason="a sanitizer needs the address space")
@pytest.mark.parametrize("limit", [[], ["--memory-limit=4G"]])
def test_memory_that_the_system_refuses_is_not_blamed_on_the_limit(stratal, limit):
    def be_mean():
        resource.setrlimit(resource.RLIMIT_AS, (100 << 20, 100 << 20))

    rules = "p(a). p(f(X);g(X)) :- p(X)."
    message = stratal("--threads=1", *limit, stdin=rules, preexec_fn=be_mean, status=4).err
    assert "the system refused" in message and "memory-limit" not in message
