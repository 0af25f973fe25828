"""The shared libraries that a built program needs, and the Debian packages that hold them."""

import re
import subprocess
from functools import cache
from pathlib import Path


def run(*command: str | Path, folder: Path | None = None) -> str:
    return subprocess.check_output(command, cwd=folder, text=True)


@cache
def installed() -> dict[str, Path]:
    """The file for each soname that the loader knows on this architecture."""
    triplet = run("cc", "-print-multiarch").strip()
    found = re.findall(r"^\t(\S+) .* => (\S+)$", run("/sbin/ldconfig", "-p"), re.MULTILINE)
    return {name: Path(path) for name, path in found if triplet in path}


def linked(binary: Path) -> list[str]:
    return re.findall(r"^ +NEEDED +(\S+)$", run("objdump", "-p", binary), re.MULTILINE)


def loaded_on_first_use(binary: Path) -> list[str]:
    """The sonames that the code gives to dlopen, of which some are those of other systems."""
    named = {name.decode() for name in re.findall(rb"lib[a-z]+\.so\.\d+", binary.read_bytes())}
    return sorted(named.intersection(installed()).difference(linked(binary)))


@cache
def package_of(soname: str) -> str:
    """dpkg may know a file of /usr/lib by its older path in /lib."""
    path = installed()[soname].resolve()
    return run("dpkg-query", "--search", f"*/{path.parent.name}/{path.name}").partition(":")[0]
