"""Two Spark workers give the digits of one machine, however the records are spread over partitions."""

import random
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal

import pyarrow as pa
import pytest
from pyspark.errors import PythonException
from pyspark.sql import functions, types

import fieldcalc
import fieldcalc.spark

START = datetime(2024, 3, 29, tzinfo=UTC)
CONFIG = """{"Scaled": true, "Fields": {"Volts": {"Type": "uint16", "Multiplier": 0.1}, "Tariff": {"Val": 1.0, "Constant": true}}}"""
SERIES = {"time": "Time", "per": ["Meter"], "zone": "Europe/Oslo"}


@pytest.fixture(scope="module")
def fields():
    fields = fieldcalc.Registry.from_json(CONFIG)
    fields["Tariff"] = 0.32
    return fields


@pytest.fixture(scope="module")
def table():
    """Six meters at two sites, read at uneven times across a change of the clocks."""
    chance, records = random.Random(7), []
    for meter in range(6):
        time, energy = START + timedelta(seconds=meter), 6199.529
        for _ in range(80):
            time, energy = time + timedelta(minutes=chance.randint(5, 150)), round(energy + chance.random(), 3)
            record = {
                "Meter": meter,
                "Site.Name": ["north", "south"][meter % 2],
                "Time": time,
                "Text": time.isoformat(),
            }
            gap = chance.random() < 0.1
            records.append({**record, "Energy": None if gap else energy, "Volts": chance.randint(0, 9) * 300})
    chance.shuffle(records)
    return pa.Table.from_pylist(records)


@pytest.fixture(scope="module")
def frame(spark, table):
    return spark.createDataFrame(table).repartition(4).cache()


def rows_of(table):
    """The rows in an order of their own, with each time in UTC."""
    rows = [
        [it.astimezone(UTC) if isinstance(it, datetime) else it for it in row.values()] for row in table.to_pylist()
    ]
    return table.column_names, sorted(map(repr, rows))


@pytest.mark.parametrize(
    ("verb", "columns", "options"),
    [
        ("map", ["Cost = Energy * Tariff", "Ohms = 1 / Volts"], {"keep": True, "on_error": "null", "errors": "Why"}),
        ("map", ["Time", "Used = delta(Energy)", "Total = cumsum(Used)"], {**SERIES, "where": "Used > 0.2"}),
        ("map", ["Text", "rate(Energy)"], {"time": "Text", "per": "Id = string(Meter)"}),
        ("group", ["kWh = increase(Energy)", "last(Volts)"], {**SERIES, "by": ["Meter"], "every": "day"}),
        ("group", ["increase(Energy)", "time_avg(Volts)"], {**SERIES, "by": '"Site.Name"', "every": "6h"}),
        (
            "group",
            ["count()", "sum(Energy)", "stddev(Energy)", "median(Volts)", "min(Text)", "avg(decimal(Energy))"],
            {},
        ),
    ],
)
def test_the_digits_are_those_of_one_machine(frame, table, fields, verb, columns, options):
    alone = getattr(fields, verb)(table, *columns, **options, sort="time" in options, quiet=True)
    spread = getattr(fieldcalc.spark, verb)(frame, fields, *columns, **options)
    assert len(alone) > 0 and rows_of(spread.toArrow()) == rows_of(alone)


def test_a_uint_travels_as_a_decimal(spark, plain):
    frame = spark.createDataFrame(pa.table({"n": pa.array([Decimal(2**64 - 1)], pa.decimal128(20, 0))}))
    rows = fieldcalc.spark.map(frame, plain, "m = n - 1u", "Low = n & 255")
    assert [field.dataType for field in rows.schema] == [types.DecimalType(20, 0), types.LongType()]
    assert rows.toArrow().to_pylist() == [{"m": 2**64 - 2, "Low": 255}]


def test_a_uint_stays_one_from_call_to_call(spark, plain):
    uints = fieldcalc.spark.map(spark.range(3, 4), plain, "u = uint(id)")
    kept = fieldcalc.spark.map(uints.select("u"), plain, "v = u + 2u", keep=True)
    totals = fieldcalc.spark.group(kept, plain, "v = max(v)", by="u")
    rows = fieldcalc.spark.map(totals, plain, "a = ~u", "b = v << 61", "c = u - v", on_error="null")
    assert rows.toArrow().to_pylist() == [{"a": 2**64 - 4, "b": 5 << 61, "c": None}]


@pytest.fixture(scope="module")
def sums(spark):
    """Spark gives a sum ten more digits than what it adds up."""
    records = [(1, Decimal(3), Decimal(5)), (2, Decimal(-7), Decimal(2)), (3, None, Decimal(1))]
    frame = spark.createDataFrame(records, "k long, a decimal(10, 0), b decimal(10, 0)")
    sums = frame.groupBy("k").agg(functions.sum("a").alias("a"), functions.sum("b").alias("b"))
    assert sums.schema["a"].dataType == types.DecimalType(20, 0)
    return sums.cache()


def test_the_sums_of_spark_have_a_sign(sums, plain):
    columns = ["d = a - b", "p = a * b", "f = a ?? 0", "l = [a, b - 9u]", "q = a / b", "i = a - 1"]
    rows = fieldcalc.spark.map(sums, plain, "k", *columns)
    whole = "decimal(20,0)"
    assert [kind for _, kind in rows.dtypes[1:]] == [whole, whole, whole, f"array<{whole}>", "double", "bigint"]
    assert [tuple(row)[1:] for row in rows.orderBy("k").collect()] == [
        (-2, 15, 3, [3, -4], 0.6, 2),
        (-9, -14, -7, [-7, -7], -3.5, -8),
        (None, None, 0, [None, -8], None, None),
    ]
    again = fieldcalc.spark.map(rows.where("k = 1"), plain, "x = f - p")
    assert again.toArrow().to_pylist() == [{"x": -12}]


def test_the_sums_of_spark_have_a_sign_in_series_and_groups(sums, plain):
    steps = fieldcalc.spark.map(sums, plain, "k", "s = b - prev(b)", time="t = k * 1", per="p = b - b - 1u")
    assert [row.s for row in steps.orderBy("k").collect()] == [None, -3, -1]
    totals = fieldcalc.spark.group(sums, plain, "sum(a)", "min(a)", "max(a) - sum(b)", by="g = b - b - 1u")
    assert [tuple(row) for row in totals.collect()] == [(-1, -4, -7, -5)]


def test_a_whole_decimal_keeps_all_its_digits_or_fails_its_row(spark, plain):
    records = [(Decimal(10**20 - 2), Decimal(1)), (Decimal(10**20 - 1), Decimal(1)), (Decimal(2), Decimal(-1))]
    frame = spark.createDataFrame(records, "a decimal(20, 0), b decimal(20, 0)")
    rows = fieldcalc.spark.map(frame, plain, "a", "s = a + b", "p = a ^ b", on_error="null").orderBy("a")
    assert [(row.s, row.p) for row in rows.collect()] == [(1, None), (10**20 - 1, 10**20 - 2), (None, 10**20 - 1)]


def test_each_type_goes_to_a_worker_and_back(spark, plain):
    cells = {
        "Local": datetime(2024, 3, 1, 12),
        "Instant": START,
        "Day": date(2024, 3, 1),
        "Span": timedelta(seconds=90),
        "Bytes": b"\x01\xfe",
        "Price": Decimal("19.99"),
        "On": True,
        "Tags": ["a"],
    }
    table = pa.Table.from_pylist([cells])
    schema = "Local timestamp_ntz, Instant timestamp, Day date, Span interval day to second, Bytes binary"
    frame = spark.createDataFrame([cells], f"{schema}, Price decimal(4, 2), On boolean, Tags array<string>")
    columns = ["Local + Span", "Instant - Day", "slice(Bytes, 1)", "Price * 3", "not On", "[Instant]", "{a: On}"]
    options = {"keep": True, "zone": "UTC"}
    spread = fieldcalc.spark.map(frame, plain, *columns, **options).toArrow()
    assert spread.to_pylist() == plain.map(table, *columns, **options).to_pylist()


def test_no_records_make_one_group(frame, plain):
    assert fieldcalc.spark.group(frame.limit(0), plain, "n = count()").toArrow().to_pylist() == [{"n": 0}]


def test_formulas_are_checked_before_a_job_starts(spark, frame, fields):
    jobs = spark.sparkContext.statusTracker().getJobIdsForGroup()
    with pytest.raises(fieldcalc.Error, match="did you mean `Energy`"):
        fieldcalc.spark.map(frame, fields, "Energi * 2")
    for verb, column in (fieldcalc.spark.map, "delta(Energy)"), (fieldcalc.spark.group, "last(Energy)"):
        with pytest.raises(fieldcalc.Error, match="depend on the order"):
            verb(frame, fields, column, per="Meter")
    with pytest.warns(fieldcalc.Warning, match="one worker"):
        rows = fieldcalc.spark.map(frame, fields, "Used = delta(Energy)", time="Time")
    assert rows.schema.simpleString() == "struct<Used:double>"
    assert spark.sparkContext.statusTracker().getJobIdsForGroup() == jobs


def test_two_records_of_a_series_at_one_time_fail_the_job(spark, plain):
    frame = spark.createDataFrame(pa.table({"Meter": ["a", "a"], "Time": [START, START], "x": [1, 2]}))
    with pytest.raises(
        PythonException, match=r"(?s)two records of the series a have the same time.*its partition has .*Meter = a"
    ):
        fieldcalc.spark.map(frame, plain, "delta(x)", **SERIES, on_error="null").collect()
    with pytest.raises(PythonException, match="two different readings have the same time"):
        fieldcalc.spark.group(frame, plain, "last(x)", time="Time").collect()
