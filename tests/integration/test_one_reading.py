"""A glitch, a blip or a sensor that stands still must neither buy energy nor end a charge."""

import pytest

from custom_components.dynamic_storage.support.storage import encode_part

from .battery import tapering
from .sensors import Pace
from .simulation import EVENING, LAST_CHEAP_HOUR, instant


@pytest.mark.parametrize("glitch", [0, 40, 100])
async def test_a_level_that_glitches_buys_nothing_and_leaves_the_savings_alone(home, glitch):
    home.battery.level_kwh = 6.0
    await home.async_start(EVENING, control=True, battery={"reserve_percent": 30})
    await home.async_act("override", mode="hold", duration={"minutes": 10})
    await home.async_run(minutes=15)
    calls, saved = home.battery.calls[:], home.state("sensor.savings").state
    ledgers = encode_part(home.entry.runtime_data.savings)["accounts"][0]

    await home.async_show(level=glitch)
    await home.async_run(seconds=90)
    await home.async_show(level=None)
    await home.async_run(minutes=5)

    assert (home.battery.calls, home.state("sensor.savings").state) == (calls, saved)
    assert encode_part(home.entry.runtime_data.savings)["accounts"][0] == pytest.approx(ledgers)
    assert ledgers["extra_kwh"] > 0.1


@pytest.mark.parametrize(("seconds", "commands"), [(20, 1), (180, 2)])
async def test_a_load_blip_does_not_end_the_charge_for_the_slot(home, seconds, commands):
    since = instant(LAST_CHEAP_HOUR) + 600
    home.world.load_kw = lambda instant: 6.0 if since <= instant < since + seconds else 1.0
    home.battery.level_kwh, home.longest_step = 1.0, 10
    await home.async_start(control=True, planning={"import_limit_kw": 8})
    await home.async_run(minutes=25)

    assert (home.battery.mode, home.battery.calls.count(("charge", True))) == ("charge", commands)
    assert sum(it.seconds for it in home.trace if it.grid_kw > 8) <= 40


@pytest.mark.parametrize("power_sensor", [True, False])
async def test_a_frozen_level_is_noticed_in_normal_mode_and_the_reserve_is_kept(home, power_sensor):
    home.battery.level_kwh, home.world.load_kw = 6.0, lambda instant: 2.0
    sensors = {} if power_sensor else {"battery_power_entity": None}
    await home.async_start(EVENING, control=True, battery={"reserve_percent": 20}, home=sensors)
    await home.async_show(level=60)
    await home.async_run(hours=3)

    assert home.notices.keys() == {"frozen_level"}
    assert (home.battery.level_kwh, home.charged_kwh()) == (pytest.approx(2, abs=0.25), 0)
    await home.async_show(level=None)
    await home.async_run(minutes=5)
    assert (home.status, home.notices) == ("controlling", {})


@pytest.mark.parametrize("power_sensor", [True, False])
@pytest.mark.parametrize(
    "battery",
    [{"full_kwh": 7.0}, {"accepts_kw": tapering}, {"accepts_kw": lambda level: 0.4}],
    ids=["full at 70 %", "tapering", "cold"],
)
async def test_a_battery_that_takes_little_is_not_blamed(home, no_outlook, battery, power_sensor):
    vars(home.battery).update(battery)
    home.pace = dict.fromkeys(("level", "battery_power"), Pace(every=300))
    sensors = {} if power_sensor else {"battery_power_entity": None}
    await home.async_start(EVENING, way="actions", control=True, home=sensors)
    await home.async_act("override", mode="charge", duration={"hours": 4})
    await home.async_run(hours=3)
    assert (home.notices_seen, home.battery.calls.count(("mode", "charge"))) == (set(), 1)
