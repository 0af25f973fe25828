"""Usage: transcript.py STRATAL

Records what STRATAL gives for each command of *.cases that has no status yet.

    == TITLE      starts a case, which runs in an empty folder; main.lp follows
    -- NAME       another file follows
    $ COMMAND     for bash with pipefail; its standard output follows
    ? STATUS      ends that output

$RELEASED is this folder. Answer sets are sorted, and lose their `Answer:` lines' numbers.
"""

import os
import re
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent
ANSWER = r"Answer: \d+\n(.*\n(?:Optimization:.*\n)?)"


def sort_answers(output: str) -> str:
    def in_order(run: re.Match[str]) -> str:
        return "".join(f"Answer:\n{each}" for each in sorted(re.findall(ANSWER, run[0])))

    return re.sub(f"(?:{ANSWER})+", in_order, output)


@dataclass
class Case:
    title: str
    files: str
    steps: list[tuple[str, str]]
    """Each command, with its output and status line."""

    def replay(self, binary: Path, folder: Path) -> list[tuple[str, str]]:
        parts = ["main.lp", *re.split(r"^-- (.*)\n", self.files, flags=re.M)]
        for name, text in zip(parts[::2], parts[1::2], strict=True):
            (folder / name).parent.mkdir(exist_ok=True)
            (folder / name).write_text(text, encoding="utf-8")
        path = f"{binary.parent}:{HERE / 'bin'}:{os.environ['PATH']}"
        steps = []
        for command, _ in self.steps:
            done = subprocess.run(
                ["bash", "-o", "pipefail", "-c", command],
                cwd=folder,
                env=os.environ | {"PATH": path, "RELEASED": str(HERE)},
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                timeout=120,
            )
            steps.append((command, f"{sort_answers(done.stdout.decode())}? {done.returncode}\n"))
        return steps


def read_cases(path: Path) -> list[Case]:
    cases = []
    for text in re.split(r"^== ", path.read_text(encoding="utf-8"), flags=re.M)[1:]:
        title, _, rest = text.rstrip("\n").partition("\n")
        files, *parts = re.split(r"^\$ (.*)\n", rest + "\n", flags=re.M)
        assert parts, f"{title} has no command"
        cases.append(Case(title, files, list(zip(parts[::2], parts[1::2], strict=True))))
    return cases


def record(case: Case, binary: Path) -> str:
    steps = case.steps
    if not all(expected for _, expected in steps):
        with tempfile.TemporaryDirectory() as folder:
            found = case.replay(binary, Path(folder))
        steps = [old if old[1] else new for old, new in zip(steps, found, strict=True)]
    return f"== {case.title}\n{case.files}" + "".join(f"$ {line}\n{out}" for line, out in steps)


if __name__ == "__main__":
    for file in HERE.glob("*.cases"):
        texts = [record(case, Path(sys.argv[1]).resolve()) for case in read_cases(file)]
        file.write_text("\n".join(texts), encoding="utf-8")
