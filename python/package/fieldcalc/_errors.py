"""The package's exception and its warning."""

import sys
import warnings
from collections.abc import Iterable
from types import FrameType


class Error(Exception):
    """A failure. Its text is the report that the command would draw.

    `kind` says what went wrong, as in "overflow" or "name". `row` is the row of a table that has failed, counted from
    0, or None.
    """

    __module__ = "fieldcalc"

    def __init__(self, report: str, kind: str = "invalid", row: int | None = None) -> None:
        super().__init__(report, kind, row)
        self.kind = kind
        self.row = row

    def __str__(self) -> str:
        return str(self.args[0])


class Warning(UserWarning):
    """Something that looks like a mistake, but stops nothing."""

    __module__ = "fieldcalc"


def invalid(message: str) -> Error:
    """An error whose report has only a first line."""
    return Error(f"error[invalid]: {message}")


def warn(messages: Iterable[str]) -> None:
    """Gives each warning the place of the nearest caller outside this package."""
    for message in messages:
        level = 1
        frame: FrameType | None = sys._getframe()
        while frame is not None and frame.f_globals.get("__package__") == __package__:
            level, frame = level + 1, frame.f_back
        warnings.warn(message, Warning, stacklevel=level)
