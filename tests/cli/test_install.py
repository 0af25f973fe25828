"""What is installed, examples/, and the examples of the README and of docs/c.md."""

import csv
import os
import re
import subprocess

import pytest


def block(path, language):
    return re.search(f"```{language}\n(.*?)```", path.read_text(encoding="utf-8"), re.S)[1]


def test_the_program_of_the_readme(stratal):
    program = block(stratal.root / "README.md", "prolog")
    town = stratal.root / "datasets/town"
    bills = stratal("--strict=all", "-F", town, "-o", "bills=-", stdin=program).out
    assert bills.startswith('id,name,fee\n001,"Elm, Farah",120.00\n003,"Elm, Hana",30.00\n008,')
    assert "\n014," not in bills


@pytest.mark.skipif("SANITIZER" in os.environ, reason="a client would need the sanitizer too")
@pytest.mark.parametrize("library", ["libstratal.so", "libstratal.a"])
def test_the_c_examples_against_the_installed_library(stratal, library):
    def run(*command, **variables):
        environment = os.environ | {name: str(value) for name, value in variables.items()}
        return subprocess.check_output(command, cwd=stratal.folder, env=environment, text=True)

    staged = stratal.folder / "staged"
    run("meson", "install", "--no-rebuild", "-C", stratal.binary.parent, "--destdir", staged)
    path = next(staged.rglob(library))
    is_static = library.endswith(".a")
    names = run("nm", "--defined-only", "--just-symbols", "-g" if is_static else "-D", path).split()
    assert names and [name for name in names if not name.startswith("stratal_")] == []

    if is_static:
        path.with_suffix(".so").unlink()
    flags = run(
        *["pkg-config", "--cflags", "--libs", *["--static"] * is_static, "stratal"],
        PKG_CONFIG_PATH=path.parent / "pkgconfig",
        PKG_CONFIG_SYSROOT_DIR=staged,
    ).split()
    stratal.write("ages.c", block(stratal.root / "docs/c.md", "c"))
    run("cc", "-std=c99", "-Wall", "-Wextra", "-Wpedantic", "-Werror", "ages.c", *flags)
    assert run("./a.out", LD_LIBRARY_PATH=path.parent) == "ann is 46\nbo is 35\n"

    for name in ("queens", "arrow"):
        source = stratal.root / "examples" / f"{name}.c"
        run("cc", "-std=c99", "-Wall", "-Wextra", "-Werror", source, "-o", name, *flags)
    assert len(set(run("./queens", "6", LD_LIBRARY_PATH=path.parent).splitlines())) == 4
    town = stratal.root / "datasets/town"
    with open(town / "registry.csv", encoding="utf-8") as file:
        oldest = max(2026 - int(row["Birth year"] or 2026) for row in csv.DictReader(file))
    assert run("./arrow", town, LD_LIBRARY_PATH=path.parent) == f"The oldest would be {oldest}.\n"


@pytest.mark.skipif("SANITIZER" in os.environ, reason="a sanitized build makes neither")
def test_the_manual_page_and_the_completion_have_every_option(stratal):
    staged = stratal.folder / "staged"
    build = stratal.binary.parent
    subprocess.check_output(["meson", "install", "--no-rebuild", "-C", build, "--destdir", staged])
    source = (stratal.root / "src/cli/options.c").read_text(encoding="utf-8")
    options = {f"--{name}" for name in re.findall(r'^    \{"([\w-]+)",', source, re.M)}
    page = next(staged.rglob("man1/stratal.1")).read_text().replace("\\-", "-")
    assert "--threads" in options
    assert set(re.findall(r"\\fB\\&(--[\w-]+)", page)) == options
    assert re.findall(r"^\.B (\d)$", page, re.M) == list("012345")

    def complete(*words):
        script = """source "$0"; COMP_WORDS=(stratal "$@"); COMP_CWORD=$#; _stratal
                    echo "${COMPREPLY[@]}" """
        path = next(staged.rglob("bash-completion/completions/stratal.bash"))
        return subprocess.check_output(["bash", "-c", script, path, *words], text=True).split()

    assert set(complete("--")) == options
    assert complete("--enum-mode", "=", "c") == complete("-e", "c") == ["cautious"]
    assert complete("--cr-minimal", "=") == ["subset", "cardinality"]
    assert complete("rules") == []
