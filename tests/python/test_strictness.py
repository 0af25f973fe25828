"""strict="all" and exempt, for a program and for one run."""

import pickle

import pytest
import stratal

pytestmark = pytest.mark.filterwarnings("ignore::stratal.StratalWarning")
GAP = "p(1..2). f(1) = 1. s = #sum { f(X),X : p(X) }. #show s/0."


def passes(program, **settings):
    try:
        return program.run(**settings).atoms == ("s=1",)
    except stratal.ProgramError as error:
        assert "[undefined-element]" in str(error)
        return False


@pytest.mark.parametrize(
    ("of_program", "of_run", "expected"),
    [
        ({"strict": True}, {}, True),
        ({"strict": "all"}, {}, False),
        ({}, {"strict": "all"}, False),
        ({"strict": "all"}, {"strict": True}, True),
        ({"strict": "all", "exempt": ["undefined-element"]}, {}, True),
        ({"strict": "all", "exempt": ["merged-rows"]}, {}, False),
        ({"strict": "all"}, {"exempt": ["undefined-element"]}, True),
        ({"exempt": ["undefined-element"]}, {"strict": "all"}, True),
    ],
)
def test_a_run_inherits_what_it_does_not_set(of_program, of_run, expected):
    program = stratal.Program(GAP, **of_program)
    assert passes(program, **of_run) == expected
    assert passes(pickle.loads(pickle.dumps(program)), **of_run) == expected


def test_a_warning_of_compiling_can_be_exempt():
    with pytest.raises(stratal.ProgramError, match="unused-constant"):
        stratal.Program("a.", constants={"n": 1}, strict="all")
    program = stratal.Program("a.", constants={"n": 1}, strict="all", exempt=["unused-constant"])
    assert program.run().atoms == ("a",)


def test_an_unknown_class_is_refused():
    with pytest.raises(stratal.ProgramError, match=r"exempt takes .*merged-rows.*not 'merged'"):
        stratal.Program("a.", exempt=["merged"])
