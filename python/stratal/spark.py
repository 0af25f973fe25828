"""Runs a program on Spark, for tables that outgrow one machine.

Spark does the shuffling, scheduling and retries. Rows travel as Arrow parcels, so a row is touched
by the engine alone. The engine's own failures travel as parcels too: they would only fail again.
"""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial, reduce
from typing import TYPE_CHECKING, Any

import pyarrow
import pyarrow.compute
from pyspark.sql import Column, DataFrame, SparkSession, functions
from pyspark.sql.pandas.types import from_arrow_schema
from pyspark.sql.types import TimestampType

from ._errors import DataError, Error, ProgramError, deliver, for_status
from ._partitions import NO_LIMIT, Stage, check_columns, plan
from ._program import Program
from ._settings import Settings, refuse_max_change

if TYPE_CHECKING:
    from typing_extensions import Unpack

__all__ = ["run"]

ROWS_TO_ROUTE = 500_000
ROWS_IN_PARCEL = 100_000
ROW_NUMBER = "#row"
LARGEST_LIMIT = 2**31 - 1
DECIMAL_DIGITS = 38

# A parcel's kind is one of these, or the status of a failure, whose message is its content.
ROWS, SCHEMA, WARNING, START = 0, -1, -2, -3

COMPUTED_AGAIN = (
    "note: Spark computed a partition again, and this time it failed; keep the inputs as they are "
    "until the tables are written, and run again"
)

# Marks a column of a partition's schema that has no value to take a type from.
WITHOUT_VALUES: dict[bytes | str, bytes | str] = {b"values": b"none"}
# Marks a column of numbers with the digits that it needs before the point.
WHOLE_DIGITS = b"whole_digits"

_PARCEL_COLUMNS: dict[str, pyarrow.DataType] = {
    "partition": pyarrow.int32(),
    "kind": pyarrow.int32(),
    "name": pyarrow.string(),
    "content": pyarrow.binary(),
}
PARCELS = pyarrow.schema(_PARCEL_COLUMNS)
_Parcel = tuple[int, int, str, bytes]


def _pack(rows: pyarrow.Table) -> bytes:
    sink = pyarrow.BufferOutputStream()
    with pyarrow.ipc.new_stream(sink, rows.schema) as writer:
        writer.write_table(rows)
    return sink.getvalue().to_pybytes()


def _unpack(content: bytes) -> pyarrow.Table:
    return pyarrow.ipc.open_stream(content).read_all()


def _parcels(parcels: Iterable[_Parcel]) -> pyarrow.Table:
    return pyarrow.Table.from_pylist(
        [dict(zip(PARCELS.names, parcel, strict=True)) for parcel in parcels], PARCELS
    )


def _guarded(partition: int, work: Callable[[], list[_Parcel]]) -> pyarrow.Table:
    """The work's parcels and its warnings, or else its failure."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            parcels = work()
        except Error as error:
            parcels = [(partition, error.status, "", str(error).encode())]
    return _parcels(
        [*parcels, *((partition, WARNING, "", str(each.message).encode()) for each in caught)]
    )


def _in_chunks(batches: Iterable[pyarrow.RecordBatch]) -> Iterator[pyarrow.Table]:
    waiting: list[pyarrow.RecordBatch] = []
    for batch in batches:
        waiting.append(batch)
        if sum(map(len, waiting)) >= ROWS_TO_ROUTE:
            yield pyarrow.Table.from_batches(waiting)
            waiting = []
    if waiting:
        yield pyarrow.Table.from_batches(waiting)


def _route(
    stage: Stage, name: str, count: int, batches: Iterable[pyarrow.RecordBatch]
) -> Iterator[pyarrow.RecordBatch]:
    def share_out(rows: pyarrow.Table) -> list[_Parcel]:
        return [
            (index, ROWS, name, _pack(share)) for index, share in stage.route(name, rows, count)
        ]

    for rows in _in_chunks(batches):
        parcels = _guarded(0, partial(share_out, rows))
        yield from parcels.to_batches()
        # Any partition may be computed again alone, and must then know that rows are missing.
        for failure in parcels.filter(pyarrow.compute.field("kind") > ROWS).to_pylist():
            copies = ((index, failure["kind"], "", failure["content"]) for index in range(1, count))
            yield from _parcels(copies).to_batches()


def _is_number(kind: pyarrow.DataType) -> bool:
    return kind == pyarrow.int64() or pyarrow.types.is_decimal(kind)


def _marks(column: pyarrow.ChunkedArray[Any]) -> dict[bytes | str, bytes | str]:
    if column.null_count == len(column):
        return WITHOUT_VALUES
    if not _is_number(column.type):
        return {}
    ends = pyarrow.compute.min_max(column)
    largest = max(abs(int(ends[end].as_py())) for end in ("min", "max"))
    return {WHOLE_DIGITS: b"%d" % len(str(largest or ""))}


def _marked_schema(rows: pyarrow.Table) -> pyarrow.Schema:
    return pyarrow.schema(
        field.with_metadata(_marks(column))
        for field, column in zip(rows.schema, rows.columns, strict=True)
    )


def _solve(
    stage: Stage, count: int, common: Mapping[str, pyarrow.Table], parcels: pyarrow.Table
) -> pyarrow.Table:
    """`common` has each broadcast table, and each split one without rows."""
    index = parcels["partition"][0].as_py()
    shares: dict[str, list[pyarrow.Table]] = {}
    for parcel in parcels.to_pylist():
        if parcel["kind"] > ROWS:
            return _parcels([(index, parcel["kind"], "", parcel["content"])])
        if parcel["kind"] == ROWS:
            shares.setdefault(parcel["name"], []).append(_unpack(parcel["content"]))

    def work() -> list[_Parcel]:
        tables = {**common, **{name: pyarrow.concat_tables(each) for name, each in shares.items()}}
        results: list[_Parcel] = []
        for name, rows in stage.run(index, count, tables).items():
            results.append((index, SCHEMA, name, _pack(_marked_schema(rows).empty_table())))
            for start in range(0, len(rows), ROWS_IN_PARCEL):
                results.append((index, ROWS, name, _pack(rows.slice(start, ROWS_IN_PARCEL))))
        return results

    return _guarded(index, work)


def _cast(column: pyarrow.ChunkedArray[Any], kind: pyarrow.DataType) -> pyarrow.ChunkedArray[Any]:
    """PyArrow judges a cast of integers by their type, and one of decimals by their values."""
    if column.type == pyarrow.int64() and pyarrow.types.is_decimal(kind):
        return column.cast(pyarrow.decimal128(DECIMAL_DIGITS, 0)).cast(kind)
    return column.cast(kind)


def _open(
    schema: pyarrow.Schema, batches: Iterable[pyarrow.RecordBatch]
) -> Iterator[pyarrow.RecordBatch]:
    for batch in batches:
        for parcel in batch.to_pylist():
            if parcel["kind"] > ROWS:
                cause = parcel["content"].decode()
                raise for_status(parcel["kind"], f"{cause}\n{COMPUTED_AGAIN}")
            rows = _unpack(parcel["content"])
            columns = list(map(_cast, rows.columns, schema.types))
            yield from pyarrow.Table.from_arrays(columns, schema=schema).to_batches()


def _common_decimal(name: str, fields: list[pyarrow.Field[Any]]) -> pyarrow.DataType:
    places = max(getattr(field.type, "scale", 0) for field in fields)
    whole = max(int((field.metadata or {}).get(WHOLE_DIGITS, 0)) for field in fields)
    if whole + places > DECIMAL_DIGITS:
        raise DataError(
            f"error: the column {fields[0].name} of {name} needs {whole} digits before the point "
            f"and {places} after it, but Spark's decimals have {DECIMAL_DIGITS} in all; "
            "@round it to fewer places, or declare it in its #output as `:string`"
        )
    return pyarrow.decimal128(DECIMAL_DIGITS, places)


def _common_type(name: str, fields: list[pyarrow.Field[Any]]) -> pyarrow.DataType:
    filled = [field for field in fields if field.metadata != WITHOUT_VALUES]
    kinds: set[pyarrow.DataType] = {field.type for field in filled or fields}
    if all(map(_is_number, kinds)) and kinds != {pyarrow.int64()}:
        return _common_decimal(name, filled or fields)
    if len(kinds) == 1:
        return kinds.pop()
    if kinds == {pyarrow.string(), pyarrow.large_string()}:
        return pyarrow.string()
    raise DataError(
        f"error: the column {fields[0].name} of {name} holds values of several types "
        f"({', '.join(sorted(map(str, kinds)))}); "
        "declare it in its #output, as `:term` for a mixture"
    )


def _common_schema(name: str, notes: list[Any]) -> pyarrow.Schema:
    """An undeclared column's type follows its values, so partitions may disagree on it."""
    schemas = [_unpack(bytes(note.content)).schema for note in notes]
    return pyarrow.schema(
        fields[0].remove_metadata().with_type(_common_type(name, list(fields)))
        for fields in zip(*schemas, strict=True)
    )


def _shuffle(parcels: DataFrame, count: int) -> DataFrame:
    """Hashing, which is all there is before Spark 4.1, gives some tasks several partitions."""
    if hasattr(DataFrame, "repartitionById"):
        return parcels.repartitionById(count, "partition")
    return parcels.repartition(count, "partition")


def _column(frame: DataFrame, name: str) -> Column:
    return frame[f"`{name.replace('`', '``')}`"]


def _collect(frame: DataFrame) -> pyarrow.Table:
    """Equal rows give one fact, and two of them are enough for a warning that they merged."""
    counted = frame.groupBy(*(_column(frame, name) for name in frame.columns)).count().toArrow()
    rows = counted.remove_column(counted.num_columns - 1)
    repeated = rows.filter(pyarrow.compute.greater(counted.columns[-1], pyarrow.scalar(1)))
    return pyarrow.concat_tables([rows, repeated])


def _run_stage(
    spark: SparkSession, stage: Stage, frames: Mapping[str, DataFrame], count: int
) -> dict[str, DataFrame]:
    schema = from_arrow_schema(PARCELS)
    # A partition without rows must run too, for its facts and constraints.
    parts = [spark.createDataFrame(_parcels((index, START, "", b"") for index in range(count)))]
    common = {}
    for name, table in stage.inputs.items():
        frame = frames[table.source]
        if table.is_split:
            common[name] = frame.limit(0).toArrow()
            parts.append(frame.mapInArrow(partial(_route, stage, name, count), schema))
        else:
            common[name] = _collect(frame)
    shared = spark.sparkContext.broadcast(common)
    grouped = _shuffle(reduce(DataFrame.unionByName, parts), count).groupBy("partition")
    results = grouped.applyInArrow(
        lambda parcels: _solve(stage, count, shared.value, parcels), schema
    ).persist()
    kind = functions.col("kind")
    notes = sorted(results.where(kind != ROWS).collect())
    if failure := next((note for note in notes if note.kind > ROWS), None):
        results.unpersist()
        raise for_status(failure.kind, bytes(failure.content).decode())
    deliver(_distinct_warnings(notes))
    outputs = {}
    for name in stage.outputs:
        columns = _common_schema(name, [note for note in notes if note.name == name])
        # A partition that falls out of the cache is computed again, and may fail only then.
        parcels = results.where((kind > ROWS) | (kind == ROWS) & (functions.col("name") == name))
        outputs[name] = parcels.mapInArrow(partial(_open, columns), from_arrow_schema(columns))
        if name in stage.limits:
            outputs[name] = _in_order(outputs[name], stage.limits[name])
    return outputs


def _in_order(frame: DataFrame, limit: int) -> DataFrame:
    """Sorts by the last column, which the engine has added for that."""
    order = frame.columns[-1]
    ordered = frame.orderBy(order)
    if limit <= LARGEST_LIMIT:
        return ordered.limit(limit).drop(order)
    if limit < NO_LIMIT and frame.count() > limit:
        raise ProgramError(f"error: Spark takes no limit above {LARGEST_LIMIT:,}; lower or drop it")
    return ordered.drop(order)


def _distinct_warnings(notes: list[Any]) -> list[str]:
    """One for each place in the program, though each partition words it with its own rows."""
    messages = [bytes(note.content).decode() for note in notes if note.kind == WARNING]
    by_place = {
        message.partition("warning: ")[0] or message: message for message in reversed(messages)
    }
    return sorted(by_place.values())


def _wanted_columns(program: Program, name: str, frame: DataFrame) -> DataFrame:
    """Timestamps go on the session's clock, so that midnight is its own however the rows travel.

    For a `timestamp` column they keep that clock's offset.
    """
    columns = []
    for field in frame.schema:
        if program._program.reads_column(name, field.name):
            column = _column(frame, field.name)
            if not isinstance(field.dataType, TimestampType):
                columns.append(column)
            elif program._program.reads_column(name, field.name, "timestamp"):
                text = functions.date_format(column, "yyyy-MM-dd HH:mm:ss.SSSSSSXXXXX")
                columns.append(text.alias(field.name))
            else:
                columns.append(column.cast("timestamp_ntz").alias(field.name))
    return frame.select(*columns or [functions.lit(True)])


def _lacks_numbers(program: Program, name: str, frame: DataFrame) -> bool:
    return program._program.reads_column(name, ROW_NUMBER) and ROW_NUMBER not in frame.columns


def _numbered(frame: DataFrame, count: int) -> DataFrame:
    """A row's number follows from the rows' contents, so a task that runs again repeats it."""
    columns = [_column(frame, name) for name in frame.columns]
    ordered = frame.repartition(count, *columns).sortWithinPartitions(*columns)
    return ordered.withColumn(ROW_NUMBER, functions.monotonically_increasing_id() + 1)


def _check_min_rows(name: str, frame: DataFrame, settings: Settings) -> None:
    """No partition can, since each has only a share of the rows."""
    least = int(str((settings.get("options") or {}).get(name, {}).get("min-rows", 0)))
    if least and (count := frame.count()) < least:
        raise DataError(
            f"error: table {name} has {count} rows, but {name}.min-rows asks for {least}; "
            "check that the export is whole before you lower that"
        )


def _refuse_connect(given: object) -> None:
    """By its module's name, since importing Spark Connect needs further packages."""
    if type(given).__module__.startswith("pyspark.sql.connect."):
        raise ProgramError(
            "error: Spark Connect has no broadcast variables, which stratal.spark needs; "
            "use a classic session, made with master() and not remote(), or spark-submit"
        )


def run(
    program: Program,
    tables: Mapping[str, DataFrame],
    *,
    partitions: int | None = None,
    large: str | Iterable[str] = (),
    **settings: Unpack[Settings],
) -> dict[str, DataFrame]:
    """Gives each `#output` table of one answer set; only `order by` or `limit` sorts its rows.

    The job runs before this returns. Each of the `partitions` must fit in one task's memory; the
    default is `spark.sql.shuffle.partitions`. `large` names tables that must not be broadcast.
    `settings` are those of `Program.run`, for each task.
    """
    if set(tables) != set(program.inputs):
        raise ProgramError(
            f"error: the program reads the tables {sorted(program.inputs)}, not {sorted(tables)}"
        )
    if "place" in settings or "progress" in settings:
        raise ProgramError("error: place and progress do not apply on Spark; leave them out")
    refuse_max_change(settings)
    if any("rejects" in options for options in (settings.get("options") or {}).values()):
        deliver(["warning: on Spark, rejects leaves bad rows out, but no file lists them"])
    for name, frame in tables.items():
        _refuse_connect(frame)
        if not isinstance(frame, DataFrame):
            raise TypeError(f"table {name} is no Spark DataFrame; see spark.createDataFrame")
    if partitions is not None and partitions < 1:
        raise ProgramError("error: partitions must be at least 1")
    stages = plan(
        program, {"threads": 1, **settings}, [large] if isinstance(large, str) else list(large)
    )
    check_columns(program, {name: frame.columns for name, frame in tables.items()}, settings)
    spark = next(iter(tables.values())).sparkSession if tables else SparkSession.active()
    _refuse_connect(spark)
    count = partitions or int(spark.conf.get("spark.sql.shuffle.partitions") or 1)
    frames = {name: _wanted_columns(program, name, frame) for name, frame in tables.items()}
    for name, frame in frames.items():
        _check_min_rows(name, frame, settings)
        frames[name] = _numbered(frame, count) if _lacks_numbers(program, name, frame) else frame
    outputs: dict[str, DataFrame] = {}
    for stage in stages:
        carried = {name: frame for name, frame in outputs.items() if name not in program.outputs}
        outputs |= _run_stage(spark, stage, frames | carried, count if stage.is_split else 1)
    return {name: outputs[name] for name in program.outputs}
