"""Two Spark workers give the digits of one machine, however the records are spread over partitions."""

import random
from datetime import UTC, datetime, timedelta
from decimal import Decimal

import pyarrow as pa
import pytest
from pyspark.errors import PythonException
from pyspark.sql import types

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
