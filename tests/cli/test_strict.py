"""Which warnings fail a run: those without a class under --strict, and all under --strict=all."""

import json
import re

import pytest

OUTPUT = "#output done(id) to done. done(1).\n"
# For each class, a program that earns it and its options. Table t has equal rows and an empty cell.
EARNED = {
    "merged-rows": ("#input p(id, n:int optional) from t. s = #sum { N,I : p(I,N) }.", []),
    "skipped-rows": ("#input p(n:int) from t.", []),
    "undefined-element": ("p(1..2). f(1) = 1. s = #sum { f(X),X : p(X) }.", []),
    "outside-domain": ('d("soon"). y(@year(D)) :- d(D).', []),
    "infinite-cell": ("#output top(n) to top. p(1). top(M) :- M = #max { X : p(X), X > 1 }.", []),
    "unquoted-date": ("day(today).", ["-c", "today=2026-12-24"]),
    "unused-constant": ("", ["-c", "spare=1"]),
    "date-comparison": ('#input d(id) = day:date from t. old(P) :- d(P) < "1.1.1960".', []),
    "growing-doubt": ("#default f = 1..2. p(1..600,1..500) :- f = 1. :- f = 1. #show.", []),
    "ambiguous-bound": ("p(1). q(N) :- N = #count { X : p(X) } - 1.", []),
    "decimal-mark": ("#input p(n:decimal) from marks.", []),
    "swallowed-row": ("#input p(id) from dittos.", []),
    "total-row": ("#input p(id) from totals.", []),
    "mangled-key": ("#input p(key) from odd.", []),
    "null-marker": ("#input p(text) from odd.", []),
    "no-rows": ("#input p(id) from none.", []),
    "time-zone": ("#input p(at:timestamp) from odd.", []),
}
TABLES = {
    "t": "id,n,day\na,1,2020-01-01\na,1,2020-01-01\nb,,2020-01-01\n",
    "marks": 'n\n1.125\n2.375\n"1,5"\n',
    "dittos": 'id,street\n1,"\n2,"\n',
    "totals": "id,n\nSubtotal,1\n",
    "odd": "key,text,at\n7.0,NULL,2026-01-01T10:00+01:00\n",
    "none": "id\n",
}
# These need a pipe or a server, and are tried beside those.
TRIED_ELSEWHERE = ["cut-input", "row-security", "trigger-effect", "server-message"]


@pytest.fixture
def night(stratal):
    for name, text in TABLES.items():
        stratal.write(f"{name}.csv", text)

    def run(program, *options, status):
        stratal.write("done.csv", "old\n")
        result = stratal("-F", ".", *options, stdin=OUTPUT + program, status=status)
        assert stratal.read("done.csv") == ("old\n" if status else "id\n1\n")
        return result

    return run


def test_every_class_is_tried_and_described(stratal):
    manual = (stratal.root / "docs/command-line.md").read_text(encoding="utf-8")
    section = manual.split("## Warnings")[1].split("\n## ")[0]
    described = re.findall(r"^\| `([a-z-]+)` \|.*\S \|$", section, re.M)
    assert sorted(described) == sorted([*EARNED, *TRIED_ELSEWHERE])


@pytest.mark.parametrize("name", EARNED)
def test_a_class_fails_only_strict_all_unless_it_is_exempt(stratal, night, name):
    program, options = EARNED[name]
    other = next(each for each in EARNED if each != name)
    assert f"[{name}]" in night(program, *options, "--strict", status=0).err
    assert f"[{name}]" in night(program, *options, "--strict=all", f"-Wno-{other}", status=2).err
    exempt = night(program, *options, "--strict=all", f"-Wno-{name}", "--report=r.json", status=0)
    assert f"[{name}]" not in exempt.err
    assert [f"[{name}]" in text for text in json.loads(stratal.read("r.json"))["warnings"]] == [
        True
    ]


@pytest.mark.parametrize("strict", ["--strict", "--strict=all"])
@pytest.mark.parametrize("hide", ["-Wnone", "-Wno-operation-undefined"])
def test_hiding_does_not_exempt_a_warning_without_a_class(night, strict, hide):
    night("p(0). q(1/X) :- p(X).", hide, status=0)
    night("p(0). q(1/X) :- p(X).", strict, hide, status=2)
