import json
import os

import compare
import pytest
from arbiter import Arbiter
from compare import Verdict
from generator import generate
from reference import Outcome, run_clingo

COUNT = 40 if "SANITIZER" in os.environ else 300

# Corners in which clingo's meaning is not the obvious one.
PROGRAMS = [
    "a :- a : a.",
    "a :- b : c. c :- a. b :- c.",
    "p(1). a :- p(1..2) : #true. b :- p(1;2) : #true. c :- p(1/0) : #true.",
    "p(1,2). q(1). a :- p(X,_) : q(X). b :- not p(X,_) : q(X).",
    "p(1..2); q.",
    "d(1..2). p(X,1..2) : d(X); q.",
    "p(1/0); q.",
    "d(1;a). p(X+1) : d(X); q.",
    "p : p; p.",
    "d(1..2). { p(1) }. q(X); p(X;X\\Y) : p(Y) :- d(X).",
    "{ a }. not a; b.",
    "{ a } = 1/0.",
    "#sum { u : a; 1/0 : b; 1,1/0 : c; : d; 1 : e } >= 0.",
    "#min { u : a; : b } > 0. #count { : c } >= 0.",
    "d(0..2). q(X;X+5) : d(X).",
    "{ a; b } = 1..2.",
    "a :- 2 { 1<2; 1<2 }. b :- 2 { #true; #true }. c :- 2 { a; not not a }.",
    "d(1..3). a :- 2 { X<3 : d(X) }. b :- 2 { 1<3 : d(X) }.",
    "p(X,Y) :- X+Y = 3, X >= 0, Y >= 0. q(X) :- 1 <= X < Y <= 3. r(X) :- not X != 1.",
    "q(-a;3;4). p(X) :- q(-X). r(X) :- q(2*X+1).",
    "a(X) :- X = #min {}. b(X) :- X = #max { : }. c(X) :- X = #count { : }.",
    "q(X,Y) :- X = #count { 1 }, Y = #count { Z : Z = 1..X }. r(X) :- X+1 = #count { 1; 2 }.",
    "q(f(1,2)). a :- not q(f(_,2)). b :- not q(f(_,3)). c :- not not q(_).",
    "#external a. [true] #external b. [free] #external c. #external d. [release]",
    "{ b }. #external a : b. [true] #external c : not b. [free] #external d : 2 { b }. [true]",
    "{ b }. a(1) :- b. a(2) :- c. #external a(1..3). [true]",
    "a :- b. b :- a. #external a. [free]",
    "#external b. #external a : b. [true] #external c : not c. [true]",
    "#external c. { b } :- c. #external a : b. [true]",
    "#external d. c; e :- d. b :- 1 { c }. #external a : b. [free]",
    "#external b. a :- b. #external a. [true]",
    "#external -b(1;2). #external a(X) : -b(X). [true]",
    "v(true;free). #external a(X) : v(X). [X]",
    "{ a; b }. c :- a, d. #project c/0.",
]

# Programs on which version 5.8 departs from the definitions, with their answer sets.
DEPARTURES = {
    "{ a }. a : a :- a.": [(), ("a",)],
    "#sum+ { -1 : a; 1 : b } >= 1.": [("a", "b"), ("b",)],
    "{ p(0) }. a :- p(X). { p(1) : a; p(Y) : p(Y) } :- not not a.": [
        (),
        ("a", "p(0)"),
        ("a", "p(0)", "p(1)"),
    ],
}


@pytest.mark.parametrize("program", PROGRAMS)
def test_corners_agree_with_clingo(program):
    assert compare.judge(program) == (Verdict.AGREED, "")


def test_random_programs_agree_with_clingo():
    outcomes = compare.campaign(range(COUNT), shrinks=False)
    assert outcomes[Verdict.FAILED] == []
    assert len(outcomes[Verdict.AGREED]) > 0.85 * COUNT


@pytest.mark.parametrize("program", DEPARTURES)
def test_the_definitions_decide_where_clingo_differs(program):
    assert sorted(compare.arbitrate(program).answers) == DEPARTURES[program]
    assert compare.judge(program)[0] in (Verdict.AGREED, Verdict.CLINGO_WRONG)


@pytest.mark.parametrize("answers", [[], [("a",)], [("a",), ("b",), ("a", "b")], [("a",), ("c",)]])
def test_the_arbiter_does_not_uphold_a_wrong_result(answers, monkeypatch):
    monkeypatch.setattr(compare, "run_stratal", lambda _text: Outcome(answers, {}))
    assert compare.judge("a; b. c :- c.")[0] == Verdict.FAILED


def falsify(monkeypatch, change, when="--outf=2"):
    """Changes the report of each run that has this option, before the harness reads it."""
    call = compare.call_stratal

    def falsified(text, *options):
        done = call(text, *options)
        if when in options:
            change(report := json.loads(done.stdout))
            done.stdout = json.dumps(report)
        return done

    monkeypatch.setattr(compare, "call_stratal", falsified)


@pytest.mark.parametrize("costs", [[0, 3], [3, 0], [3], [0, 0, 3], [0, 4], [0, 0]])
def test_a_cost_counts_only_at_its_priority(costs, monkeypatch):
    falsify(monkeypatch, lambda report: report["Models"].update(Costs=costs))
    verdict, _ = compare.judge("1 { a; b } 1. :~ a. [1@2] :~ b. [3@1]")
    assert verdict == (Verdict.AGREED if costs == [0, 3] else Verdict.FAILED)


PROJECTED = "{ a; b }. #project a/0."
# With `a` either answer may show, and without it only the empty one.
HIDDEN = "{ a }. { b } :- a. #project a/0. #show b/0."


@pytest.mark.parametrize(
    ("program", "answers", "verdict"),
    [
        (PROJECTED, ["", "a"], Verdict.AGREED),
        (PROJECTED, ["a b", "b"], Verdict.AGREED),
        (PROJECTED, ["", "junk"], Verdict.FAILED),
        (PROJECTED, ["a", "a b"], Verdict.FAILED),
        (PROJECTED, ["a"], Verdict.FAILED),
        (PROJECTED, ["", "a", "b"], Verdict.FAILED),
        (PROJECTED + ":~ b. [1]", ["", "a b"], Verdict.FAILED),
        (HIDDEN, ["", ""], Verdict.AGREED),
        (HIDDEN, ["", "b"], Verdict.AGREED),
        (HIDDEN, ["b", "b"], Verdict.FAILED),
    ],
)
def test_each_projection_needs_an_answer_set_of_its_own(program, answers, verdict, monkeypatch):
    witnesses = [{"Value": answer.split()} for answer in answers]
    falsify(monkeypatch, lambda report: report["Call"][0].update(Witnesses=witnesses))
    assert compare.judge(program)[0] == verdict


def test_an_answer_gives_way_to_one_that_fits_only_its_group():
    assert compare.is_one_from_each([("a",), ("b",)], [{("a",), ("b",)}, {("a",)}])


@pytest.mark.parametrize("threads", [1, 3])
def test_a_result_that_is_wrong_on_some_threads_fails(threads, monkeypatch):
    falsify(
        monkeypatch, lambda report: report["Call"][0]["Witnesses"].pop(), f"--threads={threads}"
    )
    assert compare.judge("{ a }.")[0] == Verdict.FAILED


def test_the_arbiter_accepts_the_answer_sets_and_not_their_neighbours():
    checked = 0
    for seed in range(COUNT // 10):
        text = "\n".join(generate(seed))
        if run_clingo(text) is None:
            continue
        arbiter = Arbiter(text)
        outcome = run_clingo(arbiter.bare_text, most=4)
        answers = compare.atom_sets(outcome) if outcome else set()
        for answer in answers:
            for candidate in [answer, *(answer ^ {atom} for atom in set().union(*answers))]:
                assert arbiter.is_answer_set(candidate) == (candidate in answers), seed
                checked += 1
    assert checked > 0


def test_a_disagreement_is_found_and_shrunk():
    lines = ["a.", "{ b; c }.", "f = 1 :- a, not b."]
    verdict, problem = compare.judge("\n".join(lines))
    assert verdict == Verdict.FAILED
    assert "f=1" in problem
    assert len(compare.shrink(lines)) == 1
