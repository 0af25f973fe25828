"""#default against its plain translation, and against a model where nothing is undecided."""

import os
import random

import pytest

SEEDS = range(max(1, int(150 * float(os.environ.get("STRATAL_TEST_SCALE", 1)))))
DATA = "d(1..3). e(1,2). e(2,3). a(1). a(2). b(2). b(3). g(1)=2. g(3)=1. #function u/1.\n"
BODIES = ["d(K)", "a(K)", "b(K)", "d(K), not a(K)", "d(K), c(K)", "d(K), not c(K)", "e(K,_)"]
RECURSIVE = ["e(J,K), f(J) = 1", "d(K), not h(K) = 1", "e(K,J), not f(J) = _", "d(K), not f(K) = 2"]
VALUES = ["0", "1", "2", "K", "g(K)", "u(K)", "g(K) + 1", "1..2", "#count { Z : e(Z,K) }"]
FIXED_RANKS = ["", "", "1", "2", "-1", "high", '"x"', "(1,2)", "1.5", "top"]
COMPUTED_RANKS = ["K", "g(K)", "u(K)", "3 - K", "1..2", "(0;2)"]
OTHERS = [
    "f(2) = 7.",
    "f(K) = 1 :- b(K), c(K).",
    "{ f(K) = 5 } :- a(K).",
    "f(3) = 9 :+ . :- not f(3) > 1.",
    "f(K) = 4 :- b(K), not f(K) != 4.",
    "h(K) = f(K).",
    ":- f(1) = 0.",
]
TRANSLATION = """
outranked{0}(K,R) :- applies{0}(K,_,R), applies{0}(K,_,S), S > R.
{0}(K) = V :- applies{0}(K,V,R), not outranked{0}(K,R), not {0}(K) != V.
#defined applies{0}/3.
"""


def random_programs(rng):
    ranks = FIXED_RANKS + COMPUTED_RANKS * rng.randrange(2)
    common = [DATA, "#const top = 1 + 1. #function f/1, h/1. #show f/1. #show h/1. #show c/1."]
    common += [rng.choice(["c(2).", "{ c(1..2) }."]), *rng.sample(OTHERS, rng.randrange(3))]
    ranked, plain = [], [TRANSLATION.format("f"), TRANSLATION.format("h")]
    for _ in range(rng.randint(1, 5)):
        name, value, rank = rng.choice("fffh"), rng.choice(VALUES), rng.choice(ranks)
        body = rng.choice(RECURSIVE if rng.random() < 0.2 else BODIES)
        ranked.append(f"#default {name}(K) = {value} :- {body}. {f'[{rank}]' if rank else ''}")
        plain.append(f"applies{name}(K,V,R) :- {body}, V = {value}, R = {rank or 0}.")
    rng.shuffle(ranked)
    return "\n".join(common + ranked), "\n".join(common + plain)


def test_ranked_defaults_mean_their_translation(stratal):
    counts = set()
    for seed in SEEDS:
        ranked, plain = random_programs(random.Random(seed))
        found, expected = (stratal(0, stdin=text, status=None) for text in (ranked, plain))
        assert expected.status in (0, 1), plain
        assert found.status == expected.status, ranked + found.err
        assert sorted(found.answers) == sorted(expected.answers), ranked
        counts.add(min(len(found.answers), 2))
    assert counts == {0, 1, 2} or len(SEEDS) < 100


@pytest.mark.parametrize("rank", ["{}", "R"], ids=["constant", "computed"])
def test_the_highest_rank_wins_with_no_search(stratal, rank):
    rng = random.Random(1)
    claims = {(rng.randrange(3000), rng.randrange(4)) for _ in range(6000)}
    stratal.write("t.csv", "k,r\n" + "".join(f"{key},{level}\n" for key, level in claims))
    rules = "".join(
        f"#default f(K) = K * 10 + R :- claim(K,R), R = {level}. [{rank.format(level)}]\n"
        for level in (2, 0, 3, 1)
    )
    links = "#input claim(k:int, r:int) from t. #output f(k) = v to o.\n"
    result = stratal("--stats", "--strict=all", "-o", "o=-", stdin=links + rules)
    highest = dict(sorted(claims))
    assert result.out.split()[1:] == [f"{k},{k * 10 + level}" for k, level in highest.items()]
    assert result.statistics["ground rules"] == "0"


def test_inertia_goes_step_by_step(stratal):
    program = """time(1..50). change(20) = 7. level(0) = 1.
        #default level(T) = level(T-1) :- time(T).
        #default level(T) = change(T). [1]
        #default level(T) = 0 :- time(T), level(T-1) = 7, T > 40. [2]"""
    result = stratal("--stats", "--query", "T = (19;40;41;50), V = level(T)", stdin=program)
    assert result.out.split() == ["T,V", "19,1", "40,7", "41,0", "50,0"]
    assert result.statistics["ground rules"] == "0"


def test_why_not_names_the_default_that_outranks(stratal):
    stratal.write(
        "p.lp", "a. b.\n#default f = 1.\n#default f = 2 :- not a. [1]\n#default f = 3 :- b. [2]"
    )
    lines = [line.strip() for line in stratal("p.lp", "--why-not", "f=1").out.splitlines()]
    assert lines[-3:] == [
        "not outranked for f is false",
        "outranked for f  [rule p.lp:4]",
        "b  [fact p.lp:1]",
    ]


@pytest.mark.parametrize(
    "program, words",
    [
        ("#default p(1).", "gives a function a value"),
        ("#default f = 1. [1,2]", "[(A,B)]"),
        ("#default f = 1. [R]", "unsafe variable `R`"),
        ("#const c = 1. #default c = 2.", "is a constant"),
        ("#const c = 1. p(1). #default c = #sum { X : p(X) }.", "is a constant"),
    ],
)
def test_a_faulty_default_is_refused(stratal, program, words):
    assert words in stratal(stdin=program, status=2).err


def test_growth_is_traced_to_the_defaults_that_compete(stratal):
    stratal.write(
        "p.lp",
        """home(1..60). { unrelated }.
        factor(D) = 1 :- home(D), not factor(D) != 1.
        factor(D) = 2 :- home(D), D > 2, not factor(D) != 2.
        tax(D) = factor(D) * 2 ** (D / 2) * D.
        total = #sum { tax(D),D }. :- total < 0.""",
    )
    error = stratal("p.lp", "--memory-limit=64M", status=4).err
    assert "p.lp:5:9: error: this rule was still multiplying undecided values" in error
    assert (
        "doubt began with factor(3)=1 or 2, where the defaults at p.lp:2, p.lp:3 compete" in error
    )
    assert error.count("the doubt began") == 1 and "add a bound" not in error


GROWING = """home(1..40). {guess}
tax(D,1..7000) = factor(D) :- home(D).
total = #sum {{ tax(D,1) * 2 ** D,D }}. :- total < 0."""


def test_growing_doubt_is_named_while_the_run_goes_on(stratal):
    stratal.write("p.lp", GROWING.format(guess="#default factor(D) = 1..2 :- home(D)."))
    with stratal.start("p.lp", "--memory-limit=2G") as process:
        lines = [process.stderr.readline() for _ in range(2)]
        assert process.poll() is None
        process.kill()
    assert lines[0].startswith("p.lp:2:1: warning:") and lines[0].endswith("[growing-doubt]\n")
    assert "doubt began with factor(1)=1 or 2, where the defaults at p.lp:1 compete" in lines[1]
    assert "[growing-doubt]" in stratal("p.lp", "--strict=all", status=2).err


def test_a_choice_may_grow_without_a_warning(stratal):
    stratal.write("p.lp", GROWING.format(guess="{ factor(D) = 1..2 } = 1 :- home(D)."))
    error = stratal("p.lp", "--strict=all", "--memory-limit=200M", status=4).err
    assert "p.lp:3:1: error" in error and "growing-doubt" not in error


def test_a_search_that_meets_its_limit_names_competing_defaults(stratal):
    program = """bird(1..14). hole(1..13).
        #default nest(B) = H :- bird(B), hole(H).
        :- nest(A) = H, nest(B) = H, A < B, hole(H)."""
    error = stratal("--time-limit=1", stdin=program, status=4).err
    assert "while searching" in error and "doubt began with nest(1)=1 or 2" in error
