"""What one call of `map` or `group` asks for."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import Literal, Self, TypeAlias

from fieldcalc._errors import invalid
from fieldcalc._recipe import FieldOptions

OnError: TypeAlias = Literal["raise", "null", "skip"]
Formulas: TypeAlias = str | Iterable[str] | None


class TableOptions(FieldOptions, total=False):
    """The options of `map` and `group` that most calls leave out."""

    max_gap: str | timedelta | None
    missing: str | float | Iterable[str | float] | None
    decimal: Literal["point", "comma"] | None
    threads: int | None
    quiet: bool


@dataclass(frozen=True)
class Query:
    columns: Sequence[str]
    where: str | None
    time: str | None
    per: Sequence[str]
    sort: bool
    on_error: OnError
    errors: str | None
    max_gap: str | timedelta | None
    missing: Sequence[str]
    decimal: str | None
    threads: int
    quiet: bool
    keep: bool
    # The keys of the groups, or None for `map`.
    by: Sequence[str] | None
    every: str | None

    @classmethod
    def of(
        cls,
        columns: Iterable[str],
        options: TableOptions,
        *,
        where: str | None,
        time: str | None,
        per: Formulas,
        sort: bool,
        on_error: OnError,
        errors: str | None,
        keep: bool = False,
        by: Sequence[str] | None = None,
        every: str | timedelta | None = None,
    ) -> Self:
        """Checks the arguments of a call. It takes its own out of `options`, which leaves those of the fields."""
        columns, markers = formulas("a column", columns), options.pop("missing", None)
        for name, text in {"where": where, "time": time, "errors": errors}.items():
            formulas(f"`{name}`", None if text is None else [text])
        if not (columns or by or every or keep or (by is None and where is not None)):
            raise TypeError("give at least one column, such as 'Power = Volts * Amps'")
        threads = options.pop("threads", None)
        if threads is not None and threads < 1:
            raise invalid(f"`threads` cannot be {threads}")
        if markers is None or isinstance(markers, str | int | float):
            markers = [] if markers is None else [markers]
        return cls(
            columns=columns,
            where=where,
            time=time,
            per=formulas("`per`", per),
            sort=bool(sort),
            on_error=on_error,
            errors=errors,
            max_gap=options.pop("max_gap", None),
            missing=[str(marker) for marker in markers],
            decimal=options.pop("decimal", None),
            threads=threads or 1,
            quiet=options.pop("quiet", False),
            keep=bool(keep),
            by=by,
            every=f"{every // timedelta(microseconds=1)}us" if isinstance(every, timedelta) else every,
        )


def formulas(what: str, texts: Formulas) -> list[str]:
    """The formulas of an option that takes one or several."""
    all_texts = [] if texts is None else [texts] if isinstance(texts, str) else list(texts)
    for text in all_texts:
        if not isinstance(text, str):
            raise TypeError(f"{what} must be a str, not {type(text).__name__}")
    return all_texts
