#!/usr/bin/env python3
"""Compares `fieldcalc map` with jq and DuckDB on a million records.

    compare/streams.py target/release/fieldcalc

It needs `jq` on the PATH and the Python package `duckdb`. All engines must first give the same answers. Each figure
is then the median of runs that take turns, and only ratios are worth comparing between machines.

Every engine reads a file and writes a file, without a sync. DuckDB is told the types of its columns, and its time
leaves out the start of Python and the connection. fieldcalc is timed as a whole process.
"""

import argparse
import csv
import json
import random
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import duckdb

TYPES = {"id": "BIGINT", "time": "VARCHAR", "site": "VARCHAR", "volts": "DOUBLE", "amps": "DOUBLE", "status": "BIGINT"}
CONFIG = {
    name: {"Type": {"BIGINT": "int", "VARCHAR": "string", "DOUBLE": "float"}[kind]} for name, kind in TYPES.items()
}
COLUMNS = ["id", "site", "power = volts * amps", "load = (volts - 230) / status + amps * 0.5"]
SELECT = "id, site, volts * amps AS power, (volts - 230) / status + amps * 0.5 AS load"
JQ_OBJECT = "{id, site, power: (.volts * .amps), load: ((.volts - 230) / .status + .amps * 0.5)}"
JQ = {
    "jsonl": ["-c", JQ_OBJECT],
    "csv": [
        "-nRr",
        (
            '"id,site,power,load", (input | empty), (inputs | split(",") | (.[3] | tonumber) as $v'
            " | (.[4] | tonumber) as $a"
            ' | "\\(.[0]),\\(.[2]),\\($v * $a),\\(($v - 230) / (.[5] | tonumber) + $a * 0.5)")'
        ),
    ],
}
# Ways for every record to fail, as a change to it. `None` is a record that is not well formed.
FAILURES = {
    "zero divisor": {"status": 0},
    "no reading": {"volts": None},
    "text for a number": {"volts": "broken"},
    "malformed": None,
}


def records(count):
    rng = random.Random(1)
    sites = ["north", "south", "harbour", "airport", "mill"]
    for number in range(count):
        yield {
            "id": 1_000_000_000 + number,
            "time": f"2024-03-{1 + number % 28:02}T{number % 24:02}:{number % 60:02}:00Z",
            "site": rng.choice(sites),
            "volts": round(rng.uniform(215, 245), 1),
            "amps": round(rng.uniform(0, 32), 2),
            "status": rng.randint(1, 9),
        }


def generate(folder, name, rows, change):
    """Writes `name`.jsonl and `name`.csv."""
    with open(folder / f"{name}.jsonl", "w") as jsonl, open(folder / f"{name}.csv", "w") as table:
        table.write(",".join(TYPES) + "\n")
        for row in rows:
            row = row | (change or {})
            line = json.dumps(row, separators=(",", ":"))
            cells = ",".join("" if value is None else str(value) for value in row.values())
            jsonl.write(f"{line[:-1]}\n" if change is None else f"{line}\n")
            table.write(f"{cells},extra\n" if change is None else f"{cells}\n")


def process(command, output, status=0):
    def run():
        with open(output, "wb") as out:
            start = time.perf_counter()
            done = subprocess.run(command, stdout=out, stderr=subprocess.PIPE, check=False)
            elapsed = time.perf_counter() - start
        if done.returncode != status:
            sys.exit(f"{command} ended with {done.returncode}:\n{done.stderr.decode()}")
        return elapsed

    return run


def duck(source, output, threads):
    if source.suffix == ".csv":
        table, form = f"read_csv('{source}', columns={TYPES}, header=true, auto_detect=false)", "FORMAT csv, HEADER"
    else:
        table, form = f"read_json('{source}', columns={TYPES}, format='newline_delimited')", "FORMAT json"

    def run():
        output.unlink(missing_ok=True)
        with duckdb.connect(config={"threads": threads}) as connection:
            connection.execute("SET enable_progress_bar = false")
            start = time.perf_counter()
            connection.execute(f"COPY (SELECT {SELECT} FROM {table}) TO '{output}' ({form})")
            return time.perf_counter() - start

    return run


def answers(path):
    with open(path, newline="") as file:
        for row in csv.DictReader(file) if path.suffix == ".csv" else map(json.loads, file):
            yield int(row["id"]), row["site"], float(row["power"]), float(row["load"])


def check(engines, output, count):
    expected = [
        (r["id"], r["site"], r["volts"] * r["amps"], (r["volts"] - 230) / r["status"] + r["amps"] * 0.5)
        for r in records(count)
    ]
    for name, run in engines.items():
        run()
        if list(answers(output)) != expected:
            sys.exit(f"{name} gives other answers than plain Python")


def medians(engines, rounds):
    times = {name: [] for name in engines}
    for _ in range(rounds):
        for name, run in engines.items():
            times[name].append(run())
    return {name: statistics.median(runs) for name, runs in times.items()}


def peak_megabytes(command):
    """From /proc, because `ru_maxrss` of a child starts at the size of this process."""
    child, peak = subprocess.Popen(command, stdout=subprocess.DEVNULL), 0
    while child.poll() is None:
        for line in Path(f"/proc/{child.pid}/status").read_text().splitlines():
            if line.startswith("VmHWM"):
                peak = int(line.split()[1])
        time.sleep(0.002)
    if child.returncode != 0:
        sys.exit(f"{command} ended with {child.returncode}")
    return peak * 1024 / 1e6


def tenfold(source):
    longer = source.with_stem("tenfold")
    with open(longer, "wb") as out:
        for copy in range(10):
            with open(source, "rb") as part:
                if copy > 0 and source.suffix == ".csv":
                    part.readline()
                shutil.copyfileobj(part, out)
    return longer


def show(what, figure, target, is_met):
    print(f"| {what} | {figure} | {target} | {'yes' if is_met else 'NO'} |", flush=True)


def compare(binary, folder, kind, count, rounds):
    source, output = folder / f"clean.{kind}", folder / f"out.{kind}"
    modes = {"no config": [], "config": ["-c", folder / "config.json"]}

    def ours(path, mode, threads):
        return [binary, "map", *modes[mode], "--threads", str(threads), "-i", path, *COLUMNS]

    engines = {("jq", 1): process(["jq", *JQ[kind], source], output)}
    for threads in (1, 2):
        engines["DuckDB", threads] = duck(source, output, threads)
        engines |= {(mode, threads): process(ours(source, mode, threads), output) for mode in modes}
    check(engines, output, count)
    for mode in modes:
        for failure in FAILURES:
            engines[mode, failure] = process(ours(folder / f"{failure}.{kind}", mode, 1), output, status=1)
    took = medians(engines, rounds)

    print(f"\n### {kind}\n")
    print(", ".join(f"{name} on {n}: {took[name, n]:.3f} s" for name, n in took if isinstance(n, int)))
    print("\n| | measured | target | met |\n|---|---|---|---|")
    for mode in modes:
        ratio = took["jq", 1] / took[mode, 1]
        show(f"{mode}: speed against jq, one thread", f"{ratio:.1f}", "10", ratio >= 10)
        for threads in (1, 2):
            ratio = took["DuckDB", threads] / took[mode, threads]
            show(f"{mode}: speed against DuckDB, both on {threads}", f"{ratio:.2f}", "above 1", ratio > 1)
        ratio = took[mode, 1] / took[mode, 2]
        show(f"{mode}: speed of two threads against one", f"{ratio:.2f}", "1.6", ratio >= 1.6)
        for failure in FAILURES:
            ratio = took[mode, failure] / took[mode, 1]
            show(f"{mode}: time where every record fails, {failure}", f"{ratio:.2f}", "within 3", ratio <= 3)
    if sys.platform == "linux":
        longer = tenfold(source)
        for path, size in ((source, count), (longer, 10 * count)):
            peak = peak_megabytes(ours(path, "no config", 2))
            show(f"peak memory on two threads, {size:,} records", f"{peak:.1f} MB", "under 32", 0 < peak < 32)
        longer.unlink()


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("binary", type=Path, help="a release build of fieldcalc")
    parser.add_argument("--records", type=int, default=1_000_000)
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    if shutil.which("jq") is None:
        sys.exit("jq is not on the PATH")
    jq = subprocess.run(["jq", "--version"], capture_output=True, text=True, check=True).stdout.strip()
    print(f"## Streams of {options.records:,} records, beside {jq} and DuckDB {duckdb.__version__}")
    with tempfile.TemporaryDirectory() as name:
        folder, rows = Path(name), list(records(options.records))
        (folder / "config.json").write_text(json.dumps(CONFIG))
        for variant, change in ({"clean": {}} | FAILURES).items():
            generate(folder, variant, rows, change)
        del rows
        for kind in ("jsonl", "csv"):
            compare(options.binary.resolve(), folder, kind, options.records, options.rounds)


if __name__ == "__main__":
    main()
