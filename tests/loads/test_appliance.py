"""A dishwasher is started once, at the best time that ends in time."""

from datetime import datetime

import pytest
from homeassistant.const import EVENT_CALL_SERVICE
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import entity_registry as er
from homeassistant.setup import async_setup_component
from pytest_homeassistant_custom_component.common import async_capture_events

from ..integration.world import CHEAP, DEAR, oclock

pytestmark = pytest.mark.usefixtures("no_outlook")
MORNING = oclock(31)


@pytest.fixture
def arm(home, dishwasher):
    async def async_arm():
        dishwasher.armed = True
        await home.async_run(minutes=2)

    return async_arm


def device_of(load):
    return er.async_get(load.home.hass).async_get(load.entity_id("sensor.status")).device_id


async def test_it_starts_once_in_the_cheap_hours(home, start, dishwasher, arm):
    await start(dishwasher.async_add_as())
    await arm()
    assert dishwasher.status == ("waiting", "waiting")
    await home.async_run(until=MORNING)
    (started,) = dishwasher.starts
    assert oclock(25) <= started <= oclock(27)
    assert dishwasher.status == ("idle", "not_armed")
    assert float(dishwasher.state("sensor.saved").state) == pytest.approx(
        1.2 * (DEAR - CHEAP), rel=0.05
    )

    await arm()
    await dishwasher.async_call("switch.now", "turn_on")
    await home.async_run(minutes=1)
    assert len(dishwasher.starts) == 2


@pytest.mark.parametrize("crash", [False, True])
async def test_no_restart_starts_it_twice(home, start, dishwasher, arm, hass_storage, crash):
    await start(dishwasher.async_add_as(status_entity=None, run_minutes=30), at=oclock(24.5))
    await arm()
    for minutes in (10, 25, 10, 30):
        await home.async_run(minutes=minutes)
        await (home.async_crash(hass_storage) if crash else home.async_unload())
        await home.async_set_up()
    await home.async_run(minutes=20)
    (started,) = dishwasher.starts
    assert started >= oclock(25)


async def test_without_a_price_it_starts_at_its_last_chance(
    home, start, dishwasher, arm, lose_prices
):
    await start(dishwasher.async_add_as(ready_by="22:00:00"), at=oclock(18.9), published_at=None)
    await arm()
    await lose_prices()
    home.longest_step = 60
    await home.async_run(minutes=8)
    assert dishwasher.status == ("waiting", "no_price")
    await home.async_run(until=oclock(20))
    assert dishwasher.starts == [pytest.approx(oclock(19.92), abs=90)]


@pytest.mark.parametrize("way", ["off", "load_removed", "entry_removed"])
async def test_it_is_left_to_the_owner_who_is_told(hass, home, start, dishwasher, arm, way):
    await start(dishwasher.async_add_as())
    await arm()
    if way == "off":
        await home.async_call("switch.control", "turn_off")
    elif way == "load_removed":
        hass.config_entries.async_remove_subentry(home.entry, dishwasher.subentry.subentry_id)
    else:
        await home.async_wait(hass.config_entries.async_remove(home.entry.entry_id))
    await home.async_run(minutes=2)
    assert (dishwasher.calls, set(home.notices)) == ([], {"load_left_armed"})


async def test_one_that_never_starts_is_not_shown_as_running(home, start, dishwasher, arm):
    dishwasher.loses = lambda: True
    await start(dishwasher.async_add_as())
    await arm()
    await dishwasher.async_call("switch.now", "turn_on")
    home.longest_step = 60
    await home.async_run(minutes=2)
    assert dishwasher.status == ("waiting", "starting")
    await home.async_run(minutes=20)
    assert (dishwasher.status, len(dishwasher.calls)) == (("failed", "command_ignored"), 3)
    assert dishwasher.state("sensor.status").attributes["delivered_kwh"] == 0
    assert set(home.notices) == {"load_command_ignored"}

    dishwasher.apply()
    await home.async_run(minutes=2)
    assert (dishwasher.status[0], home.notices) == ("running", {})


async def test_a_start_switch_that_has_stayed_on_starts_it_again(
    hass, home, start, dishwasher, arm
):
    config = {"input_boolean": {"start": {"initial": True}}}
    assert await async_setup_component(hass, "input_boolean", config)
    await start(dishwasher.async_add_as(start_entity="input_boolean.start"))
    await arm()
    calls = async_capture_events(hass, EVENT_CALL_SERVICE)
    await dishwasher.async_call("switch.now", "turn_on")
    sent = [it.data["service"] for it in calls if it.data["domain"] == "input_boolean"]
    assert sent == ["turn_off", "turn_on"]


async def test_now_on_an_unarmed_one_is_not_kept_for_later(start, dishwasher, arm):
    await start(dishwasher.async_add_as())
    await dishwasher.async_call("switch.now", "turn_on")
    await arm()
    assert (dishwasher.calls, dishwasher.state("switch.now").state) == ([], "off")


@pytest.mark.parametrize("change", ["disarmed", "skipped", "by_hand"])
async def test_the_owner_may_change_their_mind(home, start, dishwasher, arm, change):
    await start(dishwasher.async_add_as(ready_by="03:30:00"), at=oclock(24.5))
    await arm()
    if change == "skipped":
        await dishwasher.async_call("switch.skip", "turn_on")
    elif change == "by_hand":
        dishwasher.apply()
    else:
        dishwasher.armed = False
    await home.async_run(until=oclock(27.75))
    assert (dishwasher.calls, dishwasher.status[0]) == ([], "idle")


@pytest.mark.parametrize("trouble", ["lost", "refused"])
async def test_a_start_that_came_to_nothing_is_sent_again(home, start, dishwasher, arm, trouble):
    dishwasher.loses = lambda: trouble == "lost" and len(dishwasher.calls) == 1
    await start(dishwasher.async_add_as(ready_by="19:00:00"))
    dishwasher.refusing, home.longest_step = trouble == "refused", 60
    await arm()
    dishwasher.refusing = False
    await home.async_run(minutes=15)
    assert (len(dishwasher.starts), dishwasher.status) == (1, ("late", "too_late"))


async def test_the_action_arms_it_for_one_run(hass, home, start, dishwasher, car):
    actions = [{"action": "button.press", "target": {"entity_id": "button.dishwasher_start"}}]
    adding = dishwasher.async_add_as(present_entity=None, start_entity=None, start_actions=actions)
    await start(adding, car.async_add_as(), control=False)

    async def refusal(device_id, **data):
        with pytest.raises(ServiceValidationError) as raised:
            await home.async_act("arm_appliance", device_id=device_id, **data)
        return raised.value.translation_key

    assert await refusal(device_of(dishwasher)) == "arm_control_off"
    await home.async_call("switch.control", "turn_on")
    assert await refusal(device_of(car)) == await refusal("nothing") == "not_an_appliance"
    assert (
        await refusal(device_of(dishwasher), ready_by="2026-06-01 07:00") == "ready_by_out_of_range"
    )

    data = {"device_id": device_of(dishwasher), "ready_by": "23:30", "duration": {"hours": 1}}
    await home.async_wait(
        hass.services.async_call("dynamic_storage", "arm_appliance", data, blocking=True)
    )
    await home.async_run(until=oclock(22.5))
    (started,) = dishwasher.starts
    assert started >= oclock(21)
    assert await refusal(device_of(dishwasher)) == "appliance_running"


async def test_the_best_start_of_any_load(home, start):
    async def best(**data):
        answer = await home.async_act("best_start", response=True, duration={"hours": 2}, **data)
        return answer | {"start": datetime.fromisoformat(answer["start"]).timestamp()}

    await start()
    answer = await best(energy=3, ready_by="07:00")
    assert (answer["start"], answer["in_time"], answer["certain"]) == (oclock(25), True, True)
    assert (answer["cost"], answer["cost_at_once"]) == pytest.approx((3 * CHEAP, 3 * DEAR))
    assert (await best(can_pause=True))["start"] == oclock(25)
    assert (await best(ready_by="07:00", earliest_start="02:00"))["start"] == oclock(26)
    assert (await best(ready_by="07:00", earliest_start="17:00"))["start"] == oclock(25)
    late = await best(ready_by="19:00")
    assert (late["start"], late["in_time"]) == (home.now, False)


async def test_without_a_plan_the_best_start_is_now(home):
    await home.async_start(history_days=0)
    answer = await home.async_act("best_start", response=True, duration={"hours": 2})
    assert datetime.fromisoformat(answer["start"]).timestamp() == home.now
    assert (answer["planned"], answer["cost"]) == (False, None)
