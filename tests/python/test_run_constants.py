"""The warnings about constants that are set for one run."""

import warnings

import pytest
import stratal

TEXT = """#const cut = "2000". #const spare = 1. #input born(id) = born:date from t.
a(P) :- born(P) < cut. b(P) :- born(P) < "soon". c :- missing."""
TABLES = {"t": [{"id": "1", "born": "1950-02-03"}]}


@pytest.fixture
def program():
    with pytest.warns(Warning) as caught:
        compiled = stratal.Program(TEXT)
    assert len(caught) == 2
    return compiled


@pytest.mark.parametrize(
    ("constants", "warning_class"),
    [
        ({"cut": "31.12.1960"}, "date-comparison"),
        ({"spare": 2}, "unused-constant"),
    ],
)
def test_a_run_gets_only_its_own_warnings(program, constants, warning_class):
    with pytest.warns(Warning, match=warning_class) as caught:
        program.run(TABLES, constants=constants, strict=True)
    assert len(caught) == 1
    with pytest.raises(stratal.ProgramError, match=warning_class):
        program.run(TABLES, constants=constants, strict="all")


def test_a_right_constant_repeats_nothing(program):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert 'a("1")' in program.run(TABLES, constants={"cut": "1960"}, strict="all").atoms


def test_an_unquoted_date():
    program = stratal.Program("#const today = 1. day(today).", strict="all")
    with pytest.raises(stratal.ProgramError, match="unquoted-date"):
        program.run(constants={"today": stratal.Term("2026-12-24")})
