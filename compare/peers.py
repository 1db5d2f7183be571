"""Runs one workload in Polars or DuckDB, and prints the seconds that it took.

    peers.py ENGINE THREADS WORKLOAD SOURCE OUTPUT

It is a process of its own because Polars fixes its number of threads when it is imported. The time leaves out the start
of Python and the imports. Polars is run with each of its two engines, and the faster one counts.
"""

import os
import sys
import time
from collections.abc import Callable
from pathlib import Path

from workloads import WORKLOADS


def seconds(run: Callable[[], object], output: Path) -> float:
    output.unlink(missing_ok=True)
    start = time.perf_counter()
    run()
    return time.perf_counter() - start


def duckdb_seconds(threads: int, name: str, source: Path, output: Path) -> float:
    import duckdb

    types, query = WORKLOADS[name].types, WORKLOADS[name].query
    if source.suffix == ".csv":
        table, form = f"read_csv('{source}', columns={types}, header=true, auto_detect=false)", "FORMAT csv, HEADER"
    else:
        table, form = f"read_json('{source}', columns={types}, format='newline_delimited')", "FORMAT json"
    with duckdb.connect(config={"threads": threads}) as connection:
        connection.execute(f"SET enable_progress_bar = false; CREATE VIEW records AS FROM {table}")
        return seconds(lambda: connection.execute(f"COPY ({query}) TO '{output}' ({form})"), output)


def polars_seconds(threads: int, name: str, source: Path, output: Path) -> float:
    os.environ["POLARS_MAX_THREADS"] = str(threads)
    import polars as pl

    dtypes = {"BIGINT": pl.Int64, "DOUBLE": pl.Float64, "VARCHAR": pl.String, "TIMESTAMP": pl.Datetime("us")}
    schema = {column: dtypes[sql] for column, sql in WORKLOADS[name].types.items()}
    is_csv, col = source.suffix == ".csv", pl.col
    records = (pl.scan_csv if is_csv else pl.scan_ndjson)(source, schema=schema)
    queries = {
        "readings": lambda: records.select(
            "id",
            "site",
            power=col("volts") * col("amps"),
            load=(col("volts") - 230) / col("status") + col("amps") * 0.5,
        ),
        "registers": lambda: records.select("id", power=(col("volts") / 10) * (col("amps") / 100) * (col("pf") / 100)),
        "totals": lambda: records.group_by(col("time").dt.truncate("1d"), "site").agg(
            total=col("power").sum(), peak=col("power").max()
        ),
        "increase": lambda: (
            records.select("meter", time=col("time").shift().over("meter"), used=col("energy").diff().over("meter"))
            .drop_nulls()
            .group_by(col("time").dt.truncate("1d"), "meter")
            .agg(col("used").sum())
        ),
    }
    query = queries[name]()

    def in_memory() -> None:
        table = query.collect(engine="in-memory")
        (table.write_csv if is_csv else table.write_ndjson)(output)

    def streaming() -> None:
        (query.sink_csv if is_csv else query.sink_ndjson)(output)

    return min(seconds(in_memory, output), seconds(streaming, output))


if __name__ == "__main__":
    engine, threads, name, source, output = sys.argv[1:]
    print({"DuckDB": duckdb_seconds, "Polars": polars_seconds}[engine](int(threads), name, Path(source), Path(output)))
