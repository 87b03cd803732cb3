"""A battery stated at 12.5 kWh and 93 % that holds 10, returns 90 %, tapers and stops early."""

import pytest

from custom_components.dynamic_storage.diagnostics import async_get_config_entry_diagnostics

from .battery import tapering
from .sensors import Pace
from .test_diagnostics import replay
from .world import MIDNIGHT, daily, oclock

STATED = {"capacity_kwh": 12.5, "efficiency_percent": 93}
FIGURES = ("usable_capacity", "round_trip_efficiency", "charge_power_reached", "full_level")


def shown(home):
    return [home.state(f"sensor.{name}").state for name in FIGURES]


async def planned_battery(home):
    report = await async_get_config_entry_diagnostics(home.hass, home.entry)
    replayed, recorded = replay(report["last_decision"])
    assert replayed == recorded
    return report["last_decision"]["settings"]["battery"]


async def test_it_is_learnt_planned_with_and_kept(home, no_outlook):
    home.world.price = daily(0.5, (0, 4, 0.1), (12, 16, 0.1))
    home.world.published_at, home.world.load_kw, home.longest_step = 13, lambda _: 1.5, 120
    home.pace = {"level": Pace(every=240, lag=60), "battery_power": Pace(every=120, offset=70)}
    home.battery.accepts_kw, home.battery.full_kwh = tapering, 9.6
    await home.async_start(MIDNIGHT, control=True, battery=STATED)
    assert shown(home) == ["unknown"] * 4
    await home.async_run(until=oclock(54))

    capacity, efficiency, power, full = map(float, learnt := shown(home))
    assert (capacity, efficiency, power) == pytest.approx((10, 90, 5), rel=0.04)
    assert full == 96
    assert home.state("sensor.usable_capacity").attributes["stated"] == 12.5
    by_level = home.state("sensor.charge_power_reached").attributes["by_level"]
    assert by_level["90"] == pytest.approx(tapering(9.25), abs=0.6)
    battery = await planned_battery(home)
    assert (battery["usable_share"], battery["reserve_kwh"]) == (capacity / 12.5, 1.25)
    assert not home.notices_seen

    # Neither the savings nor an override's percentage notices a change of capacity.
    await home.async_act("override", mode="charge", duration={"hours": 2}, target_level=90)
    saved = home.state("sensor.savings").state
    await home.async_call("switch.use_learnt_figures", "turn_off")
    await home.async_run(minutes=1)
    assert float(home.state("sensor.savings").state) == pytest.approx(float(saved), abs=0.03)
    assert home.state("sensor.target_level").state == "90.0"
    await home.async_act("end_override")

    await home.async_unload()
    await home.async_set_up()
    assert shown(home) == learnt
    assert (await planned_battery(home))["usable_share"] == 1
    await home.async_call("switch.use_learnt_figures", "turn_on")
    assert (await planned_battery(home))["usable_share"] == capacity / 12.5

    # With another module it is another battery.
    await home.async_unload()
    options = home.entry.options | {"battery": STATED | {"capacity_kwh": 15}}
    home.hass.config_entries.async_update_entry(home.entry, options=options)
    await home.async_set_up()
    assert shown(home) == ["unknown"] * 4
