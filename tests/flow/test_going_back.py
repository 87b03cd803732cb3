"""Any screen of set-up can be gone back to, and no answer is lost by that."""

import pytest

from ..profiles.imitation import Imitation
from .dialog import SWITCHES, USUAL, settings
from .feeds import serve
from .test_loads import NEED, install


async def test_all_the_way_back_and_forth_again(dialog):
    await dialog.add("prices")
    await dialog.submit(fee=0.11, back=True)
    assert dialog.step == "switches"
    await dialog.submit(back=True)
    assert dialog.step == "home"
    await dialog.submit(back=True)
    assert (dialog.step, dialog.filled_in) == ("user", USUAL["user"])

    steps = []
    while dialog.step != "summary":
        await dialog.submit()
        steps.append(dialog.step)
    assert steps == ["home", "switches", "prices", "summary"]
    made = settings(await dialog.go_on())
    assert (made.tariff.fee, made.control.charge_switch) == (0.11, SWITCHES["charge_switch"])


async def test_a_screen_can_be_left_unfinished_but_not_passed(dialog):
    await dialog.add("home")
    assert not any(field["required"] for field in dialog.fields.values())
    await dialog.submit(load_entity="sensor.load")
    assert dialog.errors == {"level_entity": "required"}
    await dialog.submit(back=True)
    await dialog.submit()
    assert dialog.filled_in["load_entity"] == "sensor.load"


@pytest.mark.parametrize(
    ("topic", "step"),
    [*((it, it) for it in ("user", "prices", "home", "battery")), ("control", "switches")],
)
async def test_the_summary_leads_to_each_topic_and_is_returned_to(dialog, topic, step):
    await dialog.add("summary")
    await dialog.submit(capacity_kwh=7, power_kw=3, change=topic)
    assert dialog.step == step
    await dialog.submit()
    assert dialog.step == "summary"
    await dialog.submit()

    battery = settings(dialog.result["result"]).battery
    assert (battery.capacity_kwh, battery.charge_kw, battery.discharge_kw) == (7, 3, 3)


async def test_another_source_keeps_the_fee_and_gets_no_token(dialog, aioclient_mock):
    serve(aioclient_mock)
    await dialog.add("prices", user={"battery": "advice", "kind": "amber"})
    await dialog.submit(token="psk_1", fee=0.02, back=True)
    await dialog.submit(back=True)
    await dialog.submit(kind="aeso")
    await dialog.submit()

    assert dialog.filled_in["fee"] == 0.02
    assert dialog.filled_in.keys().isdisjoint({"token", "export"})


async def test_another_source_must_be_answered_before_the_summary(dialog):
    await dialog.add("summary")
    await dialog.submit(change="user")
    await dialog.submit(kind="manual")
    assert dialog.step == "prices"
    await dialog.submit(back=True)
    await dialog.submit()
    assert dialog.step == "prices"


async def test_another_battery_inherits_no_figures_and_no_control(dialog, hass):
    Imitation(hass, "huawei_solar")
    await dialog.start()
    await dialog.submit()
    assert dialog.shown["capacity_kwh"] == "9.6"
    await dialog.submit(change="user")
    await dialog.submit(battery="advice")
    await dialog.go_on("summary")
    await dialog.submit()
    assert dialog.errors == {"capacity_kwh": "required", "power_kw": "required"}

    made = settings(await dialog.go_on())
    assert (made.control.profile, made.home.level_entity) == (None, "sensor.level")


async def test_a_load_can_be_gone_back_through(dialog, hass):
    install(hass, "peblar")
    await dialog.add_subentry(await dialog.add(), "flexible_load")
    await dialog.submit()
    await dialog.submit(**NEED)
    await dialog.submit(least_on_minutes=7, back=True)
    assert NEED.items() <= dialog.filled_in.items()
    await dialog.submit(back=True)
    await dialog.submit()
    await dialog.submit()
    assert dialog.filled_in["least_on_minutes"] == 7

    await dialog.submit(back=True)
    await dialog.submit(back=True)
    await dialog.submit(device="other")
    assert "present_entity" not in dialog.filled_in
