"""Which readings prove a command, which belie it, and after how long."""

import pytest

from custom_components.dynamic_storage.control.command import Command
from custom_components.dynamic_storage.devices.battery.monitor import Monitor, Witness
from custom_components.dynamic_storage.engine.battery import Battery, Mode
from custom_components.dynamic_storage.home.readings import Sample

BATTERY = Battery(10, reserve_kwh=1, charge_kw=5, discharge_kw=5)
each_sensor = pytest.mark.parametrize("power_sensor", [True, False], ids=["power", "level"])
each_pace = pytest.mark.parametrize("pace", [10, 300, 600, 900])


class Bench:
    """A battery with a level in whole percent, which reports every so many seconds."""

    def __init__(self, level=5.0, power_sensor=True, pace=10):
        self.monitor, self.now = Monitor(120), 0
        self.level, self.power_sensor, self.pace = level, power_sensor, pace
        self.shown = (level, -1.0, 0)

    def watch(self, mode, kw, minutes, *, load=1.0, read_back=None, target=None):
        """Return the minutes after which the command is overdue, or None."""
        target = {"charge": 10}.get(mode, 1) if target is None else target
        command, began = Command.build(BATTERY, Mode(mode), target, None), self.now
        self.monitor.restart(command, began)
        while self.now < began + 60 * minutes:
            level, power, at = self.shown
            power = power if self.power_sensor else None
            sample = Sample(level, None, at, load, False, power, self.now - at)
            shows = read_back(self.now - began) if callable(read_back) else read_back
            self.verdict = self.monitor.judge(command, shows, sample, BATTERY, 0, self.now)
            if self.verdict.overdue:
                return (self.now - began) / 60
            self.now += 10
            now_kw = kw() if callable(kw) else kw
            self.level += now_kw * 10 / 3600
            if self.now % self.pace == 0:
                self.shown = (round(self.level, 1), now_kw, self.now)
        return None


@each_sensor
@each_pace
@pytest.mark.parametrize(
    ("mode", "kw", "load"),
    [
        ("charge", 5, 1),
        ("charge", 0.6, 1),  # Cold.
        ("charge", 3, None),
        ("export", -3, 1),
        ("hold", 0, 1),
        ("hold", -0.05, 1),  # The inverter's own use.
        ("idle", 0, 1),
        ("discharge", -1, 1),
    ],
)
def test_an_obedient_battery_is_seen_however_slow_its_sensors(mode, kw, load, power_sensor, pace):
    bench = Bench(power_sensor=power_sensor, pace=pace)
    assert bench.watch(mode, kw, 50, load=load) is None
    assert bench.verdict.seen
    assert bench.verdict.obeying


@each_sensor
@pytest.mark.parametrize(
    ("mode", "kw", "load", "level"),
    [
        ("charge", 0, 1, 8.5),  # Full below 100 %.
        ("charge", 2, -2, 5),  # The sun alone is all that it takes.
        ("export", 0, 1, 2),  # Its own minimum.
        ("export", -5, 6, 9.9),
        ("export", 0, -5, 5),  # The sun fills the inverter.
        ("hold", 2, -2, 3),
        ("hold", 2, 1, 3),  # Sun that no sensor shows.
        ("discharge", 0, 1, 1),
        ("discharge", 2, 1, 3),
    ],
)
def test_a_battery_that_may_be_obeying_is_not_blamed(mode, kw, load, level, power_sensor):
    assert Bench(level, power_sensor).watch(mode, kw, 60, load=load) is None


@each_sensor
@each_pace
@pytest.mark.parametrize(
    ("before", "mode", "kw", "load"),
    [
        (None, "charge", -1, 1),
        (None, "charge", 0, 1),
        (None, "export", -1, 1),
        (None, "hold", -1, 1),
        (None, "idle", 2, -2),
        ("charge", "hold", 5, 1),
        ("charge", "discharge", 5, 1),
        ("export", "discharge", -5, 1),
        ("hold", "discharge", 0, 1),
    ],
)
def test_a_battery_in_another_mode_is_noticed(before, mode, kw, load, power_sensor, pace):
    bench = Bench(6.0, power_sensor, pace)
    if before:
        bench.watch(before, kw, 1)
    minutes = bench.watch(mode, kw, 60, load=load)
    assert 2 <= minutes <= (2 + pace / 60 if power_sensor else 30)
    assert (bench.verdict.overdue, bench.verdict.excused) == (Witness.BATTERY, False)


def test_a_reading_from_before_the_command_proves_nothing():
    bench = Bench(pace=600)
    bench.watch("hold", -1, 1)
    bench.watch("discharge", 0, 5)
    assert not bench.verdict.agreeing


def test_an_echo_does_not_outweigh_the_battery():
    bench = Bench()
    bench.watch("charge", 5, 5)
    assert bench.watch("discharge", 5, 1, read_back=True) is None
    assert not bench.verdict.seen


def test_a_mode_that_has_worked_is_excused_for_as_long_as_a_power_cut_may_last():
    bench = Bench()
    bench.watch("charge", 5, 5)
    while bench.watch("charge", 0, 60) and bench.verdict.excused:
        pass
    assert bench.now / 3600 == pytest.approx(4, abs=0.2)


def test_a_battery_that_stops_low_may_be_at_its_own_minimum_unless_it_has_gone_lower():
    bench = Bench(3.5)
    bench.watch("hold", 0, 5)
    assert bench.watch("discharge", 0, 5)
    assert bench.verdict.excused

    bench.watch("discharge", -1, 60)
    bench.watch("charge", 5, 12)
    bench.watch("hold", 0, 5)
    assert bench.watch("discharge", 0, 5)
    assert not bench.verdict.excused


def test_slow_entities_are_given_the_time_that_they_needed_before():
    bench = Bench()
    assert bench.watch("hold", 0, 10, read_back=False) == 2
    bench.watch("hold", 0, 10, read_back=lambda seconds: seconds >= 110)
    assert bench.watch("hold", 0, 10, read_back=lambda seconds: seconds >= 200) is None


def test_entities_that_someone_changes_are_not_waited_for():
    assert Bench().watch("hold", 0, 10, read_back=lambda seconds: seconds < 300) == 5


@pytest.mark.parametrize(("level", "seen"), [(5.0, True), (None, False)])
def test_a_normal_mode_that_cannot_show_counts_after_an_hour_in_contact(level, seen):
    bench = Bench(power_sensor=False, pace=10**6)
    bench.shown = (level, 0, 0)
    bench.watch("discharge", 0, 55, load=0)
    assert not bench.verdict.seen
    bench.watch("discharge", 0, 65, load=0)
    assert (bench.verdict.seen, bench.verdict.doubtful) == (seen, not seen)


@each_sensor
def test_a_charge_that_ends_by_itself_shows_where_the_battery_is_full(power_sensor):
    bench = Bench(4.0, power_sensor)
    assert bench.watch("charge", lambda: 5 * (bench.level < 6.5), 120) is None
    bench.watch("hold", 0, 5)
    assert bench.watch("charge", 0, 120) is None
    bench.watch("discharge", -5, 15)
    assert bench.watch("charge", 0, 120)
