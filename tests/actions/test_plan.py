"""The `get_plan` action."""

import json
from itertools import pairwise

import pytest

from ..integration.simulation import CHEAP, DEAR, NOON, RIDDEN_OUT_SECONDS, USUAL
from ..integration.world import instant, oclock


async def get_plan(home, **data):
    plan = await home.async_act("get_plan", response=True, **data)
    assert json.loads(json.dumps(plan, allow_nan=False)) == plan
    return plan


async def test_the_plan_says_what_is_decided_and_what_to_expect(home):
    await home.async_start(control=True)
    plan = await get_plan(home)

    assert (plan["status"], plan["currency"], plan["level_kwh"]) == ("controlling", "EUR", 5)
    expected = {"mode": "charge", "price": CHEAP, "until": "2026-06-10T05:00:00+02:00"}
    assert plan["decision"].items() >= expected.items()
    now, evening = plan["slots"][0], plan["slots"][14]
    assert (now["decision"], now["price_known"]) == ("charge", True)
    assert now["level_kwh"] > 9
    assert evening["start"] == "2026-06-10T18:00:00+02:00"
    assert (evening["decision"], evening["price_known"]) == ("discharge", False)
    assert evening["price_low"] <= evening["price"] <= evening["price_high"]
    assert evening["price"] == pytest.approx(DEAR, abs=0.03)
    loads = plan["one_shot_loads"]
    assert loads
    assert all(load["energy_kwh"] > 0 and load["earliest"] <= load["deadline"] for load in loads)


async def test_the_past_has_prices_from_before_set_up_and_decisions_since(home):
    await home.async_start(control=True)
    await home.async_run(minutes=90, seconds=5)
    past = (await get_plan(home, past_hours=5))["past"]

    assert past[0]["start"] == "2026-06-10T00:00:00+02:00"
    assert past[-1]["end"] == "2026-06-10T05:30:05+02:00"
    assert all(earlier["end"] == later["start"] for earlier, later in pairwise(past))
    assert [(row["price"], row["decision"]) for row in past[:2]] == [(USUAL, None), (CHEAP, None)]
    assert any(row["decision"] == "charge" and row["level_kwh"] > 9 for row in past)
    assert (await get_plan(home, past_hours=0))["past"] == []


async def test_while_learning_there_are_only_the_published_prices(home):
    home.world.published_at = 13
    await home.async_start(NOON, history_days=0)
    plan = await get_plan(home)

    assert (plan["status"], plan["decision"], plan["one_shot_loads"]) == ("learning", None, [])
    assert plan["learning"]["have_hours"] < plan["learning"]["need_hours"]
    assert [slot["price"] for slot in plan["slots"]] == [USUAL] * 5 + [DEAR] * 4 + [USUAL] * 3
    assert {slot["decision"] for slot in plan["slots"]} == {None}


async def test_slots_have_the_same_fields_with_and_without_a_plan(home):
    home.world.published_at = 13
    await home.async_start()
    planned = (await get_plan(home))["slots"][0]
    await home.async_show(level="unavailable")
    await home.async_run(seconds=RIDDEN_OUT_SECONDS)
    unplanned = (await get_plan(home))["slots"][0]
    assert unplanned["level_kwh"] is None
    assert unplanned.keys() == planned.keys()


async def test_an_override_is_shown(home):
    await home.async_start(control=True)
    await home.async_act("override", mode="charge", duration={"hours": 2}, target_level=70)
    assert (await get_plan(home))["override"] == {
        "mode": "charge",
        "until": "2026-06-10T06:00:00+02:00",
        "target_kwh": 7,
    }


async def test_the_active_mode_lags_the_decision_during_the_dwell_time(home):
    await home.async_start(NOON)
    assert (await get_plan(home))["active_mode"] is None
    await home.async_show(price=2 * DEAR)
    await home.async_call("switch.control", "turn_on")
    await home.async_show(price=-DEAR)
    plan = await get_plan(home)
    assert (plan["decision"]["mode"], plan["active_mode"]) == ("charge", "discharge")


async def test_the_slots_and_the_next_sensors_follow_an_override(home):
    await home.async_start(control=True)
    planned = (await get_plan(home))["slots"]
    assert (planned[0]["decision"], home.state("sensor.next_charge").state) == (
        "charge",
        "2026-06-10T02:00:00+00:00",
    )

    await home.async_act("override", mode="hold", duration={"minutes": 70})
    slots = (await get_plan(home))["slots"]

    assert [(it["end"][11:16], it["decision"], it["level_kwh"]) for it in slots[:2]] == [
        ("05:00", "hold", 5),
        ("05:10", "hold", 5),
    ]
    assert all(earlier["end"] == later["start"] for earlier, later in pairwise(slots))
    assert slots[1]["load_kwh"] + slots[2]["load_kwh"] == pytest.approx(
        planned[1]["load_kwh"], 1e-3
    )
    assert home.state("sensor.next_charge").state >= "2026-06-10T03:10:00+00:00"

    await home.async_act("end_override")
    assert (await get_plan(home))["slots"] == planned


async def test_an_override_that_reaches_its_target_rests_until_its_time_is_up(home):
    await home.async_start(NOON, control=True)
    await home.async_act("override", mode="charge", duration={"hours": 8}, target_level=70)
    first, *later = (await get_plan(home))["slots"][:8]

    assert (first["decision"], first["level_kwh"]) == ("charge", 7)
    assert (first["then"]["start"][11:16], first["then"]["decision"]) == ("12:25", "hold")
    # Without it, the battery would cover the dear hours from 18:00.
    assert {(it["decision"], it["level_kwh"]) for it in later} == {("hold", 7)}
    assert home.state("sensor.next_discharge").state == "2026-06-10T18:00:00+00:00"


async def test_the_decision_tells_how_far_it_gets_in_its_time(home):
    await home.async_start(NOON, control=True)
    await home.async_act("override", mode="charge", duration={"minutes": 12})
    promised = (await get_plan(home))["decision"]
    assert (promised["target_kwh"], round(promised["reach_kwh"], 2)) == (10, 5.95)

    await home.async_run(minutes=12)
    assert (await get_plan(home))["level_kwh"] == pytest.approx(promised["reach_kwh"], abs=0.1)


async def test_under_a_peak_cap_it_promises_only_what_fits(home):
    charge = {"table": [{"from_kw": 0}, {"from_kw": 3, "per_kw": 50}]}
    await home.async_start(control=True, peaks={"charges": [charge]})
    promised = (await get_plan(home))["decision"]
    assert promised["mode"] == "charge"

    await home.async_run(minutes=59)
    level = (await get_plan(home))["level_kwh"]
    assert 6 < level < 7.5
    assert level == pytest.approx(promised["reach_kwh"], abs=0.3)


async def test_the_charge_for_a_level_out_of_reach_ends_at_its_deadline(home):
    home.battery.level_kwh = 1.0
    await home.async_start(oclock(17.5), control=True)
    await home.async_act("charge_by", target_level=100, time="18:10")
    slots = (await get_plan(home))["slots"]
    last = next(it for it in slots if instant(it["end"]) > oclock(18.2))
    assert last["decision"] == "charge"
    assert instant(last["then"]["start"]) == oclock(18) + 600
    assert last["then"]["decision"] == "discharge"
