#!/usr/bin/env python3
"""Usage: bundle.py WHEEL TARGET_FOLDER

Copies into a wheel every library that it needs but the C library, with their licences. auditwheel
would leave out GLib, zlib and Expat, which it takes every system to have, and all that is loaded on
first use."""

import platform
import re
import shutil
import sys
import tempfile
from pathlib import Path

from libraries import installed, linked, loaded_on_first_use, package_of, run

FOLDER = "stratal.libs"

# With a name of its own, a copy never stands in for the library of another Python package.
# src/io/library.c and src/cli/editor.c try such a name first.
PREFIX = "stratal-"

# Two SQLites in one process would drop each other's locks, so whichever comes first serves all.
SHARED = "libsqlite3."

# The folder for scripts has no fixed path to that of the libraries.
LAUNCHER = f'''\
#!python
"""Starts the command, which lies beside its libraries."""

import importlib.util
import os
import sys

package = os.path.dirname(importlib.util.find_spec("stratal").origin)
folder = os.path.join(os.path.dirname(package), "{FOLDER}")
# Without /proc, the loader cannot tell where a program lies.
os.environ["LD_ORIGIN_PATH"] = folder
os.execv(os.path.join(folder, "stratal"), sys.argv)
'''


def is_bundled(soname: str) -> bool:
    return package_of(soname) != "libc6"


def name_in_wheel(soname: str) -> str:
    return soname if soname.startswith(SHARED) else PREFIX + soname


def closure(sonames: list[str]) -> set[str]:
    found: set[str] = set()
    while sonames:
        soname = sonames.pop()
        if soname not in found and is_bundled(soname):
            found.add(soname)
            sonames += linked(installed()[soname])
    return found


def relink(binary: Path, run_path: str) -> None:
    for soname in filter(is_bundled, linked(binary)):
        run("patchelf", "--replace-needed", soname, name_in_wheel(soname), binary)
    run("patchelf", "--set-rpath", run_path, binary)


def copy_library(soname: str, folder: Path) -> None:
    copy = folder / name_in_wheel(soname)
    shutil.copyfile(installed()[soname], copy)
    run("patchelf", "--set-soname", copy.name, copy)
    relink(copy, "$ORIGIN")


def copy_licences(packages: set[str], folder: Path) -> None:
    """Debian's files refer to the common licences, so those come too."""
    folder.mkdir(parents=True)
    for package in packages:
        terms = Path("/usr/share/doc", package, "copyright").read_bytes()
        (folder / package).write_bytes(terms)
        for name in re.findall(rb"/usr/share/common-licenses/([\w.-]*\w)", terms):
            if (common := Path("/usr/share/common-licenses", name.decode())).exists():
                shutil.copyfile(common, folder / common.name)
    form = "${Package} ${Version}, from the source ${source:Package} ${source:Version}\n"
    versions = run("dpkg-query", "--show", "--showformat", form, *sorted(packages))
    (folder / "README").write_text(
        f"{FOLDER} has libraries of these Debian packages, changed only in their names and run\n"
        "paths. Each may be replaced. `apt-get source NAME=VERSION` fetches a source.\n\n"
        + versions
    )


def bundle(tree: Path) -> None:
    extension = next(tree.glob("stratal/_engine.*.so"))
    script = next(tree.glob("*.data/scripts/stratal"))
    folder = tree / FOLDER
    folder.mkdir()
    program = folder / "stratal"
    shutil.copy(script, program)
    program.chmod(0o755)
    script.write_text(LAUNCHER)
    sonames = closure([*linked(extension), *linked(program), *loaded_on_first_use(program)])
    for soname in sonames:
        copy_library(soname, folder)
    relink(extension, f"$ORIGIN/../{FOLDER}")
    relink(program, "$ORIGIN")
    copy_licences(set(map(package_of, sonames)), next(tree.glob("*.dist-info")) / "bundled")


def main(plain: Path, target: Path) -> None:
    wheel = sys.executable, "-m", "wheel"
    tag = f"manylinux_{platform.libc_ver()[1].replace('.', '_')}_{platform.machine()}"
    target.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as name:
        work = Path(name)
        run(*wheel, "unpack", "--dest", work, plain)
        (tree,) = work.iterdir()
        bundle(tree)
        run(*wheel, "pack", "--dest-dir", work, tree)
        tagged = run(*wheel, "tags", "--platform-tag", tag, work / plain.name).strip()
        print(shutil.copy(work / tagged, target))


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
