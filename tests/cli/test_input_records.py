"""Records, the counts of rows, and the warnings of merged and skipped rows."""

import json
import os
import random
import re
import sqlite3
from collections import Counter, defaultdict
from contextlib import closing

import pytest

SEEDS = range(max(6, int(float(os.environ.get("STRATAL_TEST_SCALE", 1)) * 120)))
COLUMNS = ["a", "b", "x", "y", "z", "ok"]
TYPES = {"a": "", "b": ":int", "x": ":int", "y": ":bool", "z": "", "#row": ""}
BAD, BLANK = "oops", None


def random_parts(rng, size):
    """Lists of rows. A bad `b` makes its row bad; `x` and `y` may have bad cells."""
    keys, odd = rng.choice([3, size, 20 * size]), rng.choice([0, 0.002, 0.1, 0.3])

    def cell(good, *others):
        return rng.choice(["", *others]) if rng.random() < odd else good

    def row():
        key = rng.randrange(keys)
        return {
            "a": cell(f"k{key}"),
            "b": cell(str(key % 2), BAD),
            "x": cell(str(key % 7), BAD, "9"),
            "y": cell("true", BAD, "false"),
            "z": cell("two\nlines", "plain"),
            "ok": cell("true", "false"),
        }

    def part():
        rows = [BLANK if rng.random() < odd / 4 else row() for _ in range(rng.randint(1, size))]
        return [*(each if each and any(each.values()) else BLANK for each in rows), row() | FULL]

    return [part() for _ in range(rng.randint(1, 3))]


FULL = {"ok": "true"}


def write_part(stratal, rng, name, rows, model):
    """Gives the file's name, and the place of each row that is not blank."""
    kind = rng.choice(["csv", "csv", "jsonl", "db"])
    name, filled = f"{name}.{kind}", [row for row in rows if row]
    if kind == "db":
        with closing(sqlite3.connect(stratal.folder / name)) as database, database:
            database.execute(f"CREATE TABLE t ({', '.join(COLUMNS)}, unread)")
            if "#row" in model.key:
                database.execute(f"CREATE INDEX covering ON t ({', '.join(COLUMNS)})")
            database.executemany(
                "INSERT INTO t VALUES (?, ?, ?, ?, ?, ?, zeroblob(50))",
                ([row[column] or None for column in COLUMNS] for row in filled),
            )
        return name, [f"table t in {name}, row {i + 1}" for i in range(len(filled))]
    lines, places, line = [",".join(COLUMNS)] * (kind == "csv"), [], 1 + (kind == "csv")
    for row in rows:
        if row is BLANK:
            lines.append(rng.choice(["", " ", ",,,,,", '"",,'][: 4 if kind == "csv" else 2]))
        else:
            cells = (f'"{row[each]}"' if "\n" in row[each] else row[each] for each in COLUMNS)
            lines.append(",".join(cells) if kind == "csv" else json.dumps(row))
            places.append(f"{name}:{line}")
        line += 1 + lines[-1].count("\n")
    stratal.write(name, "\n".join(lines) + "\n")
    return name, places


class Model:
    """What the manual says that one #input with `with` gives."""

    def __init__(self, rng):
        self.key = rng.choice([["#row"], ["a"], ["a"], ["a", "b"], ["b", "#row"], []])
        self.fields = rng.sample(["x", "y", "z"], rng.randint(1, 3))
        self.required = {field for field in self.fields if rng.random() < 0.4}
        self.has_if = rng.random() < 0.4
        self.has_else = "#row" not in self.key or rng.random() < 0.5

    def column(self, name):
        return name + TYPES[name] + " required" * (name in self.required)

    def program(self):
        key = f"({', '.join(map(self.column, self.key))})" * bool(self.key)
        tail = " if ok" * self.has_if + " from t"
        fields = ", ".join(map(self.column, self.fields))
        record = f"#input r{key} with {fields}{tail}{' else bad' * self.has_else}."
        lines = [f"r{key}", *(f"{field}{key} = {self.column(field)}" for field in self.fields)]
        return record, "".join(f"#input {line}{tail}." for line in lines)

    def reason(self, row, field):
        if row[field] == BAD:
            return "unreadable"
        return "empty" if not row[field] and field in self.required else None

    def is_bad(self, row):
        has_bad_cell = any(self.reason(row, field) for field in self.fields)
        return ("b" in self.key and row["b"] == BAD) or (has_bad_cell and not self.has_else)

    def read(self, rows):
        """Sets the atoms, the counts, and the places of the first merged and skipped rows."""
        good = [row for row in rows if not self.is_bad(row)]
        chosen = [row for row in good if not self.has_if or row["ok"] == "true"]
        self.skipped = [row for row in chosen if not all(row[each] for each in self.key)]
        records = defaultdict(list)
        for row in chosen:
            if all(row[each] for each in self.key):
                records[tuple(term(each, row[each]) for each in self.key)].append(row)
        self.atoms, self.merged = {atom("r", key) for key in records}, {}
        givers = {"r": list(records.values())}
        for field in self.fields:
            givers[field] = [self.read_cell(key, each, field) for key, each in records.items()]
        self.counts = {}
        for name, groups in givers.items():
            facts, total = sum(map(bool, groups)), sum(map(len, groups))
            self.counts[f"{name}/{len(self.key)}"] = {
                "facts": facts,
                "merged": total - facts,
                "empty": len(chosen) - total,
                "filtered": len(good) - len(chosen),
            }
            pairs = [group[:2] for group in groups if len(group) > 1]
            self.merged[name] = min(pairs, key=lambda pair: int(pair[1]["#row"]), default=None)
        self.rows, self.rejects = len(good), len(rows) - len(good)

    def read_cell(self, key, rows, field):
        """Gives the rows that state the function's value."""
        stating = [row for row in rows if row[field] not in ("", BAD)]
        reasons = {self.reason(row, field) for row in rows} - {None}
        if len({row[field] for row in stating}) > 1:
            reasons.add("conflicting")
        self.atoms |= {atom("bad", (*key, f'"{field}"', reason)) for reason in reasons}
        if stating and not reasons:
            self.atoms.add(f"{atom(field, key)}={term(field, stating[0][field])}")
        return [] if reasons else stating


def term(column, text):
    return json.dumps(text) if column in ("a", "z") else text


def atom(name, arguments):
    return f"{name}({','.join(arguments)})" if arguments else name


def report_of(stratal):
    return json.loads(stratal.read("report.json"))


@pytest.mark.parametrize("seed", SEEDS)
def test_records_are_what_the_manual_says(stratal, seed):
    rng = random.Random(seed)
    model, rows = Model(rng), []
    options = ["--set", "t.rejects=rejects.csv", "--report", "report.json"]
    for index, part in enumerate(random_parts(rng, 25000 if seed % 5 == 0 else 30)):
        name, places = write_part(stratal, rng, f"part{index}", part, model)
        options += ["-i", f"t={name}"]
        for row, place in zip(filter(None, part), places, strict=True):
            rows.append(row | {"#row": str(len(rows) + 1), "place": place})
    model.read(rows)
    record, plain = model.program()
    key = ",".join(f"K{i}" for i in range(len(model.key)))
    total = f"sum = #sum {{ V{',' * bool(key)}{key} : {atom('x', key and [key])} = V }}."
    total *= "x" in model.fields

    for program in [record] if model.has_else else [record, plain]:
        result = stratal(*options, "--threads", rng.choice([1, 2, 5]), stdin=program + total)
        assert {each for each in result.answers[0] if each[:4] != "sum="} == model.atoms, program
        table = report_of(stratal)["inputs"]["t"]
        assert (table["rows"], table["rejects"]) == (model.rows, model.rejects)
        assert table["symbols"] == model.counts, program
        skipped = re.search(r"(\d+) rows? .* no fact of r/.* first is (.*), in the", result.err)
        assert (skipped and skipped.groups()) == (
            (str(len(model.skipped)), model.skipped[0]["place"]) if model.skipped else None
        )
        merged = re.search(r"(\d+) rows? .* sums them as one; first, (.*) both", result.err)
        pair = model.merged.get("x")
        if "counts them" not in result.err:
            assert (merged and merged.groups()) == (
                pair
                and (
                    str(model.counts[f"x/{len(model.key)}"]["merged"]),
                    f"{pair[0]['place']} and {pair[1]['place']}",
                )
            )


PAYMENTS = "account,day,amount,memo\nA1,1,400,\nA1,1,400,\nA2,9,50,cash\n"
PAY = "#input pay(account, day:int, amount:int) from t. "


def run_on(stratal, table, program, *options, status=0):
    stratal.write("t.csv", table)
    return stratal("--strict=all", *options, stdin=program, status=status)


def test_equal_payments_both_count(stratal):
    program = """
        #input payment(#row) with payer = account, amount:decimal(2), memo from t.
        #output paid(account) = paid:decimal(2) to o.
        paid(A) = #sum { amount(R),R : payer(R) = A } :- payer(_) = A."""
    result = run_on(stratal, PAYMENTS, program, "-o", "o=-")
    assert result.out == "account,paid\nA1,800.00\nA2,50.00\n"


@pytest.mark.parametrize(
    "program",
    [
        PAY + "s = #sum { V,A,D : pay(A,D,V) }.",
        PAY + "due(A,D) = V * 2 :- pay(A,D,V). s(A) = #sum+ { due(A,D),D } :- pay(A,_,_).",
        PAY + "w(t(V,A,D)) :- pay(A,D,V). s = #sum { V,A,D : w(t(V,A,D)) }.",
        PAY + "{ late(A) } :- pay(A,_,_). #maximize { V,A,D : pay(A,D,V), late(A) }.",
        PAY + "n(A) = #count { D : pay(A,D,_) } :- pay(A,_,_).",
        PAY + "visit(A,D) :- pay(A,D,_). n = #sum { 1,A,D : visit(A,D) }.",
        PAY + "many :- 2 { pay(A,D,V) }.",
        PAY + "fee(1;9) = 2. s = #sum { fee(D),A,D : pay(A,D,_) }.",
        "#input size(amount:int) from t. s = #sum { V : size(V) }.",
        "#input p(account, day) with amount:int from t. s = #sum { amount(A,D),A,D }.",
        "#input p(account, day) with amount:int from t else e. s = #sum { amount(A,D),A,D }.",
    ],
)
def test_merged_rows_warn_where_they_change_a_sum_or_a_count(stratal, program):
    message = run_on(stratal, PAYMENTS, program, status=2).err
    assert message.count("[merged-rows]") == 1
    for words in ["1 row of table t", "t.csv:2 and t.csv:3", "`#row`", "`#input distinct`"]:
        assert words in message
    assert "[merged-rows]" in stratal("--strict", stdin=program).err
    run_on(stratal, PAYMENTS, program.replace("#input", "#input distinct"))
    run_on(stratal, PAYMENTS, program, "-W", "no-merged-rows")


@pytest.mark.parametrize(
    "program",
    [
        PAY,
        PAY + "most = #max { V : pay(_,_,V) }. s = #sum { most,1 }.",
        PAY + "ok :- V > 0 : pay(_,_,V).",
        PAY + "fee(1..2) = 5. s(A) = #sum { fee(K),K } :- pay(A,_,_).",
        "#input payer(account) from t. n = #count { A : payer(A) }.",
        "#input day(day:int) from t. fee(1;9) = 2. s = #sum { fee(D),D : day(D) }.",
        """#input day(account) = day:int from t. #input p(#row) with account, amount:int from t.
           s = #sum { amount(R),R : day(account(R)) = 1 }.""",
    ],
)
def test_harmless_merging_is_silent(stratal, program):
    run_on(stratal, PAYMENTS, program)


def test_each_source_of_a_symbol_has_its_own_counts(stratal):
    stratal.write("u.csv", "n\n9\n7\n")
    program = """n(50).
        #input n(day:int) from t. #input n(amount:int) from t. #input n(n:int) from u.
        s = #sum { V : n(V) }."""
    message = run_on(stratal, PAYMENTS, program, "--report", "report.json", status=2).err
    assert "t.csv:4 and u.csv:2 both give n(9)" in message
    counts = {
        (table, symbol): +Counter(each)
        for table, entry in report_of(stratal)["inputs"].items()
        for symbol, each in entry["symbols"].items()
    }
    assert counts == {
        ("t", "n/1"): {"facts": 2, "merged": 1},
        ("t", "n/1 (2)"): {"facts": 1, "merged": 2},
        ("u", "n/1"): {"facts": 1, "merged": 1},
    }


def test_lost_rows_are_found_in_a_pipe(stratal):
    stratal.write("p.lp", PAY + "#input note(day, memo) from t. s = #sum { V,A,D : pay(A,D,V) }.")
    message = stratal("p.lp", "-i", "t=-", "--strict", stdin=PAYMENTS).err
    assert re.search(r":2 and .*:3 both", message)
    assert re.search(r'2 rows .* note/2.*:2, in the column "memo".*`optional`', message)


def test_an_optional_column_excuses_only_itself(stratal):
    table = "id,year\n1,\n2,2020\n"
    program = "#input died(id, year:int optional) from t."
    assert run_on(stratal, table, program).answers == [['died("2",2020)']]
    assert 't.csv:4, in the column "id"' in run_on(stratal, table + ",1\n", program, status=2).err


@pytest.mark.parametrize(
    ("table", "program", "words"),
    [
        ("k,v\n1,5\n2,\n", "#input p(#row) with v:int required from t.", "t.csv:3: column 2"),
        ("k,v\n2,NA\n", "#input p(k, v:int required) from t.", "is empty"),
        ("k,v\n2,\n", "#input p(k) if v required from t.", "is empty"),
        ("k,v\nx,1\n", "#input p(k:int) with v from t else e.", '"x" is not a number'),
        ("k,v\n,1\n", "#input p(k required) with v from t else e.", "is empty"),
        ("k,v\n1\n1,2\n", "#input p(k) with v from t else e.", "too short"),
        ('k,v\n1,"1,234"\n', "#input p(k) with v:decimal from t else e.", "ambiguous"),
        ("k,v\n1,x\n", "#input p(k) with v:int from t else e. #input q(v:int) from t.", '"x"'),
    ],
)
def test_what_is_still_a_bad_row(stratal, table, program, words):
    assert words in run_on(stratal, table, program, status=3).err


@pytest.mark.parametrize(
    ("program", "words"),
    [
        ("#input p(k) from t else e.", "`else` is for the cells of functions"),
        ("#input p(k) with v, v = k from t.", "twice"),
        ("#input p(k) with p from t.", "cannot be a relation too"),
        ("#input p(#row:date) from t.", "`#row` is an int"),
        ('#input p(k) with "v" from t.', "the name of a function"),
        ("p(1). #output p(#row) to o.", "only an #input has `#row`"),
        ("#input p(#row) from t. #input q(k) from t. a :- p(X), q(X).", "k:int"),
    ],
)
def test_mistakes_in_a_record(stratal, program, words):
    assert words in run_on(stratal, "k,v\n1,2\n", program, status=2).err


def test_a_nested_json_value_is_one_bad_cell(stratal):
    stratal.write("t.jsonl", '{"k": 1, "v": [2], "w": 3}\n')
    result = stratal(stdin="#input v(k:int) = v with w:int from t else e.")
    assert sorted(result.answers[0]) == ['e(1,"v",unreadable)', "w(1)=3"]


def test_explanations_cite_records_and_their_bad_cells(stratal):
    table = "k,v\n\na,1\nb,x\nc,\nd,1\nd,2\n"
    program = "#input p(k) with v:int required from t else e. #input line(#row) from t."
    for question, line in [
        ('v("a") = 1', 3),
        ("line(2)", 4),
        ('e("b","v",unreadable)', 4),
        ('e("c","v",empty)', 5),
        ('e("d","v",conflicting)', 6),
    ]:
        assert f"t.csv:{line}" in run_on(stratal, table, program, "--why", question).out
    assert "two values" in run_on(stratal, table, program, "--why-not", 'v("d") = 1').out
    message = run_on(stratal, "k,v\nd,1\nd,2\n", "#input p(k) with v from t.", status=1).err
    assert "t.csv:2" in message and "t.csv:3" in message


def test_check_and_show_know_the_columns_after_with(stratal):
    program = "#input distinct p(#row) with v, w from t else e."
    assert '"w" is missing' in run_on(stratal, "k,v\n", program, "--check", status=3).err
    assert run_on(stratal, "v,w\n", program, "--show=rules").out.splitlines() == [
        "#input distinct p/1 from t.",
        "#input distinct v/1 from t.",
        "#input distinct w/1 from t.",
        "#input distinct e/3 from t. % the bad cells of v/1, w/1",
    ]
