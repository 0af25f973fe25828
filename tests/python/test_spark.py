"""Runs on a Spark cluster of two executor processes, started on loopback."""

import datetime
import os
import random
import sys
from decimal import Decimal
from pathlib import Path

import pyarrow
import pytest
import stratal

pytestmark = pytest.mark.servers

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT / "bench"))


@pytest.fixture(scope="module")
def spark(tmp_path_factory):
    import pyspark
    import stratal.spark  # noqa: F401

    folder = tmp_path_factory.mktemp("spark")
    os.environ.update(
        SPARK_HOME=str(Path(pyspark.__file__).parent),
        SPARK_LOCAL_IP="127.0.0.1",
        PYSPARK_PYTHON=sys.executable,
    )
    session = (
        pyspark.sql.SparkSession.builder.master("local-cluster[2,1,1024]")
        .config("spark.driver.host", "127.0.0.1")
        .config("spark.ui.enabled", "false")
        .config("spark.sql.shuffle.partitions", "3")
        .config("spark.sql.session.timeZone", "Asia/Tokyo")
        .config("spark.sql.warehouse.dir", str(folder))
        .config("spark.scheduler.minRegisteredResourcesRatio", "1.0")
        .config("spark.cores.max", "2")
        .config("spark.executorEnv.PYTHONPATH", os.environ["PYTHONPATH"])
        .getOrCreate()
    )
    yield session
    session.stop()


def workload(name, size):
    from generate import WORKLOADS

    tables = {}
    for table in WORKLOADS[name][0](random.Random(7), size):
        columns = zip(*table.rows, strict=True)
        tables[table.name] = pyarrow.table(
            dict(zip(table.header.split(","), map(list, columns), strict=True))
        )
    return stratal.Program.from_file(next((ROOT / "bench").rglob(f"{name}/rules.lp"))), tables


def assert_same_tables(program, tables, frames):
    whole = program.run(tables)
    split = stratal.spark.run(program, frames)
    assert list(split) == list(whole)
    for name, frame in split.items():
        assert frame.columns == whole[name].columns
        assert sorted(map(tuple, frame.collect())) == sorted(whole[name].rows()) != []


def frames_of(spark, tables):
    return {name: spark.createDataFrame(table) for name, table in tables.items()}


@pytest.mark.parametrize("name", ["billing", "ledger", "dependents"])
def test_workloads_give_the_tables_of_one_machine(spark, name):
    program, tables = workload(name, 2000)
    assert_same_tables(program, tables, frames_of(spark, tables))
    assert spark.sparkContext._jsc.sc().getExecutorIds().size() == 2


def test_records_come_in_the_order_of_one_machine(spark):
    program = stratal.Program("""
        #const n = 1.
        #input person(id:int) with owed:int, town:int from people.
        rare(7) = 1.5.
        code(P) = c(owed(P)).
        size(T) = #count { P : town(P) = T } :- seen(T).
        seen(T) :- town(_) = T.
        #output person(id) with code, rare to all order by code desc.
        #output person(id) with owed to top order by owed desc limit n.
        #output seen(town) with size to towns order by size.
    """)
    owed = [None if key % 4 == 0 else key * 37 % 120 for key in range(200)]
    towns = [key * key % 11 for key in range(200)]
    tables = {"people": pyarrow.table({"id": range(200), "owed": owed, "town": towns})}
    whole = program.run(tables, constants={"n": 12})
    split = stratal.spark.run(program, frames_of(spark, tables), constants={"n": 12})
    assert [len(whole[name]) for name in split] == [200, 12, 6]
    for name, frame in split.items():
        assert frame.columns == whole[name].columns
        assert list(map(tuple, frame.collect())) == whole[name].rows()


def test_wide_numbers_and_decimal_costs(spark):
    program = stratal.Program("""
        #input price(id:decimal) = price:decimal from t.
        1 { buy(I,0.25); buy(I,price(I)) } 1 :- price(I) = _.
        #minimize { P,I : buy(I,P) }.
        mixed(I) = I :- price(I) = _, I < 5.
        mixed(I) = @div(1,3,30) :- price(I) = _, I = 5.
        #output buy(id, price) to bought. #output mixed(id) = x to mixed.""")
    ids = pyarrow.array([*range(6), *(10**36 + i for i in range(6))], pyarrow.decimal128(38, 0))
    tables = {"t": pyarrow.table({"id": ids, "price": [Decimal(i) / 20 for i in range(12)]})}
    assert_same_tables(program, tables, frames_of(spark, tables))
    too_wide = stratal.Program(
        "#input p(id:decimal) from t. q(I) = 0.125 :- p(I), I = 3. q(I) = I :- p(I), I > 3."
        "#output q(id) = x to o."
    )
    with pytest.raises(stratal.DataError, match="37 digits before the point and 3 after"):
        stratal.spark.run(too_wide, frames_of(spark, tables))


def test_a_task_that_fails_once_changes_nothing(spark, tmp_path):
    program, tables = workload("billing", 500)
    frames = frames_of(spark, tables)
    marker = str(tmp_path / "failed")

    def fail_once(batches):
        yield from batches
        if not os.path.exists(marker):
            open(marker, "w").close()
            raise RuntimeError("made to fail, after giving its rows")

    frames["registry"] = frames["registry"].mapInArrow(fail_once, frames["registry"].schema)
    assert_same_tables(program, tables, frames)
    assert os.path.exists(marker)


def test_totals_run_in_a_further_stage(spark):
    program = stratal.Program("""
        #input home(id) = district from people. #input rate(district) = rate:decimal from rates.
        #output total(district) = amount:decimal(2) to totals. #output any(answer) to any.
        fee(P) = 3 * rate(home(P)).
        total(D) = #sum { fee(P),P : home(P) = D } :- rate(D) = _.
        dear :- fee(P) > 7. any(yes) :- dear.""")
    tables = {
        "people": pyarrow.table({"id": [f"p{i}" for i in range(50)], "district": ["n", "s"] * 25}),
        "rates": pyarrow.table(
            {"district": ["n", "s", "w"], "rate": [Decimal("2.50"), Decimal("1"), None]}
        ),
    }
    assert_same_tables(program, tables, frames_of(spark, tables))


def test_no_answer_set_fails_with_the_engines_message(spark):
    program = stratal.Program("#input born(id) = year:int from people.")
    people = pyarrow.table({"id": ["ann", "bo", "ann"], "year": [1980, 1990, 1981]})
    with pytest.raises(stratal.Inconsistent, match=r'(?s)born\("ann"\).*1980.*1981'):
        stratal.spark.run(program, frames_of(spark, {"people": people}))


def test_the_manuals_example_runs(spark):
    page = (ROOT / "docs" / "scaling-out.md").read_text()
    exec(page.split("```python\n")[1].split("```")[0], {"spark": spark})


def test_floats_with_gaps_and_odd_column_names(spark):
    program = stratal.Program("""
        #input person(playerID) from registry. #input born(playerID) = birthYear:int from registry.
        #output unknown(id) to unknown. unknown(P) :- person(P), not born(P) > 0.""")
    registry = pyarrow.table(
        {"playerID": ["a", "b", "c"], "birthYear": [1980.0, float("nan"), None], "x.y": [1, 2, 3]}
    )
    assert_same_tables(program, {"registry": registry}, frames_of(spark, {"registry": registry}))


def test_timestamps_go_in_and_decimals_of_any_scale_come_out(spark):
    program = stratal.Program("""
        #input fee(id:int, day:date) = fee:decimal from fees. #input open(day:date) from days.
        #output due(id, day:date) = fee to due. due(P,D) = fee(P,D) :- open(D).""")
    day = "timestamp'2026-01-02 00:00:00' AS day"
    tables = {
        "fees": spark.sql(f"SELECT *, {day} FROM VALUES (1,1), (2,1.5), (3,1.125) t(id, fee)"),
        "days": spark.sql(f"SELECT {day}"),
    }
    rows = stratal.spark.run(program, tables, partitions=5)["due"].collect()
    assert sorted(map(tuple, rows)) == [
        (key, datetime.date(2026, 1, 2), Decimal(fee))
        for key, fee in [(1, "1"), (2, "1.5"), (3, "1.125")]
    ]


def test_a_timestamp_column_keeps_the_sessions_zone(spark):
    program = stratal.Program("""
        #input paid(id:int) = at:timestamp from t. #output paid(id) = at:timestamp to out.""")
    tables = {"t": spark.sql("SELECT 1 AS id, timestamp'2026-01-02 00:00:00.5Z' AS at")}
    options = {"t": {"zone": "Asia/Tokyo"}}
    out = stratal.spark.run(program, tables, partitions=1, options=options)["out"]
    assert out.selectExpr("string(at)").first()[0] == "2026-01-02 09:00:00.5"


def test_rejected_rows_are_left_out_with_warnings(spark, tmp_path):
    rules = "#input born(id) = year:int from people. #output old(id) to old."
    program = stratal.Program(rules + "old(P) :- born(P) < 1950.")
    people = spark.sql("VALUES (1, '1940'), (2, 'soon'), (3, '1990') AS people(id, year)")
    options = {"people": {"rejects": str(tmp_path / "bad.csv")}}
    with pytest.warns(stratal.StratalWarning) as caught:
        tables = stratal.spark.run(program, {"people": people}, partitions=2, options=options)
    assert [row.id for row in tables["old"].collect()] == ["1"]
    text = " ".join(str(warning.message) for warning in caught)
    assert "no file lists them" in text and "1 bad row" in text


def test_refusals_come_before_any_row_is_read(spark):
    rules = "#input born(id) = year:int from people. #output old(id) to old."
    program = stratal.Program(rules + "old(P) :- born(P) < 1950.")
    people = spark.range(1).selectExpr("id", "int(raise_error('read')) AS year")
    with pytest.raises(stratal.ProgramError, match="amnesty/0 depends on a guess"):
        amnesty = stratal.Program(rules + "{ amnesty }. old(P) :- born(P) < 1950, not amnesty.")
        stratal.spark.run(amnesty, {"people": people})
    with pytest.raises(stratal.DataError, match='did you mean "years"'):
        stratal.spark.run(program, {"people": people.withColumnRenamed("year", "years")})
    with pytest.raises(stratal.ProgramError, match="folk is called large"):
        stratal.spark.run(program, {"people": people}, large="folk")
    with pytest.raises(TypeError, match="no Spark DataFrame"):
        stratal.spark.run(program, {"people": pyarrow.table({"id": [1], "year": [1]})})


def test_records_keep_equal_rows_and_their_numbers(spark):
    program = stratal.Program("""
        #input payment(#row) with payer, amount:int required from payments else bad.
        #input fee(#row) with size:int from fees.
        #output paid(payer) = paid:int to paid.
        #output unclear(payer, reason) to unclear.
        #output payment(row) with payer to numbers.
        net(R) = amount(R) - #sum { size(F),F } :- amount(R) = _.
        paid(A) = #sum { net(R),R : payer(R) = A, net(R) = _ } :- payer(_) = A.
        unclear(payer(R),Why) :- bad(R,_,Why).
    """)
    rng = random.Random(3)
    tables = {
        "payments": pyarrow.table(
            {
                "payer": [rng.choice("abcde") for _ in range(300)],
                "amount": [rng.choice(["1", "20", "x", None]) for _ in range(300)],
            }
        ),
        "fees": pyarrow.table({"size": [2, 2, 2, 5]}),
    }
    whole, frames = program.run(tables), frames_of(spark, tables)
    first = stratal.spark.run(program, frames)
    for name in ["paid", "unclear"]:
        assert sorted(map(tuple, first[name].collect())) == sorted(whole[name].rows())
    numbers = sorted(first["numbers"].collect())
    assert len({row.row for row in numbers}) == 300

    # A task that runs again may get its rows in another order.
    frames["payments"] = frames["payments"].repartition(5)
    assert sorted(stratal.spark.run(program, frames)["numbers"].collect()) == numbers


def test_rows_that_merge_in_a_broadcast_table_get_their_warning(spark):
    program = stratal.Program("""
        #input person(id:int) from people. #input fee(count:int) from fees.
        #input line(#row) from lines.
        #output owes(id) = sum to owed.
        owes(P) = #sum { V : fee(V) } :- person(P).
        #output n = n to n. n = #count { R : line(R) }.
    """)
    frames = {
        "people": spark.createDataFrame([(1,), (2,)], ["id"]),
        "fees": spark.createDataFrame([(5,), (5,), (1,)], ["count"]),
        "lines": spark.createDataFrame([("a",)] * 4, ["unread"]),
    }
    with pytest.warns(match="merged-rows"):
        tables = stratal.spark.run(program, frames, large="people")
    assert sorted(map(tuple, tables["owed"].collect())) == [(1, 6), (2, 6)]
    assert tables["n"].collect()[0].n == 4


def test_a_partition_that_fails_when_it_is_computed_again_is_not_left_out(spark):
    program = stratal.Program("#input p(id:int) from t. #output p(id) to o. :- p(X), X < 0.")
    frame = spark.range(20, numPartitions=1)
    flag = Path(spark.conf.get("spark.sql.warehouse.dir").removeprefix("file:")) / "changed"

    def read(batches):
        for batch in batches:
            yield pyarrow.record_batch({"id": [-1]}) if flag.exists() else batch

    table = stratal.spark.run(program, {"t": frame.mapInArrow(read, frame.schema)}, partitions=1)[
        "o"
    ]
    flag.touch()
    spark.catalog.clearCache()
    with pytest.raises(Exception, match="(?s)no answer set.*computed a partition again"):
        table.count()


def test_every_partition_learns_of_rows_that_could_not_be_routed(spark):
    program = stratal.Program("#input p(id:int) from t. #output p(id) to o.")
    (stage,) = stratal.spark.plan(program, {})
    parcels = stratal.spark._route(stage, "t", 3, [pyarrow.record_batch({"id": ["x"]})])
    found = pyarrow.Table.from_batches(parcels).select(["partition", "kind"]).to_pydict()
    assert found == {"partition": [0, 1, 2], "kind": [stratal.DataError.status] * 3}


def test_spark_connect_is_refused_in_our_words(spark):
    """A mock, since the real class needs gRPC."""
    remote = type("DataFrame", (), {"__module__": "pyspark.sql.connect.dataframe"})()
    with pytest.raises(stratal.ProgramError, match="Spark Connect"):
        stratal.spark.run(stratal.Program("#input p(id) from t."), {"t": remote})


def test_min_rows_counts_the_whole_table(spark):
    program = stratal.Program("#input p(id:int) from t. #output p(id) to o.")
    with pytest.raises(stratal.DataError, match="has 3 rows"):
        stratal.spark.run(program, {"t": spark.range(3)}, options={"t": {"min-rows": 4}})
