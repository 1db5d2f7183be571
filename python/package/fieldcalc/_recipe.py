"""All that a registry was made from, so that another process, or another zone, can make it again."""

import copy
import os
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta, tzinfo
from typing import Any, Literal, NamedTuple, TypeAlias, TypedDict

from fieldcalc import _native
from fieldcalc._errors import invalid

FilePath: TypeAlias = str | os.PathLike[str]
Zone: TypeAlias = str | tzinfo


class FieldOptions(TypedDict, total=False):
    """The options that say what names and times mean. They may be given to a registry, or to one call on a table."""

    scaled: bool | None
    units: bool | None
    dates: Literal["dmy", "mdy", "ymd"] | None
    now: datetime | str | None
    set: Mapping[str, object] | None
    load: FilePath | Sequence[FilePath] | None
    max_memory: int | None
    max_steps: int | None


class Document(NamedTuple):
    """A config, a layout, data or a script."""

    name: str
    content: bytes

    @classmethod
    def read(cls, path: FilePath) -> "Document":
        """Reads one byte more than the limit at most, so that the library refuses a file without an end."""
        name, content = os.fsdecode(path), bytearray()
        try:
            with open(path, "rb") as file:
                while len(content) <= _native.longest_config() and (more := file.read(1 << 20)):
                    content += more
        except (OSError, ValueError) as cause:
            raise invalid(f"cannot read {name}: {getattr(cause, 'strerror', cause)}") from cause
        return cls(name.encode(errors="replace").decode(), bytes(content))

    @classmethod
    def of_text(cls, name: str, text: str) -> "Document":
        if not isinstance(text, str):
            raise TypeError(f"expected text, not {type(text).__name__}")
        return cls(name, text.encode(errors="surrogatepass"))


class NewField(NamedTuple):
    name: str
    value: object
    type_name: str | None
    is_constant: bool


class Script(NamedTuple):
    text: Document
    # The time at which it ran first, so that `now()` gives the same again.
    now: datetime | None


@dataclass
class Recipe:
    """The documents and the options of a load, and then the changes since, in their order."""

    configs: Sequence[Document] = ()
    layout: Document | None = None
    data: Document | None = None
    data_path: str | None = None
    strict_data: bool = False
    lenient: bool = False
    set: Sequence[tuple[str, object]] = ()
    scaled: bool | None = None
    units: bool | None = None
    zone: str | None = None
    dates: str | None = None
    now: datetime | str | None = None
    max_memory: int | None = None
    max_steps: int | None = None
    changes: list[dict[str, object] | NewField | Script] = field(default_factory=list)

    def with_options(self, zone: Zone | None, options: FieldOptions) -> "Recipe":
        """A copy in which each option that is not None takes the place of the earlier one."""
        for name in options.keys() - FieldOptions.__optional_keys__:
            raise TypeError(f"unexpected keyword argument {name!r}")
        given: dict[str, Any] = {name: value for name, value in options.items() if value is not None}
        for name in given.keys() & {"max_memory", "max_steps"}:
            if isinstance(given[name], int) and not 0 <= given[name] < 2**63:
                raise invalid(f"`{name}` cannot be {given[name]}")
        settings = {name: snapshot(value) for name, value in dict(given.pop("set", {})).items()}
        paths = given.pop("load", ())
        changes = [_without(settings, change) if isinstance(change, dict) else change for change in self.changes]
        recipe = replace(self, **given, set=[*self.set, *settings.items()], changes=changes)
        recipe.zone = self.zone if zone is None else _zone_name(zone)
        for path in [paths] if isinstance(paths, str | os.PathLike) else paths:
            recipe.changes.append(recipe.script(Document.read(path)))
        return recipe

    def script(self, text: Document) -> Script:
        return Script(text, datetime.now(UTC) if self.now is None else None)

    def note_value(self, name: str, value: object) -> None:
        """Keeps the last value of each field, so that setting fields in a loop takes no more memory."""
        values = self.changes[-1] if self.changes else None
        if not isinstance(values, dict):
            self.changes.append(values := {})
        values.pop(name, None)
        values[name] = value

    def build(self) -> tuple[_native.Fields, list[str]]:
        """Makes the fields, and returns them with the warnings that came of that."""
        fields = _native.Fields(self)
        warnings = fields.warnings()
        for change in self.changes:
            match change:
                case NewField():
                    fields.add(*change)
                case Script():
                    warnings += fields.run(*change)[1]
                case _:
                    for name, value in change.items():
                        fields.set(name, value)
        return fields, warnings


def snapshot(value: object) -> object:
    """`value` as it is now, since the caller may go on to change a list or a buffer."""
    if isinstance(value, (float, int, str)):
        return value
    return bytes(value) if isinstance(value, memoryview) else copy.deepcopy(value)


def _without(names: Collection[str], values: dict[str, object]) -> dict[str, object]:
    return {name: value for name, value in values.items() if name not in names}


def _zone_name(zone: Zone) -> str:
    if isinstance(zone, str):
        return zone
    if not isinstance(zone, tzinfo):
        raise TypeError(f"`zone` is a name or a tzinfo, not {type(zone).__name__}")
    # `zoneinfo` has the name in `key`, and pytz in `zone`.
    if name := getattr(zone, "key", None) or getattr(zone, "zone", None):
        return str(name)
    offset = zone.utcoffset(None)
    if offset is None or offset % timedelta(minutes=1):
        raise invalid(f"the zone {zone!r} has no name, and no fixed offset in minutes")
    hours, minutes = divmod(abs(offset) // timedelta(minutes=1), 60)
    return f"{'-' if offset < timedelta(0) else '+'}{hours:02}:{minutes:02}" if offset else "UTC"
