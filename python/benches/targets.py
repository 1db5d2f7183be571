"""Measures the figures of `docs/python.md`, each beside its peers in one run and on one thread.

Install a release build and `python/requirements/bench.txt`, and then run `python python/benches/targets.py [PART]...`.
The parts are tables, series, eval, memory and spark.
"""

import os

# These libraries read their number of threads when they are imported.
os.environ.update(POLARS_MAX_THREADS="1", NUMEXPR_NUM_THREADS="1", OMP_NUM_THREADS="1")

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

import fieldcalc

W2 = "(a + b) * (c - d) / (a * 0.5 + 1.25) - b * c"
MILLION = 1_000_000


def w2(a, b, c, d):
    return (a + b) * (c - d) / (a * 0.5 + 1.25) - b * c


def columns(rows):
    generator = np.random.default_rng(1)
    return {name: generator.uniform(1, 100, rows) for name in "abcd"}


def compare(title, contenders, rounds, unit, per_second, unmeasured=0):
    """Runs the contenders in turn, so that a busy machine slows each alike, and prints medians against the first.

    Each turn starts with as many `unmeasured` runs, which leave the allocator with memory that has been used before.
    """
    times = {name: [] for name in contenders}
    for _ in range(rounds + 1):
        for name, run in contenders.items():
            for _ in range(unmeasured):
                run()
            began = time.perf_counter()
            run()
            times[name].append(time.perf_counter() - began)
    medians = {name: statistics.median(all_times[1:]) for name, all_times in times.items()}
    print(title)
    for name, median in medians.items():
        print(f"  {name:32}{median * per_second:10.2f} {unit}{median / next(iter(medians.values())):8.2f}")


def tables():
    import pandas as pd
    import polars as pl

    fields, arrays = fieldcalc.Registry(), columns(MILLION)
    table, pandas, polars = pa.table(arrays), pd.DataFrame(arrays), pl.DataFrame(arrays)
    expression = w2(*map(pl.col, "abcd")).alias("w")
    contenders = {
        "fieldcalc, pyarrow table": lambda: fields.map(table, f"w = {W2}")["w"],
        "fieldcalc, Polars frame": lambda: fields.map(polars, f"w = {W2}")["w"],
        "fieldcalc, pandas frame": lambda: fields.map(pandas, f"w = {W2}")["w"],
        "Polars expression": lambda: polars.select(expression)["w"],
        "Polars expression, lazy": lambda: polars.lazy().select(expression).collect()["w"],
        "pandas.eval, with numexpr": lambda: pandas.eval(W2, engine="numexpr"),
    }
    for name, run in contenders.items():
        assert np.allclose(run().to_numpy(), w2(**arrays), rtol=1e-9), name
    compare("W2 over a million rows, called repeatedly", contenders, 40, "ms", 1e3, unmeasured=2)
    compare("W2 over a million rows, each call after another library's", contenders, 40, "ms", 1e3)


def series():
    quarters, meters = np.repeat(np.arange(10_000), 100), np.tile(np.arange(100), 10_000)
    times = pa.array(quarters * 900, pa.timestamp("s", "UTC"))
    table, fields = pa.table({"Meter": meters, "Time": times, "kWh": quarters / 8}), fieldcalc.Registry()
    options = {"time": "Time", "per": "Meter"}
    contenders = {
        "usage per meter and day": lambda: fields.group(table, "increase(kWh)", by="Meter", every="day", **options),
        "usage since each record": lambda: fields.map(table, "delta(kWh)", **options),
    }
    compare("a million records of a hundred meters", contenders, 5, "ms", 1e3)


def one_eval():
    import asteval
    import simpleeval

    values, count = {"a": 1.5, "b": 2.5, "c": 3.5, "d": 4.5}, 2000
    compiled = fieldcalc.Registry(set=values).compile(W2)
    simple, interpreter = simpleeval.SimpleEval(names=values), asteval.Interpreter(user_symbols=values)
    simple_tree, tree = simple.parse(W2), interpreter.parse(W2)
    once = {
        "fieldcalc": lambda: compiled.eval(),
        "simpleeval, parsed before": lambda: simple.eval(W2, simple_tree),
        "asteval, parsed before": lambda: interpreter.run(tree),
    }
    assert {run() for run in once.values()} == {w2(**values)}
    repeated = {name: lambda run=run: [run() for _ in range(count)] for name, run in once.items()}
    compare("one evaluation of W2", repeated, 20, "us", 1e6 / count)


# The peak is read from /proc, because `getrusage` would count that of the parent process too.
STREAM = """
import sys, fieldcalc, pyarrow as pa, pyarrow.parquet as pq
file = pq.ParquetFile(sys.argv[1], pre_buffer=False)
reader = pa.RecordBatchReader.from_batches(file.schema_arrow, file.iter_batches(use_threads=False))
rows = sum(len(batch) for batch in fieldcalc.Registry().map(reader, sys.argv[2]))
print(rows, next(int(line.split()[1]) for line in open("/proc/self/status") if line.startswith("VmHWM")))
"""


def memory():
    print("peak memory of W2 over a Parquet file")
    table, peaks = pa.table(columns(MILLION)), []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "rows.parquet")
        for millions in 1, 10:
            pq.write_table(pa.concat_tables([table] * millions), path, row_group_size=100_000)
            rows, peak = map(int, subprocess.check_output([sys.executable, "-c", STREAM, path, W2]).split())
            assert rows == millions * MILLION
            peaks.append(peak / 1024)
            print(f"  {rows:<32,}{peaks[-1]:10.0f} MiB{peaks[-1] / peaks[0]:7.2f}")


def spark():
    from pyspark.sql import SparkSession
    from pyspark.sql import functions as sql

    import fieldcalc.spark

    os.environ["PYSPARK_PYTHON"] = sys.executable
    builder = SparkSession.builder.master("local[1]").config("spark.driver.memory", "4g")
    session = builder.config("spark.ui.enabled", "false").config("spark.ui.showConsoleProgress", "false").getOrCreate()
    session.sparkContext.setLogLevel("ERROR")
    rows = 10 * MILLION
    numbers = [
        (sql.col("id") % prime / 10 + 1).alias(name) for name, prime in zip("abcd", (997, 991, 983, 977), strict=True)
    ]
    frame, fields = session.range(rows, numPartitions=1).select(*numbers), fieldcalc.Registry()

    def first_column(batches):
        return (batch.select([0]).rename_columns(["w"]) for batch in batches)

    frames = {
        "fieldcalc.spark.map": fieldcalc.spark.map(frame, fields, f"w = {W2}"),
        "plain Python UDF": frame.select(sql.udf(w2, "double", useArrow=False)(*"abcd").alias("w")),
        "Python UDF over Arrow": frame.select(sql.udf(w2, "double", useArrow=True)(*"abcd").alias("w")),
        "mapInArrow that computes nothing": frame.mapInArrow(first_column, "w double"),
    }
    totals = {name: lambda frame=frame: frame.agg(sql.sum("w")).first()[0] for name, frame in frames.items()}
    assert totals["fieldcalc.spark.map"]() == totals["plain Python UDF"]()
    compare(f"W2 over {rows:,} rows in Spark", totals, 3, "s ", 1)
    session.stop()


if __name__ == "__main__":
    parts = {"tables": tables, "series": series, "eval": one_eval, "memory": memory, "spark": spark}
    for part in sys.argv[1:] or parts:
        parts[part]()
