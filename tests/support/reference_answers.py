"""What clingo says of a program, for the tests that compare with it."""

import clingo


def clingo_answers(program):
    """The shown atoms of every answer set, or of every optimal one, all sorted."""
    control = clingo.Control(["0", "--warn=none", "--opt-mode=optN"])
    control.add(program)
    control.ground()
    with control.solve(yield_=True) as models:
        return sorted(
            sorted(map(str, model.symbols(shown=True)))
            for model in models
            if model.optimality_proven or not model.cost
        )
