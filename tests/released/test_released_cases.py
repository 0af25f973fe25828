import pytest
from transcript import HERE, read_cases

CASES = [
    pytest.param(
        case,
        id=f"{path.stem}: {case.title}",
        marks=[pytest.mark.servers] if path.stem == "postgres" else [],
    )
    for path in sorted(HERE.glob("*.cases"))
    for case in read_cases(path)
]


@pytest.mark.parametrize("case", CASES)
def test_case(stratal, case):
    assert case.replay(stratal.binary, stratal.folder) == case.steps
