"""Runs a plan over Arrow batches, and puts its results together with the columns that are only copied."""

from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import groupby, pairwise
from typing import NamedTuple

import pyarrow as pa

from fieldcalc import _native, _views
from fieldcalc._errors import Error, warn
from fieldcalc._query import Query

# A longer batch is cut, so that the text of its results fits one array.
BATCH_ROWS = 1 << 20
# The rows that one thread takes at a time. Ctrl-C waits for those that are under way.
THREAD_ROWS = 1 << 16


class Output(NamedTuple):
    """One column of the result: a copy of the table's column `source`, or else the array at `position`."""

    field: pa.Field
    source: int | None = None
    position: int = -1


class Computed(NamedTuple):
    """Some rows of the result."""

    length: int
    # The array of each result that is no copy, and last that of the reasons why rows have failed.
    arrays: Sequence[pa.Array | None]
    # The row of the table that each comes from.
    rows: range | pa.Array


class Job:
    """A plan, and the columns of its result."""

    def __init__(self, plan: _native.Plan, query: Query, schema: pa.Schema, kept: Iterable[int]) -> None:
        """`kept` are the columns of `schema` that come before the results."""
        self.plan, self.query = plan, query
        self.outputs = [Output(schema.field(column), column) for column in kept]
        places = {output.source: place for place, output in enumerate(self.outputs)}
        for position, (field, source, replaces) in enumerate(plan.results()):
            typed = field if source is None else schema.field(source).with_name(field.name)
            if replaces in places:
                self.outputs[places.pop(replaces)] = Output(typed, source, position)
            else:
                self.outputs.append(Output(typed, source, position))
        if query.errors is not None:
            if any(output.field.name == query.errors for output in self.outputs):
                raise Error(f"error[name]: two columns are called `{query.errors}`; give `errors` another name", "name")
            self.outputs.append(Output(pa.field(query.errors, pa.string())))
        self.schema = pa.schema(output.field for output in self.outputs)
        self.read = plan.read_columns()
        copied = {output.source for output in self.outputs if output.source is not None}
        # The columns of the table that a batch must have, in this order. Those that are read come first.
        self.needed = self.read + sorted(copied.difference(self.read))

    @classmethod
    def of(cls, plan: _native.Plan, query: Query, schema: pa.Schema) -> "Job":
        return cls(plan, query, schema, range(len(schema)) if plan.keeps_columns() else ())

    def warn(self, messages: Iterable[str]) -> None:
        if not self.query.quiet:
            warn(messages)

    def batches(self, batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        """The result for `batches`, which have the `needed` columns."""
        for first_row, table, computed in self.compute(batches):
            if computed.length > 0:
                arrays = [self._array(output, table, first_row, computed) for output in self.outputs]
                yield pa.RecordBatch.from_arrays(arrays, names=self.schema.names)

    def _array(self, output: Output, table: pa.RecordBatch, first_row: int, computed: Computed) -> pa.Array:
        if output.source is None:
            return computed.arrays[output.position]
        return take(table.column(self.needed.index(output.source)), computed.rows, first_row)

    def compute(self, batches: Iterable[pa.RecordBatch]) -> Iterator[tuple[int, pa.RecordBatch, Computed]]:
        """Gives each part of the result with the batch that its rows come from, and the number of that one's first."""
        query = self.query
        if query.threads > 1 and query.by is None and not query.sort and not self.plan.needs_whole_series():
            yield from self._in_parallel(batches)
            return
        run, held = _native.Run(self.plan, 0), []
        is_held = query.sort and query.by is None and any(output.source is not None for output in self.outputs)
        for first_row, batch in numbered(batches, BATCH_ROWS):
            self.push(run, batch)
            if is_held:
                held.append(batch)
            yield first_row, batch, self._take(run)
        whole = joined(held) if len(held) > 1 else next(iter(held), None)
        for computed in self.finish(run):
            yield 0, whole, computed

    def push(self, run: _native.Run, batch: pa.RecordBatch) -> None:
        run.push(self._read_columns(batch))
        self.warn(run.take_warnings())

    def _read_columns(self, batch: pa.RecordBatch) -> pa.RecordBatch:
        return _views.exportable(batch.select(range(len(self.read))))

    def finish(self, run: _native.Run) -> Iterator[Computed]:
        """The rows that have waited for the end of the table."""
        has_more = True
        while has_more:
            has_more = run.finish_some()
            self.warn(run.take_warnings())
            yield self._take(run)

    def _take(self, run: _native.Run) -> Computed:
        length, arrays, rows, reasons = run.take(self.query.errors is not None)
        return Computed(length, [*arrays, reasons], rows)

    def _in_parallel(self, batches: Iterable[pa.RecordBatch]) -> Iterator[tuple[int, pa.RecordBatch, Computed]]:
        def compute(part: tuple[int, pa.RecordBatch]) -> tuple[Computed, list[str]]:
            run = _native.Run(self.plan, part[0])
            run.push(self._read_columns(part[1]))
            run.finish_some()
            return self._take(run), run.take_warnings()

        threads = min(self.query.threads, 64)
        with ThreadPoolExecutor(threads) as pool:
            # Each round has a part for each thread, so that memory stays flat.
            for _, items in groupby(enumerate(numbered(batches, THREAD_ROWS)), lambda item: item[0] // threads):
                parts = [part for _, part in items]
                for (first_row, batch), (computed, warnings) in zip(parts, pool.map(compute, parts), strict=True):
                    self.warn(warnings)
                    yield first_row, batch, computed


def numbered(batches: Iterable[pa.RecordBatch], most_rows: int) -> Iterator[tuple[int, pa.RecordBatch]]:
    """Cuts `batches` to at most as many rows, and gives each part with the number of its first row."""
    first_row = 0
    for batch in batches:
        for start in range(0, batch.num_rows, most_rows):
            yield first_row + start, batch.slice(start, min(most_rows, batch.num_rows - start))
        first_row += batch.num_rows


def joined(batches: Sequence[pa.RecordBatch]) -> pa.RecordBatch:
    """All rows of `batches` in one. Before version 19, pyarrow has no `concat_batches`."""
    arrays = [pa.concat_arrays(parts) for parts in zip(*(batch.columns for batch in batches), strict=True)]
    return pa.RecordBatch.from_arrays(arrays, schema=batches[0].schema)


def slice_of(parts: Sequence[Computed]) -> slice | None:
    """The rows of the table that `parts` come from, if they follow each other."""
    ranges = [part.rows for part in parts if isinstance(part.rows, range)]
    if len(ranges) < len(parts) or any(one.stop != other.start for one, other in pairwise(ranges)):
        return None
    return slice(ranges[0].start, ranges[-1].stop) if ranges else slice(0, 0)


def take(array: pa.Array, rows: range | pa.Array, first_row: int) -> pa.Array:
    """Some `rows` of a table, from an `array` that starts at its `first_row`."""
    if isinstance(rows, range):
        return array.slice(rows.start - first_row, len(rows))
    # This takes a tenth of a second to import, and most calls never get here.
    import pyarrow.compute as pc

    positions = pc.subtract(rows, first_row) if first_row else rows
    try:
        return _views.take(array, positions) if _views.is_view(array) else array.take(positions)
    except pa.ArrowNotImplementedError:
        # pyarrow cannot take from a list or a struct of views.
        return pa.concat_arrays([array.slice(position, 1) for position in positions.to_pylist()])
