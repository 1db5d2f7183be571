"""`map` and `group` for a Spark `DataFrame`, with the digits that one machine would give.

Each worker needs this package. Formulas are checked when a function is called, and the frame that it returns is as lazy
as any other.
"""

import inspect
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from typing import Self, Unpack

import pyarrow as pa

try:
    from pyspark.sql import DataFrame
    from pyspark.sql import functions as sql
    from pyspark.sql.pandas.types import from_arrow_type, to_arrow_schema
    from pyspark.sql.types import DecimalType, StructField, StructType
except ImportError as cause:
    raise ImportError("fieldcalc.spark needs PySpark: pip install 'fieldcalc[spark]'") from cause

from fieldcalc import _native
from fieldcalc._errors import Error
from fieldcalc._job import Job
from fieldcalc._query import Formulas, OnError, Query, TableOptions, formulas
from fieldcalc._recipe import FieldOptions, Recipe, Zone
from fieldcalc._registry import Registry

__all__ = ["group", "map"]

_Batches = Iterable[pa.RecordBatch]

# A worker hands its sums on after this many rows, so that its memory does not grow with the size of a partition.
_ROWS_BETWEEN_SUMS = 1 << 19
_SUMS_SCHEMA = "group binary, state binary"
_ONE_WORKER = "without `per`, all records are one series, which one worker must compute alone"
# Spark has no unsigned types, so a uint travels as this. Spark's own sums can have the type too, but not the mark.
_WHOLE = DecimalType(20, 0)
_UINT_MARK = "fieldcalc.uint"


def map(
    frame: DataFrame,
    fields: Registry,
    *columns: str,
    where: str | None = None,
    keep: bool = False,
    time: str | None = None,
    per: Formulas = None,
    sort: bool = True,
    on_error: OnError = "raise",
    errors: str | None = None,
    zone: Zone | None = None,
    **options: Unpack[TableOptions],
) -> DataFrame:
    """Computes columns for each row of `frame`, as `Registry.map` does. The rows of the result have no order.

    Formulas that look back need `time`. Each series is sorted by that, whatever `sort` says, and two of its records at
    one time fail the job.
    """
    query = Query.of(
        columns, options, where=where, time=time, per=per, sort=False, on_error=on_error, errors=errors, keep=keep
    )
    task = _Task.of(frame, fields, query, zone, options)
    job = task.checked_job()
    return _mapped(_records(frame, task, job), task.map, job, frame.schema)


def group(
    frame: DataFrame,
    fields: Registry,
    *columns: str,
    by: Formulas = None,
    every: str | timedelta | None = None,
    where: str | None = None,
    time: str | None = None,
    per: Formulas = None,
    sort: bool = True,
    on_error: OnError = "raise",
    errors: str | None = None,
    zone: Zone | None = None,
    **options: Unpack[TableOptions],
) -> DataFrame:
    """Sums the rows of `frame` up, as `Registry.group` does. The rows of the result have no order.

    Each worker sums up its own rows exactly, and only those sums are shuffled by group. Formulas that look back, and
    `first` and `last`, need `time`, as those of `map` do.
    """
    query = Query.of(
        columns,
        options,
        where=where,
        time=time,
        per=per,
        sort=False,
        on_error=on_error,
        errors=errors,
        by=formulas("`by`", by),
        every=every,
    )
    task = _Task.of(frame, fields, query, zone, options)
    job = task.checked_job()
    sums = _records(frame, task, job).mapInArrow(task.sum_up, _SUMS_SCHEMA)
    if query.by or query.every is not None:
        sums = sums.repartition("group")
    else:
        # The one group has a row even if there are no records, but Spark does not run over a frame without rows.
        nothing = sql.lit(None).cast("binary")
        sums = sums.union(frame.sparkSession.range(1).select(nothing, nothing)).repartition(1)
    return _mapped(sums, task.merge, job, frame.schema)


@dataclass(frozen=True)
class _Task:
    """What a worker needs to make the same plan as the driver. Its methods are what the workers run."""

    recipe: Recipe
    query: Query
    schema: pa.Schema

    @classmethod
    def of(cls, frame: DataFrame, fields: Registry, query: Query, zone: Zone | None, options: FieldOptions) -> Self:
        if not isinstance(frame, DataFrame) or not isinstance(fields, Registry):
            given = f"{type(frame).__name__} and {type(fields).__name__}"
            raise TypeError(f"expected a Spark DataFrame and a fieldcalc.Registry, not {given}")
        recipe = fields._recipe.with_options(zone, options)
        # All workers must agree on `now()`, also one that is run again later.
        recipe.now = recipe.now or datetime.now(UTC)
        return cls(recipe, replace(query, threads=1), _arrow_schema(frame.schema))

    def job(self) -> Job:
        return Job.of(_native.Plan.for_spark(self.recipe.build()[0], self.query, self.schema), self.query, self.schema)

    def checked_job(self) -> Job:
        """The job, whose warnings the driver gives."""
        job = self.job()
        job.warn(job.plan.warnings() + [_ONE_WORKER] * (job.plan.looks_back() and not self.query.per))
        return job

    def keys_job(self, kept: Sequence[int]) -> Job:
        """The job that puts the keys of the series and the time after the `kept` columns."""
        plan = _native.Plan.for_spark_keys(self.recipe.build()[0], self.query, self.schema)
        return Job(plan, replace(self.query, errors=None, quiet=True, by=None), self.schema, kept)

    def map(self, batches: _Batches) -> Iterator[pa.RecordBatch]:
        job = self.job()
        with _Witness(job, self.schema) as witness:
            yield from job.batches(witness.watch(batches))

    def sum_up(self, batches: _Batches) -> Iterator[pa.RecordBatch]:
        job = self.job()
        run, rows = _native.Run(job.plan, 0), 0
        with _Witness(job, self.schema) as witness:
            for batch in witness.watch(batches):
                job.push(run, batch)
                rows += batch.num_rows
                if rows >= _ROWS_BETWEEN_SUMS:
                    rows = 0
                    yield run.take_sums()
        yield run.take_sums()
        job.warn(run.take_warnings())

    def merge(self, batches: _Batches) -> Iterator[pa.RecordBatch]:
        job = self.job()
        run = _native.Run(job.plan, 0)
        for batch in batches:
            run.add_sums(batch)
        for computed in job.finish(run):
            arrays = [computed.arrays[output.position] for output in job.outputs]
            yield pa.RecordBatch.from_arrays(arrays, schema=job.schema)


class _Witness:
    """Adds the values of the failed row to an error, since its number in a partition tells nobody which row it is."""

    def __init__(self, job: Job, schema: pa.Schema) -> None:
        self.names = [schema.field(column).name for column in job.needed]
        self.batch: pa.RecordBatch | None = None
        self.first_row = 0

    def watch(self, batches: _Batches) -> Iterator[pa.RecordBatch]:
        for self.batch in batches:
            yield self.batch
            self.first_row += self.batch.num_rows

    def __enter__(self) -> Self:
        return self

    def __exit__(self, _class: object, error: BaseException | None, _traceback: object) -> None:
        if isinstance(error, Error) and error.row is not None and self.batch is not None:
            row = error.row - self.first_row
            cells = (f"{name} = {column[row]}" for name, column in zip(self.names, self.batch.columns, strict=False))
            raise Error(f"{error}\nrow {error.row} of its partition has {', '.join(cells)}", error.kind) from None


def _records(frame: DataFrame, task: _Task, job: Job) -> DataFrame:
    """The columns of `frame` that `job` needs, with each series in one partition and in order if it needs that."""
    # Spark cannot select a name that stands twice, and takes one with a dot for a path.
    frame = frame.toDF(*_names(range(len(frame.columns))))
    if not job.plan.needs_whole_series():
        # A batch without columns would not tell how many rows it has.
        return frame.select(*_names(job.needed)) if job.needed else frame.select(sql.lit(0))

    keys_job = task.keys_job(job.needed)
    keys = keys_job.outputs[len(job.needed) :]
    if all(key.source is not None for key in keys):
        records, order = _names(job.needed), _names(key.source for key in keys)
    else:
        needed = job.needed
        inputs = frame.select(*_names(keys_job.needed))
        frame = _mapped(inputs, lambda batches: task.keys_job(needed).batches(batches), keys_job, frame.schema)
        names = _names(range(len(keys_job.outputs)))
        frame, records, order = frame.toDF(*names), names[: len(needed)], names[len(needed) :]
    spread = frame.repartition(*order[:-1]) if task.query.per else frame.repartition(1)
    return spread.sortWithinPartitions(*order).select(*records)


def _mapped(frame: DataFrame, compute: Callable[[_Batches], _Batches], job: Job, source: StructType) -> DataFrame:
    """Runs `compute`, which gives the columns of `job`, over each partition. `source` is the schema of the records."""
    names = _names(range(len(job.outputs)))
    may_be_signed = any(source[column].dataType == _WHOLE and not _is_uint(source[column]) for column in job.read)
    schema = StructType()
    for name, output in zip(names, job.outputs, strict=True):
        if output.source is None:
            data_type = from_arrow_type(output.field.type, True)
            is_uint = data_type == _WHOLE and not may_be_signed
        else:
            data_type = source[output.source].dataType
            is_uint = _is_uint(source[output.source])
        schema.add(name, data_type, metadata={_UINT_MARK: True} if is_uint else None)
    renamed = frame.mapInArrow(lambda batches: (batch.rename_columns(names) for batch in compute(batches)), schema)
    return renamed.toDF(*job.schema.names)


def _arrow_schema(schema: StructType) -> pa.Schema:
    """The schema for a plan. It has `uint64` for a column of uints, although the batches have decimals."""
    # Unlike the driver's, a worker's time zone is the session's. Neither changes an instant.
    # Before version 4.2, PySpark takes no zone, and gives UTC.
    takes_zone = "timezone" in inspect.signature(to_arrow_schema).parameters
    fields = to_arrow_schema(schema, timezone="UTC") if takes_zone else to_arrow_schema(schema)
    return pa.schema(
        field.with_type(pa.uint64()) if _is_uint(own) else field for field, own in zip(fields, schema, strict=True)
    )


def _is_uint(field: StructField) -> bool:
    return field.dataType == _WHOLE and _UINT_MARK in field.metadata


def _names(positions: Iterable[int | None]) -> list[str]:
    return [f"c{position}" for position in positions]
