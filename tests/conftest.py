"""Runs the built program, named by $STRATAL, in each test's own folder, and imports the package
that `-Dpython=in-place` leaves beside it."""

import os
import re
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
BINARY = Path(os.environ.get("STRATAL", ROOT / "build/checked/stratal")).resolve()

sys.path.insert(0, str(BINARY.parent / "python"))
os.environ["PYTHONPATH"] = str(BINARY.parent / "python")
os.environ["STRATAL"] = str(BINARY)


@dataclass
class Result:
    status: int
    out: str
    err: str

    @property
    def answers(self):
        """The answer sets in the order printed, each a list of atoms."""
        lines = self.out.split("\n")
        return [
            re.findall(r'(?:"(?:[^"\\]|\\.)*"|\S)+', lines[index + 1])
            for index, line in enumerate(lines)
            if line.startswith("Answer:")
        ]

    @property
    def statistics(self):
        return dict(line.rsplit(": ", 1) for line in self.err.splitlines() if ": " in line)


@dataclass
class Stratal:
    folder: Path
    binary: Path = BINARY
    root: Path = ROOT

    def start(self, *arguments, **options):
        pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
        command = [self.binary, *map(str, arguments)]
        return subprocess.Popen(command, cwd=self.folder, encoding="utf-8", **pipes | options)

    def __call__(self, *arguments, stdin="", status=0, **options):
        """Runs to the end, and checks the exit status unless `status` is None."""
        with self.start(*arguments, **options) as process:
            try:
                out, err = process.communicate(stdin, timeout=120)
            finally:
                process.kill()
        assert status in (None, process.returncode), err
        return Result(process.returncode, out, err)

    def write(self, name, text):
        (self.folder / name).write_text(text, encoding="utf-8")

    def read(self, name):
        return (self.folder / name).read_text(encoding="utf-8")


@pytest.fixture
def stratal(tmp_path):
    return Stratal(tmp_path)
