"""The work that the engines are compared on, as each of them spells it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import files


@dataclass(frozen=True)
class Workload:
    records: Callable[[int], Iterator[files.Record]]
    #: The SQL type of each column. The peers are told these, and fieldcalc is not.
    types: dict[str, str]
    #: The arguments of the command, and its config.
    command: list[str]
    config: dict[str, object]
    #: For DuckDB, over the table `records`. Polars's own form is in `peers.py`.
    query: str


COUNTER_TYPES = {"time": "TIMESTAMP", "site": "VARCHAR", "meter": "VARCHAR", "power": "DOUBLE", "energy": "DOUBLE"}
DAILY = ["group", "--time", "time", "--every", "day"]

WORKLOADS = {
    "readings": Workload(
        files.readings,
        {"id": "BIGINT", "time": "VARCHAR", "site": "VARCHAR", "volts": "DOUBLE", "amps": "DOUBLE", "status": "BIGINT"},
        ["map", "id", "site", "power = volts * amps", "load = (volts - 230) / status + amps * 0.5"],
        {},
        "SELECT id, site, volts * amps AS power, (volts - 230) / status + amps * 0.5 AS load FROM records",
    ),
    "registers": Workload(
        files.registers,
        dict.fromkeys(["id", "volts", "amps", "pf", "hertz", "temp", "status"], "BIGINT"),
        ["map", "--scaled", "id", "power = volts * amps * pf"],
        {
            name: {"Type": "uint16", "Multiplier": multiplier, "Missing": 65535}
            for name, multiplier in {"volts": 0.1, "amps": 0.01, "pf": 0.01}.items()
        },
        "SELECT id, (volts / 10) * (amps / 100) * (pf / 100) AS power FROM records",
    ),
    "totals": Workload(
        files.counters,
        COUNTER_TYPES,
        [*DAILY, "--by", "site", "total = sum(power)", "peak = max(power)"],
        {},
        "SELECT date_trunc('day', time) AS time, site, sum(power) AS total, max(power) AS peak"
        " FROM records GROUP BY ALL",
    ),
    "increase": Workload(
        files.counters,
        COUNTER_TYPES,
        [*DAILY, "--by", "meter", "--per", "meter", "used = increase(energy)"],
        {},
        "SELECT date_trunc('day', start) AS time, meter, sum(used) AS used FROM"
        " (SELECT meter, lag(time) OVER series AS start, energy - lag(energy) OVER series AS used"
        " FROM records WINDOW series AS (PARTITION BY meter ORDER BY time)) WHERE start IS NOT NULL GROUP BY ALL",
    ),
}
