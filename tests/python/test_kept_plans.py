"""A program that has run before must give what a new one gives, whatever its earlier batches."""

import random
import warnings
from concurrent.futures import ThreadPoolExecutor
from itertools import islice

import pytest
import stratal
from stratal import Program
from stratal._session import Session

PLAN_FORM = 2
INPUTS = """
    #input link(a:int, b:int) from links.
    #input pay(a:int, b:int, amount:int) from pays.
    #input size(a:int) = n:int from sizes.
"""
RULES = {
    "joins": """
        two(A,C) :- link(A,B), link(B,C), not link(A,C).
        back(B,X) :- pay(A,B,X), link(C,A), size(C) > 3.
        fed(A) :- link(A,_), pay(_,A,_).
        :- two(A,A), size(A) = 9, fed(A), back(A,7).""",
    "recursions": """
        reach(A,B) :- link(A,B).
        reach(A,C) :- reach(A,B), link(B,C).
        far(A) = #min { X : pay(A,_,X) ; far(B) + 1 : link(B,A) } :- size(A) > 0.
        left(A,0) = size(A).
        left(A,T+1) = left(A,T) - X :- pay(A,T,X), X = 1, T < 4.
        left(A,T+1) = left(A,T) :- T < 4, not left(A,T+1) != left(A,T).""",
    "aggregates": """
        total(A) = #sum { X,B : pay(A,B,X), link(B,_) } :- size(A) >= 0.
        rank(A) = #count { B : size(B) > size(A) } :- size(A) >= 0.
        ratio(A) = @div(total(A), size(A), 2).""",
    "search": """
        fee(A) = X :- pay(A,_,X), not fee(A) != X.
        fee(A) = 0 :- size(A) > 7.
        win(A) :- link(A,B), not win(B), B > A.
        dear(A) :- fee(A) + size(A) > 12.
        excused(A) :+ dear(A).
        :- dear(A), win(A), not excused(A).""",
}


def batch(chance, count):
    """Any table may be empty, and any column constant or without repeats."""

    def rows(*columns):
        spans = {column: chance.choice([2, 10, 10, count + 1]) for column in columns}
        wanted = chance.choice([0, count // 2, count, count, count])
        return [{key: chance.randrange(span) for key, span in spans.items()} for _ in range(wanted)]

    sizes = {row["a"]: row for row in rows("a", "n")}
    return {"links": rows("a", "b"), "pays": rows("a", "b", "amount"), "sizes": [*sizes.values()]}


def outcome(program, tables):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            found = [answer.atoms for answer in islice(program.solve(tables), 3)]
        except stratal.Error as error:
            found = str(error)
    return found, [str(warning.message) for warning in caught]


def plans(program, tables):
    session = Session(program._program, {}, program._strict)
    session.is_silent = True
    session.load(program._prepare(tables, {}))
    with session as run:
        return [line for line in run.describe(PLAN_FORM).splitlines() if line.startswith("<")]


def share_kept(program, tables):
    found = plans(program, tables)
    return sum(line.endswith("by a kept plan") for line in found) / len(found)


def chain(count):
    return {
        "links": [{"a": i, "b": i + 1} for i in range(count)],
        "pays": [{"a": i, "b": i, "amount": 1} for i in range(count)],
        "sizes": [{"a": i, "n": i % 7 + 1} for i in range(count)],
    }


@pytest.mark.parametrize("name", RULES)
def test_earlier_batches_change_nothing(name):
    chance = random.Random(name)
    program = Program(INPUTS + RULES[name])
    for _ in range(60):
        tables = batch(chance, chance.choice([3, 12, 12, 20]))
        assert outcome(program, tables) == outcome(Program(INPUTS + RULES[name]), tables)
    plans(program, chain(12))
    assert share_kept(program, chain(12)) > 0.5


def test_a_plan_serves_only_small_tables_of_about_its_size():
    program = Program(INPUTS + "two(A,C) :- link(A,B), link(B,C).")
    shares = [share_kept(program, chain(count)) for count in (50, 50, 60, 500, 50, 500, 3000, 3000)]
    assert shares == [0, 0, 1, 0, 1, 1, 0, 0]


def test_a_plan_does_not_count_on_the_order_of_earlier_rows():
    text = INPUTS + "two(A,C) :- link(A,B), link(B,C)."
    program = Program(text)
    tables = chain(500)
    for _ in range(3):
        program.run(tables)
    random.Random(1).shuffle(tables["links"])
    assert program.run(tables).atoms == Program(text).run(tables).atoms


@pytest.mark.filterwarnings("ignore::stratal.StratalWarning")
def test_threads_share_the_plans():
    text = INPUTS + RULES["recursions"] + RULES["aggregates"]
    batches = [chain(count) for count in (5, 9, 14, 30)]
    expected = [Program(text).run(tables).atoms for tables in batches]
    program = Program(text)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda t: program.run(t).atoms, batches * 25)) == expected * 25
