"""The page's views in Chromium, on a phone, beside the stand-in for Home Assistant."""

import re

from playwright.async_api import expect

from .replies import (
    HEALTH,
    SAVINGS,
    SIZE,
    STRATEGIES,
    TARIFF,
    car,
    plan,
    slot,
    what_if,
)

STATES = {
    "time.car": {"state": "07:00:00", "attributes": {}},
    "number.car": {"state": "12", "attributes": {"min": 0, "max": 80, "step": 1}},
    "switch.now": {"state": "off", "attributes": {}},
    "sensor.load": {"state": "0.4 kW", "attributes": {"friendly_name": "<i>Meter</i>"}},
}


def with_a_car(**changes):
    slots = [slot(hour) | {"cap_kw": 8, "import_kw": 1} for hour in range(48)]
    slots[14]["loads_kwh"], slots[15]["loads_kwh"] = {"car": 7}, {"car": 5}
    peaks = [{"peak_kw": 7.5, "aim_kw": 8, "cost": 30}]
    return plan(slots=slots, loads=[car()], peaks=peaks, cap_kw=8) | changes


async def sent(page):
    """Return what was last asked of Home Assistant, other than to look."""
    asked = "calls.filter(({name}) => name !== 'view').length"
    await page.wait_for_function(asked)
    return await page.evaluate("calls.splice(0).findLast(({name}) => name !== 'view')")


async def words(rows):
    await rows.first.wait_for()
    return [" ".join(text.split()) for text in await rows.all_inner_texts()]


async def test_the_controls_work_by_keyboard_and_keep_what_is_typed(page, mount):
    await mount(with_a_car(), view="now", states=STATES)
    entry = {"config_entry_id": "entry"}

    await page.get_by_role("switch", name="Control").press("Space")
    assert await sent(page) == {"name": "turn_off", "entity_id": "switch.control"}

    await page.keyboard.press("Tab")
    await page.keyboard.press("ArrowUp")
    await page.keyboard.press("ArrowUp")
    await page.clock.run_for(1000)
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
    await page.clock.run_for(1000)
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
    replies = {"health": HEALTH, "savings": SAVINGS, "what_if": results, "states": STATES}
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
    await expect(page.get_by_role("link", name="Plan")).to_have_attribute(
        "href", "/page/plan?entry=shed"
    )

    await page.locator("h1 select").select_option("flat")
    await expect(page.locator("main")).to_contain_text("konnte nicht starten")
