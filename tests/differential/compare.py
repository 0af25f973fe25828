"""Compares Stratal with clingo on all answer sets and optima.

compare.py FIRST COUNT     random programs; each difference is shrunk and printed
compare.py FILE...         one program

Where the two differ, the arbiter decides from the definitions. The run fails unless it finds
Stratal right.
"""

import json
import os
import re
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterator
from enum import Enum
from pathlib import Path

from arbiter import Arbiter
from clingo import parse_term
from generator import generate
from reduct import Atoms
from reference import Answer, Expected, Outcome, by_priority, run_clingo

ROOT = Path(__file__).resolve().parents[2]
BINARY = Path(os.environ.get("STRATAL", ROOT / "build" / "stratal"))
SECONDS = 600
THREADS = (1, 3)
MOST_ARBITRATED = 100_000


class Verdict(Enum):
    AGREED = "they agree"
    SKIPPED = "clingo refuses the program or has too many answer sets"
    CLINGO_WRONG = "they differ, and the definitions give Stratal's result"
    FAILED = "they differ, and the definitions do not give Stratal's result"


def call_stratal(text: str, *options: str) -> subprocess.CompletedProcess[str]:
    command = [str(BINARY), "--memory-limit=1G", f"--time-limit={SECONDS}", *options]
    return subprocess.run(command, input=text, capture_output=True, text=True, check=False)


def priorities(text: str) -> list[int]:
    """Those that Stratal's costs stand for, highest first. Its JSON does not name them."""
    ground = call_stratal(text, "--show=ground").stdout
    levels = re.findall(r"^:~ .*@(-?\d+),\d+\]$", ground, re.M)
    return sorted(set(map(int, levels)), reverse=True)


def run_on_threads(text: str, threads: int) -> Outcome:
    options = ["0", "--outf=2", "--opt-mode=optN", f"--threads={threads}"]
    done = call_stratal(text, *options, *(["--project"] if "#project" in text else []))
    if done.returncode not in (0, 1):
        errors = [line for line in done.stderr.splitlines() if "error" in line]
        return Outcome([], {}, f"status {done.returncode}: {(errors or [done.stderr])[0]}")
    report = json.loads(done.stdout)
    witnesses = report["Call"][0].get("Witnesses", [])
    costs = report["Models"].get("Costs", [])
    levels = priorities(text) if costs else []
    if len(levels) != len(costs):
        return Outcome([], {}, f"priorities: {levels} for the costs {costs}")
    if costs:
        witnesses = witnesses[-report["Models"]["Optimal"] :]
    answers = [tuple(sorted(set(each["Value"]))) for each in witnesses]
    return Outcome(answers, by_priority(levels, costs))


def run_stratal(text: str) -> Outcome:
    """Not even the order of the answer sets may depend on the threads."""
    first, *others = (run_on_threads(text, threads) for threads in THREADS)
    if first.failure or all(other == first for other in others):
        return first
    return Outcome([], {}, f"threads: the results on {THREADS} differ")


def is_one_from_each(answers: list[Answer], groups: list[set[Answer]]) -> bool:
    """A perfect matching, by augmenting paths: groups overlap where what is projected is hidden."""
    groups_with = defaultdict(list)
    for index, group in enumerate(groups):
        for answer in group:
            groups_with[answer].append(index)
    taken: dict[int, Answer] = {}

    def place(answer: Answer, moved: set[Answer]) -> bool:
        moved.add(answer)
        for index in sorted(groups_with[answer], key=taken.__contains__):
            if index not in taken or (taken[index] not in moved and place(taken[index], moved)):
                taken[index] = answer
                return True
        return False

    return len(answers) == len(groups) and all(place(answer, set()) for answer in answers)


def difference(found: Outcome, expected: Expected) -> str:
    if found.failure:
        return found.failure
    if found.costs != expected.costs:
        return f"costs: {found.costs}, against {expected.costs}"
    if is_one_from_each(found.answers, expected.groups):
        return ""
    extra = sorted(set(found.answers) - set(expected.answers))[:3]
    missing = sorted(min(each) for each in expected.groups if each.isdisjoint(found.answers))[:3]
    counts = f"{len(found.answers)}, against {len(expected.groups)}"
    return f"answers: {counts}; extra {extra}; missing {missing}"


def atom_sets(outcome: Outcome | Expected) -> set[Atoms]:
    return {frozenset(map(parse_term, answer)) for answer in outcome.answers}


def arbitrate(text: str) -> Expected | None:
    """The right outcome, from those answer sets of either system that meet the definition."""
    arbiter = Arbiter(text)
    theirs = run_clingo(arbiter.bare_text, MOST_ARBITRATED)
    if theirs is None:
        return None
    try:
        candidates = atom_sets(theirs) | atom_sets(run_stratal(arbiter.bare_text))
    except RuntimeError:  # An atom that is no term of clingo's.
        return None
    return arbiter.outcome(filter(arbiter.is_answer_set, candidates))


def judge(text: str) -> tuple[Verdict, str]:
    """With how Stratal's result differs from clingo's."""
    expected = run_clingo(text)
    if expected is None:
        return Verdict.SKIPPED, ""
    found = run_stratal(text)
    problem = difference(found, expected)
    if not problem:
        return Verdict.AGREED, ""
    right = None if found.failure else arbitrate(text)
    is_upheld = right is not None and not difference(found, right)
    return Verdict.CLINGO_WRONG if is_upheld else Verdict.FAILED, problem


def smaller_lines(line: str) -> Iterator[str]:
    """The line without one of the parts between its separators. Many are not well formed."""
    cuts = [match.span() for match in re.finditer(r"[;,{}]|:-|:~|:|\.(?!\.)|^", line)]
    for index, (start, after) in enumerate(cuts):
        for end, past in cuts[index + 1 : index + 12]:
            yield line[:start] + line[end:]
            yield line[:after] + line[past:]
    for match in re.finditer(r"not ", line):
        yield line[: match.start()] + line[match.end() :]


def shrink(lines: list[str]) -> list[str]:
    """A smaller program on which the two disagree in the same way."""

    def symptom(candidate: list[str]) -> tuple[Verdict, str]:
        verdict, problem = judge("\n".join(candidate))
        return verdict, problem.split(":")[0]

    def still_fails(candidate: list[str]) -> bool:
        return symptom(candidate) == original

    original = symptom(lines)
    size = 0
    while size != (size := len("".join(lines))):
        for index in reversed(range(len(lines))):
            before, after = lines[:index], lines[index + 1 :]
            options = sorted({"", *smaller_lines(lines[index])} - {lines[index]}, key=len)
            line = next((each for each in options if still_fails([*before, each, *after])), None)
            if line is not None:
                lines = [*before, *([line] if line else []), *after]
    return lines


def campaign(seeds: range, shrinks: bool = True) -> dict[Verdict, list[int]]:
    outcomes = defaultdict(list)
    for seed in seeds:
        lines = generate(seed)
        verdict, problem = judge("\n".join(lines))
        outcomes[verdict].append(seed)
        if problem:
            text = "\n".join(shrink(lines) if shrinks else lines)
            print(f"% seed {seed}: {verdict.value}\n% {problem}\n{text}", flush=True)
    return outcomes


def main(arguments: list[str]) -> int:
    if not arguments:
        sys.exit(__doc__)
    if not arguments[0].isdigit():
        verdict, problem = judge("\n".join(Path(name).read_text() for name in arguments))
        print(verdict.value, problem, sep="\n" if problem else "")
        return int(verdict in (Verdict.FAILED, Verdict.SKIPPED))
    first, count = map(int, arguments)
    outcomes = campaign(range(first, first + count))
    for verdict in Verdict:
        print(f"{len(outcomes[verdict]):6} {verdict.value}")
    return int(bool(outcomes[Verdict.FAILED]))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
