"""The numbers of rounds and rows at which evaluation stops, as docs/language.md gives them. Every
program here is finite, so a cut-off that is missing fails its test and does not hang it."""

import pytest

COUNTING = "n(0).\nn(X+1) :- n(X), X < last."
GUESSED = "{ n(0) }.\nn(X+1) :- n(X), X < last."
INERTIA = "f(0) = 1.\nf(T+1) = f(T) :- T < last, not f(T+1) != f(T)."
PAIRS = "{ a }. n(1..last).\np(X,Y) :- a, n(X), n(Y)."
# A move wins if it leads to a position that does not. Each alternation settles two positions.
GAME = """move(X,X+1) :- X = 1..last-1. win(X) :- move(X,Y), not win(Y).
win(-ballast..-1). #show. #show X : move(X,_), win(X)."""


@pytest.mark.parametrize(
    ("program", "last", "cause"),
    [
        (COUNTING, 20_000_010, "after 20,000,000 rounds"),
        (INERTIA, 20_000_010, "after 20,000,000 steps"),
        (GUESSED, 1_000_010, "after 1,000,000 rounds"),
        (PAIRS, 7072, "past 50,000,000 rows"),
    ],
    ids=["rounds", "steps", "undecided rounds", "undecided rows"],
)
def test_just_past_a_limit_the_run_ends_and_names_the_rule(stratal, program, last, cause):
    result = stratal("-q", "-c", f"last={last}", "--memory-limit=1G", stdin=program, status=4)
    assert f"<stdin>:2:1: error: {cause}" in result.err


@pytest.mark.parametrize(
    ("program", "last"),
    [(COUNTING, 19_999_990), (GUESSED, 999_990)],
    ids=["rounds", "undecided rounds"],
)
def test_just_within_a_limit_the_recursion_finishes(stratal, program, last):
    ending = ":- not n(0). #show. #show last : n(last)."
    assert stratal("-c", f"last={last}", stdin=program + ending).answers == [[str(last)]]


@pytest.mark.parametrize(
    ("last", "ballast", "is_searched"),
    [(4000, 0, False), (12000, 0, True), (14, 21_000_000, False), (24, 21_000_000, True)],
    ids=["little work", "much work", "few rounds", "more rounds"],
)
def test_alternation_leaves_the_rest_to_search_after_many_rounds_and_much_work(
    stratal, last, ballast, is_searched
):
    constants = ["-c", f"last={last}", "-c", f"ballast={ballast}"]
    result = stratal("0", "-s", "--without=hierarchy", *constants, stdin=GAME)
    assert result.answers == [[str(position) for position in range(1, last, 2)]]
    assert (int(result.statistics["ground atoms"]) > 0) == is_searched


def test_only_a_recursion_is_advised_to_add_a_bound(stratal):
    finite = "n(1..9000). p(f(X,Y)) :- n(X), n(Y)."
    error = stratal("-q", "--memory-limit=16M", stdin=finite, status=4).err
    assert "still joining rows" in error and "add a bound" not in error
    error = stratal("-q", "--time-limit=0.2", stdin="n(0). n(X+1) :- n(X).", status=4).err
    assert "add a bound" in error
