"""Computes over a pandas frame. Only the columns that a formula names go through Arrow."""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from fieldcalc import _native
from fieldcalc._arrays import array_of
from fieldcalc._job import Computed, Job, slice_of
from fieldcalc._query import Query

# Without these, a null would turn whole numbers into floats, which lose digits, and bools into objects.
NULLABLE = {pa.int64(): pd.Int64Dtype(), pa.uint64(): pd.UInt64Dtype(), pa.bool_(): pd.BooleanDtype()}


def compute(fields: _native.Fields, query: Query, frame: Any) -> Any:
    width = frame.shape[1]
    levels = [level for level, name in enumerate(frame.index.names) if name is not None and name not in frame.columns]
    labels = [*frame.columns, *(frame.index.names[level] for level in levels)]
    names = [str(label) for label in labels]

    def column(position: int) -> Any:
        """A column of the frame, or a level of its index that has a name."""
        return frame.iloc[:, position] if position < width else frame.index.get_level_values(levels[position - width])

    # Which columns are named does not depend on their types, so a plan for columns of nulls tells which to convert.
    untyped = _native.Plan.for_table(fields, query, pa.schema((name, pa.null()) for name in names))
    named = {*untyped.read_columns(), *(source for _, source, _ in untyped.results() if source is not None)}
    arrays = {position: _array(names[position], column(position)) for position in sorted(named)}
    schema = pa.schema((name, arrays[at].type if at in arrays else pa.null()) for at, name in enumerate(names))
    plan = _native.Plan.for_table(fields, query, schema)
    job = Job(plan, query, schema, range(width) if plan.keeps_columns() else ())
    job.warn(plan.warnings())

    # The last column gives the batches their length if no other is read.
    read = [*(arrays[position] for position in job.read), pa.nulls(len(frame))]
    batches = pa.Table.from_arrays(read, names=[*(names[position] for position in job.read), ""]).to_batches()
    parts = [computed for _, _, computed in job.compute(batches) if computed.length > 0]
    rows = _rows(parts)
    index = frame.index[rows] if query.by is None else pd.RangeIndex(sum(part.length for part in parts))

    results = {}
    for place, output in enumerate(job.outputs):
        if output.source is None:
            chunks = pa.chunked_array([part.arrays[output.position] for part in parts], output.field.type)
            results[place] = _values(chunks)
        else:
            results[place] = pd.Series(column(output.source), copy=False).iloc[rows].set_axis(index)
    result = pd.DataFrame(results, index=index, copy=False)
    # A kept column keeps its label, which need not be text.
    result.columns = [
        labels[it.source] if it.source is not None and it.position < 0 else it.field.name for it in job.outputs
    ]
    return result


def _array(name: str, column: Any) -> pa.Array | pa.ChunkedArray:
    # pyarrow takes several times as long to find the numbers in a series.
    has_plain_numbers = isinstance(column.dtype, np.dtype) and column.dtype.kind in "iuf"
    return array_of(name, column.to_numpy() if has_plain_numbers else column)


def _rows(parts: list[Computed]) -> Any:
    """The positions in the frame of the rows of the result. It is a slice if they follow each other."""
    return slice_of(parts) or np.concatenate(
        [np.arange(it.rows.start, it.rows.stop) if isinstance(it.rows, range) else it.rows.to_numpy() for it in parts]
    )


def _values(chunks: pa.ChunkedArray) -> Any:
    """The values of a result, in memory that pandas may write to."""
    if chunks.num_chunks == 1 and chunks.null_count == 0 and chunks.type in (pa.float64(), pa.int64(), pa.uint64()):
        return np.asarray(_Writable(chunks.chunk(0).to_numpy()))
    # Unlike an array's, a table's `to_pandas` copies.
    table = pa.table([chunks], names=["values"])
    return table.to_pandas(types_mapper=NULLABLE.get if chunks.null_count else None, use_threads=False)["values"].array


class _Writable:
    """Shows NumPy the numbers of a result as writable. Arrow marks them read-only, but nothing else refers to them."""

    def __init__(self, numbers: Any) -> None:
        self.numbers = numbers
        self.__array_interface__ = {**numbers.__array_interface__, "data": (numbers.ctypes.data, False)}
