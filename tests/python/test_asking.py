import doctest
import json
from pathlib import Path

import pyarrow
import pytest
from stratal import Inconsistent, Program, ProgramError

RULES = """
    #input born(id) = year:int from people.
    age(P) = 2026 - born(P).
    senior(P) :- age(P) >= 60.
"""
PEOPLE = pyarrow.table({"id": ["bo", "ann"], "year": [1991, 1950]})


def test_the_examples_of_the_manual():
    page = Path(__file__).resolve().parents[2] / "docs" / "python.md"
    outcome = doctest.testfile(str(page), module_relative=False, optionflags=doctest.ELLIPSIS)
    assert outcome.attempted > 10 and outcome.failed == 0


def test_queries_and_symbols():
    result = Program(RULES).run({"people": PEOPLE})
    table = result.query("age(P) = A, not senior(P)")
    assert table.to_arrow().to_pydict() == {"P": ["bo"], "A": [35]}
    assert result.query('senior("ann")').rows() == [()]
    assert not result.query('senior("bo")')
    assert result["age"].rows() == result["age/1"].rows() == [("ann", 76), ("bo", 35)]
    with pytest.raises(KeyError, match="senior/1"):
        result["junior"]
    with pytest.raises(ProgramError):
        result.query("senior(")
    assert len(result.query("senior(P)")) == 1


def test_explanations_cite_arrow_rows():
    result = Program(RULES).run({"people": PEOPLE})
    why = result.why('senior("ann")')
    assert why.holds and "table people, row 2" in why and repr(why) == why
    assert json.loads(why.to_json()) and why.to_graphviz().startswith("digraph")
    why_not = result.why_not('senior("bo")')
    assert not why_not.holds and "35" in why_not


def test_why_there_is_no_answer_set():
    with pytest.raises(Inconsistent) as caught:
        Program(RULES + ":- senior(P).").run({"people": PEOPLE})
    assert 'senior("ann")' in caught.value.why()


def test_earlier_answers_can_still_be_asked(tmp_path):
    program = Program(RULES + "1 { pick(P, 1..3) : age(P) > 0 } 1. #show pick/2.")
    answers = list(program.solve({"people": PEOPLE.to_reader()}))
    assert len(answers) == 6
    for answer in answers + answers[::-1]:
        [(person, number)] = answer.query("pick(P, N)")
        assert answer.atoms == (f'pick("{person}",{number})',)

    (tmp_path / "people.csv").write_text("id,year\nann,1950\n")
    first, *_ = program.solve(place=tmp_path)
    with pytest.raises(ProgramError, match="ask inside the loop"):
        first.query("pick(P, N)")


def test_each_answer_set_has_its_own_total():
    program = Program("{ p(1..12) }. total = #sum { X : p(X) }. twice(2*total).")
    totals = set()
    for result in program.solve(models=6):
        total = sum(x for (x,) in result["p"].rows())
        assert result["total"].rows() == result.query("T = total").rows() == [(total,)]
        assert result.why(f"twice({2 * total})").holds
        totals.add(total)
    assert len(totals) > 2


def test_a_relation_that_was_computed_in_part_is_read_whole():
    program = Program("""e(I,I+1) :- I = 1..40. up(X,Y) :- e(X,Y). up(X,Z) :- up(X,Y), e(Y,Z).
        near(Y) :- up(39,Y). #output near(y) to near.""")
    result = program.run()
    assert result["near"].rows() == [(40,), (41,)]
    assert result.query("up(X,3)").rows() == [(1,), (2,)]
    assert len(result["up"].rows()) == 40 * 41 // 2
