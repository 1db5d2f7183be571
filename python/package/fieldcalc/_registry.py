"""`Registry`, the fields that formulas are computed over, and `Expression`."""

from collections.abc import Iterator
from datetime import timedelta
from typing import Any, NamedTuple, Self, Unpack

from fieldcalc._errors import warn
from fieldcalc._query import Formulas, OnError, Query, TableOptions, formulas
from fieldcalc._recipe import Document, FieldOptions, FilePath, NewField, Recipe, Zone, snapshot

# The most names that a `repr` shows.
SHOWN_NAMES = 8


class FieldInfo(NamedTuple):
    """What a config says of one field."""

    name: str
    type: str
    unit: str | None
    scaling: str | None
    formula: str | None
    description: str | None


class Registry:
    """Named, typed fields and their current values. It can be pickled and copied.

    Indexing reads and writes a field's raw value, and iterating gives the names. These options may be given to any
    constructor, and to `map` and `group` for one call:

    zone: The zone of times that have none, of periods and of results, such as "Europe/Oslo". The default is UTC.
    scaled: Whether a name means its scaled value or its raw one. By default the config decides.
    units: Whether fields carry their `Unit`s, which are then checked and converted.
    dates: The order of a date such as 03/04/2024: "dmy", "mdy" or "ymd".
    now: What `now()` gives. The default is the time of each call.
    set: Raw values by name, which hold for every row of a table. A new name becomes a field.
    load: The path of a script to run first, or several.
    max_memory: The MiB that loading, sorting and grouping may take. The default is 1750.
    max_steps: The steps that one evaluation may take.
    """

    __module__ = "fieldcalc"

    def __init__(self, *, zone: Zone | None = None, **options: Unpack[FieldOptions]) -> None:
        """Creates a registry without fields. Its formulas can still read the columns of a table."""
        self._start(Recipe().with_options(zone, options))

    @classmethod
    def load(
        cls,
        *configs: FilePath,
        layout: FilePath | None = None,
        data: FilePath | None = None,
        data_path: str | None = None,
        strict_data: bool = False,
        lenient: bool = False,
        zone: Zone | None = None,
        **options: Unpack[FieldOptions],
    ) -> Self:
        """Loads config files. Later ones override earlier ones.

        layout: A file that says how the configs hold their fields.
        data: A JSON or XML file with raw values for the fields.
        data_path: The part of `data` to read, such as "models/1".
        strict_data: Whether a field that `data` lacks has no reading, rather than its `Val`.
        lenient: Whether a faulty field is loaded as an error, so that the others work.
        """
        recipe = Recipe(
            configs=[Document.read(path) for path in configs],
            layout=None if layout is None else Document.read(layout),
            data=None if data is None else Document.read(data),
            data_path=data_path,
            strict_data=strict_data,
            lenient=lenient,
        )
        return cls.__new__(cls)._start(recipe.with_options(zone, options))

    @classmethod
    def from_json(
        cls, text: str, *, lenient: bool = False, zone: Zone | None = None, **options: Unpack[FieldOptions]
    ) -> Self:
        """Loads a config from its text."""
        recipe = Recipe(configs=[Document.of_text("<config>", text)], lenient=lenient)
        return cls.__new__(cls)._start(recipe.with_options(zone, options))

    def _start(self, recipe: Recipe) -> Self:
        self._recipe = recipe
        self._fields, warnings = recipe.build()
        warn(warnings)
        return self

    def __getstate__(self) -> Recipe:
        return self._recipe.with_options(None, {})

    def __setstate__(self, recipe: Recipe) -> None:
        self._recipe = recipe
        self._fields, _ = recipe.build()

    def __getitem__(self, name: str) -> Any:
        return self._fields.raw(name)

    def __setitem__(self, name: str, value: object) -> None:
        self._fields.set(name, value)
        self._recipe.note_value(name, snapshot(value))

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and self._fields.has(name)

    def __iter__(self) -> Iterator[str]:
        return iter(self._fields.names())

    def __len__(self) -> int:
        return len(self._fields.names())

    def __repr__(self) -> str:
        names = self._fields.names()
        shown = ", ".join(names[:SHOWN_NAMES] + ["…"] * (len(names) > SHOWN_NAMES))
        count = f"{len(names)} {'scaled ' * self._fields.is_scaled()}field{'s' * (len(names) != 1)}"
        return f"<fieldcalc.Registry of {count}{': ' * bool(names)}{shown}>"

    def info(self, name: str) -> FieldInfo:
        """The type, unit, scaling, formula and description of a field."""
        return FieldInfo(*self._fields.describe(name))

    def add(self, name: str, value: object, *, type: str | None = None, constant: bool = False) -> None:
        """Adds a field. Without a `type` it has that of `value`. If it is `constant`, a table need not have it."""
        self._fields.add(name, value, type, constant)
        self._recipe.changes.append(NewField(name, snapshot(value), type, constant))

    def eval(self, expression: str) -> Any:
        """The value of an expression. For one that runs often, use `compile`."""
        return self._fields.eval(expression)

    def compile(self, expression: str) -> "Expression":
        """Checks an expression, and makes it ready to run many times."""
        return Expression(self, expression)

    def why(self, expression: str) -> str:
        """Traces the result of an expression, or its error, down to the lines of the config."""
        return self._fields.why(expression)

    def run(self, script: str) -> list[Any]:
        """Runs a script, and returns its results. Later formulas can use its variables, fields and functions.

        A script that fails changes nothing.
        """
        change = self._recipe.script(Document.of_text("<script>", script))
        results, warnings = self._fields.run(*change)
        self._recipe.changes.append(change)
        warn(warnings)
        return results

    def map(
        self,
        table: Any,
        *columns: str,
        where: str | None = None,
        keep: bool = False,
        time: str | None = None,
        per: Formulas = None,
        sort: bool = False,
        on_error: OnError = "raise",
        errors: str | None = None,
        zone: Zone | None = None,
        **options: Unpack[TableOptions],
    ) -> Any:
        """Computes columns for each row of a table.

        A pandas frame gives pandas, a Polars frame gives Polars, and a `RecordBatchReader` gives a reader. A pyarrow
        table, a dict of columns, and anything with `__arrow_c_stream__` give a pyarrow table.

        columns: Each is `NAME = EXPR`, or an expression that is named by its text. It can use those before it.
        where: Only the rows for which this is true are taken.
        keep: Whether the table's own columns come first. They do with `where` and no column too.
        time: The time of each row: a name, or `NAME = EXPR`.
        per: One key or several. A look-back function such as `delta` sees only the earlier rows with the same keys.
        sort: Whether the rows are sorted by `time` first.
        on_error: A row that fails raises `Error` with "raise", has a null cell with "null", or is left out with "skip".
        errors: The name of a last column that says why a row has failed.
        max_gap: The longest interval that `increase`, `rate`, `integral` and `time_avg` may span, such as "2h".
        missing: One value or several that mean no reading, such as -9999.
        decimal: The decimal mark of numbers in text columns: "point" or "comma".
        threads: How many threads may compute rows that do not depend on each other. The default is 1.
        quiet: Whether to give no warnings.

        The options of `Registry`, such as `zone` and `set`, hold for this call alone.
        """
        query = Query.of(
            columns, options, where=where, time=time, per=per, sort=sort, on_error=on_error, errors=errors, keep=keep
        )
        return self._compute(table, query, zone, options)

    def group(
        self,
        table: Any,
        *columns: str,
        by: Formulas = None,
        every: str | timedelta | None = None,
        where: str | None = None,
        time: str | None = None,
        per: Formulas = None,
        sort: bool = False,
        on_error: OnError = "raise",
        errors: str | None = None,
        zone: Zone | None = None,
        **options: Unpack[TableOptions],
    ) -> Any:
        """Sums the rows of a table up. The result has the start of each period, the keys, and then the columns.

        columns: Formulas over aggregates such as `sum(x)` and `increase(x)`, keys, and the columns before them.
        by: One key or several, each a name or `NAME = EXPR`. Without any there is one group.
        every: The period: "day", "week", "month", "year", or a span that divides a day, such as "15min".

        The table and the other options are those of `map`.
        """
        query = Query.of(
            columns,
            options,
            where=where,
            time=time,
            per=per,
            sort=sort,
            on_error=on_error,
            errors=errors,
            by=formulas("`by`", by),
            every=every,
        )
        return self._compute(table, query, zone, options)

    def _compute(self, table: Any, query: Query, zone: Zone | None, options: FieldOptions) -> Any:
        # pyarrow takes longer to import than all the rest, and single values do not need it.
        from fieldcalc import _tables

        fields = self._fields
        if zone is not None or options:
            fields, warnings = self._recipe.with_options(zone, options).build()
            known = self._fields.warnings()
            warn(warning for warning in warnings if warning not in known and not query.quiet)
        return _tables.compute(fields, query, table)


class Expression:
    """An expression that `Registry.compile` has checked. It reads the fields anew each time that it runs."""

    __module__ = "fieldcalc"
    __slots__ = ("_compiled", "_fields", "_registry", "source")

    def __init__(self, registry: Registry, source: str) -> None:
        self.source = source
        self._registry, self._fields = registry, registry._fields
        self._compiled = self._fields.compile(source)
        warn(self._compiled.warnings())

    def eval(self, registry: Registry | None = None) -> Any:
        """The value for the current values of its own fields, or of another `registry`. Calling it does the same."""
        if registry is None or registry is self._registry:
            return self._compiled.eval(self._fields)
        return registry.eval(self.source)

    __call__ = eval

    @property
    def fields(self) -> list[str]:
        """The names of the fields that it reads."""
        return self._compiled.names()

    @property
    def unit(self) -> str | None:
        """The unit of its result, if it has one."""
        return self._compiled.unit()

    def __reduce__(self) -> tuple[type[Self], tuple[Registry, str]]:
        return type(self), (self._registry, self.source)

    def __repr__(self) -> str:
        return f"<fieldcalc.Expression {self.source!r}>"
