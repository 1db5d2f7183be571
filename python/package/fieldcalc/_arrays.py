"""Makes an Arrow array of a column of Python, NumPy or pandas."""

import math
from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime
from typing import Any

import pyarrow as pa

from fieldcalc._errors import Error, invalid


def array_of(name: str, values: Any) -> pa.Array | pa.ChunkedArray:
    """Converts the column called `name`. Numbers in NumPy's memory stay there."""
    if isinstance(values, pa.Array | pa.ChunkedArray):
        return values
    if isinstance(values, str | bytes | Mapping):
        raise TypeError(f"the column `{name}` must be a list or an array, not {type(values).__name__}")
    dtype = getattr(values, "dtype", None)
    if dtype is None or getattr(dtype, "char", None) == "O":
        return _of_objects(name, values)
    try:
        if type(values).__module__.startswith("polars."):
            return _of_polars(values)
        if hasattr(values, "__arrow_c_stream__") and not hasattr(values, "iloc"):
            return pa.chunked_array(values)
        # Turning NaN into null would take a pass over the numbers, and a formula reads both as no reading.
        return pa.array(values, from_pandas=getattr(dtype, "char", None) not in ("f", "d"))
    except (pa.ArrowException, TypeError, ValueError) as cause:
        raise TypeError(f"the column `{name}` cannot be read: {cause}") from cause


def _of_polars(series: Any) -> pa.Array | pa.ChunkedArray:
    # A series has no stream before Polars 1.3, and up to 1.32 at least, that of categories is broken.
    if hasattr(series, "__arrow_c_stream__"):
        with suppress(OSError):
            return pa.chunked_array(series)
    return series.to_arrow()


def _of_objects(name: str, values: Any) -> pa.Array | pa.ChunkedArray:
    try:
        items = list(values)
        array = _of_items(items)
    except OverflowError as cause:
        raise Error(f"error[overflow]: the column `{name}` has a number that is too large", "overflow") from cause
    except (pa.ArrowException, TypeError, ValueError) as cause:
        raise TypeError(f"the column `{name}` cannot be read: {cause}") from cause
    # pyarrow would take a bool for a number, a time without a zone for UTC, and a time after a date for its date.
    if pa.types.is_floating(array.type) and any(isinstance(item, bool) for item in items):
        raise TypeError(f"the column `{name}` mixes numbers and bools")
    if not pa.types.is_temporal(array.type):
        return array
    present = [item if is_valid else None for item, is_valid in zip(items, array.is_valid().to_pylist(), strict=True)]
    if len({(isinstance(it, datetime), getattr(it, "tzinfo", None) is None) for it in present if it is not None}) > 1:
        raise invalid(f"the column `{name}` mixes times that have a zone, times that have none, or dates")
    # It would also drop the nanoseconds that the times of pandas may have.
    if any(getattr(item, "nanosecond", 0) or getattr(item, "nanoseconds", 0) for item in present):
        return pa.array(present, pa.timestamp("ns", array.type.tz) if hasattr(array.type, "tz") else pa.duration("ns"))
    return array


def _of_items(items: list[Any]) -> pa.Array | pa.ChunkedArray:
    # A NaN would make floats of the whole numbers beside it.
    present = [None if isinstance(item, float) and math.isnan(item) else item for item in items]
    try:
        array = pa.array(present, from_pandas=True)
    except OverflowError:
        # pyarrow takes whole numbers for signed, which a 64-bit counter outgrows.
        if all(item is None or isinstance(item, int) for item in present):
            with suppress(pa.ArrowException):
                return pa.array(present, pa.uint64())
        raise
    is_all_nan = pa.types.is_null(array.type) and any(isinstance(item, float) for item in items)
    return array.cast(pa.float64()) if is_all_nan else array
