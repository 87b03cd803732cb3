"""Health is never green above something that is wrong, and the battery test can be followed."""

import pytest
from homeassistant.components.persistent_notification import _async_get_or_create_notifications
from homeassistant.components.repairs import repairs_flow_manager
from homeassistant.helpers import issue_registry as ir
from homeassistant.setup import async_setup_component

from custom_components.dynamic_storage.const import DOMAIN
from custom_components.dynamic_storage.support.notices import Notice, Problem, async_raise_notice

from ..integration.sensors import Pace
from ..integration.simulation import EVENING, NOON, sunshine


@pytest.fixture
def health(view):
    async def health(**fields):
        return (await view(health=True, **fields))["health"]

    return health


async def run_the_test(home):
    await home.async_call("button.test_battery", "press")
    while home.status == "testing":
        await home.async_run(minutes=1)


async def test_any_notice_ends_the_green_and_is_told_in_the_users_language(hass, home, health):
    await home.async_start(NOON, control=True)
    assert (await health())["well"]

    for key in "no_price", "of_a_new_kind":
        async_raise_notice(hass, home.entry, Problem(Notice(key)))
    found = await health(language="nl")
    assert not found["well"]
    assert [it["title"] for it in found["notices"]] == [
        "home heeft geen actuele prijs",
        "of_a_new_kind",
    ]


async def test_an_ignored_notice_counts_only_while_its_problem_lasts(hass, home, health):
    await home.async_start(NOON)
    async_raise_notice(hass, home.entry, Problem(Notice("load_not_released", outlives=True)))
    await home.async_show(level="unavailable")
    await home.async_run(minutes=20)
    for notice in home.notices.values():
        ir.async_ignore_issue(hass, DOMAIN, notice.issue_id, ignore=True)
    assert [it["key"] for it in (await health())["notices"]] == ["no_level"]


async def test_a_switch_that_is_unavailable_shows_before_any_command_needs_it(hass, home, health):
    await home.async_start(NOON)
    switch = home.entry.data["control"]["charge_switch"]
    hass.states.async_set(switch, "unavailable")
    found = await health()
    assert (found["well"], found["devices"][0]["unavailable"]) == (False, [switch])


@pytest.mark.parametrize("at", [NOON, "2026-06-10T23:00:00"])
async def test_a_solar_sensor_that_falls_silent_is_marked_by_day(home, health, at):
    home.world.solar_kw = sunshine
    await home.async_start(at)
    home.pace["solar"] = Pace(every=7200)
    await home.async_run(minutes=23)
    found = await health()
    marked = {it["role"]: it["problem"] for it in found["inputs"] if it["problem"]}
    assert (found["well"], marked) == ((False, {"solar": "silent"}) if at == NOON else (True, {}))


async def test_a_sensor_that_is_not_believed_is_marked_before_it_has_a_notice(home, health):
    await home.async_start(NOON)
    await home.async_show(load=90)
    await home.async_run(minutes=3)
    found = await health()
    marked = {it["role"]: it["problem"] for it in found["inputs"] if it["problem"]}
    assert (found["well"], marked, found["notices"]) == (False, {"load": "impossible"}, [])


async def test_a_command_that_could_not_be_sent_is_never_seen(home, health):
    await home.async_start(NOON, control=True)
    home.battery.refusing = True
    await home.async_act("override", mode="charge", duration={"hours": 1})
    await home.async_run(minutes=5)
    found = await health()
    failed = [it for it in found["devices"][0]["commands"] if it["failed"]]
    assert {it["seen"] for it in failed} == {False}
    assert not found["well"]


async def test_a_failed_test_stands_until_one_passes(home, health):
    await home.async_start(EVENING)
    home.battery.losing = True
    await run_the_test(home)
    home.battery.losing = False
    await home.async_run(minutes=30)
    found = await health()
    assert (found["well"], found["notices"]) == (False, [])

    await run_the_test(home)
    assert (await health())["well"]


async def test_a_reversed_sign_is_offered_until_it_is_repaired_and_then_gone(hass, home, health):
    assert await async_setup_component(hass, "repairs", {})
    await home.async_start(EVENING, home={"charging_is_positive": False})
    await run_the_test(home)
    await home.async_wait(hass.config_entries.async_reload(home.entry.entry_id))
    assert not (await health())["well"]

    flows, issue = repairs_flow_manager(hass), home.notices["sign_reversed"]
    flow = await flows.async_init(DOMAIN, data={"issue_id": issue.issue_id})
    await flows.async_configure(flow["flow_id"], {})
    await home.async_run(minutes=2)
    assert home.state("sensor.battery_test").state == "works"
    assert (await health())["well"]
    assert not _async_get_or_create_notifications(hass)


async def test_the_test_tells_how_far_it_is_and_can_be_stopped(
    hass, home, send, health, hass_read_only_user
):
    await home.async_start(EVENING)
    untouched = dict(home.battery.settings)
    await home.async_call("button.test_battery", "press")
    assert (await home.async_plan())["test"] == {"done": 0, "steps": 3, "mode": "charge"}
    while not (await home.async_plan())["test"]["done"]:
        await home.async_run(seconds=5)
    assert [it["outcome"] for it in (await health())["batteries"][0]["test"]] == ["works"]

    assert await send("stop_test", hass_read_only_user) == "unauthorized"
    await send("stop_test")
    await home.async_run(minutes=1)
    assert (home.status, home.state("sensor.battery_test").state) == ("advising", "interrupted")
    assert home.battery.settings == untouched


async def test_removing_the_entry_takes_the_tests_notification_away(hass, home):
    await home.async_start(EVENING)
    await home.async_call("button.test_battery", "press")
    assert _async_get_or_create_notifications(hass)
    await home.async_wait(hass.config_entries.async_remove(home.entry.entry_id))
    await home.async_settle()
    assert not _async_get_or_create_notifications(hass)
