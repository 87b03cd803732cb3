"""The `replay` command, on a file that release 0.1.0 wrote."""

import json
from pathlib import Path

import pytest

from custom_components.dynamic_storage.engine.cli import main

RELEASED = Path(__file__).with_name("diagnostics_0.1.0.json").read_text()


@pytest.fixture
def replay(tmp_path, capsys):
    def replay(content, *flags, status=0):
        path = tmp_path / "diagnostics.json"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        code, printed = main(["replay", str(path), *flags]), capsys.readouterr()
        assert code == status, printed.err
        return printed

    return replay


def changed(place, value):
    download = json.loads(RELEASED)
    *path, last = f"data.last_decision{place}".split(".")
    part = download
    for name in path:
        part = part[name]
    if value is ...:
        del part[last]
    else:
        part[last] = value
    return json.dumps(download)


def test_a_releases_diagnostics_are_replayed(replay):
    printed = replay(RELEASED)
    assert printed.out.startswith("2026-06-10 12:09 +0200: price 0.324, level 4.8 of 10 kWh")
    assert ["Mode", "discharge", "discharge"] in [it.split() for it in printed.out.splitlines()]
    assert printed.err == ""


def test_the_decision_is_made_anew_and_compared(replay):
    result = json.loads(replay(changed(".decision.mode", "charge"), "--json").out)
    assert (result["recorded"]["mode"], result["replayed"]["mode"]) == ("charge", "discharge")
    assert not result["same"]
    assert "decides the same" in replay(changed(".decision", result["replayed"])).out
    assert "decides differently" in replay(changed(".moment.car_charging", True)).out


@pytest.mark.parametrize(
    "content",
    [
        RELEASED.encode("utf-8-sig"),
        RELEASED.encode("utf-16"),
        RELEASED.replace('"dynamic_storage"', '"Küche"').encode("cp1252"),
        f"It charged at noon.\r\n```json\r\n{RELEASED}```\r\n",
        json.dumps(json.loads(RELEASED, parse_int=float)),
        json.dumps(json.loads(RELEASED)["data"]),
        json.dumps(json.loads(RELEASED)["data"]["last_decision"], indent=2),
    ],
    ids=["bom", "utf-16", "windows", "pasted", "floats", "data", "decision"],
)
def test_it_may_be_saved_again_or_cut_out(replay, content):
    assert replay(content).out == replay(RELEASED).out


def test_what_a_later_version_added_is_named(replay):
    assert "last_decision.moment.mood" in replay(changed(".moment.mood", 1)).err


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (RELEASED[:5000], "is cut off"),
        ("[" * 100_000, "is not JSON"),
        ('{"data": {"data": {}, "options": {}}}', "not the diagnostics of a running"),
        ("[]", "not the diagnostics of a running"),
        (changed("", None), "no planned decision; its status was controlling"),
        (changed(".version", 2), "its format is 2"),
        (changed(".moment.level_kwh", ...), "last_decision.moment.level_kwh is missing"),
        (changed(".moment.level_kwh", "4,8"), "moment.level_kwh is '4,8', and no number"),
        (changed(".moment.car_charging", "no"), "car_charging is 'no', and no bool"),
        (changed(".settings.strategy", "luck"), "settings.strategy cannot be used"),
        (changed(".settings.battery.capacity_kwh", -1), "settings.battery cannot be used"),
        (changed(".planned_on.price.value", ...), "planned_on.price cannot be used"),
    ],
    ids=lambda it: it if len(it) < 60 else "",
)
def test_what_cannot_be_replayed_is_refused_with_its_cause(replay, content, cause):
    assert cause in replay(content, status=2).err
