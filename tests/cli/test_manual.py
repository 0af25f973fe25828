"""The terminal sessions that the README and docs/ show are what the program prints."""

import os
import re
import shutil
import subprocess

import pytest

PAGES = [
    "README.md",
    "CONTRIBUTING.md",
    "docs/command-line.md",
    "docs/files.md",
    "docs/questions.md",
    "docs/scaling-out.md",
]


@pytest.mark.parametrize("page", PAGES)
def test_a_page_shows_what_is_printed(stratal, page):
    folder = stratal.folder
    shutil.copytree(stratal.root / "datasets", folder / "datasets")
    (folder / "build").symlink_to(stratal.binary.parent)
    environment = os.environ | {"PATH": f"{stratal.binary.parent}:{os.environ['PATH']}"}
    text = (stratal.root / page).read_text(encoding="utf-8")
    sessions = "".join(re.findall(r"```console\n(.*?)```", text, re.S))
    steps = re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", sessions, re.M)
    assert steps
    for command, shown in steps:
        if command.startswith("cd "):
            folder /= command.removeprefix("cd ")
        elif command.startswith("cat "):
            (folder / command.removeprefix("cat ")).write_text(shown, encoding="utf-8")
        else:
            pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "encoding": "utf-8"}
            done = subprocess.run(command, shell=True, cwd=folder, env=environment, **pipes)
            assert done.stdout == shown, command
