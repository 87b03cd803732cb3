"""Each sensor in each way of failing, and each way of being merely slow, on the pure estimate."""

import math
import random

import pytest

from custom_components.dynamic_storage.home.picture.parts import Part, Parts
from custom_components.dynamic_storage.home.picture.picture import Picture
from custom_components.dynamic_storage.home.picture.vote import Scene
from custom_components.dynamic_storage.home.picture.witness import Fault, Role, Told, Witness

SENSORS = ("grid", "load", "solar", "battery")
STEP = 20
FAILS_AT = 1500
CHARGE_AT, CAR_AT, COOKER_AT, END = 1200, 1800, 3600, 7200


def flows(now, *, noise=0.05, car_kw=3.7):
    """Return a morning in which the battery is made to charge, and then a car and a cooker run."""
    wobble = random.Random(now)
    car = car_kw * (now >= CAR_AT)
    load = 1.6 + car + 2.0 * (now >= COOKER_AT) + wobble.uniform(-noise, noise)
    solar = 1.5 + 0.6 * (now // 1300) + wobble.uniform(-noise, noise)
    battery = (4.0 if now < 2400 else 2.0) * (now >= CHARGE_AT)
    shown = {"grid": load + battery - solar, "load": load, "solar": solar, "battery": battery}
    return shown | {"car": car}


def told(now):
    if now < CHARGE_AT:
        return Told(0.0, 0.0)
    return Told(0.0, 5.0, 4.0, CHARGE_AT) if now < 2400 else Told(0.0, 5.0, 2.0, 2400)


class Home:
    def __init__(self, sensors=SENSORS, *, adds_up=True):
        every = {
            "grid": Witness(Role.GRID, 0 if adds_up else 1, -35, 18.4),
            "load": Witness(Role.LOAD, 1, -0.3, 23.4),
            "solar": Witness(Role.SOLAR, -1 if adds_up else 0, -0.3, 30),
            "battery": Witness(Role.BATTERY, 0 if adds_up else -1, -12, 12),
        }
        self.witnesses = {name: every[name] for name in sensors}
        self.picture = Picture(list(self.witnesses.values()), adds_up=adds_up)
        self.blamed = {}

    def run(self, shown, true=flows, until=END):
        """Yield each instant with its true flows, once the sensors have shown theirs."""
        for now in range(0, until, STEP):
            truth = true(now)
            self.witnesses["battery"].told = told(now)
            scene = Scene(now, loads_kw=truth["car"], loads_told_kw=truth["car"])
            self.picture.update([shown(it, now) for it in self.witnesses], scene)
            self.blamed |= {name: it.fault for name, it in self.witnesses.items() if it.fault}
            yield now, truth

    def error_kw(self, truth):
        believed = {name: it.kw for name, it in self.witnesses.items()}
        return max(math.inf if kw is None else abs(kw - truth[it]) for it, kw in believed.items())


FAILURES = {
    "frozen": (lambda kw: kw, Fault.STUCK),
    "zero": (lambda kw: 0.0, Fault.STUCK),
    "spike": (lambda kw: 65.535, Fault.IMPOSSIBLE),
    "negative spike": (lambda kw: -2147483.6, Fault.IMPOSSIBLE),
    "lost": (lambda kw: None, Fault.LOST),
}


@pytest.mark.parametrize("failure", FAILURES)
@pytest.mark.parametrize("sensor", SENSORS)
def test_a_sensor_that_fails_is_outvoted_and_named(sensor, failure):
    lie, fault = FAILURES[failure]

    def shown(name, now):
        failed = name == sensor and now >= FAILS_AT
        return lie(flows(FAILS_AT - STEP)[name]) if failed else flows(now)[name]

    home = Home()
    wrong = [now for now, truth in home.run(shown) if home.error_kw(truth) > 1.3]

    assert home.blamed == {sensor: fault}
    assert len(wrong) * STEP <= 120


@pytest.mark.parametrize("failure", FAILURES)
@pytest.mark.parametrize("sensor", SENSORS)
def test_in_a_house_without_noise_none_is_blamed_for_another_and_the_fuse_is_safe(sensor, failure):
    def true(now):
        return flows(now, noise=0)

    def shown(name, now):
        failed = name == sensor and now >= FAILS_AT
        return FAILURES[failure][0](true(FAILS_AT - STEP)[name]) if failed else true(now)[name]

    home = Home()
    load, solar = home.witnesses["load"], home.witnesses["solar"]
    for _, truth in home.run(shown, true):
        net_kw = load.kw - solar.kw + home.picture.unseen_kw
        assert net_kw >= truth["load"] - truth["solar"] - 1.3
        assert home.witnesses["grid"].kw <= truth["grid"] + 1.3
    assert home.blamed.keys() <= {sensor}


MANNERS = {
    "each 5 minutes": lambda kw, now: kw(now // 300 * 300),
    "each 15 minutes": lambda kw, now: kw(now // 900 * 900),
    "3 minutes late": lambda kw, now: kw(max(now - 180, 0)),
    "in whole kW": lambda kw, now: float(round(kw(now))),
    "rounded down": lambda kw, now: float(math.floor(kw(now))),
    "5 % high": lambda kw, now: 1.05 * kw(now),
}


@pytest.mark.parametrize("noise", [0, 0.05])
@pytest.mark.parametrize("manner", MANNERS)
@pytest.mark.parametrize("sensor", SENSORS)
def test_a_slow_late_or_coarse_sensor_is_not_blamed(sensor, manner, noise):
    def true(now):
        return flows(now, noise=noise)

    def shown(name, now):
        return (
            MANNERS[manner](lambda at: true(at)[name], now) if name == sensor else true(now)[name]
        )

    home = Home()
    unseen_kw = [home.picture.unseen_kw for now, _ in home.run(shown, true) if now < CAR_AT]

    assert home.blamed == {}
    assert max(unseen_kw) < 1.1, "the battery's charge was taken for the house's use"


@pytest.mark.parametrize("noise", [0, 0.05])
@pytest.mark.parametrize("is_scheduled", [True, False])
def test_a_charger_that_only_the_grid_meter_sees_counts_and_none_is_blamed(is_scheduled, noise):
    def true(now):
        truth = flows(now, noise=noise, car_kw=11)
        return truth | {"load": truth["load"] - truth["car"], "car": truth["car"] * is_scheduled}

    home = Home()
    for _, truth in home.run(lambda name, now: true(now)[name], true):
        assert home.witnesses["grid"].kw == truth["grid"]

    assert home.blamed == {}
    assert home.picture.unseen_kw == pytest.approx(11)


def test_an_import_far_above_the_limit_counts_if_the_load_bears_it_out():
    def true(now):
        return flows(now, noise=0, car_kw=40)

    home = Home()
    errors = [home.error_kw(truth) for _, truth in home.run(lambda it, now: true(now)[it], true)]
    assert (max(errors), home.blamed) == (0, {})


@pytest.mark.parametrize("failure", ["frozen", "zero", "spike"])
def test_a_lone_grid_meter_is_checked_by_the_devices(failure):
    def shown(name, now):
        failed = name == "grid" and now >= FAILS_AT
        return FAILURES[failure][0](flows(FAILS_AT - STEP)[name]) if failed else flows(now)[name]

    home = Home(("grid", "solar", "battery"), adds_up=False)
    believed = [(home.witnesses["grid"].kw, it["grid"]) for _, it in home.run(shown, until=3200)]
    errors = [abs(kw - true_kw) for kw, true_kw in believed if kw is not None]

    assert len(errors) * STEP > CAR_AT
    assert max(errors) < 1.1
    assert home.blamed == {"grid": FAILURES[failure][1]}


@pytest.mark.parametrize("meter_late", [0, 20, 90, 300])
@pytest.mark.parametrize("sensor_late", [0, 60, 300, None])
@pytest.mark.parametrize("is_battery", [True, False])
def test_the_house_holds_still_while_a_command_shows_on_one_sensor_first(
    is_battery, sensor_late, meter_late
):
    def told_kw(now):
        return {1: 5.0, 2: 2.0}.get(now // 900, 0.0)

    part, parts = Part(may_be_unseen=not is_battery), Parts()
    for now in range(0, 3600, 10):
        shown_kw = None if sensor_late is None else told_kw(now - 20 - sensor_late)
        part.note(shown_kw, told_kw(now), told_kw(now), now)
        house_kw = parts.split(0.5 + told_kw(now - 20 - meter_late), 0.0, [part], now)
        assert (now, house_kw) == (now, pytest.approx(0.5))


@pytest.mark.parametrize("paused_seconds", [60, 3600])
def test_a_cooker_does_not_pass_for_a_paused_car_without_a_sensor(paused_seconds):
    car, parts = Part(may_be_unseen=True), Parts()
    for now in range(0, 600 + paused_seconds + 60, 30):
        told_kw = 7.4 * (60 <= now < 600)
        cooker_kw = 6.0 * (now >= 600 + paused_seconds)
        car.note(None, told_kw, told_kw, now)
        house_kw = parts.split(0.5 + told_kw + cooker_kw, 0.0, [car], now)
    assert (car.kw, house_kw) == (0, 6.5)


def test_solar_in_the_dark_is_outvoted_though_the_value_is_possible():
    home = Home()
    for now, solar_kw in ((0, 0.0), (60, 8.0)):
        home.picture.update([0.5, 0.5, solar_kw, 0.0], Scene(now, is_dark=True))
    assert home.witnesses["solar"].kw == 0


def test_a_lone_grid_meter_may_change_twice_in_one_instant():
    home = Home(("grid", "battery"), adds_up=False)
    home.witnesses["battery"].told = Told(0.0, 5.0, 5.0)
    for shown in ([1.0, 0.0], [1.0, 5.0], [6.0, 5.0]):
        home.picture.update(shown, Scene(0))
    assert home.witnesses["grid"].kw == 6


def test_the_house_holds_still_while_a_battery_turns_round_in_two_steps():
    battery, parts = Part(may_be_unseen=False), Parts()
    battery.note(-1.0, -1.0, "discharge", 0)
    parts.split(0.0, 0.0, [battery], 0)
    for now, (meter_kw, shown_kw) in enumerate([(0, 0), (1, 0), (1, 5), (6, 5)], 1000):
        battery.note(shown_kw, 5.0, "charge", now)
        assert parts.split(meter_kw, 0.0, [battery], now) == 1


def test_a_battery_that_answers_a_car_before_the_meter_does_leaves_the_house_as_it_was():
    car, battery, parts = Part(may_be_unseen=True), Part(may_be_unseen=False), Parts()
    house_kw = []
    # The instant, what the car was told, the battery's sensor and the grid meter.
    for now, car_kw, battery_kw, grid_kw in (
        (0, 0, -1.2, 0),
        (900, 0, -1.2, 0),
        (1000, 7.4, -1.2, 0),
        (1020, 7.4, -5, 0),
        (1055, 7.4, -5, 3.6),
    ):
        car.note(0, car_kw, car_kw, now)
        battery.note(battery_kw, battery_kw, "normal", now)
        house_kw.append(parts.split(grid_kw, 0, [car, battery], now))
    assert house_kw == pytest.approx([1.2] * 5, abs=0.01)


def test_a_steady_lone_meter_is_not_blamed_for_a_battery_sensor_that_is_later():
    home = Home(("grid", "battery"), adds_up=False)
    for now in range(0, 3600, STEP):
        told = Told(0, 5, 2.0, 0) if now < 600 else Told(0, 5, at=600)
        home.witnesses["battery"].told = told
        home.picture.update([2.9 if now < 620 else 0.9, 2.0 if now < 720 else 0.0], Scene(now))
        assert not home.witnesses["grid"].is_outvoted


def test_a_battery_that_ends_its_export_by_itself_is_believed_after_the_meter():
    battery, parts = Part(may_be_unseen=False), Parts()
    for now, battery_kw, grid_kw in ((0, -5, -3), (900, -5, -3), (960, -5, 2), (1010, 0, 2)):
        battery.note(battery_kw, -5, "export", now)
        house_kw = parts.split(grid_kw, 0, [battery], now)
    assert house_kw == 2
