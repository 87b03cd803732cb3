"""The page's views in Chromium, on a phone, beside the stand-in for Home Assistant."""

import random
import re

import pytest
from playwright.async_api import expect

from .replies import (
    HEALTH,
    SAVINGS,
    SIZE,
    STATES,
    STRATEGIES,
    TARIFF,
    car,
    peak,
    plan,
    running_in,
    saved,
    slot,
    what_if,
    with_a_car,
)
from .stage import sent, words


async def test_the_controls_work_by_keyboard_and_keep_what_is_typed(page, mount):
    await mount(with_a_car(), view="now", states=STATES)
    entry = {"config_entry_id": "entry"}

    await page.get_by_role("switch", name="Control").press("Space")
    assert await sent(page) == {"name": "turn_off", "entity_id": "switch.control"}

    await page.keyboard.press("Tab")
    await page.keyboard.press("ArrowUp")
    await page.keyboard.press("ArrowUp")
    await page.keyboard.press("Enter")
    assert await sent(page) == {"name": "set_value", "entity_id": "number.reserve", "value": "12"}

    stop_at = page.get_by_label("Stop at")
    await stop_at.fill("80")
    await page.evaluate("replies.get_plan.level_kwh = 4")
    await page.clock.run_for("01:01")
    await expect(page.locator(".summary")).to_contain_text("40%")
    await expect(stop_at).to_be_focused()
    await page.keyboard.press("Enter")
    asked = {"mode": "charge", "target_level": 80, "duration": {"minutes": 60}}
    assert await sent(page) == {"name": "override", **entry, **asked}

    # The browser is in New York, and the user's clock in Berlin.
    await page.get_by_role("button", name="Set", exact=True).click()
    asked = {"target_level": 100, "time": "2027-01-13T06:00:00.000Z"}
    assert await sent(page) == {"name": "charge_by", **entry, **asked}

    await page.get_by_role("button", name="Now", exact=True).click()
    assert await sent(page) == {"name": "turn_on", "entity_id": "switch.now"}
    await page.get_by_label("Ready by").fill("06:30")
    await page.keyboard.press("Enter")
    assert await sent(page) == {"name": "set_value", "entity_id": "time.car", "time": "06:30"}

    path = "component.dynamic_storage.exceptions.refused.message"
    error = {"translation_domain": "dynamic_storage", "translation_key": "refused"}
    standing = plan(override={"mode": "hold", "until": slot(1)["end"]})
    await mount(standing, view="now", end_override={"error": error}, translations={path: "No."})
    await expect(page.get_by_text("Hold until 16:00")).to_be_visible()
    await page.get_by_role("button", name="End").click()
    await expect(page.get_by_role("alert").get_by_text("No.")).to_be_visible()


async def test_a_user_who_may_not_control_has_nothing_to_press(page, mount):
    reply = with_a_car(may_control=False, charge_by={"target_level": 80, "time": slot(2)["end"]})
    replies = {"states": STATES, "health": HEALTH, "what_if": what_if(strategies=STRATEGIES)}
    for view, seen in {"now": "80% by 17:00", "what-if": "Keep", "health": "works"}.items():
        await mount(reply, view=view, **replies)
        await expect(page.get_by_text(seen)).to_be_visible()
        await expect(page.locator("main :is(input, select, .action, .switch)")).to_have_count(0)


async def test_the_plan_is_a_short_list(page, mount):
    reply = with_a_car(level_kwh=5)
    modes = ["hold", "charge", "charge", "charge", "hold", "discharge", "discharge", "discharge"]
    for row, mode, level in zip(reply["slots"], modes, [5, 6, 8, 9, 9, 10, 7, 3], strict=False):
        row |= {"decision": mode, "level_kwh": level}
    for row in reply["slots"][8:]:
        row |= {"decision": "hold", "level_kwh": 3}
    for hour, price in {1: 0.2, 2: 0.1, 3: 0.04}.items():
        start = slot(hour)["start"].replace(":00:00", ":30:00")
        row = reply["slots"][hour]
        then = {"start": start, "decision": "hold", "level_kwh": row["level_kwh"]}
        row |= {"price": price, "then": then}
    reply["slots"][22]["solar_limit"] = "no_export"
    await mount(reply, view="plan")

    assert await words(page.locator(".schedule li")) == [
        "Now \u2013 15:00 Hold at 50%",
        "15:00 \u2013 17:30 Charge to 90% about €0.11/kWh · with pauses",
        "17:30 \u2013 19:00 Hold at 90%",
        "19:00 \u2013 22:00 Normal mode 90% → 100% → 30% · stores spare sun",
        "22:00 \u2013 Thu 14:00 Hold at 30%",
        "Wed 04:00 \u2013 05:40 <b>Car</b>: 12.0 kWh about €0.16/kWh",
        "Wed 12:00 \u2013 13:00 No solar export Exporting would cost money",
    ]
    await expect(page.get_by_text("Prices from Wed 00:00 on are not published")).to_be_visible()
    assert await words(page.locator(".legend")) == [
        "Price Expected price Export price €0.080 Charge below Discharge above",
        "Sun House From the grid Peak cap <b>Car</b>",
        "Charge Normal mode Hold Reserve",
    ]


async def test_a_heater_is_told_in_hours_and_in_its_own_blocks(page, mount):
    heater = car(name="Heater", unit="h", power_kw=2, missing_kwh=3, has_own_time=True)
    slots = [slot(hour) for hour in range(48)]
    running_in(slots[2], 1, minutes=30)
    running_in(slots[5], 2)
    await mount(plan(slots=slots, loads=[heater]), view="plan", states=STATES)
    assert await words(page.locator(".schedule li", has_text="Heater")) == [
        "16:00 \u2013 16:30 Heater: 0.5 h about €0.34/kWh",
        "19:00 \u2013 20:00 Heater: 1.0 h about €0.35/kWh",
    ]

    await page.evaluate("card.route = {prefix: '/page', path: '/now'}")
    figures = await words(page.get_by_role("group", name="Heater").locator(".figures div"))
    assert figures[:2] == ["Ready by Wed 07:00", "To go 1.5 h"]
    await expect(page.get_by_label("Usually by")).to_have_value("07:00")


async def test_peak_charges_are_named_and_the_credit_is_translated(page, mount):
    evening = peak(minutes=30, windows=[{"from": "17:00", "to": "21:00"}])
    reply = plan(peaks=[peak(top_days=3), evening], attribution="Prices from aWATTar")
    await mount(reply, view="now", locale={"language": "de"})
    assert await words(page.locator(".box", has_text="Monatsspitze").locator("strong")) == [
        "1. Höchste 60 Minuten, Mittel aus 3 Tagen",
        "2. Höchste 30 Minuten · 17:00 \u2013 21:00",
    ]
    await expect(page.locator(".credit")).to_have_text("Preise von aWATTar")


async def test_the_rounded_parts_of_a_row_add_up_to_its_total(page, mount):
    draw = random.Random(0).uniform
    days = [saved(0, None, date=f"2027-01-{day:02}") for day in range(1, 32)]
    for day in days:
        day |= {part: round(draw(-1, 2), 4) for part in SAVINGS["parts"]}
        day["total"] = sum(day[part] for part in SAVINGS["parts"])
    await mount(plan(), view="savings", savings=SAVINGS | {"days": days})

    for day, row in zip(reversed(days), await words(page.locator("tbody tr")), strict=True):
        *parts, total = (round(100 * float(it)) for it in row.replace("€", "").split()[2:6])
        assert sum(parts) == total == round(100 * day["total"])
        assert parts == pytest.approx([100 * day[it] for it in SAVINGS["parts"]], abs=1)


async def test_savings_are_split_by_day_and_by_month(page, mount):
    await mount(plan(), view="savings", savings=SAVINGS)
    rows = page.locator("tbody tr")
    await expect(page.locator(".verdict")).to_have_text(
        "Planning has saved €10.75 in January. Perfect hindsight would have saved €12.50."
    )
    assert await words(rows) == [
        "12 Tue €2.00 €0.50 €0.25 €2.75 \u2013",
        "1 Fri -€1.00 €0.50 €0.25 -€0.25 €0.50",
    ]
    await page.get_by_role("button", name="Earlier month").click()
    assert await words(rows) == ["31 Thu €3.00 €0.50 €0.25 €3.75 €4.00"]
    await page.get_by_role("button", name="Months").click()
    await expect(page.get_by_role("slider")).to_have_attribute(
        "aria-valuetext", re.compile("^Jan 2027, Energy €10.00, .* Hindsight €12.50$")
    )


async def test_a_what_if_shows_results_as_they_come_and_can_be_cancelled(page, mount):
    await mount(plan(), view="what-if", what_if=what_if(size=SIZE, tariff=TARIFF))
    strategies, size, tariff = (page.locator(".box").nth(index) for index in range(3))
    await expect(size.locator(".verdict")).to_contain_text("10.0 kWh is best: it saves €642 a year")
    await expect(size.locator("polyline.curve")).to_have_count(2)
    await expect(tariff.locator(".verdict")).to_contain_text("€6.20 more in 10 days")

    await tariff.get_by_role("combobox").select_option("two_rates")
    await tariff.locator("[name=price]").fill("0.3")
    await tariff.get_by_label("Low rate").fill("0.1")
    await page.keyboard.press("Enter")
    periods = [{"from": "23:00", "to": "07:00", "price": 0.1}]
    assert (await sent(page))["tariff"] == {"price": 0.3, "periods": periods}

    await strategies.get_by_role("button", name="Compare").click()
    assert (await sent(page))["kind"] == "strategies"
    so_far = STRATEGIES | {"verdict": None, "strategies": STRATEGIES["strategies"][1:]}
    running = {"kind": "strategies", "progress": 0.4, "asked": {}, "result": so_far}
    await page.evaluate("publish", what_if(running, size=SIZE))
    await expect(page.get_by_role("progressbar")).to_have_attribute("value", "0.4")
    await expect(strategies.locator("tbody tr")).to_have_count(2)
    await expect(size.get_by_role("button", name="Calculate")).to_be_disabled()
    await expect(strategies.get_by_role("button", name="Cancel")).to_be_focused()
    await page.keyboard.press("Enter")
    assert (await sent(page))["name"] == "what_if/cancel"

    await page.evaluate("publish", what_if(strategies=STRATEGIES))
    await expect(strategies.locator(".verdict")).to_contain_text("saved €8.00 in 10 days, 80% of")
    await expect(strategies.locator(".notice")).to_contain_text("too short to judge")
    await expect(strategies.locator("tbody tr")).to_have_text(
        ["Perfect hindsight€10.00100%", "Adaptive (in use)€8.0080%", "Yesterday's prices-€1.00-10%"]
    )


async def test_each_verdict_names_its_inputs_and_says_when_the_form_has_others(page, mount):
    state = what_if(strategies=STRATEGIES, size=SIZE, tariff=TARIFF)
    low = {"from": "23:00", "to": "07:00", "price": 0.1}
    state["last"]["size"]["asked"] = {"cost_per_kwh": 300, "years": 10}
    state["last"]["tariff"]["asked"] = {"tariff": {"price": 0.3, "periods": [low]}}
    await mount(plan(strategy="yesterday"), view="what-if", what_if=state)

    assert await words(page.locator(".inputs")) == [
        "Strategy: Adaptive",
        "Battery price: €300.00/kWh · Lifetime, years: 10",
        "Price: €0.300/kWh · Low rate: €0.100/kWh, 23:00 \u2013 07:00 · Battery: 10.0 kWh",
    ]
    await expect(page.get_by_text("(in use)")).to_have_text("Yesterday's prices (in use)")
    await expect(page.locator(".verdict").first).not_to_contain_text("Keep")

    outdated = page.get_by_text("not for the values below")
    for field in await page.locator("main input").all():
        asked = await field.input_value()
        await field.fill("05:00" if ":" in asked else "5")
        await expect(outdated).to_have_count(1)
        await field.fill(asked)
        await expect(outdated).to_have_count(0)
    await page.get_by_role("combobox").select_option("fixed")
    await expect(outdated).to_have_count(1)


async def test_health_shows_any_kind_of_notice_and_device(page, mount):
    command = {"at": slot(0)["start"], "mode": "heat_more", "seen": True, "failed": True}
    tank = {"kind": "hot_water", "name": None, "problem": "command_failed", "commands": [command]}
    health = HEALTH | {
        "notices": [{"key": "new", "title": "<b>The tank</b> is cold", "is_warning": True}],
        "devices": [tank | {"unavailable": ["switch.tank"]}],
    }
    await mount(plan(), view="health", health=health, states=STATES)

    await expect(page.locator(".whole .notice")).to_have_text("<b>The tank</b> is cold")
    assert await words(page.locator(".box", has_text="Last commands").locator("li")) == [
        "hot water Commands cannot be sent. Check its own integration.",
        "hot water switch.tank Unavailable",
        "heat more Failed 14:00",
    ]


async def test_a_running_test_shows_its_progress_and_can_be_stopped_anywhere(page, mount):
    testing = plan(status="testing", decision=None, test={"done": 1, "steps": 3, "mode": "hold"})
    for view in "now", "health", None:
        await mount(testing, view=view, health=HEALTH)
        await expect(page.get_by_role("progressbar", name="Step 2 of 3: Hold")).to_be_visible()
        await page.get_by_role("button", name="Stop the test").click()
        assert (await sent(page))["name"] == "stop_test"


async def test_health_tells_ages_and_what_became_of_each_command(page, mount):
    await mount(plan(), view="health", health=HEALTH, states=STATES)

    assert await words(page.locator("main li")) == [
        "Prices A feed Until Wed 00:00 2 hr. ago",
        "Battery level sensor.level Stuck 45 min. ago",
        "House <i>Meter</i> 0.4 kW 3 min. ago",
        "History Of the house's use 3 days 20 min. ago",
        "Hold Not seen yet 14:00",
        "Charge 5.0 kW Seen 13:00",
        "Charge 5.0 kW Not seen 12:00",
        "Normal mode Failed 11:00",
        "Charge works",
    ]
    await expect(page.get_by_text("Something needs your attention")).to_be_visible()
    assert (await words(page.locator("tbody tr")))[:2] == [
        "Usable capacity 10.0 kWh 9.2 kWh",
        "Round-trip efficiency 90% Not yet",
    ]
    await page.get_by_role("button", name="Test my battery").click()
    assert await sent(page) == {"name": "press", "entity_id": "button.test_battery"}


async def test_each_entry_can_be_chosen_and_every_view_fits_a_phone(page, mount):
    entries = [
        {"id": name, "title": f"<u>{name}</u>", "state": state}
        for name, state in {"entry": "loaded", "shed": "loaded", "flat": "setup_error"}.items()
    ]
    shed = with_a_car(has_battery=False, decision=None, level_kwh=None, modes=[])
    results = what_if(strategies=STRATEGIES, size=SIZE, tariff=TARIFF)
    days = [saved(-1234.56, 1234.56, date="2027-01-12") | {"potential": 123.45}]
    savings = SAVINGS | {"days": days}
    replies = {"health": HEALTH, "savings": savings, "what_if": results, "states": STATES}
    german = {"language": "de"}
    await mount(with_a_car(), view="now", locale=german, entries=entries, shed=shed, **replies)

    for entry in "entry", "shed":
        await page.locator("h1 select").select_option(label=f"<u>{entry}</u>")
        for view in "now", "plan", "savings", "what-if", "health":
            await page.evaluate("path => card.route = {prefix: '/page', path}", f"/{view}")
            await expect(page.locator(f"main.{view} h2").first).to_be_visible()
            text = await page.locator("main").inner_text()
            assert not re.search(r"undefined|NaN|null|false|\{", text), view
            assert await page.evaluate("document.documentElement.scrollWidth <= innerWidth"), view
            for table in await page.locator(".ruled").all():
                assert await table.evaluate("it => it.scrollWidth <= it.clientWidth"), view
    await expect(page.get_by_role("link", name="Plan")).to_have_attribute(
        "href", "/page/plan?entry=shed"
    )

    await page.locator("h1 select").select_option("flat")
    await expect(page.locator("main")).to_contain_text("konnte nicht starten")


async def test_it_follows_a_link_to_another_entry_and_leaves_before_it_is_removed(page, mount):
    entries = [{"id": name, "title": name, "state": "loaded"} for name in ("entry", "shed")]
    await mount(plan(), view="now", entries=entries, shed=plan(level_kwh=4))
    await expect(page.locator(".summary")).to_contain_text("90%")
    await page.evaluate(
        "history.pushState(null, '', '/page?entry=shed');"
        "dispatchEvent(new Event('location-changed'))"
    )
    await expect(page.locator(".summary")).to_contain_text("40%")

    await page.evaluate("pageGoes()")
    assert await page.evaluate("location.pathname") == "/home"


async def test_it_reloads_if_a_restart_has_left_a_spinner_in_its_place(page, mount):
    await mount(plan(), view="now")
    await page.evaluate(
        """() => {
            history.replaceState(null, "", "/page/now");
            window.app = document.createElement("home-assistant");
            app.hass = { connected: true, panels: {}, config: { state: "NOT_RUNNING" } };
            document.body.replaceChildren(app);
        }"""
    )
    await page.clock.run_for(10_000)
    assert await page.evaluate("'app' in window")

    await page.route("**/page/now", lambda route: route.fulfill(body="Reloaded"))
    await page.evaluate("app.hass.config.state = 'RUNNING'")
    await page.clock.resume()
    await expect(page.get_by_text("Reloaded")).to_be_visible()
