"""Each Arrow type as input, and the type of each result."""

from datetime import UTC, date, datetime, timedelta
from decimal import Decimal

import numpy as np
import pyarrow as pa
import pytest

import fieldcalc
from fieldcalc import Registry

NOON = datetime(2024, 3, 1, 12, tzinfo=UTC)
WHOLES = [pa.int8(), pa.int16(), pa.int32(), pa.int64(), pa.uint8(), pa.uint16(), pa.uint32(), pa.uint64()]
# The narrow decimals came with pyarrow 19.
NARROW_DECIMALS = [pa.decimal32(5, 2), pa.decimal64(12, 2)] if int(pa.__version__.split(".")[0]) >= 19 else []
DECIMALS = [*NARROW_DECIMALS, pa.decimal128(38, 30), pa.decimal256(70, 60)]
TEXTS = [pa.string(), pa.large_string(), pa.string_view(), pa.dictionary(pa.int8(), pa.string())]
BINARIES = [pa.binary(), pa.large_binary(), pa.binary_view(), pa.binary(2)]
UNITS = ["s", "ms", "us", "ns"]
# A type, one of its values, a formula, and what that gives for the value.
CASES = [
    *((kind, 100, "x * 3", 300) for kind in WHOLES),
    (pa.uint64(), 2**64 - 1, "x - 1u", 2**64 - 2),
    (pa.float16(), np.float16(1.5), "x * 2", 3.0),
    (pa.float32(), 230.7, "x * 1", 230.7),
    (pa.float64(), 0.1, "x * 3", 0.1 * 3),
    *((kind, Decimal("19.99"), "x * 3", Decimal("59.97")) for kind in DECIMALS),
    (pa.decimal128(5, -2), Decimal(1200), "x + 1", Decimal(1201)),
    (pa.bool_(), True, "not x", False),
    *((kind, "Tromsø, a long name", "upper(x)", "TROMSØ, A LONG NAME") for kind in TEXTS),
    (pa.dictionary(pa.int16(), pa.int64()), 7, "x + 1", 8),
    *((kind, b"\x01\xfe", "slice(x, 1)", b"\xfe") for kind in BINARIES),
    *((kind, date(1969, 3, 1), "year(x) * 100 + day(x)", 196901) for kind in (pa.date32(), pa.date64())),
    *((pa.timestamp(unit, "Asia/Tokyo"), NOON, "x + duration('1h')", NOON + timedelta(hours=1)) for unit in UNITS),
    *((pa.duration(unit), timedelta(seconds=-90), "x * 2", timedelta(minutes=-3)) for unit in UNITS),
    (pa.null(), None, "x * 2", None),
]
each_case = pytest.mark.parametrize(("kind", "value", "formula", "result"), CASES, ids=[str(it[0]) for it in CASES])


def column(values, kind):
    return (
        pa.array(values, kind.value_type).dictionary_encode().cast(kind)
        if pa.types.is_dictionary(kind)
        else pa.array(values, kind)
    )


@each_case
def test_whole_sliced_chunked_and_empty_input_agree(plain, kind, value, formula, result):
    # The pattern of nulls has another period than the bits of a byte or the rows of a block.
    has_value = [row % 7 not in (2, 3) for row in range(200)]
    array, expected = (
        column([value if has else None for has in has_value], kind),
        [result if has else None for has in has_value],
    )
    chunked = pa.chunked_array([array[:3], array[3:3], array[3:131], array[131:]])
    whole = plain.map({"x": array}, f"y = {formula}")
    for part, rows in (
        (array, slice(None)),
        (array[5:190], slice(5, 190)),
        (chunked, slice(None)),
        (array[:0], slice(0)),
    ):
        rows_of_part = plain.map({"x": part}, f"y = {formula}")
        assert (rows_of_part["y"].to_pylist(), rows_of_part.schema) == (expected[rows], whole.schema)


@each_case
def test_each_type_can_stand_alone_and_be_a_key(plain, kind, value, formula, result):
    table = {"x": column([value, value, None, value], kind), "n": [1, 2, 3, 4]}
    assert plain.map(table, "x", where="n != 2")["x"].to_pylist() == [value, None, value]
    groups = [(value, 7), (None, 3)] if value is not None else [(None, 10)]
    assert [tuple(row.values()) for row in plain.group(table, "sum(n)", by="x").to_pylist()] == groups


SCHEMA = pa.schema(
    {
        "i": pa.int32(),
        "u": pa.uint16(),
        "f": pa.float32(),
        "d": pa.decimal128(9, 2),
        "s": pa.large_string(),
        "t": pa.timestamp("ms", "UTC"),
        "n": pa.timestamp("ns", "UTC"),
    }
)
ROW = {"i": 4, "u": 3, "f": 1.5, "d": Decimal("2.25"), "s": "12", "t": NOON, "n": NOON}
TWO_ROWS = pa.Table.from_pylist([ROW, {**ROW, "t": NOON + timedelta(hours=1)}], SCHEMA)
DECIMAL, SPAN = pa.decimal128(38, 18), pa.duration("ns")


def types_for(compute):
    """The type of the last column for a table with rows, after checking that it is the same without any."""
    full, empty = compute(TWO_ROWS), compute(SCHEMA.empty_table())
    assert full.schema == empty.schema and full.columns[-1].null_count < len(full)
    return full.schema.types[-1]


@pytest.mark.parametrize(
    ("formula", "kind"),
    {
        "i": pa.int32(),
        "f": pa.float64(),
        "d": pa.decimal128(9, 2),
        "i / 2": pa.float64(),
        "i ^ 2": pa.int64(),
        "u * u": pa.uint64(),
        "u - 5": pa.int64(),
        "u ?? 0": pa.uint64(),
        "u ?? -1": pa.int64(),
        "f ?? 0": pa.float64(),
        "d * f": DECIMAL,
        "i > 0 ? d : 0": DECIMAL,
        "round(f)": pa.float64(),
        "max(i, f)": pa.float64(),
        "s + 1": pa.float64(),
        "int(s)": pa.int64(),
        "s + 'x'": pa.string(),
        "t + duration('1h')": pa.timestamp("us", "UTC"),
        "n + duration('1h')": pa.timestamp("ns", "UTC"),
        "t - n": SPAN,
        "['off', 'on'][i % 2]": pa.string(),
        "{'12': 0.5}[s]": pa.float64(),
        "sum(map([i, i], x => x * f))": pa.float64(),
        "sum(cells('i', 'u'))": pa.int64(),
        "[i, f]": pa.list_(pa.float64()),
        "split(s, ',')": pa.list_(pa.string()),
        "{a: i}": pa.string(),
        "convert(i, 'Wh', 'kWh')": pa.float64(),
        "twice(twice(u))": pa.uint64(),
        "delta(u)": pa.int64(),
        "increase(u)": pa.uint64(),
        "delta(t)": SPAN,
        "rate(i)": pa.float64(),
        "integral(d)": DECIMAL,
        "cumsum(i)": pa.int64(),
        "prev(s)": pa.string(),
    }.items(),
)
def test_the_type_of_a_column_follows_from_the_schema(plain, formula, kind):
    plain.run("fn twice(x) = x * 2u")
    assert types_for(lambda table: plain.map(table, formula, time="t")) == kind


@pytest.mark.parametrize(
    ("formula", "every", "kind"),
    [
        ("count()", None, pa.int64()),
        ("sum(u)", None, pa.uint64()),
        ("avg(i)", None, pa.float64()),
        ("median(i)", None, pa.float64()),
        ("avg(d)", None, DECIMAL),
        ("stddev(d)", None, pa.float64()),
        ("max(s)", None, pa.string()),
        ("last(t) - first(t)", None, SPAN),
        ("increase(i)", None, pa.int64()),
        ("increase(i)", "day", pa.float64()),
        ("time_avg(u)", "day", pa.float64()),
    ],
)
def test_the_type_of_a_total_follows_from_the_schema(plain, formula, every, kind):
    assert types_for(lambda table: plain.group(table, formula, time="t", every=every, quiet=True)) == kind


def test_a_computed_decimal_is_rounded_half_to_even(plain):
    table = {"x": [Decimal("5e-19"), Decimal("15e-19"), Decimal("25e-19"), Decimal("-26e-19")]}
    assert plain.map(table, "y = x * 1")["y"].to_pylist() == [Decimal(f"{digit}e-18") for digit in (0, 2, 2, -3)]


@pytest.mark.parametrize(
    ("values", "formula"),
    [
        ([2, -1], "2 ^ x"),
        ([1, 2**64 - 1], "x - 1"),
        ([1, 2**53 + 1], "x > 0 ? x : 0.5"),
        ([Decimal(1), Decimal("1e20")], "x * 1"),
        ([Decimal(1), Decimal("1" * 30)], "x * 0"),
        (["2024-03-01T00:00:00Z", "2024-03-01T00:00:00.000000001Z"], "timestamp(x)"),
        (pa.array([0, 2**62], pa.timestamp("s", "UTC")), "year(x)"),
        ([1.0, float("inf")], "x"),
    ],
)
def test_a_value_that_would_change_fails_its_row_alone(plain, values, formula):
    with pytest.raises(fieldcalc.Error, match=r"row 1: `[xy]`"):
        plain.map({"x": values}, f"y = {formula}")
    assert plain.map({"x": values}, f"y = {formula}", on_error="null")["y"].is_null().to_pylist() == [False, True]


@pytest.mark.parametrize("formula", ["x > 0 ? 1 : 'none'", "flag * 2", "sqrt(flag)"])
def test_a_type_that_cannot_work_is_refused_before_any_row(plain, formula):
    with pytest.raises(fieldcalc.Error) as failure:
        plain.map(pa.schema({"x": pa.int64(), "flag": pa.bool_()}).empty_table(), formula)
    assert failure.value.kind == "type"


def test_a_nested_column_is_kept_but_not_read(plain):
    table = pa.table({"Tags": pa.array([["a"], [], ["b"]], pa.list_(pa.string_view())), "x": [1, 2, 3]})
    assert plain.map(table, where="x != 2").to_pydict() == {"Tags": [["a"], ["b"]], "x": [1, 3]}
    with pytest.raises(fieldcalc.Error, match="the column `Tags` has the type List"):
        plain.map(table, "len(Tags)")


@pytest.mark.parametrize("kind", [pa.float32(), pa.float64()])
def test_nan_is_no_reading(plain, kind):
    table = {"x": pa.array([0.0, 1.5, float("nan"), None], kind)[1:]}
    rows = plain.map(table, "x", "Filled = x ?? 0", "Gap = x == null")
    assert rows.to_pydict() == {"x": [1.5, None, None], "Filled": [1.5, 0.0, 0.0], "Gap": [False, True, True]}


@pytest.mark.parametrize("config", ["{}", '{"x": {"Type": "float", "Multiplier": 2}}', '{"x": {"Type": "uint8"}}'])
@pytest.mark.parametrize("formula", ["x", "x ?? 0", "x > 0", "x == null", "max(x, 1)", "fill(x)"])
def test_a_rare_nan_is_no_reading_too(config, formula):
    fields = Registry.from_json(config, scaled=True)
    nan, null = (fields.map({"x": pa.array([1.0] * 20_000 + [gap])}, formula) for gap in (float("nan"), None))
    assert nan.equals(null)


@pytest.mark.parametrize("payloads", [[b"\x09\x03\xfb", None], ["0903fb", "N/A"]])
@pytest.mark.parametrize("is_large", [False, True])
def test_a_column_of_bytes_or_hex_is_a_frame(payloads, is_large):
    config = """{"Payload": {"Type": "bytes"}, "Temp": {"Type": "int8", "Byte": 2},
                 "Volts": {"Type": "uint16", "Byte": 0, "Multiplier": 0.1}}"""
    kind = {bytes: pa.large_binary(), str: pa.large_string()}[type(payloads[0])] if is_large else None
    rows = Registry.from_json(config, scaled=True).map({"Payload": pa.array(payloads, kind)}, "Volts", "Temp")
    assert rows.to_pydict() == {"Volts": [230.7, None], "Temp": [-5, None]}


def test_a_declared_field_reads_another_type_as_the_command_would():
    fields = Registry.from_json(
        '{"Id": {"Type": "string"}, "On": {"Type": "bool"}, "At": {"Type": "timestamp"}, "N": {"Type": "uint8"}}'
    )
    for counts in [7.0], ["7"], [Decimal(7)]:
        rows = fields.map({"Id": [113], "On": [1], "At": [int(NOON.timestamp())], "N": counts}, "Id", "On", "At", "N")
        assert rows.to_pylist() == [{"Id": "113", "On": True, "At": NOON, "N": 7}]


def test_text_is_read_as_its_use_needs(plain):
    table = {"a": ["9", "N/A", "-9999"], "b": ["10", "1", "1"], "Day": ["28.02.2024", "13.03.2024", ""]}
    rows = plain.map(table, "a", "Next = a + 1", "Late = Day >= '2024-03-01'", missing=-9999)
    assert rows.to_pydict() == {"a": ["9", "N/A", None], "Next": [10.0, None, None], "Late": [False, True, None]}
    assert plain.map(table, "Less = a < b")["Less"][0].as_py() is True
    assert plain.map({"a": ["1,234"]}, "x = a * 1", decimal="comma")["x"].to_pylist() == [1.234]
