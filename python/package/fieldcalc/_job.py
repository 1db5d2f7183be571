"""Runs a plan over Arrow batches, and puts its results together with the columns that are only copied."""

from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import groupby
from typing import NamedTuple

import pyarrow as pa

from fieldcalc import _native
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
        whole = pa.concat_batches(held) if len(held) > 1 else next(iter(held), None)
        for computed in self.finish(run):
            yield 0, whole, computed

    def push(self, run: _native.Run, batch: pa.RecordBatch) -> None:
        run.push(batch.select(range(len(self.read))))
        self.warn(run.take_warnings())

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
            run.push(part[1].select(range(len(self.read))))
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


def take(array: pa.Array, rows: range | pa.Array, first_row: int) -> pa.Array:
    """Some `rows` of a table, from an `array` that starts at its `first_row`."""
    if isinstance(rows, range):
        return array.slice(rows.start - first_row, len(rows))
    # This takes a tenth of a second to import, and most calls never get here.
    import pyarrow.compute as pc

    positions = pc.subtract(rows, first_row) if first_row else rows
    # pyarrow cannot take from a view, which is how Polars holds text, nor from a list or a struct of them.
    plain = {pa.string_view(): pa.large_string(), pa.binary_view(): pa.large_binary()}.get(array.type)
    try:
        return array.take(positions) if plain is None else array.cast(plain).take(positions).cast(array.type)
    except pa.ArrowNotImplementedError:
        return pa.concat_arrays([array.slice(position, 1) for position in positions.to_pylist()])
