"""Single values: loading, evaluating, indexing and pickling."""

import copy
import pickle
import time
from datetime import UTC, datetime, timedelta, timezone
from decimal import Decimal
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest

import fieldcalc
from fieldcalc import Registry

VALUES = [
    None,
    True,
    -(2**63),
    2**64 - 1,
    230.7,
    Decimal("19.990"),
    "Tromsø",
    b"\x00\xff",
    datetime(2024, 3, 1, 12, 0, 0, 5, UTC),
    timedelta(days=-2, microseconds=1),
    [1, [2.5, None]],
    {"a": {"b": "c"}},
]


def holding(value):
    fields = Registry.from_json('{"x": {"Type": "any"}}')
    fields["x"] = value
    return fields


@pytest.mark.parametrize("value", VALUES, ids=repr)
def test_a_value_comes_back_as_it_went_in(value):
    fields = holding(value)
    for result in fields["x"], fields.eval("x"), fields.compile("x")(), pickle.loads(pickle.dumps(fields))["x"]:
        assert repr(result) == repr(value)


@pytest.mark.parametrize(
    ("given", "read"),
    [
        (float("nan"), None),
        (Decimal("NaN"), None),
        (pd.NA, None),
        (pd.NaT, None),
        (Decimal("1E+3"), Decimal(1000)),
        (np.uint64(2**64 - 1), 2**64 - 1),
        (np.float32(230.7), 230.7),
        (np.bool_(True), True),
        (np.array([1, 2]), [1, 2]),
        ((1, 2), [1, 2]),
        (bytearray(b"ab"), b"ab"),
        (datetime(2024, 3, 1, 1, tzinfo=ZoneInfo("Europe/Oslo")), datetime(2024, 3, 1, tzinfo=UTC)),
    ],
    ids=repr,
)
def test_kindred_types_are_read(given, read):
    assert repr(holding(given)["x"]) == repr(read)


@pytest.mark.parametrize(
    ("value", "kind"),
    [
        (2**64, "overflow"),
        (float("inf"), "overflow"),
        (Decimal("0." + "1" * 30), "overflow"),
        (Decimal("Infinity"), "overflow"),
        (datetime(2024, 3, 1), "invalid"),
        ("\ud800", "invalid"),
    ],
    ids=repr,
)
def test_a_value_that_would_change_is_refused(value, kind):
    with pytest.raises(fieldcalc.Error, match="`x`") as failure:
        holding(value)
    assert failure.value.kind == kind


def test_a_foreign_object_and_a_list_in_itself_are_refused():
    with pytest.raises(TypeError, match="`x`"):
        holding(object())
    endless = []
    endless.append(endless)
    with pytest.raises(fieldcalc.Error, match="nested"):
        holding(endless)


def test_nanoseconds_go_in_and_are_dropped_with_a_warning():
    fields = holding(pd.Timestamp("2024-03-01T00:00:00.000000001Z"))
    assert fields.eval("string(x)") == "2024-03-01T00:00:00.000000001Z"
    with pytest.warns(fieldcalc.Warning, match="nanoseconds"):
        assert fields["x"] == datetime(2024, 3, 1, tzinfo=UTC)


def test_indexing_is_raw_and_expressions_follow(meter):
    power = meter.compile("Volts * Amps")
    assert (meter["Volts"], power.eval(), power.fields) == (2307, 2307.0, ["Volts", "Amps"])
    other = copy.copy(meter)
    meter["Volts"] = 2291
    assert (power(), meter["Power"], power.eval(other)) == (2291.0, 2291.0, 2307.0)
    with pytest.raises(fieldcalc.Error, match="70000 does not fit `uint16`"):
        meter["Volts"] = 70000
    with pytest.raises(fieldcalc.Error, match="did you mean `Volts`"):
        meter["Volst"]


def test_an_error_has_a_kind_and_the_report_of_the_command(meter):
    with pytest.raises(fieldcalc.Error) as failure:
        meter.eval("9223372036854775807 + 1")
    error = pickle.loads(pickle.dumps(failure.value))
    assert (error.kind, error.row) == ("overflow", None)
    assert str(error).startswith("error[overflow]: ") and "1 │ 9223372036854775807 + 1" in str(error)


def test_a_registry_describes_itself(meter):
    assert repr(meter).startswith("<fieldcalc.Registry of 11 scaled fields: Volts, Amps, ")
    assert (repr(Registry()), len(meter), "Volts" in meter, 1 in meter) == (
        "<fieldcalc.Registry of 0 fields>",
        11,
        True,
        False,
    )
    assert (meter.info("Power").formula, meter.info("Volts").unit, next(iter(meter))) == ("Volts * Amps", "V", "Volts")
    assert "Volts = 230.7 float" in meter.why("Power")


def test_the_options_of_a_load(root, tmp_path):
    config, data, script = root / "examples/meter.json", tmp_path / "data.json", tmp_path / "lib.fc"
    data.write_text('{"reply": {"Volts": 2400}}')
    script.write_text("fn twice(x) = 2 * x")
    assert Registry.load(config, scaled=False).eval("Volts") == 2307
    assert Registry.load(config, data=data, data_path="reply", load=script).eval("twice(Volts)") == 480.0
    assert repr(Registry(set={"a": 2.0, "b": [1], "c": "x"}).eval("[a, b, c]")) == "[2.0, [1], 'x']"
    assert Registry(dates="mdy", now="2020-01-01").eval("[month(timestamp('03/04/2024')), year(now())]") == [3, 2020]
    assert Registry(units=True).compile("1500 W -> kW").unit == "kW"
    with pytest.raises(fieldcalc.Error, match="cannot read"):
        Registry.load(tmp_path / "absent.json")
    with pytest.raises(fieldcalc.Error, match="limit"):
        Registry(max_steps=2).eval("sum(map([1, 2, 3], x => x * 2))")
    with pytest.raises(TypeError, match="scald"):
        Registry(scald=True)


@pytest.mark.parametrize("zone", ["europe/oslo", ZoneInfo("Europe/Oslo"), "+01:00", timezone(timedelta(hours=1))])
def test_times_are_shown_in_the_zone(zone):
    assert Registry(zone=zone).eval("timestamp('2024-03-01')").isoformat() == "2024-03-01T00:00:00+01:00"


def test_now_moves_on(plain):
    first = plain.eval("now()")
    time.sleep(0.002)
    assert first < plain.eval("now()") <= datetime.now(UTC)


def test_a_pickle_has_every_change_and_needs_no_file(root, tmp_path):
    config = tmp_path / "meter.json"
    config.write_bytes((root / "examples/meter.json").read_bytes())
    fields = Registry.load(config)
    config.unlink()
    fields["Volts"] = 2000
    assert fields.run("before = Volts\nstarted = now()\nTwice := Power * 2\nTwice") == [4000.0]
    fields["Volts"] = 1000
    fields.add("Limit", 5, type="uint8")
    formula = "[before, started, Twice, Limit]"
    assert pickle.loads(pickle.dumps(fields)).eval(formula) == fields.eval(formula)
    assert pickle.loads(pickle.dumps(fields.compile("Twice")))() == 2000.0


def test_a_script_that_fails_changes_nothing(meter):
    with pytest.raises(fieldcalc.Error, match="zero"):
        meter.run("limit = 1\nlimit / 0")
    assert "limit" not in meter


def test_a_warning_points_at_the_caller(root):
    with pytest.warns(fieldcalc.Warning, match="did you mean `Volts`") as caught:
        Registry.load(root / "examples/meter.json", set={"Volst": 1})
    assert caught[0].filename == __file__
