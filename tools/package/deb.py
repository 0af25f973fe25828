#!/usr/bin/env python3
"""Usage: deb.py BUILD_FOLDER TARGET_FOLDER

Makes a Debian package of what `meson install` gives, for a build whose prefix is /usr."""

import hashlib
import os
import sys
import tempfile
from pathlib import Path

from libraries import loaded_on_first_use, package_of, run

ROOT = Path(__file__).resolve().parents[2]

# Every kind of file can be read without these: they serve PostgreSQL and the shell's line editor.
OPTIONAL = ("libpq.", "libedit.")

CONTROL = """\
Package: stratal
Version: {version}
Architecture: {architecture}
Maintainer: {maintainer}
Installed-Size: {size}
Depends: {depends}
Recommends: {recommends}
Suggests: {suggests}
Section: interpreters
Priority: optional
Description: answer set programming with partial functions, over tables
 Stratal is an engine for answer set programming with partial functions, exact
 arithmetic and consistency-restoring rules. It reads tables from files and
 databases, evaluates all that is certain, searches only what is left, and
 writes tables.
 .
 This package has the command, the C library and its headers.
"""


def install(build: Path, tree: Path) -> None:
    run("meson", "install", "--no-rebuild", "--quiet", "-C", build, "--destdir", tree)
    shared = next(tree.rglob("libstratal.so")).resolve()
    run("strip", "--strip-unneeded", tree / "usr/bin/stratal", shared)
    run("strip", "--strip-debug", "--enable-deterministic-archives", shared.parent / "libstratal.a")
    shared.chmod(0o644)
    run("gzip", "-9n", tree / "usr/share/man/man1/stratal.1")
    documents = tree / "usr/share/doc/stratal"
    (documents / "docs").mkdir(parents=True)
    (documents / "copyright").write_bytes((ROOT / "LICENSE").read_bytes())
    for page in (ROOT / "README.md", *ROOT.glob("docs/*.md")):
        (documents / page.relative_to(ROOT)).write_bytes(page.read_bytes())


def linked_packages(work: Path, *binaries: Path) -> list[str]:
    """Each with its least version. dpkg-shlibdeps insists on a source package's control file."""
    (work / "debian/control").write_text("Source: stratal\n\nPackage: stratal\nArchitecture: any\n")
    found = run("dpkg-shlibdeps", "-O", *binaries, folder=work)
    return found.strip().removeprefix("shlibs:Depends=").split(", ")


def describe(work: Path, tree: Path) -> dict[str, object]:
    program = tree / "usr/bin/stratal"
    shared = next(tree.rglob("libstratal.so")).resolve()
    later = loaded_on_first_use(program)
    needed = [package_of(name) for name in later if not name.startswith(OPTIONAL)]
    optional = [package_of(name) for name in later if name.startswith(OPTIONAL)]
    name = os.environ.get("DEBFULLNAME", "The Stratal authors")
    return {
        "version": run(program, "--version").split()[-1],
        "architecture": run("dpkg", "--print-architecture").strip(),
        "maintainer": f"{name} <{os.environ.get('DEBEMAIL', 'root@localhost')}>",
        "size": run("du", "-sk", "--apparent-size", tree).split()[0],
        "depends": ", ".join([*linked_packages(work, program, shared), *needed]),
        "recommends": ", ".join([*optional, "tzdata"]),
        # stratal.pc names these, for clients of the static library.
        "suggests": "pkg-config, libglib2.0-dev, libsqlite3-dev, libxxhash-dev, zlib1g-dev",
    }


def checksums(tree: Path) -> str:
    files = sorted(path for path in tree.rglob("*") if path.is_file() and not path.is_symlink())
    return "".join(
        f"{hashlib.md5(path.read_bytes()).hexdigest()}  {path.relative_to(tree)}\n"
        for path in files
    )


def main(build: Path, target: Path) -> None:
    os.umask(0o022)
    target.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as name:
        work = Path(name)
        tree = work / "debian/stratal"
        install(build, tree)
        sums = checksums(tree)
        control = tree / "DEBIAN"
        control.mkdir()
        fields = describe(work, tree)
        (control / "control").write_text(CONTROL.format_map(fields))
        (control / "md5sums").write_text(sums)
        (control / "shlibs").write_text(f"libstratal 0 stratal (>= {fields['version']})\n")
        (control / "triggers").write_text("activate-noawait ldconfig\n")
        package = target / "stratal_{version}_{architecture}.deb".format_map(fields)
        run("dpkg-deb", "--root-owner-group", "--build", tree, package)
    print(package)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
