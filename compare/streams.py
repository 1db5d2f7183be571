#!/usr/bin/env python3
"""Compares `fieldcalc map` and `fieldcalc group` with Polars, DuckDB and jq.

    compare/streams.py target/release/fieldcalc

It needs Linux, `jq` on the PATH, and the Python packages `polars` and `duckdb`. All engines must first give the same
answers. Each figure is then the quickest of runs that take turns, and only ratios carry over to another machine.

Every engine is held to as many cores as it has threads. It reads a file and writes a file, without a sync. fieldcalc is
timed as a whole process, and the time of Polars and DuckDB leaves out their start.
"""

import argparse
import csv
import json
import math
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Hashable
from importlib.metadata import version
from pathlib import Path

import files
from workloads import WORKLOADS

#: One run of an engine, which gives the seconds that it took.
Run = Callable[[], float]

PEERS = ["Polars", "DuckDB"]
JQ = "{id, site, power: (.volts * .amps), load: ((.volts - 230) / .status + .amps * 0.5)}"
#: Ways for every reading to fail, as a change to it.
FAILURES = {"a zero divisor": {"status": 0}, "no reading": {"volts": None}, "text for a number": {"volts": "broken"}}


def on_cores(count: int, command: list[object], **options: object) -> subprocess.CompletedProcess[bytes]:
    cores = ",".join(map(str, sorted(os.sched_getaffinity(0))[:count]))
    return subprocess.run(["taskset", "-c", cores, *map(str, command)], check=False, **options)


def process(cores: int, command: list[object], output: Path, status: int = 0) -> Run:
    def run() -> float:
        output.unlink(missing_ok=True)
        with open(output, "wb") as out:
            start = time.perf_counter()
            done = on_cores(cores, command, stdout=out, stderr=subprocess.PIPE)
            elapsed = time.perf_counter() - start
        if done.returncode != status:
            sys.exit(f"{command} ended with {done.returncode}:\n{done.stderr.decode()}")
        return elapsed

    return run


def peer(engine: str, threads: int, name: str, source: Path, output: Path) -> Run:
    command = [sys.executable, Path(__file__).with_name("peers.py"), engine, threads, name, source, output]
    return lambda: float(on_cores(threads, command, stdout=subprocess.PIPE).stdout)


def answers(path: Path) -> dict[tuple[str, ...], list[float]]:
    """The numbers of each row, by the columns that tell it from the others. Of a time, only the day counts."""
    with open(path, newline="") as file:
        rows = csv.DictReader(file) if path.suffix == ".csv" else map(json.loads, file)
        return {
            tuple(str(row.pop(key))[:10] for key in ("id", "time", "site", "meter") if key in row): [
                float(cell or 0) for cell in row.values()
            ]
            for row in rows
        }


def check(engines: dict[Hashable, Run], output: Path) -> None:
    """The peers round each step of a sum or a scaling, so their last digits may differ."""
    expected = None
    for engine, run in engines.items():
        run()
        found = answers(output)
        expected = expected or found
        pairs = (
            pair for key, row in expected.items() for pair in zip(row, found.get(key, [0] * len(row)), strict=True)
        )
        if found.keys() - expected.keys() or not all(math.isclose(*pair, abs_tol=1e-6) for pair in pairs):
            sys.exit(f"{engine} gives other answers")


def quickest(engines: dict[Hashable, Run], rounds: int) -> dict[Hashable, float]:
    turns = [{engine: run() for engine, run in engines.items()} for _ in range(rounds)]
    return {engine: min(turn[engine] for turn in turns) for engine in engines}


def peak_megabytes(command: list[object]) -> float:
    """From /proc, because `ru_maxrss` of a child starts at the size of this process."""
    child, peak = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL), 0
    while child.poll() is None:
        for line in Path(f"/proc/{child.pid}/status").read_text().splitlines():
            if line.startswith("VmHWM"):
                peak = int(line.split()[1])
        time.sleep(0.002)
    if child.returncode != 0:
        sys.exit(f"{command} ended with {child.returncode}")
    return peak * 1024 / 1e6


class Comparison:
    def __init__(self, binary: Path, folder: Path, records: int, rounds: int) -> None:
        self.binary, self.folder, self.records, self.rounds = binary, folder, records, rounds

    def command(self, name: str, source: Path, threads: int, columns: list[str] | None = None) -> list[object]:
        config = self.folder / f"{name}.json"
        config.write_text(json.dumps(WORKLOADS[name].config))
        return [self.binary, *(columns or WORKLOADS[name].command), "-c", config, "--threads", threads, "-i", source]

    def with_peers(self, name: str, ending: str) -> None:
        source, output = self.folder / f"{name}.{ending}", self.folder / f"out.{ending}"
        files.write(source, WORKLOADS[name].records(self.records))
        engines: dict[Hashable, Run] = {}
        for threads in (1, 2):
            engines["fieldcalc", threads] = process(threads, self.command(name, source, threads), output)
            engines |= {(engine, threads): peer(engine, threads, name, source, output) for engine in PEERS}
        check(engines, output)
        took = quickest(engines, self.rounds)
        cells = [" / ".join(f"{took[engine, n]:.3f}" for n in (1, 2)) for engine in ["fieldcalc", *PEERS]]
        speeds = [min(took[engine, n] for engine in PEERS) / took["fieldcalc", n] for n in (1, 2)]
        gain = took["fieldcalc", 1] / took["fieldcalc", 2]
        print(
            f"| {name}, {ending} | {' | '.join(cells)} | {speeds[0]:.2f} / {speeds[1]:.2f} | {gain:.2f} |", flush=True
        )

    def alone(self, ending: str) -> None:
        """Compares files that have gaps or errors with a clean one."""
        clean, output = self.folder / f"readings.{ending}", self.folder / f"out.{ending}"

        def spoiled(label: str) -> Path:
            return clean.with_stem(label)

        defaults = [
            "map",
            "id",
            "site",
            "power = (volts * amps) ?? 0",
            "load = ((volts - 230) / status + amps * 0.5) ?? 0",
        ]
        files.write(spoiled("gaps"), files.with_gaps(files.readings(self.records)))
        files.write(spoiled("malformed"), files.readings(self.records), lambda line: line + ",extra")
        for label, change in FAILURES.items():
            files.write(spoiled(label), (record | change for record in files.readings(self.records)))
        engines: dict[Hashable, Run] = {
            "clean": process(1, self.command("readings", clean, 1, defaults), output),
            "a third of the cells empty": process(1, self.command("readings", spoiled("gaps"), 1, defaults), output),
        }
        for label in [*FAILURES, "malformed"]:
            engines[f"every record: {label}"] = process(1, self.command("readings", spoiled(label), 1), output, 1)
        if ending == "jsonl":
            engines["jq on the clean file"] = process(1, ["jq", "-c", JQ, clean], output)
        took = quickest(engines, self.rounds)
        for label in list(took)[1:]:
            print(f"| {ending}, {label} | {took[label] / took['clean']:.2f} |", flush=True)

    def memory(self) -> None:
        longer = self.folder / "longer.csv"
        files.write(longer, files.counters(10 * self.records))
        commands = {
            "map": self.command("readings", files.tenfold(self.folder / "readings.csv"), 2),
            "totals": self.command("totals", longer, 2),
            "increase": self.command("increase", longer, 2),
        }
        for name, command in commands.items():
            print(f"| {name} | {peak_megabytes(command):.0f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("binary", type=Path, help="a release build of fieldcalc")
    parser.add_argument("--records", type=int, default=1_000_000)
    parser.add_argument("--rounds", type=int, default=5)
    options = parser.parse_args()
    print(f"{options.records:,} records, beside Polars {version('polars')} and DuckDB {version('duckdb')}\n")
    with tempfile.TemporaryDirectory() as folder:
        comparison = Comparison(options.binary.resolve(), Path(folder), options.records, options.rounds)
        print(
            "| seconds on one core / on two | fieldcalc | Polars | DuckDB | speed against the faster | two against one |"
        )
        for name, workload in WORKLOADS.items():
            for ending in ["csv", "jsonl"] if workload.command[0] == "map" else ["csv"]:
                comparison.with_peers(name, ending)
        print("\n| | time against the clean file |")
        comparison.alone("csv")
        comparison.alone("jsonl")
        print(f"\n| {10 * options.records:,} records on two cores | peak megabytes |")
        comparison.memory()


if __name__ == "__main__":
    main()
