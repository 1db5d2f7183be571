"""Times, zones, looking back and periods."""

from datetime import UTC, date, datetime, timedelta

import pandas as pd
import pyarrow as pa
import pytest

import fieldcalc
from fieldcalc import Registry

START = datetime(2024, 3, 1, tzinfo=UTC)


def hours(*counts):
    return [None if count is None else START + timedelta(hours=count) for count in counts]


def test_a_series_goes_on_from_batch_to_batch(plain):
    table = pa.table({"Meter": list("abab"), "kWh": [6199.529, 1.0, 6199.557, 1.1]})
    rows = plain.map(table.to_reader(max_chunksize=1), "Used = delta(kWh)", per="Meter").read_all()
    assert rows["Used"].to_pylist() == [None, None, 0.028, 0.1]


def test_sorting_takes_the_copied_columns_along(plain):
    columns = {"Time": hours(2, None, 0, 1), "Id": list("cdab"), "x": [7, 9, 1, 3]}
    for table in pa.table(columns).to_reader(max_chunksize=3), pd.DataFrame(columns):
        rows = pa.table(plain.map(table, "Id", "d = delta(x)", time="Time", sort=True))
        assert (rows["Id"].to_pylist(), rows["d"].to_pylist()) == (list("abcd"), [None, 2, 4, None])
    with pytest.raises(fieldcalc.Error, match="row 2: the time goes back"):
        plain.map(columns, "delta(x)", time="Time")


def test_periods_follow_the_zone(plain):
    table = {"Time": hours(22, 24), "kWh": [10, 14]}
    days = plain.group(table, "kWh = increase(kWh)", time="Time", every=timedelta(days=1), zone="Europe/Oslo")
    assert days.schema.field("Time").type == pa.timestamp("us", "Europe/Oslo")
    assert days.to_pydict() == {"Time": hours(-1, 23), "kWh": [2.0, 2.0]}
    with pytest.raises(fieldcalc.Error, match="row 1"):
        plain.group(table, "increase(kWh)", time="Time", max_gap=timedelta(hours=1))


def test_a_row_without_a_time_gets_a_warning(plain):
    with pytest.warns(fieldcalc.Warning, match="has no time"):
        days = plain.group({"Time": hours(0, None), "x": [1, 2]}, "x = sum(x)", time="Time", every="day")
    assert days["x"].to_pylist() == [1]


def test_a_time_without_a_zone_needs_one_only_as_an_instant(plain):
    table = {"At": [datetime(2024, 3, 1, 12)]}
    assert plain.map(table, "At", where="At >= '2024-03-01 12:00'").to_pydict() == table
    with pytest.raises(fieldcalc.Error, match="the times in the column `At` have no zone"):
        plain.group(table, "count()", time="At", every="day")
    assert plain.map(table, "t = timestamp(At)", zone="Europe/Oslo")["t"].to_pylist() == hours(11)
    of_config = Registry.from_json('{"At": {"Type": "timestamp", "TimeZone": "+02:00"}}')
    assert of_config.map(table, "At")["At"].to_pylist() == hours(10)


def test_a_date_in_text_is_compared_in_the_zone_of_the_column(plain):
    table = {"At": pa.array(hours(-2, -1), pa.timestamp("s", "Europe/Oslo"))}
    assert plain.map(table, "Is = At >= '2024-03-01'")["Is"].to_pylist() == [False, True]


def test_a_date_joins_a_clock_time(plain):
    table = {"Day": [date(2024, 3, 1)], "Clock": ["02:00"]}
    assert plain.map(table, "At", time="At = Day + ' ' + Clock", zone="+01:00")["At"].to_pylist() == hours(1)


@pytest.mark.parametrize("written", [datetime.fromisoformat, str])
def test_the_order_settles_the_repeated_hour(plain, written):
    table = {"At": [written(f"2024-10-27 {clock}") for clock in ("02:00", "02:30", "02:00", "02:30", "03:00")]}
    rows = plain.map(table, "Step = delta(At)", time="At", zone="Europe/Oslo")
    assert rows["Step"].to_pylist() == [None] + [timedelta(minutes=30)] * 4


def test_text_without_an_offset_is_utc_with_a_warning(plain):
    with pytest.warns(fieldcalc.Warning, match="read as UTC"):
        assert plain.map({"At": ["2024-03-01 02:00"]}, "At", time="At")["At"].to_pylist() == hours(2)


def test_a_list_keeps_the_nanoseconds_of_pandas(plain):
    table = {"At": [pd.Timestamp(1, tz="UTC"), pd.NaT], "Span": [pd.Timedelta(2), None]}
    assert plain.map(table, "End = At + Span")["End"].to_pylist() == [pd.Timestamp(3, tz="UTC"), None]


def test_too_many_groups_are_refused(plain):
    with pytest.raises(fieldcalc.Error, match="to hold the groups") as failure:
        plain.group({"x": list(range(20_000))}, "count()", by="x", max_memory=1)
    assert failure.value.kind == "limit"
