"""Whatever the analysis accepts gives, when split, an answer set of the whole program."""

import os
import random
import unicodedata
import warnings

import pyarrow
import pytest
import stratal
from stratal import _partitions

INPUTS = """
#input p(id:int) from people. #input f(id:int) = f:int from people.
#input d(id:int) = d:int from people. #input e(x:int, y:int) from edges.
#input rate(d:int) = rate:int from rates.
"""
# Each statement, the symbols that it needs, and the one that it defines.
STATEMENTS = [
    ("a(P) :- p(P), f(P) > 1.", "", "a/1"),
    ("a(P) :- e(P,_).", "", "a/1"),
    ("a(Y) :- e(_,Y).", "", "a/1"),
    ("a(2). a(7).", "", "a/1"),
    ("a(1..3).", "", "a/1"),
    ("{ a(P) } :- p(P), d(P) = 1.", "", "a/1"),
    ("a(P) :+ p(P).", "", "a/1"),
    ("b(P) :- p(P), not a(P).", "a/1", "b/1"),
    ("b(Y) :- a(X), e(X,Y).", "a/1", "b/1"),
    ("b(P) :- p(P), flag.", "flag/0", "b/1"),
    ("-a(P) :- p(P), f(P) = 0, d(P) = 0.", "a/1", ""),
    ("a(P) :- p(P), not b(P).", "b/1", "a/1"),
    ("g(P) = f(P) * rate(d(P)).", "", "g=1"),
    ("g(P) = Y :- e(P,Y), not g(P) != Y.", "", "g=1"),
    ("g(P) = 0 :- p(P), not g(P) != 0.", "", "g=1"),
    ("h(Y) = X :- e(X,Y), X > 3.", "", "h=1"),
    ("h(D) = #sum { f(P),P : d(P) = D } :- rate(D) = _.", "", "h=1"),
    ("h(D) = #sum { f(X),X : e(X,D) } :- rate(D) = _.", "", "h=1"),
    ("h(D) = #count { P : a(P), d(P) = D } :- d(_) = D.", "a/1", "h=1"),
    ("h(D) = #max { g(P) : d(P) = D; 0 } :- rate(D) = _.", "g=1", "h=1"),
    ("k(P) = #count { Y : e(P,Y) } :- p(P).", "", "k=1"),
    ("k(P) = h(d(P)) + f(P).", "h=1", "k=1"),
    ("k(P) = total - f(P).", "total=0", "k=1"),
    ("total = #sum { f(P),P : p(P) }.", "", "total=0"),
    ("total = 1 :- not total != 1. total = 2 :- not total != 2.", "", "total=0"),
    ("flag :- a(P), f(P) = 3.", "a/1", "flag/0"),
    ("{ flag }.", "", "flag/0"),
    ("t(X,Y) :- e(X,Y). t(X,Z) :- t(X,Y), e(Y,Z).", "", "t/2"),
    ("t(P,0) :- p(P). t(P,N+1) :- t(P,N), N < f(P).", "", "t/2"),
    (":- p(P), f(P) = 3, not a(P).", "a/1", ""),
    (":- a(X), a(Y), e(X,Y), X < Y.", "a/1", ""),
    (":- h(D) > 6.", "h=1", ""),
    (":- not a(2).", "a/1", ""),
    (":- f(P) = 3, d(P) = 2.", "", ""),
    (":- e(_,Y), Y > 4.", "", ""),
    (":~ p(P), not a(P). [1,P]", "a/1", ""),
    (":~ p(P), a(P). [f(P)]", "a/1", ""),
]


def random_program(rng):
    statements, defined = [], {""}
    for _ in range(rng.randint(1, 5)):
        text, _, head = rng.choice([each for each in STATEMENTS if each[1] in defined])
        statements.append(text)
        defined.add(head)
    for symbol in sorted(defined - {""}):
        name, arity = symbol[:-2], int(symbol[-1])
        columns = f"({', '.join(f'c{i}:int' for i in range(arity))})" if arity else ""
        if symbol != "flag/0":
            statements.append(
                f"#output {name}{columns}{' = v:int' if '=' in symbol else ''} to {name}."
            )
    if rng.random() < 0.5:
        rows = rng.choice(["p", *sorted({"a/1", "b/1"} & defined)])
        functions = ["f", "rate", *(symbol[0] for symbol in sorted(defined) if "=1" in symbol)]
        fields = ", ".join(f"{name}:int" for name in rng.sample(functions, 2))
        statements.append(f"#output {rows[0]}(id:int) with {fields} to records.")
    return INPUTS + "\n".join(statements)


def random_tables(rng):
    def column(count, top):
        return pyarrow.array(
            [rng.choice([None, *range(top)]) for _ in range(count)], pyarrow.int64()
        )

    return {
        "people": pyarrow.table({"id": range(5), "f": column(5, 4), "d": column(5, 3)}),
        "edges": pyarrow.table({"x": column(4, 6), "y": column(4, 6)}),
        "rates": pyarrow.table({"d": [0, 1], "rate": column(2, 4)}),
    }


def run_split(program, tables, count, large=(), **settings):
    tables, outputs = dict(tables), {}
    for stage in _partitions.plan(program, {"threads": 1, **settings}, large):
        shares = [{} for _ in range(count)]
        for name, table in stage.inputs.items():
            assert table.is_split or table.source not in large
            rows = tables[table.source]
            routed = dict(stage.route(name, rows, count)) if table.is_split else {}
            for index, share in enumerate(shares):
                share[name] = routed.get(index, rows.slice(0, 0)) if table.is_split else rows
        results = [stage.run(index, count, share) for index, share in enumerate(shares)]
        for name in stage.outputs:
            parts = [result[name] for result in results if name in result]
            (outputs if name in program.outputs else tables)[name] = pyarrow.concat_tables(parts)
    return {name: rows_of(table) for name, table in outputs.items()}


def rows_of(table):
    return sorted((tuple(row.values()) for row in table.to_pylist()), key=repr)


def whole_answers(program, tables):
    try:
        return [
            {name: rows_of(answer[name].to_arrow()) for name in program.outputs}
            for answer in program.solve(tables, opt_mode="optN", threads=1)
            if answer.is_optimal or not answer.costs
        ]
    except stratal.Inconsistent:
        return []


RECORDS = """
#input line(#row) with payer = x:int, size = y:int required from edges else gap.
#input node(x:int) with next = y:int required from edges else fault.
#input step(x:int, y:int optional) with line_of = #row from edges else twice.
#output fault(x:int, column:string, reason:term) to faults.
"""
RECORD_RULES = [
    "#output s(x:int) = v:int to o. s(X) = #sum { size(R),R : payer(R) = X } :- payer(_) = X.",
    "#output a(x:int) to o. a(X) :- payer(_) = X, #count { R : payer(R) = X } > 2.",
    "#output paid(x:int) = v:int to o. paid(X) = #sum { size(R),R : payer(R) = X } :- node(X).",
    "#output a(x:int) to o. a(payer(R)) :- gap(R,_,empty).",
    "#output a(x:int) to o. a(X) :- node(X), not next(X) = _.",
    "#output a(why:term) to o. a(Why) :- fault(_,_,Why).",
    "#output a(y:int) to o. a(Y) :- twice(_,Y,_,_).",
    "#output n(why:term) = n:int to o. f(W,X) :- fault(X,_,W)."
    "n(W) = #count { X : f(W,X) } :- f(W,_).",
    "#output total = v:int to o. total = #sum { size(R),R : line(R) }.",
]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("rules", RECORD_RULES)
def test_records_split_with_the_numbers_that_the_caller_gives(rules):
    program = stratal.Program(RECORDS + rules)
    for seed in range(8):
        rng = random.Random(seed)
        edges = pyarrow.concat_tables(random_tables(rng)["edges"] for _ in range(5))
        numbered = edges.append_column("#row", [rng.sample(range(1, 10**12), len(edges))])
        answer = run_split(program, {"edges": numbered}, 3)
        assert [answer] == whole_answers(program, {"edges": edges})
    with pytest.raises(stratal.DataError, match='"#row" is missing'):
        run_split(program, {"edges": edges}, 3)


def test_a_split_run_agrees_with_the_whole():
    outcomes = {"answer": 0, "none": 0, "refused": 0, "staged": 0}
    for seed in range(int(float(os.environ.get("STRATAL_TEST_SCALE", 1)) * 400)):
        rng = random.Random(seed)
        text, tables = random_program(rng), random_tables(rng)
        large = rng.sample(sorted(tables), rng.choice([0, 0, 0, 1, 1, 2]))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            program = stratal.Program(text)
            try:
                answer = run_split(program, tables, rng.randint(2, 4), large)
                assert answer in whole_answers(program, tables), text
                outcomes["answer"] += 1
                outcomes["staged"] += len(_partitions.plan(program, {}, large)) > 1
            except stratal.Inconsistent:
                assert whole_answers(program, tables) == [], text
                outcomes["none"] += 1
            except stratal.ProgramError as error:
                assert "cannot be split" in str(error), text
                outcomes["refused"] += 1
    assert min(outcomes.values()) >= 15 and outcomes["answer"] > outcomes["refused"], outcomes


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        ("t(X,Y) :- e(X,Y).\nt(X,Z) :- t(X,Y), e(Y,Z).", "<program>:3"),
        ("a(X) :- e(X,_), not amnesty.\n{ amnesty }.", "amnesty/0 depends on a guess"),
        ("{ a(X,Y) } :- e(X,Y).\n:~ a(X,Y). [1]", "can span keys"),
        (
            "r(X): a(X) :+ e(X,_). :- e(X,_), not a(X).\nprefer(r(X), r(Y)) :- e(X,Y).",
            "can span keys",
        ),
    ],
)
def test_a_refusal_names_the_rule(rules, words):
    program = stratal.Program("#input e(x:int, y:int) from edges.\n" + rules)
    with pytest.raises(stratal.ProgramError, match=words):
        _partitions.plan(program, {})


@pytest.mark.parametrize(
    "rules",
    [
        "#input d(id:int) = d:int from people. n(D) = #sum { f(P),P : d(P) = D }",
        "#input lives(id:int, d:int) from people. n(D) = #sum { f(P),P : lives(P,D) }",
    ],
)
@pytest.mark.filterwarnings("ignore:.*undefined-element")
def test_totals_by_district_split_the_people_and_not_just_the_districts(rules):
    program = stratal.Program(
        "#input f(id:int) = f:int from people. #input district(d:int) from rates."
        f"#output n(d:int) = n:int to n. {rules} :- district(D)."
    )
    inputs = [table for stage in _partitions.plan(program, {}) for table in stage.inputs.values()]
    assert {table.is_split for table in inputs if table.source == "people"} == {True}
    tables = {name: random_tables(random.Random(1))[name] for name in program.inputs}
    assert run_split(program, tables, 3) == {"n": program.run(tables)["n"].rows()}


def warns_of_gaps(run, *arguments):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        run(*arguments)
    return any("[undefined-element]" in str(each.message) for each in caught)


@pytest.mark.parametrize(
    "rule",
    [
        "n(0) = #sum { f(P),P : p(P) }.",
        "n(0) = #sum { f(P),P : p(P), f(P) = _ }.",
        "n(0) = #sum { rate(d(P)),P : d(P) = _ }.",
        "n(D) = #sum { f(P),P : d(P) = D } :- rate(D) = _.",
        "n(P) = #sum { f(Y),Y : e(P,Y) } :- p(P).",
        "n(P) = #max { rate(Y) : e(P,Y); 0 } :- p(P), f(P) > 1.",
    ],
)
def test_partitions_warn_of_an_undefined_element_when_the_whole_does(rule):
    program = stratal.Program(f"{INPUTS} #output n(k:int) = n:int to n. {rule}")
    seen = set()
    for seed in range(60):
        tables = random_tables(random.Random(seed))
        seen.add(whole := warns_of_gaps(program.run, tables))
        assert warns_of_gaps(run_split, program, tables, 3) == whole, seed
    assert seen == ({False} if "f(P) = _" in rule else {False, True})


@pytest.mark.filterwarnings("ignore:.*undefined-element")
@pytest.mark.parametrize("aggregate", ["#sum", "#max", "#count"])
def test_tuples_from_an_earlier_stage_count_beside_a_local_element(aggregate):
    total = f"n(D) = {aggregate} {{ f(P),P : d(P) = D; 1,own }} :- rate(D) = _."
    program = stratal.Program(f"{INPUTS} #output n(k:int) = n:int to n. {total}")
    for seed in range(20):
        tables = random_tables(random.Random(seed))
        assert run_split(program, tables, 3, ["people"]) == {"n": program.run(tables)["n"].rows()}


def test_a_table_that_is_called_large_gives_the_key():
    program = stratal.Program("""
        #input d(id:int) = d:int from people. #input rate(d:int) = rate:int from rates.
        paid(D) :- rate(D) > 0. dear(D) :- rate(D) > 2. due(P) :- paid(d(P)), not dear(d(P)).""")

    def split_tables(*large):
        inputs = _partitions.plan(program, {}, large)[0].inputs
        return [name for name, table in inputs.items() if table.is_split]

    assert (split_tables(), split_tables("people")) == (["rates"], ["people"])
    with pytest.raises(stratal.ProgramError, match="no #input reads"):
        split_tables("folk")


def test_preferences_within_a_key_are_split():
    program = stratal.Program("""
        #input p(id:int) from people. #output b(id:int) to b.
        r(P): a(P) :+ p(P). s(P): b(P) :+ p(P). prefer(s(P), r(P)) :- p(P).
        :- p(P), not a(P), not b(P).""")
    assert run_split(program, {"people": pyarrow.table({"id": range(6)})}, 3) == {
        "b": [(i,) for i in range(6)]
    }


def test_keys_are_hashed_as_the_engine_reads_them():
    program = stratal.Program("""
        #input p(name, n:int) from left. #input q(name, n:int) from right.
        #output both(name) to both. both(X) :- p(X,N), q(X,N).""")
    names = [f"Émile {i}" for i in range(20)]
    tables = {
        "left": pyarrow.table({"name": names, "n": range(20)}),
        "right": pyarrow.table(
            {
                "name": [unicodedata.normalize("NFD", name) for name in names],
                "n": [f"{i}.0" for i in range(20)],
            }
        ),
    }
    assert run_split(program, tables, 7) == {"both": sorted((name,) for name in names)}


@pytest.mark.parametrize(
    ("declared", "telling", "ambiguous", "option"),
    [
        ("decimal", "12,5", "1.234", {"decimal": "comma"}),
        ("date", "12.21.2026", "03.04.2026", {"date": "mdy"}),
    ],
)
def test_a_partition_assumes_nothing_that_other_rows_could_settle(
    declared, telling, ambiguous, option
):
    program = stratal.Program(
        f"#input f(id:int) = x:{declared} from t. #output f(id:int) = x:term to f."
    )
    tables = {"t": pyarrow.table({"id": range(9), "x": [telling] + [ambiguous] * 8})}
    with pytest.raises(stratal.DataError, match="ambiguous"):
        run_split(program, tables, 2)
    assert run_split(program, tables, 2, options={"t": option}) == {
        "f": program.run(tables)["f"].rows()
    }


def test_a_bad_key_is_a_bad_cell():
    program = stratal.Program("#input p(id:int) from t. #output p(id) to p.")
    with pytest.raises(stratal.DataError, match='row 2: column id: "x" is not a number'):
        run_split(program, {"t": pyarrow.table({"id": ["1", "x", "3"]})}, 2)


@pytest.mark.parametrize("count", [1, 3])
def test_an_empty_share_or_stage_is_no_cut_export(count):
    program = stratal.Program(
        "#input p(id:int) from t. big(P) :- p(P), P > 5. n(N) :- N = #count { P : big(P) }."
        "#output n(n) to o."
    )
    tables = {"t": pyarrow.table({"id": [1]})}
    found = run_split(program, tables, count, ["t"], strict="all", options={"t": {"min-rows": 1}})
    assert found["o"] == [(0,)]
