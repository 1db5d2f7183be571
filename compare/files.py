"""Writes the files that the engines are compared on."""

import json
import random
import shutil
from collections.abc import Callable, Iterable, Iterator
from datetime import UTC, datetime, timedelta
from pathlib import Path

Record = dict[str, object]
SITES = ["north", "south", "harbour", "airport", "mill"]
METERS = 200


def readings(count: int) -> Iterator[Record]:
    """Records with a time, a text and numbers that have a fraction."""
    rng = random.Random(1)
    for number in range(count):
        yield {
            "id": 1_000_000_000 + number,
            "time": f"2024-03-{1 + number % 28:02}T{number % 24:02}:{number % 60:02}:00Z",
            "site": rng.choice(SITES),
            "volts": round(rng.uniform(215, 245), 1),
            "amps": round(rng.uniform(0, 32), 2),
            "status": rng.randint(1, 9),
        }


def registers(count: int) -> Iterator[Record]:
    """Records of short whole numbers, as a Modbus logger writes them."""
    rng = random.Random(2)
    ranges = {"volts": (2150, 2450), "amps": (0, 3200), "pf": (70, 100), "hertz": (4990, 5010), "temp": (-50, 600)}
    for number in range(count):
        yield {"id": number} | {name: rng.randint(*ends) for name, ends in ranges.items()} | {"status": number % 4}


def counters(count: int) -> Iterator[Record]:
    """Meters that are each read every quarter of an hour, in order of time."""
    rng, start, energy = random.Random(3), datetime(2024, 1, 1, tzinfo=UTC), [12_000_000] * METERS
    for number in range(count):
        quarter, meter = divmod(number, METERS)
        energy[meter] += rng.randint(0, 900)
        yield {
            "time": (start + timedelta(minutes=15 * quarter)).strftime("%Y-%m-%dT%H:%M:%SZ"),
            "site": SITES[meter % len(SITES)],
            "meter": f"M{meter:05}",
            "power": round(rng.uniform(0, 3600), 1),
            "energy": energy[meter] / 1000,
        }


def with_gaps(records: Iterable[Record]) -> Iterator[Record]:
    """The same records, with no reading in a third of their cells."""
    rng = random.Random(4)
    for record in records:
        yield {name: None if name != "id" and rng.random() < 1 / 3 else value for name, value in record.items()}


def write(path: Path, records: Iterable[Record], spoil: Callable[[str], str] = lambda line: line) -> None:
    """Writes CSV or JSON Lines, by the ending of `path`. `spoil` may change the line of each record."""
    with open(path, "w") as file:
        for number, record in enumerate(records):
            if path.suffix == ".csv":
                file.write(",".join(record) + "\n" if number == 0 else "")
                line = ",".join("" if value is None else str(value) for value in record.values())
            else:
                line = json.dumps(record, separators=(",", ":"))
            file.write(spoil(line) + "\n")


def tenfold(source: Path) -> Path:
    """Writes the records of `source` ten times over."""
    longer = source.with_stem("tenfold")
    with open(longer, "wb") as out:
        for copy in range(10):
            with open(source, "rb") as part:
                if copy > 0 and source.suffix == ".csv":
                    part.readline()
                shutil.copyfileobj(part, out)
    return longer
