"""For any records, Python gives the digits that the command does."""

import json
import subprocess
from datetime import UTC, datetime, timedelta
from decimal import Decimal

import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fieldcalc

CONFIG = {
    "Volts": {"Type": "uint16", "Multiplier": 0.1, "Missing": 65535},
    "Price": {"Type": "decimal"},
    "Load": {"Type": "any"},
    "Power": {"Expr": "Volts * Load"},
}
SCHEMA = pa.schema(
    {
        "Site": pa.string(),
        "Time": pa.timestamp("s", "UTC"),
        "Volts": pa.int32(),
        "Load": pa.float64(),
        "Count": pa.int64(),
        "Price": pa.decimal128(9, 4),
    }
)
# The clocks of Oslo go forward on the second of these days.
START = datetime(2024, 3, 30, tzinfo=UTC)
RECORDS = st.lists(
    st.fixed_dictionaries(
        {
            "Site": st.sampled_from(["north", "south", "007"]),
            "Time": st.integers(0, 3 * 86_400).map(lambda seconds: START + timedelta(seconds=seconds)),
            "Volts": st.none() | st.integers(0, 3000) | st.sampled_from([65535, 70000, -1]),
            "Load": st.none() | st.floats(-1e6, 1e6) | st.integers(0, 10**7).map(lambda whole: whole / 1000),
            "Count": st.none() | st.integers(-5, 5) | st.integers(-(2**63), 2**63 - 1),
            "Price": st.none() | st.decimals(-100, 100, places=4),
        }
    ),
    min_size=1,
    max_size=80,
)
COLUMNS = [
    "Volts",
    "Power",
    "Load / Count",
    "Count * Count - 1",
    "(Load ?? 0) * 3",
    "Count > 0 ? Volts : Load",
    "round(Price * Volts, 2)",
    "Site + ':' + string(Count)",
    "hour(Time)",
    "sqrt(Load)",
]
LOOK_BACKS = [
    "delta(Load)",
    "increase(Volts, 'reset')",
    "rate(Load)",
    "integral(Power)",
    "cumsum(Price)",
    "fill(Count)",
]
TOTALS = [
    "count(Load)",
    "sum(Load)",
    "avg(Volts)",
    "median(Load)",
    "stddev(Load)",
    "max(Count)",
    "last(Price)",
    "increase(Load, 'reset')",
    "time_avg(Volts)",
    "round(sum(delta(Volts) * Price), 2)",
]
SERIES = {"time": "Time", "per": "Site", "sort": True}
CHOICES = st.fixed_dictionaries(
    {"on_error": st.sampled_from(["null", "skip"]), "where": st.sampled_from([None, "Load > 1", "Site != '007'"])}
)


def comparable(value):
    """A number or a time in a form that JSON and Arrow agree on."""
    if isinstance(value, str) and value.startswith("2024-"):
        return datetime.fromisoformat(value).astimezone(UTC)
    if isinstance(value, datetime):
        return value.astimezone(UTC)
    return Decimal(repr(value)) if isinstance(value, float) else value


@pytest.fixture(scope="module")
def check(command, tmp_path_factory):
    config = tmp_path_factory.mktemp("command") / "config.json"
    config.write_text(json.dumps({"Scaled": True, "Fields": CONFIG}))
    fields = fieldcalc.Registry.load(config, zone="Europe/Oslo")

    def check(verb, records, formulas, options):
        columns = [f"c{number} = {formula}" for number, formula in enumerate(formulas)]
        given_options = {name: value for name, value in options.items() if value is not None}
        flags = [
            f"--{name.replace('_', '-')}" + f"={value}" * (value is not True) for name, value in given_options.items()
        ]
        lines = "".join(json.dumps(record, default=str) + "\n" for record in records)
        arguments = [command, verb, "-c", config, "--zone=Europe/Oslo", "--threads=1", *flags, *columns]
        ended = subprocess.run(arguments, input=lines, capture_output=True, text=True, check=False)
        assert ended.returncode in (0, 1), ended.stderr
        expected = [json.loads(line, parse_float=Decimal) for line in ended.stdout.splitlines()]

        table = pa.Table.from_pylist(records, SCHEMA).to_reader(max_chunksize=67)
        rows = getattr(fields, verb)(table, *columns, **options, quiet=True).read_all().to_pylist()
        assert [list(map(comparable, row.values())) for row in rows] == [
            list(map(comparable, row.values())) for row in expected
        ]

    return check


def some(formulas):
    return st.lists(st.sampled_from(formulas), min_size=1, max_size=4)


# The command counts no reading as an error to skip, so only `null` means the same in `map`.
@settings(max_examples=60, deadline=None, database=None)
@given(RECORDS, some(COLUMNS), CHOICES)
def test_map(check, records, formulas, choices):
    check("map", records, formulas, {**choices, "on_error": "null"})


@settings(max_examples=60, deadline=None, database=None)
@given(RECORDS, some(LOOK_BACKS + COLUMNS[:2]), CHOICES)
def test_looking_back(check, records, formulas, choices):
    check("map", records, formulas, {**choices, **SERIES, "on_error": "null"})


@settings(max_examples=80, deadline=None, database=None)
@given(RECORDS, some(TOTALS), CHOICES, st.sampled_from([None, "Site"]), st.sampled_from([None, "day", "6h"]))
def test_group(check, records, formulas, choices, by, every):
    check("group", records, formulas, {**choices, **SERIES, "by": by, "every": every})
