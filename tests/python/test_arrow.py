"""Every Arrow type and layout, against PyArrow's own reading of it."""

import datetime as dt
import random
import warnings
from decimal import Decimal

import numpy
import pyarrow as pa
import pytest
import stratal

pytestmark = pytest.mark.filterwarnings("error")


def echo(declared):
    return stratal.Program(
        f"#input v(row:int) = cell:{declared} from t. #output v(row) = cell:{declared} to out."
    )


def read(column, declared, **settings):
    """The column as the engine sees it."""
    table = pa.table({"row": range(len(column)), "cell": column})
    found = dict(echo(declared).run({"t": table}, **settings)["out"].rows())
    return [found.get(row) for row in range(len(column))]


@pytest.mark.parametrize("name", [u + f"int{bits}" for u in ("", "u") for bits in (8, 16, 32, 64)])
def test_integers_of_every_width(name):
    limits = numpy.iinfo(name)
    values = [int(limits.min), None, 0, 7, min(int(limits.max), 2**63 - 1)]
    column = pa.array(values, name)
    assert read(column, "int") == values
    assert read(column, "decimal") == values
    assert read(column, "string") == [None if v is None else str(v) for v in values]


@pytest.mark.parametrize(
    "kind",
    [pa.decimal32(9, 3), pa.decimal64(18, 3), pa.decimal128(38, 20), pa.decimal256(76, 40)],
    ids=str,
)
def test_decimals_of_every_width(kind):
    values = [Decimal("-12345.678"), None, Decimal(0), Decimal("0.001"), Decimal("-0.5"), 42]
    column = pa.array(values, kind)
    assert read(column, "decimal") == values
    spelt = [None if v is None else format(v, "f") for v in column.to_pylist()]
    assert read(column, "string") == spelt


def test_a_negative_scale():
    column = pa.array([Decimal("-1.2e3"), Decimal(0)], pa.decimal128(5, -2))
    assert read(column, "int") == [-1200, 0]


def test_floats_are_the_decimals_that_print_as_them():
    chance = random.Random(1)
    values = [
        Decimal(chance.randrange(-(10**digits) + 1, 10**digits)).scaleb(-chance.randrange(16))
        for digits in range(1, 16)
        for _ in range(300)
    ]
    assert read(pa.array(map(float, values)), "decimal") == values
    assert read(pa.array([1980.0, float("nan"), None, -0.0]), "int") == [1980, None, None, 0]
    assert read(pa.array([17.0, 2.0**53 - 1]), "string") == ["17", "9007199254740991"]
    assert read(pa.array([19.99, 0.1], pa.float32()), "decimal") == [
        Decimal("19.99"),
        Decimal("0.1"),
    ]
    halves = pa.array(numpy.array([-2.5, 0.1, "nan", 2047], "float16"))
    assert read(halves, "decimal") == [Decimal("-2.5"), Decimal("0.1"), None, 2047]


DAYS = [dt.date(2026, 12, 21), None, dt.date(1969, 12, 31), dt.date(2024, 7, 1)]


@pytest.mark.parametrize("kind", [pa.date32(), pa.date64()], ids=str)
def test_dates(kind):
    days = [*DAYS, dt.date.min, dt.date.max]
    assert read(pa.array(days, kind), "date") == days


@pytest.mark.parametrize("unit", ["s", "ms", "us", "ns"])
@pytest.mark.parametrize("zone", [None, "UTC", "-03:30", "Europe/Berlin"])
def test_timestamps_at_local_midnight_are_dates(unit, zone):
    import pyarrow.compute

    column = pa.array(DAYS).cast(pa.timestamp(unit))
    column = pyarrow.compute.assume_timezone(column, zone) if zone else column
    assert read(column, "date") == DAYS


def test_times_as_strings():
    moment = dt.datetime(1960, 1, 2, 3, 4, 5, 6000)
    assert read(pa.array([moment]), "string") == ["1960-01-02 03:04:05.006000"]
    assert read(pa.array([dt.time(9, 30)], pa.time32("s")), "string") == ["09:30:00"]


def test_booleans():
    assert read(pa.array([True, None, False]), "bool") == [True, None, False]
    assert read(pa.array([1, None, 0], "int8"), "bool") == [True, None, False]
    assert read(pa.array([1.0, float("nan"), 0.0]), "bool") == [True, None, False]
    assert read(pa.array(["Yes", "", "f"]), "bool") == [True, None, False]


def test_columns_of_nothing():
    for declared in ("string", "int", "bool", "date"):
        assert read(pa.nulls(3), declared) == [None] * 3
        assert read(pa.nulls(3, pa.string()).dictionary_encode(), declared) == [None] * 3
        assert read(pa.nulls(3, pa.int64()).dictionary_encode(), declared) == [None] * 3


def test_text_is_read_as_in_a_file():
    keys = pa.array([" P1\t", "e\u0301", "007", "", "\u00a0x"])
    assert read(keys, "string") == ["P1", "\u00e9", "007", None, "x"]
    assert read(pa.array(["1.234,5", "2,500", "NULL"]), "decimal") == [1234.5, 2.5, None]
    assert read(pa.array(["01/02/2026", "13/02/2026"]), "date")[0] == dt.date(2026, 2, 1)
    assert read(pa.array(["f(1, a)"]), "term") == ["f(1,a)"]
    assert read(pa.array([5, -999]), "int", options={"t": {"null": "-999"}}) == [5, None]


def random_column(chance, count):
    declared, kind, make = chance.choice(
        [
            ("int", pa.int64(), lambda: chance.randrange(-(2**63), 2**63) >> chance.randrange(64)),
            ("int", pa.uint16(), lambda: chance.randrange(2**16)),
            ("int", pa.float64(), lambda: chance.randrange(3000)),
            ("bool", pa.bool_(), lambda: chance.random() < 0.5),
            ("date", pa.date32(), lambda: dt.date.fromordinal(chance.randrange(1, 3_000_000))),
            ("decimal", pa.decimal128(12, 2), lambda: Decimal(chance.randrange(-999, 999)) / 100),
            *(
                ("string", text, lambda: "".join(chance.choices('aé,"z', k=chance.randint(1, 20))))
                for text in (pa.string(), pa.large_string(), pa.string_view())
            ),
        ]
    )
    nulls = chance.choice([0, 0.3])
    values = [None if chance.random() < nulls else make() for _ in range(count + 3)]
    column = pa.array(values, kind)
    if chance.random() < 0.3:
        indexes = [chance.choice([None, chance.randrange(count + 1)]) for _ in values]
        index_type = chance.choice(["int16", "uint32", "int64"])
        column = pa.DictionaryArray.from_arrays(pa.array(indexes, index_type), column[2:])
    return declared, column[3:]


@pytest.mark.parametrize("seed", range(60))
def test_slices_nulls_and_batches(seed):
    chance = random.Random(seed)
    count = chance.choice([1, 9, 1500, 1500, 9000])
    declared, column = random_column(chance, count)
    cuts = sorted([0, count, *(chance.randint(0, count) for _ in range(chance.randrange(5)))])
    chunks = pa.chunked_array([column[a:b] for a, b in zip(cuts, cuts[1:], strict=False)])
    assert read(chunks, declared, threads=3) == column.to_pylist()


@pytest.mark.parametrize("seed", range(24))
def test_decimals_lose_their_trailing_zeros(seed):
    """Otherwise equal numbers would be different values, and the join would miss them."""
    chance = random.Random(seed)
    kind = chance.choice([pa.decimal64, pa.decimal128])(18, chance.choice([0, 1, 2, 2, 6, 9, 10]))
    most = chance.choice([99, 2**32 - 1, 2**32 - 1, 2**32, 10**18 - 1])
    mantissas = [most, -most, 0] + [
        round(chance.randint(-most, most) // 2, -chance.randrange(10)) for _ in range(200)
    ]
    values = [Decimal(mantissa).scaleb(-kind.scale) for mantissa in mantissas] + [None] * (seed % 2)
    texts = [None if value is None else format(value, "f") for value in values]
    table = pa.table({"row": range(len(values)), "cell": pa.array(values, kind), "text": texts})
    same = stratal.Program("""#input v(row:int, cell:decimal optional) from t.
        #input w(row:int, text:decimal optional) from t.
        #output same(row, cell:decimal) to out. same(R,X) :- v(R,X), w(R,X).""")
    found = same.run({"t": table}, options={"t": {"decimal": "point"}})["out"].rows()
    assert found == [(row, value) for row, value in enumerate(values) if value is not None]


def coded_chunk(chance, kind):
    """Few codes, some of them bad, that mean something else in each chunk."""
    if kind == "dictionary":
        words = ["yes", " no", "e\u0301", "\u00e9", "", None, "f(1)", "a\0", "T", "x" * 40]
        chance.shuffle(words)
        indexes = [chance.choice([None, *range(len(words))]) for _ in range(2100)]
        return pa.DictionaryArray.from_arrays(pa.array(indexes, "int8"), pa.array(words))
    day = {"date32": 1, "date64": 86_400_000, "timestamp[s]": 86_400}[kind]
    # Days that lie a power of two apart compete for one slot.
    codes = [day * (chance.randrange(-3, 4) + 4096 * chance.randrange(3)) for _ in range(20)]
    codes += [0, None, day * 3_000_000, day + (kind == "timestamp[s]")]
    return pa.array(chance.choices(codes, k=2100), kind)


@pytest.mark.parametrize("declared", ["string", "date", "bool", "term"])
@pytest.mark.parametrize("kind", ["dictionary", "date32", "date64", "timestamp[s]"])
def test_known_codes_give_what_their_texts_give(declared, kind, tmp_path):
    chance = random.Random(declared + kind)
    column = pa.chunked_array([coded_chunk(chance, kind)[3:] for _ in range(3)])
    found = []
    # The option `null` sends every cell through its text.
    for options in ({}, {"null": "never"}):
        rejects = tmp_path / f"{len(options)}.csv"
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", stratal.StratalWarning)
            cells = read(column, declared, options={"t": {"rejects": rejects, **options}})
        found.append((cells, rejects.read_text()))
    assert found[0] == found[1]


def test_the_offset_and_nulls_of_the_batch_itself():
    rows = pa.array([{"row": 0, "cell": 9}, {"row": 1, "cell": 8}, None, {"row": 3, "cell": 6}])
    with pytest.warns(match="table t, row 2.*skipped-rows"):
        result = echo("int").run({"t": pa.chunked_array([rows[1:]])})
    assert result["out"].rows() == [(1, 8), (3, 6)]


@pytest.mark.parametrize(
    ("good", "bad", "kind", "declared", "words"),
    [
        (1, 1.5, "double", "int", '"1.5" is not a whole number'),
        (1, 0.1 + 0.2, "double", "decimal", '"0.30000000000000004" is a float'),
        (1, 2.0**53, "double", "string", '"9007199254740992" is a float'),
        (1, 2.0**24, "float", "int", '"16777216" is a float'),
        (1, float("inf"), "double", "decimal", '"inf" is a float'),
        (1, 0.125, "double", "decimal(2)", '"0.125" has more decimal places'),
        (1, 2**63, "uint64", "int", '"9223372036854775808" does not fit'),
        (1, 10**30, pa.decimal128(38, 0), "int", f'"{10**30}" does not fit'),
        (1, 10**38, pa.decimal256(76, 0), "decimal", "does not fit"),
        (1, 2, "int8", "bool", '"2" is not a boolean'),
        (0, 60, pa.timestamp("s"), "date", '"1970-01-01 00:01:00" has a time of day'),
        (0, 2**31 - 1, "date32", "date", 'days" is not a date'),
        ("1", "x", "string", "int", '"x" is not a number'),
        (b"a", b"\xff", "binary", "string", '"\\xFF" is not valid UTF-8'),
    ],
)
def test_the_first_bad_cell_is_named(good, bad, kind, declared, words):
    column = pa.array([good] * 20000 + [bad] + [good] * 9000 + [bad], kind)
    with pytest.raises(stratal.DataError) as caught:
        read(pa.chunked_array([column[:70], column[70:]]), declared, threads=4)
    assert "table t, row 20001: column cell: " in str(caught.value)
    assert words in str(caught.value)


def test_bad_rows_can_be_set_aside(tmp_path):
    options = {"t": {"rejects": tmp_path / "bad.csv"}}
    with pytest.warns(stratal.StratalWarning, match="1 bad row"):
        assert read(pa.array([1, 2.5, 3]), "int", options=options) == [1, None, 3]
    assert (tmp_path / "bad.csv").read_text().splitlines()[1].endswith(',"1,2.5"')


def test_columns_match_as_in_files_and_others_are_left_alone():
    table = pa.table({"extra": [[1]], "C_ell": [5], "ROW": [0]})
    assert echo("int").run({"t": table})["out"].rows() == [(0, 5)]
    with pytest.raises(stratal.DataError, match='"cell" is missing; did you mean "?cel'):
        echo("int").run({"t": pa.table({"row": [0], "cel": [5]})})
    with pytest.raises(stratal.DataError, match="not a plain value"):
        read(pa.array([[1]]), "int")
    with pytest.raises(stratal.DataError, match="time zone is unknown"):
        read(pa.array([0], pa.timestamp("s", "Mars/Olympus")), "date")
    with pytest.raises(stratal.DataError, match="single column"):
        echo("int").run({"t": pa.chunked_array([[1]])})


def test_a_conflict_cites_both_rows():
    table = pa.table({"row": [*range(30000), 17], "cell": [1] * 30000 + [2]})
    with pytest.raises(stratal.Inconsistent) as caught:
        echo("int").run({"t": table.to_reader(7000)})
    assert "table t, row 18" in str(caught.value)
    assert "table t, row 30001" in str(caught.value)


def test_a_failing_stream_is_not_a_short_table():
    def batches():
        yield pa.record_batch({"row": [0], "cell": [1]})
        raise ValueError("the feed broke")

    schema = pa.schema({"row": "int64", "cell": "int64"})
    with pytest.raises(stratal.StorageError, match="the feed broke"):
        echo("int").run({"t": pa.RecordBatchReader.from_batches(schema, batches())})


def test_output_types_are_declared_or_follow_the_values():
    result = stratal.Program("""
        p(1, 2.5, true, "x", f(1), "2026-12-21").
        p(9223372036854775807, 3, false, "y", 2, "0001-01-01").
        #output p(a, b, c, d, e, f) to found.
        #output p(a:decimal(18), b:decimal(2), c:string, d:term, e:term, f:date) to declared.
    """).run()
    found, declared = result["found"].to_arrow(), result["declared"].to_arrow()
    found.validate(full=True)
    declared.validate(full=True)
    assert " ".join(map(str, found.schema.types)) == (
        "int64 decimal128(38, 1) bool string string string"
    )
    assert result["found"].rows()[0] == (1, Decimal("2.5"), True, "x", "f(1)", "2026-12-21")
    assert declared.schema.types[1] == pa.decimal128(38, 2)
    assert result["declared"].rows()[1] == (2**63 - 1, 3, "false", '"y"', "2", dt.date.min)


def test_an_output_that_breaks_its_type_fails_the_run():
    with pytest.raises(stratal.DataError, match="table out, column a: 1.005"):
        stratal.Program("p(1.005). #output p(a:decimal(2)) to out.").run()


def test_many_batches_outlast_everything():
    rules = 'p(X, @concat("n", @string(X))) :- X = 1..300000. #output p(a, b) to out.'
    column = stratal.Program(rules).run()["out"].to_arrow()["b"]
    assert column.num_chunks > 1
    assert column.to_pylist() == [f"n{x}" for x in range(1, 300001)]


@pytest.mark.parametrize(
    ("texts", "kind"),
    [
        (["9" * 38, "-" + "9" * 38, "0", str(2**63)], pa.decimal128(38, 0)),
        (["0." + "9" * 38, "-1e-38", "0"], pa.decimal128(38, 38)),
        (["-1234567890123456789012345678.0123456789", "1"], pa.decimal128(38, 10)),
        (["9" * 38, "-" + "9" * 38, "-1e-38", "0", "-7.5"], pa.decimal256(76, 38)),
        ([str(2**62), "1e-20"], pa.decimal256(76, 20)),
    ],
)
def test_wide_numbers_come_and_go_with_all_their_digits(texts, kind):
    values = [Decimal(text) for text in texts]
    assert read(pa.array(values, kind), "decimal") == values
    rows = [{"row": row, "cell": value} for row, value in enumerate(values)]
    table = echo("decimal").run({"t": rows})["out"]
    assert table.to_arrow()["cell"].equals(pa.chunked_array([values], kind))
    assert list(table.to_pandas()["cell"]) == values
    if pa.types.is_decimal256(kind):
        with pytest.raises(stratal.DataError, match="38 digits"):
            table.to_polars()
    else:
        assert table.to_polars()["cell"].to_list() == values


def test_wide_integers_stay_integers():
    program = stratal.Program("""
        #const k = 0. #input v(row:int) = cell:decimal from t.
        w(R) = v(R) + k. #output w(row) = cell to out.""")
    rows = [{"row": 0, "cell": -(10**37)}, {"row": 1, "cell": 2**64}]
    found = program.run({"t": rows}, constants={"k": 10**30})["out"].rows()
    assert found == [(0, 10**30 - 10**37), (1, 10**30 + 2**64)]
    assert {type(cell) for _, cell in found} == {int}
    assert read(pa.array([2**64 - 1], pa.uint64()), "decimal") == [2**64 - 1]


def test_costs_are_integers_or_decimals():
    program = stratal.Program("1 { a; b } 1. #minimize { 0.5@2 : a ; 0.25@2 : b ; 3@1 : b }.")
    costs = program.run().costs
    assert [(type(cost), cost) for cost in costs] == [(Decimal, Decimal("0.25")), (int, 3)]
