"""What the page announces is what then happens in the simulated home."""

from datetime import timedelta

import pytest
from homeassistant.helpers import entity_registry as er

from ..integration.charger import SimulatedCharger, SimulatedDishwasher
from ..integration.simulation import EVENING, NOON, instant, local
from ..peaks.charges import FLANDERS, options, quarters
from .replies import FORESEEN, car, peak
from .test_commands import keys_missing

# So dear beyond 2.5 kW that no saving on energy pays for more.
PER_KW = 400
STRICT = FLANDERS | {"table": [{"from_kw": 0}, {"from_kw": 2.5, "per_kw": PER_KW}]}


async def start_with(home, adding, **changes):
    home.world.published_at = 13
    await home.async_prepare(EVENING, **changes)
    await adding
    await home.async_set_up()
    await home.async_call("switch.control", "turn_on")


async def ask_for(home, level, minutes):
    time = local(home.now) + timedelta(minutes=minutes)
    await home.async_act("charge_by", target_level=level, time=time.isoformat())


@pytest.mark.parametrize("by_override", [False, True])
async def test_a_charge_is_announced_with_the_minute_at_which_it_ends(home, by_override):
    home.battery.level_kwh = 9.0
    await home.async_start(control=True)
    if by_override:
        await home.async_act("override", mode="charge", duration={"hours": 3})
    decision = (await home.async_plan())["decision"]
    await home.async_run(minutes=40)

    ended = max(it.at + it.seconds for it in home.trace if it.battery_kw > 0)
    assert instant(decision["reach_at"]) == pytest.approx(ended, abs=120)
    assert instant(decision["until"]) > ended + 1800
    assert decision["reach_kwh"] == pytest.approx(max(it.level_kwh for it in home.trace), abs=0.15)


async def test_a_charge_that_a_cap_will_pause_is_listed_with_that_pause(home):
    charge = {"table": [{"from_kw": 0}, {"from_kw": 3, "per_kw": 50}]}
    await home.async_start(control=True, peaks={"charges": [charge]})
    plan = await home.async_plan()
    await home.async_run(minutes=59)

    ended = max(it.at + it.seconds for it in home.trace if it.battery_kw > 0)
    assert instant(plan["decision"]["reach_at"]) == pytest.approx(ended, abs=120)
    assert instant(plan["slots"][0]["then"]["start"]) == pytest.approx(ended, abs=180)
    assert plan["slots"][0]["level_kwh"] == pytest.approx(home.battery.level_kwh, abs=0.3)


async def test_a_level_out_of_reach_is_foretold_with_its_cost_and_its_miss_is_told(home, send):
    await home.async_start(NOON, control=True, way="select", peaks=options(home, STRICT))
    await home.async_run(minutes=1)
    assert await send("foresee/level", target_level=55, seconds=8 * 3600) == FORESEEN
    foreseen = await send("foresee/level", target_level=80, seconds=10 * 60)
    await ask_for(home, 80, minutes=10)
    assert home.state("sensor.charge_by").attributes["in_time"] is False
    plan = await home.async_plan()
    assert plan["decision"]["reach_at"] == plan["charge_by"]["time"]
    await home.async_run(minutes=15)

    missed = (await home.async_plan())["missed_level"]
    assert missed["reached_level"] == pytest.approx(foreseen["reach_level"], abs=1.5)
    assert foreseen["peak_raise"]["kw"] == pytest.approx(max(quarters(home)), abs=0.6)
    assert foreseen["peak_raise"]["cost"] == pytest.approx(
        PER_KW * (foreseen["peak_raise"]["kw"] - 2.5), abs=PER_KW * 0.06
    )
    assert "level_missed" in home.notices

    await home.async_act("cancel_charge_by")
    assert "level_missed" not in home.notices


async def test_a_level_that_is_met_leaves_no_word(home):
    await home.async_start(NOON, control=True)
    await ask_for(home, 60, minutes=30)
    assert (await home.async_plan())["charge_by"]["in_time"]
    await home.async_run(minutes=32)
    assert ((await home.async_plan())["missed_level"], home.notices_seen) == (None, set())


async def test_a_level_whose_time_passes_unseen_is_told_for_half_a_day(home):
    await home.async_start(NOON, control=True)
    await ask_for(home, 60, minutes=30)
    await home.async_unload()
    await home.async_run(hours=1)
    await home.async_set_up()
    assert (await home.async_plan())["missed_level"]["reached_level"] is None

    await home.async_wait(home.hass.config_entries.async_reload(home.entry.entry_id))
    home.longest_step = 3600
    await home.async_run(hours=11)
    assert "level_missed" in home.notices
    await home.async_run(hours=1)
    assert "level_missed" not in home.notices


async def test_a_cars_now_is_foretold_with_the_peak_that_it_sets(home, send):
    home.battery.level_kwh = 0.0
    charger = SimulatedCharger(home)
    await start_with(home, charger.async_add_as(ready_by="19:00:00"), peaks=options(home, STRICT))
    charger.plug_in()
    await home.async_run(minutes=2)
    foreseen = await send("foresee/now", load=charger.subentry.subentry_id)
    await charger.async_call("switch.now", "turn_on")
    plan = await home.async_plan()
    await home.async_run(minutes=30)

    assert foreseen["peak_raise"]["kw"] == pytest.approx(max(quarters(home)), rel=0.1)
    assert instant(foreseen["late_until"]) > instant(plan["loads"][0]["ready_by"])
    assert keys_missing(car(entities={}), plan["loads"][0]) == []
    assert keys_missing(peak(), plan["peaks"][0]) == []


async def test_the_limit_that_slows_a_charge_is_named(home):
    await home.async_start(EVENING, control=True, way="select", planning={"import_limit_kw": 4})
    limit = {"kind": "import_limit", "kw": 4}
    assert (await home.async_plan())["limits"] == [limit | {"holds": []}]
    await home.async_act("override", mode="charge", duration={"hours": 1})
    assert (await home.async_plan())["limits"] == [limit | {"holds": ["batteries"]}]


async def test_a_heaters_block_ends_within_its_slot_and_no_least_time_explains_the_wait(home):
    heater = SimulatedCharger(home, "heater")
    terms = {"need": "hours", "amount": 0.5, "current_entity": None, "least_off_minutes": 20}
    await start_with(home, heater.async_add_as(**terms))
    heater.plug_in()
    await home.async_run(minutes=4)
    plan = await home.async_plan()
    (load,) = plan["loads"]
    (block,) = (it["loads_times"][load["id"]] for it in plan["slots"] if it["loads_times"])

    assert instant(load["next_start"]) == instant(block["start"]) > home.now + 6 * 3600
    assert instant(block["end"]) - instant(block["start"]) == pytest.approx(1800, abs=180)
    assert heater.status == ("waiting", "waiting")


async def test_a_load_that_only_rests_is_announced_for_the_end_of_its_least_time_off(home):
    heater = SimulatedCharger(home, "heater")
    await start_with(home, heater.async_add_as(current_entity=None, least_off_minutes=20))
    heater.plug_in()
    await home.async_run(minutes=4)
    await home.async_act("set_price", duration={"hours": 2}, price=-1)
    await home.async_run(minutes=1)
    plan = await home.async_plan()
    (load,) = plan["loads"]
    await home.async_run(minutes=20)

    started = next(at for at, key, value in heater.calls if (key, value) == ("on", True))
    assert load["reason"] == "least_off"
    for announced in load["next_start"], plan["slots"][0]["loads_times"][load["id"]]["start"]:
        assert instant(announced) == pytest.approx(started, abs=90)


async def test_an_appliance_shows_the_times_that_it_was_armed_for(hass, home):
    dishwasher = SimulatedDishwasher(home)
    await start_with(home, dishwasher.async_add_as())
    device_id = er.async_get(hass).async_get(dishwasher.entity_id("sensor.status")).device_id

    for fields, hour in ({}, 7), ({"ready_by": "23:30"}, 23):
        await home.async_act("arm_appliance", device_id=device_id, **fields)
        (load,) = (await home.async_plan())["loads"]
        assert local(instant(load["ready_by"])).hour == hour
        assert load["has_own_time"] is bool(fields)
        assert instant(load["expected_end"]) <= instant(load["ready_by"])


@pytest.mark.parametrize("control", [True, False])
async def test_a_load_that_is_offline_does_not_hold_up_a_reload(hass, home, control):
    charger = SimulatedCharger(home)
    await start_with(home, charger.async_add_as())
    charger.plug_in()
    await home.async_run(minutes=4)
    charger.online = False
    if not control:
        await home.async_call("switch.control", "turn_off")
    await home.async_run(minutes=4)

    for _ in range(2):
        began = home.now
        await home.async_wait(hass.config_entries.async_reload(home.entry.entry_id))
        assert home.now - began < 5
        await home.async_run(minutes=2)

    charger.online = True
    await home.async_run(minutes=10)
    assert charger.is_free is not control
