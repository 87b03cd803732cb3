"""One reading is not a fact: what is made of glitches, blips and sensors that stand still."""

import random
from itertools import pairwise

import pytest

from custom_components.dynamic_storage.engine.battery import Battery, Mode
from custom_components.dynamic_storage.home.picture.parts import Parts
from custom_components.dynamic_storage.home.readings import Readings, Sample

BATTERY = Battery(10, reserve_kwh=1, charge_kw=5, discharge_kw=5)


class Sensors:
    def __init__(self, level=5.0, **sample):
        self.readings, self.now, self.mode = Readings(), 1000.0, None
        self.sample = {"level_kwh": level, "net_load_kw": 1.0} | sample
        self.parts = Parts()
        self.run(60)

    def run(self, seconds, *, every=10, **changes):
        """Return the readings, while the level is reported every so many seconds."""
        self.sample |= changes
        seen = []
        for passed in range(0, seconds, 10):
            if passed % every == 0:
                self.sample["level_reported_at"] = self.now
            mode = self.mode and Mode(self.mode)
            sample = Sample(**self.sample)
            self.readings.hear(mode, 5.0, self.now)
            house_kw = sample.net_load_kw
            if sample.battery_in_load:
                part = self.readings.part_of(sample, self.now)
                house_kw = self.parts.split(house_kw + sample.battery_kw, 0.0, [part], self.now)
            seen.append(self.readings.read(sample, house_kw, BATTERY, self.now))
            self.now += 10
        self.last = seen[-1]
        return seen

    def levels(self, seconds, **changes):
        return {it.level_kwh for it in self.run(seconds, **changes)}

    def loads(self, seconds, **changes):
        return {it.net_load_kw for it in self.run(seconds, **changes)}


@pytest.mark.parametrize("glitch", [0.0, 2.0, 10.0])
@pytest.mark.parametrize(("every", "seconds"), [(10, 120), (600, 600), (900, 900)])
def test_a_level_that_the_power_cannot_have_reached_changes_nothing(glitch, every, seconds):
    sensors = Sensors()
    sensors.run(2 * every, every=every)
    assert sensors.levels(seconds, every=every, level_kwh=glitch) == {5.0}
    assert sensors.last.sample.level_kwh == 5.0
    assert sensors.levels(every, every=every, level_kwh=5.1) == {5.1}


@pytest.mark.parametrize(("every", "seconds"), [(10, 190), (600, 610), (10**6, 730)])
def test_a_jump_that_lasts_is_believed(every, seconds):
    sensors = Sensors()
    sensors.run(seconds, every=every, level_kwh=2.0)
    assert sensors.last.level_kwh == 2.0


def test_a_sensor_that_repeats_old_values_may_leap_once_it_has_shown_its_pace():
    sensors = Sensors()
    sensors.run(540)
    sensors.run(600, level_kwh=5.8)
    assert sensors.levels(600, level_kwh=6.6) == {6.6}


def test_a_sensor_that_starts_up_at_zero_is_not_believed_at_once():
    sensors = Sensors(0.0)
    assert sensors.last.level_kwh is None
    assert sensors.levels(60, level_kwh=8.0) == {8.0}
    sensors.run(7200, level_kwh=None, level_problem="unavailable")
    assert sensors.levels(120, level_kwh=0.0, level_problem=None) == {None}


@pytest.mark.parametrize("problem", ["unavailable", "impossible"])
def test_a_missing_level_is_ridden_out_for_half_a_minute(problem):
    sensors = Sensors()
    assert sensors.levels(30, level_kwh=None, level_problem=problem) == {5.0}
    assert sensors.levels(600) == {None}
    assert (sensors.last.level_problem, sensors.last.last_level_kwh) == (problem, 5.0)
    assert sensors.levels(10, level_kwh=5.7, level_problem=None) == {5.7}


@pytest.mark.parametrize("battery_kw", [None, -5.0])
def test_a_drain_is_reckoned_between_reports_but_never_past_the_reserve(battery_kw):
    sensors = Sensors(2.0)
    sensors.mode = "export"
    sensors.run(370, battery_kw=battery_kw)
    assert sensors.last.level_kwh == pytest.approx(1.6, abs=0.06)
    sensors.run(1200)
    assert (sensors.last.level_kwh, sensors.last.sample.level_kwh) == (1.0, 2.0)


@pytest.mark.parametrize(("battery_kw", "usable"), [(-1.0, False), (None, True)])
def test_a_level_that_stands_still_in_normal_mode_is_noticed(battery_kw, usable):
    sensors = Sensors(battery_kw=battery_kw)
    sensors.mode = "discharge"
    assert {it.level_problem for it in sensors.run(3600)} == {None}
    sensors.run(1200)
    assert (sensors.last.level_problem, sensors.last.level_kwh is not None) == ("frozen", usable)
    sensors.run(200, level_kwh=3.7)
    assert (sensors.last.level_problem, sensors.last.level_kwh) == (None, 3.7)


def test_a_power_that_is_frozen_at_zero_does_not_hide_it():
    sensors = Sensors(8.0, battery_kw=0.0)
    sensors.mode = "discharge"
    sensors.run(4800)
    assert (sensors.last.level_problem, sensors.last.level_kwh) == ("frozen", 8.0)


@pytest.mark.parametrize(
    ("level", "mode", "load", "battery_kw"),
    [
        (2.0, "discharge", 1, None),  # Its own minimum.
        (4.0, "discharge", 1, 0.0),
        (2.0, "charge", 1, None),  # Lost or ignored, which has a notice of its own.
        (9.0, "charge", 1, None),  # Full below 100 %.
        (9.0, "discharge", -3, None),
        (5.0, "hold", 1, -0.05),
        (5.0, None, 1, None),
    ],
)
def test_a_level_that_may_rightly_stand_still_is_not_called_frozen(level, mode, load, battery_kw):
    sensors = Sensors(level, net_load_kw=load, battery_kw=battery_kw)
    sensors.mode = mode
    assert {it.level_problem for it in sensors.run(6 * 3600)} == {None}


def test_a_power_sensor_with_the_wrong_sign_is_not_listened_to():
    sensors = Sensors(battery_kw=-5.0)
    for level in (5.1, 5.2):
        sensors.run(70, level_kwh=level)
    assert sensors.last.sample.battery_kw is None


@pytest.mark.parametrize("blip", [11.0, None])
def test_a_load_counts_after_half_a_minute(blip):
    sensors = Sensors()
    assert sensors.loads(20, net_load_kw=blip) | sensors.loads(60, net_load_kw=1.0) == {1.0}
    sensors.run(50, net_load_kw=blip)
    assert sensors.last.net_load_kw == blip
    sensors.run(240, net_load_kw=1.0)
    assert sensors.last.net_load_kw == 1.0


@pytest.mark.parametrize("noise", [0.3, 1.5])
def test_a_noisy_load_seldom_changes_the_reading(noise):
    sensors, rng = Sensors(), random.Random(1)
    loads = [sensors.loads(10, net_load_kw=2 + rng.uniform(-noise, noise)) for _ in range(360)]
    assert sum(a != b for a, b in pairwise(loads)) <= 40


def test_a_battery_sensor_that_has_not_yet_shown_a_command_is_not_taken_for_load():
    sensors = Sensors(battery_kw=-1.0, battery_in_load=True)
    sensors.mode = "charge"  # The grid meter shows 6 kW at once.
    assert sensors.loads(600, net_load_kw=7.0) == {1.0}
    assert sensors.loads(600, net_load_kw=1.0, battery_kw=5.0) == {1.0}

    sensors.mode = "hold"  # And now 7 kW of the house's own.
    sensors.run(10)
    sensors.run(180, net_load_kw=2.0)
    assert sensors.last.net_load_kw == 7.0
