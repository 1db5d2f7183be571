"""What becomes of a row that fails, and of input that cannot be used."""

from datetime import UTC, datetime

import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import fieldcalc
from fieldcalc import Registry

TABLE = {"k": ["a", "a", "b", "b"], "x": [2, None, 0, 4]}
# The types that Arrow lacks, as far as this version of Polars has them.
POLARS_ONLY = [getattr(pl, name) for name in ("Object", "Int128", "UInt128") if hasattr(pl, name)]


def test_raise_names_the_row(plain):
    with pytest.raises(fieldcalc.Error, match=r"^error\[division_by_zero\]: row 2: ") as failure:
        plain.map(TABLE, "y = 8 / x")
    assert (failure.value.kind, failure.value.row) == ("division_by_zero", 2)
    assert "y = 8 / x" in str(failure.value)


@pytest.mark.parametrize("series", [{}, {"per": "k"}])
def test_null_and_skip(plain, series):
    rows = plain.map(TABLE, "x", "y = 8 / x", "z = y + 1", on_error="null", errors="Why", **series).to_pydict()
    assert (rows["x"], rows["z"]) == (TABLE["x"], [5.0, None, None, 3.0])
    assert [why and (why[:5], why.count("zero")) for why in rows["Why"]] == [None, None, ("`y`: ", 1), None]
    rows = plain.map(TABLE, "k", "y = 8 / x", on_error="skip", **series)
    assert rows.to_pydict() == {"k": ["a", "a", "b"], "y": [4.0, None, 2.0]}


@pytest.mark.parametrize("on_error", ["raise", "null", "skip"])
def test_no_reading_is_no_failure(meter, on_error):
    rows = meter.map({"Temp": [650, 65535, None]}, "Temp", "Hot = Overheated", "d = delta(Temp) * 2", on_error=on_error)
    assert rows.to_pydict() == {"Temp": [25.0, None, None], "Hot": [False, None, None], "d": [None] * 3}
    for condition in "x > 0", "x > 0 and cumsum(x) > 0":
        assert meter.map(TABLE, "x", where=condition, on_error=on_error)["x"].to_pylist() == [2, 4]


def test_a_key_that_is_not_found_is_a_failure(plain):
    with pytest.raises(fieldcalc.Error, match="row 2: the record has no key `b`"):
        plain.map(TABLE, "{a: 1}[k]")
    assert plain.map(TABLE, "y = {a: 1}[k] ?? 0")["y"].to_pylist() == [1, 1, 0, 0]


def test_a_filter_that_fails_does_not_drop_a_row_without_a_word(plain):
    with pytest.raises(fieldcalc.Error, match="row 2"):
        plain.map(TABLE, "x", where="8 / x > 0")
    with pytest.warns(fieldcalc.Warning, match="an error left a row out: row 2"):
        assert plain.map(TABLE, "x", where="8 / x > 0", on_error="null")["x"].to_pylist() == [2, 4]


def test_each_mode_in_groups(plain):
    def group(column, **options):
        return plain.group(TABLE, column, by="k", quiet=True, **options).to_pydict()

    with pytest.raises(fieldcalc.Error, match="row 2"):
        group("y = sum(8 / x)")
    assert group("y = sum(8 / x)", on_error="skip")["y"] == [4.0, 2.0]
    totals = group("y = sum(8 / x)", on_error="null", errors="Why")
    assert (totals["y"], totals["Why"][0]) == ([4.0, None], None) and "zero" in totals["Why"][1]
    with pytest.raises(fieldcalc.Error, match="in the group b"):
        group("y = 1 / min(x)")
    assert group("y = 1 / min(x)", on_error="skip") == {"k": ["a"], "y": [0.5]}


def test_a_number_out_of_range_names_its_column(meter):
    with pytest.raises(fieldcalc.Error, match="row 1: `Volts`: 70000 does not fit `uint16`"):
        meter.map({"Volts": [2307, 70000], "Amps": [1, 1]}, "Power")


def test_text_that_is_not_utf8_is_refused(plain):
    with pytest.raises(fieldcalc.Error, match=r'"Site".*UTF8'):
        plain.map({"Site": pa.array([b"\xff"]).view(pa.string())}, "upper(Site)")


def test_formulas_are_checked_against_the_columns(meter):
    with pytest.raises(fieldcalc.Error, match="did you mean `Site`"):
        meter.map({"Site": ["a"]}, "Sitte")
    with pytest.warns(fieldcalc.Warning, match="no record has the field `Amps`"):
        assert meter.map({"Volts": [1]}, "Power")["Power"].to_pylist() == [None]
    with pytest.warns(fieldcalc.Warning, match="`x` is read raw"):
        Registry.from_json('{"x": {"Type": "int", "Multiplier": 2}}').map(TABLE, "x")


@pytest.mark.parametrize(
    ("table", "error", "words"),
    [
        ([1, 2], TypeError, "not list"),
        ({"x": 5}, TypeError, "`x`"),
        ({"x": [1, "a"]}, TypeError, "`x`"),
        (pd.DataFrame({"x": [1, "a"]}), TypeError, "`x`"),
        (pd.DataFrame({"x": [1j]}), TypeError, "`x`"),
        (pd.DataFrame({"x": pd.period_range("2024", periods=1)}), fieldcalc.Error, "`x`"),
        (pd.DataFrame([[1, 2]], columns=["x", "x"]), fieldcalc.Error, "two columns are called `x`"),
        ({"x": [1.5, True]}, TypeError, "`x`"),
        *((pl.DataFrame({"x": pl.Series([1], dtype=kind)}), TypeError, "`x`") for kind in POLARS_ONLY),
        ({"x": [2**64]}, fieldcalc.Error, "`x`"),
        ({"x": [-1, 2**63]}, fieldcalc.Error, "`x`"),
        ({"x": [1], "y": [1, 2]}, fieldcalc.Error, "`y` has 2 rows"),
        ({"x": [datetime(2024, 1, 1, tzinfo=UTC), datetime(2024, 1, 1)]}, fieldcalc.Error, "`x` mixes"),
    ],
)
def test_a_bad_table_is_refused(plain, table, error, words):
    with pytest.raises(error, match=words):
        plain.map(table, "x")


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"on_error": "stop"}, fieldcalc.Error, "'raise' or 'null' or 'skip'"),
        ({"errors": "x"}, fieldcalc.Error, "two columns are called `x`"),
        ({"zone": "Mars"}, fieldcalc.Error, "unknown time zone"),
        ({"sort": True}, fieldcalc.Error, "needs the time"),
        ({"max_gap": "-1h"}, fieldcalc.Error, "above zero"),
        ({"max_gap": 5}, fieldcalc.Error, "with a unit"),
        ({"max_memory": -1}, fieldcalc.Error, "max_memory"),
        ({"threads": 0}, fieldcalc.Error, "threads"),
        ({"where": True}, TypeError, "`where`"),
        ({"per": [1]}, TypeError, "`per`"),
        ({"by": "k"}, TypeError, "'by'"),
    ],
)
def test_a_bad_option_is_refused(plain, options, error, words):
    with pytest.raises(error, match=words):
        plain.map(TABLE, "x", **options)
