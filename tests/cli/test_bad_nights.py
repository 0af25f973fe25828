"""Whatever ends a run, yesterday's tables stay whole and the report says what happened."""

import json
import os
import pty
import resource
import signal
import subprocess
import time

import pytest

YESTERDAY = "x\nyesterday\n"
OUTPUTS = "#output small(x) to first. #output large(x) to second. small(1).\n"
PIGEONS = "1 {in(P,1..14)} 1 :- P = 1..15. :- in(P,H), in(Q,H), P < Q.\n"
ENDLESS = {
    "evaluating": "large(0).\nlarge(X+1) :- large(X).",
    "joining": "n(1..3000). large(A) :- n(A), n(B), n(C), n(D), (A*B+C*D+A*D+B*C) \\ 7 = 9.",
    "searching": "large(1)." + PIGEONS,
}


@pytest.fixture
def night(stratal):
    (stratal.folder / "out").mkdir()
    for table in ("first", "second"):
        stratal.write(f"out/{table}.csv", YESTERDAY)
    return stratal


def arguments(night, rules):
    night.write("job.lp", OUTPUTS + rules)
    return ["job.lp", "-D", "out", "--report", "report.json"]


def assert_untouched(night, status):
    tables = {path.name: path.read_text() for path in (night.folder / "out").iterdir()}
    assert tables == {"first.csv": YESTERDAY, "second.csv": YESTERDAY}
    report = json.loads(night.read("report.json"))
    assert (report["status"], report["outputs"]) == (status, {}) and report["message"]
    return report["message"]


def test_the_report_of_a_good_night(night):
    night.write("t.csv", "x\n1\nbad\n3\n")
    rules = "#input large(x:int) from t. a :- b."
    night(*arguments(night, rules), "--set", "t.rejects=bad.csv")
    report = json.loads(night.read("report.json"))
    assert (report["status"], report["result"], report["message"]) == (0, "ok", "")
    assert (report["inputs"]["t"]["rows"], report["inputs"]["t"]["rejects"]) == (2, 1)
    assert {name: table["rows"] for name, table in report["outputs"].items()} == {
        "first": 1,
        "second": 2,
    }
    assert any("b/0" in warning for warning in report["warnings"])
    assert report["times"]["total"] >= report["times"]["loading"]


@pytest.mark.parametrize(
    "rules, status",
    [
        ("large(1). :- small(1).", 1),
        ("large(X).", 2),
        ("#input large(x:int) from bad.", 3),
        ("large(X*X) :- small(Y), X = Y + 2**70.", 3),
        ("#input large(x) from absent.", 5),
    ],
)
def test_a_failed_run(night, rules, status):
    night.write("bad.csv", "x\n1\nbad\n")
    result = night(*arguments(night, rules), status=status)
    assert assert_untouched(night, status) in result.err


def test_a_report_to_standard_output_keeps_the_log(stratal):
    stratal.write("log", "earlier\n")
    with open(stratal.folder / "log", "a") as log:
        stratal("-q", "--report=/dev/stdout", stdin="a.", stdout=log)
    assert stratal.read("log").startswith("earlier\nSATISFIABLE\n{")


def test_a_report_that_cannot_be_written_stops_the_run_early(night):
    night(*arguments(night, "large(1)."), "--report=absent/report.json", status=5)
    assert night.read("out/first.csv") == YESTERDAY


@pytest.mark.parametrize("phase", ENDLESS)
def test_the_time_limit(night, phase):
    result = night(*arguments(night, ENDLESS[phase]), "--time-limit=0.3", status=4)
    message = assert_untouched(night, 4)
    assert "time limit" in message and result.out == "UNKNOWN\n"
    assert "job.lp:" in message or phase == "searching"


def test_the_time_limit_ends_a_wait_for_input(night):
    rules = "#input large(x) from t."
    with night.start(*arguments(night, rules), "-i", "t=-", "--time-limit=0.1") as process:
        assert process.wait(60) == 4
    assert "time limit" in assert_untouched(night, 4)


def test_the_time_limit_during_a_listing_drops_the_staged_tables(night):
    night(*arguments(night, "large(1). {p(1..60)}."), "-q", 0, "--time-limit=0.3", status=4)
    assert_untouched(night, 4)


def test_an_unproven_optimum_is_printed_but_not_written(night):
    rules = "{in(P,1..14)} 1 :- P = 1..15. :- in(P,H), in(Q,H), P < Q. large(P) :- in(P,_)."
    rules += "#maximize{1,P : large(P)}. #show large/1."
    result = night(*arguments(night, rules), "--time-limit=1", "--quiet=1", status=4)
    assert len(result.answers) == 1 and "Optimization: " in result.out
    assert "unproven" in result.err and "OPTIMUM" not in result.out
    assert_untouched(night, 4)


def test_the_memory_limit_names_the_growing_rule(night):
    rules = "large(a).\nlarge(f(X);g(X)) :- large(X)."
    night(*arguments(night, rules), "--memory-limit=20M", status=4)
    message = assert_untouched(night, 4)
    assert "memory limit of 20 MiB" in message and "job.lp:3" in message


def test_a_disk_that_fills_during_the_second_table(night):
    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))

    night(*arguments(night, "large(1..100000)."), preexec_fn=limit_files, status=5)
    assert "second" in assert_untouched(night, 5)


def test_standard_output_that_is_full(night):
    with open("/dev/full", "w") as full:
        night(*arguments(night, "large(1)."), stdout=full, status=5)
    assert "standard output" in assert_untouched(night, 5)


def test_a_closed_pipe_ends_a_listing_quietly(stratal):
    stratal.write("many.lp", "{p(1..60)}.")
    with stratal.start("many.lp", 0) as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.wait(60), process.stderr.read()) == (-signal.SIGPIPE, "")


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
@pytest.mark.parametrize("rules", [*ENDLESS.values(), "#input large(x) from t."])
def test_a_signal(night, number, rules):
    def listen():
        signal.signal(number, signal.SIG_DFL)

    binding = ["-i", "t=-"] if "#input" in rules else []
    command = arguments(night, rules + " a :- b.") + binding
    with night.start(*command, preexec_fn=listen) as process:
        assert "warning" in process.stderr.readline()
        time.sleep(0.1)
        process.send_signal(number)
        assert process.wait(60) == -number
    assert number.name in assert_untouched(night, 128 + number)


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGTERM])
def test_a_signal_at_any_moment_leaves_each_table_old_or_whole(night, number):
    command = arguments(night, "large(1..200000).")
    today = "x\n" + "".join(f"{n}\n" for n in range(1, 200001))
    start = time.monotonic()
    night(*command)
    duration = time.monotonic() - start
    for step in range(12):
        for table in ("first", "second"):
            night.write(f"out/{table}.csv", YESTERDAY)
        with night.start(*command) as process:
            time.sleep(duration * step / 10)
            process.send_signal(number)
            process.communicate()
        first, second = night.read("out/first.csv"), night.read("out/second.csv")
        assert first in (YESTERDAY, "x\n1\n") and second in (YESTERDAY, today)
        if number == signal.SIGTERM:
            assert (first == YESTERDAY) == (second == YESTERDAY) == (process.returncode != 0)


def test_progress_shows_on_a_terminal_and_never_in_a_pipe(stratal):
    stratal.write("hard.lp", PIGEONS)
    controller, terminal = pty.openpty()
    with (
        stratal.start("hard.lp", "--time-limit=2", stderr=terminal) as on_terminal,
        stratal.start("hard.lp", "--time-limit=2", stdout=subprocess.DEVNULL) as in_pipe,
    ):
        assert "\r" not in in_pipe.stderr.buffer.read().decode()
        assert on_terminal.wait(60) == 4
    assert b"searching: " in os.read(controller, 65536)
    os.close(controller)
    os.close(terminal)
