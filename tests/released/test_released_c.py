import os
import re
import subprocess

from transcript import HERE


def test_a_client_of_the_released_header_runs_with_this_library(stratal):
    def run(*command):
        return subprocess.check_output(command, cwd=stratal.folder, text=True)

    build = stratal.binary.parent
    flags = ["-std=c99", "-Wall", "-Wextra", "-Werror", f"-L{build}", f"-Wl,-rpath,{build}"]
    if "SANITIZER" in os.environ:
        flags.append(f"-fsanitize={os.environ['SANITIZER']}")
    run("cc", HERE / "client.c", *flags, "-l:libstratal.so.0")
    assert run("./a.out") == "passed\n"

    declared = re.findall(r"\b(stratal_\w+)\(", (HERE / "include/stratal.h").read_text())
    called = re.findall(r"\bstratal_\w+", run("nm", "--undefined-only", "a.out"))
    assert set(called) == set(declared)
