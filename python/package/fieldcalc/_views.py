"""Works round what pyarrow cannot do with `string_view` and `binary_view`, in which Polars holds text and bytes.

In pyarrow 18 to 24, a cast to a view leaves a null for its data buffer if each value is short enough to be held inline.
Handing such an array to another library crashes the interpreter.
"""

import pyarrow as pa

_PLAIN_TYPES = {pa.string_view().id: pa.large_string(), pa.binary_view().id: pa.large_binary()}


def is_view(array: pa.Array) -> bool:
    return array.type.id in _PLAIN_TYPES


def take(view: pa.Array, positions: pa.Array) -> pa.Array:
    """The values at `positions`, which pyarrow cannot take from a view."""
    try:
        plain = view.cast(_PLAIN_TYPES[view.type.id])
    except pa.ArrowNotImplementedError:
        # Before version 18, pyarrow cannot cast a view either.
        return pa.array([view[position].as_py() for position in positions.to_pylist()], view.type)
    taken = plain.take(positions).cast(view.type)
    if _has_null_buffer(taken):
        return pa.Array.from_buffers(taken.type, len(taken), taken.buffers()[:2], offset=taken.offset)
    return taken


def exportable(batch: pa.RecordBatch) -> pa.RecordBatch:
    """`batch`, with a plain array for each view that the caller's own cast has left with a null buffer."""
    for position, array in enumerate(batch.columns):
        is_dictionary = pa.types.is_dictionary(array.type)
        values = array.dictionary if is_dictionary else array
        if is_view(values) and _has_null_buffer(values):
            plain = values.cast(_PLAIN_TYPES[values.type.id])
            name = batch.schema.field(position).name
            batch = batch.set_column(position, name, plain.take(array.indices) if is_dictionary else plain)
    return batch


def _has_null_buffer(view: pa.Array) -> bool:
    # The data buffers follow the validity bitmap and the views.
    return any(buffer is None for buffer in view.buffers()[2:])
