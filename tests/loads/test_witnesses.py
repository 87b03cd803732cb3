"""A car's plug, power, meter and tracker are witnesses, and none is the judge."""

import pytest

from custom_components.dynamic_storage.devices.loads.config import FlexibleConfig
from custom_components.dynamic_storage.devices.loads.sensors import Sensors
from custom_components.dynamic_storage.home.picture.parts import Part, Parts

PLUG, POWER, METER = "binary_sensor.plug", "sensor.power", "sensor.meter"
TRACKER = "device_tracker.car"
UNITS = {POWER: "kW", METER: "kWh"}
STEP = 30


class Car:
    """A charger of 11 kW in a house of 0.5 kW. `shown` holds what its sensors get wrong."""

    def __init__(self, hass, **changes):
        entities = {"present_entity": PLUG, "power_entity": POWER, "only_if_entity": TRACKER}
        config = FlexibleConfig(
            power_kw=11, amount=20, switch_entity="switch.car", **entities | changes
        )
        self.hass = hass
        self.sensors = Sensors(hass, config, 11)
        self.part, self.parts = Part(may_be_unseen=True), Parts()
        self.shown = {}
        self.now = 1000.0
        self.kwh = self.counted_kwh = 0.0
        self.has_grid_meter = False
        self.run(1, kw=0, plugged=False)

    def run(self, minutes, kw=11.0, *, plugged=True, told_kw=None):
        """Return each answer to whether it is present."""
        told_kw = kw if told_kw is None else told_kw
        answers = set()
        for _ in range(round(60 * minutes / STEP)):
            true = {PLUG: "on" if plugged else "off", POWER: kw, METER: 100 + self.kwh}
            for entity_id, state in (true | {TRACKER: "home"} | self.shown).items():
                unit = {"unit_of_measurement": UNITS.get(entity_id)}
                self.hass.states.async_set(entity_id, state, unit)
            self.counted_kwh += self.sensors.read(self.now, STEP) or 0.0
            self.part.note(self.sensors.shown_kw, told_kw, told_kw, self.now)
            self.parts.split(0.5 + kw, 0.0, [self.part], self.now)
            self.sensors.hear(self.part, 0.5 + kw if self.has_grid_meter else None)
            answers.add(self.sensors.present)
            self.kwh += kw * STEP / 3600
            self.now += STEP
        return answers


@pytest.mark.parametrize(
    ("entity_id", "shown", "fault"),
    [
        (POWER, 0, "stuck"),
        (POWER, 65.535, "impossible"),
        (POWER, "unavailable", "lost"),
        (METER, 101.8, "stuck"),
        (METER, 140, "stuck"),
        (METER, "unavailable", "lost"),
        (PLUG, "off", "stuck"),
        (PLUG, "unavailable", "lost"),
        (TRACKER, "not_home", "stuck"),
    ],
)
async def test_one_sensor_that_fails_neither_ends_nor_fills_a_charge(hass, entity_id, shown, fault):
    car = Car(hass, energy_entity=METER if entity_id == METER else None)
    car.run(10)
    car.shown[entity_id] = shown

    assert car.run(100) == {True}
    assert car.counted_kwh == pytest.approx(car.kwh, abs=1)
    assert (car.sensors.draws, car.sensors.faults) == (True, {entity_id: fault})


async def test_a_power_that_freezes_does_not_count_through_a_pause(hass):
    car = Car(hass)
    car.run(10)
    car.shown[POWER] = 11
    car.run(30, kw=0)

    assert (car.sensors.draws, car.sensors.faults) == (False, {POWER: "stuck"})
    assert car.counted_kwh == pytest.approx(car.kwh, abs=0.5)


async def test_a_car_that_stops_by_itself_is_believed(hass):
    car = Car(hass, energy_entity=METER)
    car.run(10)
    car.run(30, kw=0, told_kw=11)
    assert (car.sensors.kw, car.sensors.faults) == (0, {})


async def test_a_meter_that_reports_hourly_is_not_counted_twice(hass):
    car = Car(hass, energy_entity=METER)
    for _ in range(3):
        car.shown[METER] = 100 + car.kwh
        car.run(60)
        assert car.sensors.faults == {}
    assert car.counted_kwh == pytest.approx(car.kwh, abs=0.2)


async def test_unplugged_counts_once_it_has_lasted(hass):
    car = Car(hass)
    car.run(5, kw=0)
    assert car.run(1, kw=0, plugged=False) | car.run(1, kw=0) == {True}
    car.run(2, kw=0, plugged=False)
    assert car.sensors.present is False


@pytest.mark.parametrize(("kw", "has_grid_meter"), [(55, False), (11, True)])
async def test_a_charge_on_the_road_is_not_ours_though_the_tracker_says_home(
    hass, kw, has_grid_meter
):
    car = Car(hass)
    car.has_grid_meter, car.shown[POWER] = has_grid_meter, kw
    car.run(4, kw=0)

    assert car.run(30, kw=0) == {False}
    assert (car.sensors.at_home, car.sensors.faults) == (False, {})
