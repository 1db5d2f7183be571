"""The kinds of table that go in and come out, and the options of `map`."""

import signal
import subprocess
import sys
import threading
from decimal import Decimal

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import fieldcalc

READINGS = {"Site": ["north", "south", "east"], "Volts": [2307, 2291, 2300], "Amps": [1000, 10, 200]}
POWERS = {"Site": ["north", "east"], "Power": [2307.0, 460.0]}


def reader_of(columns):
    return pa.table(columns).to_reader(max_chunksize=1)


def duck(columns):
    return duckdb.connect().from_arrow(pa.table(columns))


def numpy_dict(columns):
    return {name: np.array(values) for name, values in columns.items()}


def plain_dict(result):
    if isinstance(result, pl.DataFrame):
        return result.to_dict(as_series=False)
    return result.to_dict("list") if isinstance(result, pd.DataFrame) else pa.table(result).to_pydict()


@pytest.mark.parametrize(
    ("make", "gives"),
    [
        (pa.table, pa.Table),
        (pa.record_batch, pa.Table),
        (dict, pa.Table),
        (numpy_dict, pa.Table),
        (duck, pa.Table),
        (pd.DataFrame, pd.DataFrame),
        (pl.DataFrame, pl.DataFrame),
        (reader_of, pa.RecordBatchReader),
    ],
)
def test_each_kind_of_table_gives_its_own(meter, make, gives):
    rows = meter.map(make(READINGS), "Site", "Power = Volts * Amps", where="Power > 100")
    assert isinstance(rows, gives) and plain_dict(rows) == POWERS
    totals = meter.group(make(READINGS), "n = count()", by="High = Power > 100")
    assert isinstance(totals, gives) and plain_dict(totals) == {"High": [True, False], "n": [2, 1]}
    assert plain_dict(meter.map(make(READINGS), "Site", "Power", where="Power < 0")) == {"Site": [], "Power": []}
    assert plain_dict(meter.map(make(READINGS), "One = 1")) == {"One": [1, 1, 1]}


def test_an_empty_table_has_one_group_only_without_keys(plain):
    table = pa.schema({"k": pa.string(), "x": pa.float64()}).empty_table()
    assert plain.group(table, "n = count()", "s = sum(x)").to_pydict() == {"n": [0], "s": [None]}
    assert plain.group(table, "s = sum(x)", by="k").to_pydict() == {"k": [], "s": []}


def test_a_reader_is_read_only_as_its_result_is(plain, tmp_path):
    pq.write_table(pa.table({"x": range(1000)}), tmp_path / "x.parquet")
    file, read = pq.ParquetFile(tmp_path / "x.parquet"), []
    batches = (read.append(batch) or batch for batch in file.iter_batches(100))
    rows = plain.map(pa.RecordBatchReader.from_batches(file.schema_arrow, batches), "y = cumsum(x) / (x - 250)")
    assert (rows.schema.types, len(read)) == ([pa.float64()], 0)
    assert [rows.read_next_batch()["y"][0].as_py() for _ in range(2)] == [0.0, 5050 / -150]
    assert len(read) == 2
    with pytest.raises(fieldcalc.Error, match="row 250"):
        rows.read_next_batch()


def test_a_column_that_is_only_passed_on_is_not_copied(plain):
    table = pa.table(READINGS)
    rows = plain.map(table, "Site", "Twice = Volts * 2")
    assert rows["Site"].chunk(0).buffers()[2].address == table["Site"].chunk(0).buffers()[2].address


def test_a_computed_column_replaces_the_kept_one_that_it_reads(plain):
    rows = plain.map({"VOLTS": [10], "mW": [2]}, "Volts = Volts / 10", "MW = mW * 2", keep=True)
    assert list(rows.to_pylist()[0].items()) == [("Volts", 1.0), ("mW", 2), ("MW", 4)]


def test_pandas_keeps_its_index_its_types_and_all_digits(plain):
    columns = {"n": pd.array([2**63 - 2, 1, None], "Int64"), 7: [object(), 1, "x"], "k": pd.Categorical(list("aba"))}
    frame = pd.DataFrame(columns, index=pd.Index([30, 20, 10], name="Id"))
    rows = plain.map(frame, "m = n + 1", "Half = Id / 2", where="k == 'a'", keep=True)
    pd.testing.assert_frame_equal(rows[["n", 7, "k"]], frame.iloc[[0, 2]], check_column_type=False)
    assert (rows["m"].tolist(), rows["Half"].tolist()) == ([2**63 - 1, pd.NA], [15.0, 5.0])


def test_a_pandas_result_can_be_changed_alone(plain):
    frame = pd.DataFrame({"x": [1, 2], "f": [0.5, 1.5]}, index=[5, 5])
    rows = plain.map(frame, "x", "y = f * 2")
    rows.iloc[0, 0], rows.iloc[0, 1] = 9, 9.0
    assert (rows.to_numpy().tolist(), frame["x"].tolist()) == ([[9, 9], [2, 3]], [1, 2])


def test_polars_keeps_its_types(plain):
    frame = pl.DataFrame({"e": pl.Series(list("aba"), dtype=pl.Enum(["a", "b"])), "l": [["x"], [], ["y"]]})
    frame = frame.with_columns(c=pl.col("e").cast(pl.Categorical))
    rows = plain.map(frame, where="e == 'a' and c != 'b'")
    assert rows.schema == frame.schema and rows.equals(frame[[0, 2]])


POLARS_COLUMNS = [
    (pl.String, "a", "b"),
    (pl.String, "a", "more than twelve bytes"),
    (pl.Binary, b"a", b"b"),
    (pl.Categorical, "a", "b"),
    (pl.Enum(["b", "a"]), "a", "b"),
    (pl.Decimal(9, 2), Decimal("1.50"), Decimal("2.25")),
]
NESTED_POLARS_COLUMNS = [
    (pl.List(pl.String), ["a"], []),
    (pl.List(pl.Categorical), ["a"], ["b"]),
    (pl.Array(pl.String, 1), ["a"], ["b"]),
    (pl.Struct({"k": pl.String}), {"k": "a"}, {"k": "b"}),
]
# The options of a call, and the rows that it takes from a table whose `n` is 4, 3, 2, 1.
CHOICES_OF_ROWS = [
    ({}, [0, 1, 2, 3]),
    ({"where": "n != 3"}, [0, 2, 3]),
    ({"where": "n < 3"}, [2, 3]),
    ({"where": "n < 0"}, []),
    ({"time": "t = n * 1", "sort": True}, [3, 2, 1, 0]),
]


@pytest.mark.parametrize(("kind", "one", "other"), POLARS_COLUMNS + NESTED_POLARS_COLUMNS, ids=str)
def test_polars_keeps_a_column_whichever_rows_are_taken(plain, kind, one, other):
    frame = pl.DataFrame({"x": pl.Series([one, other, None, one], dtype=kind), "n": [4, 3, 2, 1]})
    frame = pl.concat([frame[:3], frame[3:]], rechunk=False)
    for options, taken in CHOICES_OF_ROWS:
        rows = plain.map(frame, "y = n * 2", keep=True, **options)
        assert rows.schema == {**frame.schema, "y": pl.Int64}
        assert rows.rows() == [(*frame.row(row), 8 - 2 * row) for row in taken]


@pytest.mark.parametrize(("kind", "one", "other"), POLARS_COLUMNS, ids=str)
def test_a_polars_series_is_read_in_a_frame_and_in_a_dict(plain, kind, one, other):
    columns = {"x": pl.Series([one, other, None, one], dtype=kind)}
    for table in columns, pl.DataFrame(columns):
        assert plain_dict(plain.group(table, "n = count()", by="x")) == {"x": [one, other, None], "n": [2, 1, 1]}


@pytest.mark.parametrize(
    ("kind", "values"),
    [
        (pa.string_view(), ["a", "b", None, "d"]),
        (pa.string_view(), ["a", "more than twelve bytes", None, "d"]),
        (pa.string_view(), [None] * 4),
        (pa.binary_view(), [b"a", b"b", None, b"d"]),
    ],
)
def test_rows_taken_from_a_view_can_be_handed_on(plain, kind, values):
    table = pa.table({"x": pa.array(values, kind), "n": [4, 3, 2, 1]})
    for options, taken in CHOICES_OF_ROWS:
        rows = plain.map(table.to_reader(max_chunksize=3), "x", **options).read_all()
        exported = pa.RecordBatchReader.from_stream(rows).read_all()
        assert (exported.schema.types, exported["x"].to_pylist()) == ([kind], [values[row] for row in taken])


@pytest.mark.skipif(int(pa.__version__.split(".")[0]) < 18, reason="this pyarrow cannot cast to a view")
@pytest.mark.parametrize("threads", [1, 2])
def test_a_view_that_was_cast_from_short_text_is_read(plain, threads):
    short = pa.array(["a", None, "b"]).cast(pa.string_view())
    mixed = pa.concat_arrays([short[:2], pa.array(["more than twelve bytes"], pa.string_view())])
    table = {"s": short, "m": mixed, "d": pa.DictionaryArray.from_arrays([2, None, 0], short)}
    rows = plain.map(table, "All = s + m + d", threads=threads)
    assert rows["All"].to_pylist() == ["aab", None, "bmore than twelve bytesa"]


def test_options_of_the_fields_hold_for_one_call(meter):
    table = {"Energy": [2000], "Volts": [2307]}
    assert meter.map(table, "v = Volts", "Cost", scaled=False, set={"Tariff": 0.5}).to_pylist() == [
        {"v": 2307, "Cost": 1}
    ]
    meter["Tariff"] = 2
    assert meter.map(table, "v = Volts", "Cost", zone="UTC").to_pylist() == [{"v": 230.7, "Cost": 4}]


def test_threads_change_nothing(plain):
    table = pa.table({"x": np.arange(200_000), "k": np.arange(200_000).astype(str)})
    arguments = (table, "k", "y = 1 / (x - 150000)")
    options = {"where": "x % 1000 == 0", "on_error": "null", "errors": "Why"}
    assert plain.map(*arguments, **options, threads=3).equals(plain.map(*arguments, **options))
    with pytest.raises(fieldcalc.Error, match="row 150000"):
        plain.map(table, "y = 1 / (x - 150000)", threads=2)


# Each row takes milliseconds, so the table would take many minutes.
SLOW = """
import fieldcalc
fields = fieldcalc.Registry(set={"items": list(range(200))})
table, formula = {"x": list(range(100_000))}, "sum(map(items, a => sum(map(items, b => b + x))))"
"""


def test_ctrl_c_interrupts_and_other_threads_run():
    # The signal is sent by a thread, which can run only while the GIL is released.
    interrupt = "import _thread, threading; fields.map({'x': [1]}, formula); threading.Timer(0.5, _thread.interrupt_main).start()"
    code = f"{SLOW}\n{interrupt}\nfields.map(table, formula)"
    ended = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=120, check=False)
    assert "run.push" in ended.stderr and ended.stderr.endswith("KeyboardInterrupt\n")
    assert ended.returncode == -signal.SIGINT


def test_threads_can_share_a_registry(meter):
    results = []
    threads = [threading.Thread(target=lambda: results.append(meter.map(READINGS, "Power"))) for _ in range(4)]
    for thread in threads:
        thread.start()
        meter["Volts"] = 1
    for thread in threads:
        thread.join()
    assert [rows["Power"][0].as_py() for rows in results] == [2307.0] * 4
