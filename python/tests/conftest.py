import os
import sys
from pathlib import Path

import pytest

import fieldcalc

ROOT = Path(__file__).parents[2]


@pytest.fixture
def plain():
    return fieldcalc.Registry()


@pytest.fixture
def meter():
    return fieldcalc.Registry.load(ROOT / "examples/meter.json")


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def command():
    path = ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "debug/fieldcalc"
    assert path.exists(), "build the command first, with `cargo build`"
    return path


@pytest.fixture(scope="session")
def spark(tmp_path_factory):
    """A cluster of two worker processes on this machine."""
    from pyspark.sql import SparkSession

    folder = tmp_path_factory.mktemp("spark")
    settings = {
        "spark.driver.host": "127.0.0.1",
        "spark.local.dir": folder,
        "spark.sql.warehouse.dir": folder,
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.task.maxFailures": 1,
        # Series and groups must really be spread out, and reach a worker in several batches.
        "spark.sql.shuffle.partitions": 3,
        "spark.sql.adaptive.enabled": "false",
        "spark.sql.execution.arrow.maxRecordsPerBatch": 50,
        "spark.sql.session.timeZone": "America/New_York",
    }
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYSPARK_PYTHON", sys.executable)
        patch.setenv("SPARK_LOCAL_IP", "127.0.0.1")
        patch.setenv("SPARK_WORKER_DIR", str(folder))
        builder = SparkSession.builder.master("local-cluster[2,1,1024]")
        session = builder.config(map={key: str(value) for key, value in settings.items()}).getOrCreate()
    session.sparkContext.setLogLevel("OFF")
    yield session
    session.stop()
