"""The tree is as the docs say."""

import re
from collections import defaultdict
from fnmatch import fnmatchcase
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
UNMIRRORED = {"support", "property", "fuzz", "released"}


def c_files(*folders):
    return sorted(path for folder in folders for path in (ROOT / folder).rglob("*.[ch]"))


def relative(path):
    return path.resolve().relative_to(ROOT).as_posix()


def allowed_includes():
    """For each folder in the table of docs/architecture.md, the patterns of its "May include"."""
    text = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    table = re.search(r"^\| Folder \|.*May include.*\n(?:\|.*\n)+", text, re.M)[0]
    header, _, *rows = (re.split(r"\s*\|\s*", line) for line in table.splitlines())
    allowed = {}
    for row in rows:
        cell = row[header.index("May include")]
        names = [] if cell == "nothing" else [name.strip("`") for name in cell.split(", ")]
        for folder in re.findall(r"`(.*?)`", row[header.index("Folder")]):
            allowed[folder] = [f"{folder}*", *map(pattern_of, names)]
    return allowed


def pattern_of(name):
    if name == "the public headers":
        return "include/*"
    if name.startswith("include/"):
        return name
    return f"src/{name}" if name.endswith(".h") else f"src/{name}/*"


def included_files(path):
    for name in re.findall(r'^\s*#\s*include\s*["<](.*?)[">]', path.read_text("utf-8"), re.M):
        places = [folder / name for folder in (path.parent, ROOT / "src", ROOT / "include")]
        yield from [relative(place) for place in places if place.is_file()][:1]


def typedef_names(text):
    text = re.sub(
        r"/\*.*?\*/|//[^\n]*|\"(?:[^\"\\\n]|\\.)*\"|'(?:[^'\\]|\\.)'", "", text, flags=re.S
    )
    for start in re.finditer(r"\btypedef\b", text):
        depth, outside = 0, ""
        for character in text[start.end() :]:
            if character == ";" and depth == 0:
                break
            depth += (character == "{") - (character == "}")
            outside += character if depth == 0 else ""
        outside = re.sub(r"__attribute__\s*\(\(.*\)\)|\[.*?\]", "", outside).strip()
        name = re.search(r"\(\s*\*\s*(\w+)\)\s*\(", outside) or re.search(r"(\w+)$", outside)
        yield (name or re.search(r"(\w+)\s*\(", outside))[1]


def test_every_folder_has_a_row():
    folders = {f"{relative(path)}/" for path in (ROOT / "src").iterdir() if path.is_dir()}
    assert set(allowed_includes()) == folders | {"python/"}


@pytest.mark.parametrize(("folder", "patterns"), allowed_includes().items())
def test_includes_point_the_documented_way(folder, patterns):
    includes = [(relative(path), name) for path in c_files(folder) for name in included_files(path)]
    assert includes
    assert [
        f"{path} includes {name}"
        for path, name in includes
        if not any(fnmatchcase(name, pattern) for pattern in patterns)
    ] == []


def test_a_folder_may_include_only_those_above_it():
    above = ["include/"]
    for folder, patterns in allowed_includes().items():
        above.append(folder)
        assert [each for each in patterns if not each.startswith(tuple(above))] == []


def test_each_form_of_typedef_is_recognised():
    text = """typedef struct { struct { int x; } y; } A; /* typedef int Z; */ typedef struct B B;
    typedef int (*C)(int x); typedef Status D(void *data); typedef char E[4];
    typedef VECTOR(Item *) F; typedef int G __attribute__((vector_size(32)));"""
    assert list(typedef_names(text)) == list("ABCDEFG")


def test_no_type_name_is_defined_twice():
    places = defaultdict(list)
    for path in c_files("src", "python", "include"):
        for name in typedef_names(path.read_text(encoding="utf-8")):
            places[name].append(relative(path))
    assert "Value" in places
    assert {name: paths for name, paths in places.items() if len(paths) > 1} == {}


def test_the_folders_of_c_tests_mirror_the_sources():
    folders = {path.parent.relative_to(ROOT / "tests") for path in c_files("tests")}
    mirrors = [folder for folder in folders if folder.parts[0] not in UNMIRRORED]
    assert mirrors
    assert [folder for folder in mirrors if not (ROOT / "src" / folder).is_dir()] == []


def test_the_paths_that_the_docs_name_exist():
    named = [
        (page.name, path.rstrip("."))
        for page in [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), *ROOT.glob("tests/*/*.md")]
        for path in re.findall(
            r"(?<![\w/-])(?:\.\./)?((?:src|tests)/[\w./*-]*)", page.read_text(encoding="utf-8")
        )
    ]
    assert named
    # NAME and the like stand for a file that the reader is to add.
    real = [(page, path) for page, path in named if path.islower()]
    assert [(page, path) for page, path in real if not any(ROOT.glob(path.rstrip("/")))] == []
