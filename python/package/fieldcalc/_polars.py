"""Computes over a Polars frame.

Only the columns that a formula reads go through Arrow, and Polars copies the others. Some of its versions would lose an
`Enum` on the way there and back, or fail on a list of categories or on part of an `Array`.
"""

from typing import Any

import polars as pl
import pyarrow as pa

from fieldcalc import _native
from fieldcalc._job import Computed, Job, slice_of
from fieldcalc._query import Query


def compute(fields: _native.Fields, query: Query, frame: Any) -> Any:
    for name, kind in frame.schema.items():
        if str(kind) in ("Object", "Int128", "UInt128"):
            raise TypeError(f"the column `{name}` has the type {kind}, which Arrow lacks; drop it or cast it")
    schema = _reader(frame.head(0)).schema
    job = Job.of(_native.Plan.for_table(fields, query, schema), query, schema)
    job.warn(job.plan.warnings())

    # A frame without columns would not tell how many rows it has.
    batches = _reader(frame[:, job.read]) if job.read else [pa.record_batch([pa.nulls(len(frame))], names=[""])]
    parts = [computed for _, _, computed in job.compute(batches) if computed.length > 0]
    rows = _rows(parts)

    results = {}
    for output in job.outputs:
        if output.source is None:
            chunks = pa.chunked_array([part.arrays[output.position] for part in parts], output.field.type)
            results[output.field.name] = pl.from_arrow(chunks, rechunk=False)
        else:
            results[output.field.name] = frame.to_series(output.source)[rows]
    return pl.DataFrame(results)


def _reader(frame: Any) -> pa.RecordBatchReader:
    # Before version 1.3, Polars has no stream.
    if not hasattr(frame, "__arrow_c_stream__"):
        return frame.to_arrow().to_reader()
    try:
        return pa.RecordBatchReader.from_stream(frame)
    except pa.ArrowException as cause:
        raise TypeError(f"this DataFrame cannot be read as a table: {cause}") from cause


def _rows(parts: list[Computed]) -> Any:
    """The positions in the frame of the rows of the result."""
    return slice_of(parts) or pl.concat(
        pl.int_range(it.rows.start, it.rows.stop, eager=True) if isinstance(it.rows, range) else pl.from_arrow(it.rows)
        for it in parts
    )
