"""The check against an integration's source, on a made-up checkout and on Home Assistant's own."""

import pytest

from custom_components.dynamic_storage.control.profiles.reader import read_profiles
from scripts.profile_tools import __main__ as tool

from .test_files import charging, written

CHECKOUT = {
    "const.py": 'KEY_POWER = "power"\nMODES = {0: "Auto", 1: "Hold"}\nTONES = ["Loud"]',
    "sensor.py": 'SENSORS = [Description(key="soc"), Description(key="voltage")]',
    "number.py": "NUMBERS = [Description(key=KEY_POWER, unit='W')]",
    "select.py": """
SELECTS = [Description(key="mode", options=MODES), Description(key="tone", options=TONES)]
""",
    "services.yaml": """
go:
  fields:
    minutes: {required: true, selector: {number: {min: 1, max: 30}}}
    how: {selector: {select: {options: [fast, slow]}}}
""",
}


def failures(tmp_path, changes):
    checkout = tmp_path / "Acme"
    checkout.mkdir()
    for name, text in CHECKOUT.items():
        (checkout / name).write_text(text)
    (profile,) = read_profiles(written(tmp_path, changes))
    return [claim for claim, holds in tool.check(profile, [tmp_path]).items() if not holds]


def going(repeat=10, **data):
    return charging({"call": "acme.go", "data": data}, repeat=True) | {"repeat_minutes": repeat}


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        (charging({"set": "number.power", "to": "$power"}), []),
        (charging({"borrow": "number.power", "to": 0}), []),
        (going(minutes="$minutes", how="fast"), []),
        ({"level": "sensor.SOC"}, ["entity sensor.SOC"]),
        (charging({"set": "number.voltage", "to": 1}), ["entity number.voltage"]),
        (charging({"set": "select.mode", "to": "hold"}), ["state 'hold' of select.mode"]),
        (charging({"set": "select.mode", "to": "Loud"}), ["state 'Loud' of select.mode"]),
        ({"capacity": "sensor.soc@size"}, ["name size"]),
        (charging({"call": "acme.stop"}), ["action acme.stop"]),
        (going(how="fast"), ["required field minutes of acme.go"]),
        (going(minutes=5, power="$watts"), ["field power of acme.go"]),
        (going(minutes=5, how="quick"), ["value 'quick' for how of acme.go"]),
        (going(repeat=55, minutes="$minutes"), ["value 60.0 for minutes of acme.go"]),
    ],
)
def test_what_the_source_lacks_is_named(tmp_path, changes, expected):
    assert failures(tmp_path, changes) == expected


@pytest.mark.parametrize("name", ["enphase_envoy", "homewizard"])
def test_built_in_integrations_need_no_checkout(name, capsys):
    assert tool.main(["check", "--only", name]) == 0
    assert "not" not in capsys.readouterr().out


def test_a_missing_checkout_is_no_pass(tmp_path, capsys):
    assert tool.main(["check", "--only", "sessy", str(tmp_path)]) == 1
    assert "PimDoos/ha-sessy" in capsys.readouterr().out
    (tmp_path / "ha-sessy").mkdir()
    assert tool.main(["check", "--only", "sessy", str(tmp_path / "ha-sessy")]) == 1
    assert "not in the source: entity select.powerstrategy" in capsys.readouterr().out
