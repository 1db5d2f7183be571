"""Takes each kind of table apart into Arrow batches, and gives the result the same kind."""

import sys
from collections.abc import Mapping
from typing import Any

import pyarrow as pa

from fieldcalc import _native
from fieldcalc._arrays import array_of
from fieldcalc._errors import invalid
from fieldcalc._job import Job
from fieldcalc._query import Query


def compute(fields: _native.Fields, query: Query, table: Any) -> Any:
    if _is_frame_of("pandas", table):
        from fieldcalc import _pandas

        return _pandas.compute(fields, query, table)
    if _is_frame_of("polars", table):
        from fieldcalc import _polars

        return _polars.compute(fields, query, table)

    schema, batches = _opened(table)
    job = Job.of(_native.Plan.for_table(fields, query, schema), query, schema)
    job.warn(job.plan.warnings())
    results = job.batches(batch.select(job.needed) for batch in batches)
    # A copied column has the metadata of its field, by which Polars knows an `Enum`.
    results = (pa.RecordBatch.from_arrays(batch.columns, schema=job.schema) for batch in results)
    if isinstance(table, pa.RecordBatchReader):
        return pa.RecordBatchReader.from_batches(job.schema, results)
    return pa.Table.from_batches(list(results), job.schema)


def _is_frame_of(library: str, table: object) -> bool:
    """A library that has not been imported cannot have made the table."""
    return library in sys.modules and isinstance(table, sys.modules[library].DataFrame)


def _opened(table: Any) -> tuple[pa.Schema, Any]:
    """The schema of `table`, and its batches."""
    if isinstance(table, Mapping):
        table = _table_of(table)
    if isinstance(table, pa.Table):
        return table.schema, table.to_batches()
    if isinstance(table, pa.RecordBatchReader):
        return table.schema, table
    if not hasattr(table, "__arrow_c_stream__"):
        kinds = "a pyarrow table, a pandas or Polars frame, a dict of columns or an Arrow stream"
        hint = "; for Spark, use fieldcalc.spark" if type(table).__module__.startswith("pyspark") else ""
        raise TypeError(f"expected {kinds}, not {type(table).__name__}{hint}")
    try:
        reader = pa.RecordBatchReader.from_stream(table)
    except pa.ArrowException as cause:
        raise TypeError(f"this {type(table).__name__} cannot be read as a table: {cause}") from cause
    return reader.schema, reader


def _table_of(columns: Mapping[object, Any]) -> pa.Table:
    names, arrays = [str(name) for name in columns], [array_of(str(name), values) for name, values in columns.items()]
    for name, array in zip(names, arrays, strict=True):
        if len(array) != len(arrays[0]):
            raise invalid(f"the column `{name}` has {len(array)} rows, but `{names[0]}` has {len(arrays[0])}")
    return pa.Table.from_arrays(arrays, names=names)
