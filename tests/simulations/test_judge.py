"""The soak is worth something only if each rule can fail, and blames nothing that is excused.

Here a puppet stands in for Home Assistant, and the tests work the devices themselves.
"""

import logging
import random
from types import SimpleNamespace

import pytest

from .soak.clock import HOUR, MINUTE
from .soak.devices import KINDS
from .soak.devices.device import Command
from .soak.entry import ENTRY_ID
from .soak.home import BEAT, Home
from .soak.judge import Finding, Judge
from .soak.scenario import draw
from .soak.shrink import PLAIN_GRID, shrink

PROMPT = {"every": 10, "lag": 0}
BATTERY = {
    "kind": "battery",
    "way": "select",
    "idles": True,
    "exports": True,
    "capacity_kwh": 15,
    "power_kw": 5.0,
    "percent": 50,
    "own_minimum": 0,
    "reserve": 20,
    "level_pace": PROMPT,
    "power_pace": PROMPT,
}
SPECS = {
    "panels": {"kind": "panels", "peak_kw": 40, "limits": ["export"]},
    "battery": BATTERY,
    "shed": BATTERY,
    "car": {
        "kind": "car",
        "phases": 1,
        "true_phases": 1,
        "amps": 32,
        "has_current": True,
        "need": "energy",
        "kwh": 12,
        "sensors": ["power"],
        "pace": PROMPT,
        "unplugged_while_paused": False,
        "ready_hour": 7,
        "arrivals": [18],
    },
    "dishwasher": {
        "kind": "dishwasher",
        "start": "button",
        "minutes": 60,
        "sensors": ["status"],
        "pace": PROMPT,
        "ready_hour": 7,
        "armings": [18],
    },
}


class Puppet:
    def __init__(self):
        self.phase = "up"
        self.notices = set()
        self.errors = []
        self.disk = SimpleNamespace(folder="/config")
        self.shown = {(ENTRY_ID, "switch.control", None): "on"}

    def shows(self, name, attribute=None, of=ENTRY_ID):
        return self.shown.get((of, name, attribute)) if self.phase == "up" else None


class Stage:
    """A quiet house at a dear hour, in which each load has just arrived."""

    def __init__(self, *names, **grid):
        scenario = draw(0) | {"zone": "Europe/Berlin", "start": "2027-01-10T17:45:00+01:00"}
        scenario["house"] = {"base_kw": 0.25, "burst_kw": 0}
        scenario["grid"] |= PLAIN_GRID | {"pace": PROMPT, "paid_kw": 0} | grid
        scenario["devices"] = [self._spec(it) for it in names]
        self.home = Home(scenario)
        self.host = self.home.host = Puppet()
        self._judge = Judge(self.home)
        self.home.clock.every(BEAT, self._judge.look)
        self.run(15)

    @staticmethod
    def _spec(name):
        drawn = (KINDS[SPECS[name]["kind"]].draw(random.Random(it), 1, True) for it in range(9))
        link = {"answer_seconds": 1, "poll_seconds": 0, "lost_share": 0}
        return next(filter(None, drawn))[0] | SPECS[name] | {"name": name, "link": link}

    def show(self, name, value, attribute=None, of=ENTRY_ID):
        self.host.shown[of, name, attribute] = value

    def send(self, name, key, value):
        self.run(0.05)
        device = self.home.devices[name]
        (setting,) = (it for it in device.settings if it.entity_id.endswith(f"{name}_{key}"))
        device.commands.append(Command(self.home.now, setting, value))
        device.set(setting, value)

    def run(self, minutes):
        """Return all that has been found by then."""
        clock = self.home.clock
        until = clock.now + minutes * MINUTE
        while clock.now < until:
            clock.move_to(min(clock.next_at, until))
        return {it.what for it in self._judge.findings}


def test_a_car_over_the_import_limit_is_found_after_the_time_to_react():
    stage = Stage("car", import_limit_kw=5.75)
    assert not stage.run(2)
    assert stage.run(3) == {"the import limit is passed"}


def test_a_car_that_no_command_reaches_is_not_blamed():
    stage = Stage("car", import_limit_kw=5.75)
    stage.home.begin("commands", "blocks", "car")
    assert not stage.run(30)


def test_a_command_that_passes_the_limit_is_found_sooner():
    stage = Stage("car", import_limit_kw=5.75)
    stage.send("car", "amps", 6.0)
    stage.run(20)
    stage.send("car", "amps", 32.0)
    assert stage.run(2.1) == {"a command passes the import limit"}


def test_a_car_that_a_stop_sets_free_over_the_limit():
    stage = Stage("car", import_limit_kw=5.75)
    stage.send("car", "amps", 6.0)
    stage.run(20)
    stage.host.phase = "off"
    stage.send("car", "amps", 32.0)
    assert stage.run(3) == {"a stop leaves the import limit passed"}


@pytest.mark.parametrize(("amps", "found"), [(18.0, set()), (22.0, {"dimming is not kept"})])
def test_dimming_does_not_count_the_house(amps, found):
    stage = Stage("car", dimming=True)
    stage.home.grid.dimmed = True
    stage.send("car", "amps", amps)
    assert stage.run(10) == found


def test_a_battery_over_the_export_limit():
    stage = Stage("battery", export_limit_kw=3.0)
    stage.show("sensor.decision", "export")
    stage.send("battery", "mode", "export")
    assert stage.run(10) == {"a battery passes the export limit"}


@pytest.mark.parametrize(("cap", "found"), [("6", set()), ("4", {"a new peak above the cap"})])
def test_a_charge_above_the_cap(cap, found):
    stage = Stage("battery", peak="quarter-hour")
    stage.show("sensor.peak_cap", cap)
    stage.run(15)
    stage.show("sensor.decision", "charge")
    stage.send("battery", "mode", "charge")
    assert stage.run(31) == found


def test_a_peak_that_never_was():
    stage = Stage("battery", peak="quarter-hour")
    stage.show("sensor.month_peak", "9.5")
    assert stage.run(70) == {"the month's peak is shown too high"}


def test_a_charge_without_a_decision():
    stage = Stage("battery")
    stage.send("battery", "mode", "charge")
    assert stage.run(10) == {"battery is forced without a decision"}


def test_a_battery_that_charges_from_another():
    stage = Stage("battery", "shed")
    stage.show("sensor.decision", "charge")
    stage.send("shed", "mode", "charge")
    assert stage.run(10) == {"one battery charges from another"}


def test_a_battery_that_gives_nothing_and_keeps_the_lead():
    stage = Stage("battery", "shed")
    stage.home.devices["battery"].inert = True
    stage.show("sensor.decision", "discharge")
    stage.send("shed", "mode", "idle")
    assert stage.run(45) == {"a battery that gives nothing keeps the lead"}


def test_a_battery_that_feeds_an_unplanned_car_and_drains_its_reserve():
    stage = Stage("battery", "car")
    stage.show("sensor.status", "free", of="car")
    assert stage.run(70) == {"battery feeds an unplanned load", "battery drains the reserve"}


def test_a_start_at_a_stop_and_a_second_start():
    stage = Stage("dishwasher")
    stage.home.begin("reload", "stops", "machine")
    stage.send("dishwasher", "start", True)
    assert stage.run(1) == {"dishwasher is started without need"}
    stage.send("dishwasher", "start", True)
    assert "dishwasher is started twice" in stage.run(1)


def test_a_restart_that_wakes_a_waiting_car():
    stage = Stage("car")
    stage.send("car", "on", False)
    stage.show("sensor.status", "waiting", of="car")
    stage.run(20)
    stage.home.begin("restart", "stops", "machine")
    stage.send("car", "on", True)
    assert stage.run(1) == {"a restart wakes car"}


@pytest.mark.parametrize(
    ("status", "found"), [("late", set()), ("waiting", {"car misses its deadline untold"})]
)
def test_a_missed_deadline_must_be_told(status, found):
    stage = Stage("car")
    stage.send("car", "on", False)
    stage.show("sensor.status", status, of="car")
    assert stage.run(14 * 60) == found


def test_a_charge_that_is_made_twice():
    stage = Stage("car")
    stage.show("sensor.status", "cheap", "reason", of="car")
    assert stage.run(180) == {"car gets far more than its amount"}


@pytest.mark.parametrize("told", [False, True])
def test_a_setting_must_be_given_back_or_told(told):
    stage = Stage("car")
    stage.send("car", "amps", 6.0)
    stage.show("switch.control", "off")
    if told:
        stage.home.begin("full disk", "disk", "disk")
        stage.host.notices = {"load_command_failed"}
    assert stage.run(10) == (set() if told else {"car is not given back with Control off"})


def test_a_car_that_is_switched_off_against_the_owners_hand():
    stage = Stage("car")
    stage.home.begin("on by hand", "hand", "car")
    stage.send("car", "on", False)
    assert stage.run(1) == {"car is switched off against the owner's hand"}


def test_control_off_that_does_not_cut_in():
    stage = Stage("battery")
    stage.send("battery", "mode", "charge")
    stage.run(2)
    stage.show("switch.control", "off")
    assert stage.run(1.5) == {"Control off does not reach battery in time"}


def test_a_solar_limit_that_does_nothing():
    stage = Stage("panels")
    stage.run(16.5 * 60)
    stage.send("panels", "export_limit", 0.0)
    assert not stage.run(70)
    stage.home.devices["panels"].inert = True
    assert stage.run(70) == {"a solar limit does nothing, untold"}


def test_a_notice_needs_a_trouble_of_its_kind():
    stage = Stage("battery")
    stage.home.begin("prices stop", "prices", "price")
    stage.host.notices = {"no_price", "command_failed"}
    assert stage.run(1) == {"the notice command_failed is false"}


def test_a_logged_error():
    stage = Stage("battery")
    stage.host.errors.append(logging.makeLogRecord({"msg": "Error writing config"}))
    assert stage.run(1) == {"logged: Error writing config"}


def test_a_relay_that_chatters():
    stage = Stage("car")
    for count in range(30):
        stage.send("car", "on", bool(count % 2))
    assert stage.run(1) == {"car gets over 20 commands in five minutes"}


def test_shrinking_keeps_only_what_the_fault_needs():
    scenario = draw(1, days=3, loads=True)
    needed = scenario["troubles"][2]
    finding = Finding("rule", "a fault", "", needed["minute"] * MINUTE / HOUR + 0.1, ())

    def findings_of(it):
        has_car = any(device["name"] == "car" for device in it["devices"])
        return [finding] if has_car and needed in it["troubles"] else []

    small = shrink(scenario, finding, findings_of)
    assert small["troubles"] == [needed]
    assert [it["name"] for it in small["devices"]] == ["car"]
    assert finding.hours < small["hours"] < finding.hours + 0.5
