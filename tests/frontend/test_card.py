"""The card in Chromium, beside a stand-in for Home Assistant that can be put in any state."""

import re

from playwright.async_api import expect

from custom_components.dynamic_storage.engine.reasons import Reason

from .replies import STRATEGIES, car, decision, plan, what_if

OVERRIDE = {"mode": "charge", "until": "2027-01-13T05:30:00+00:00"}
IMPOSED = {"mode": "charge", "reason": "override", "reach_kwh": 9.0, "until": OVERRIDE["until"]}
GOAL = {"target_level": 100, "time": "2027-01-12T14:00:00+00:00"}
NO_BATTERY = {"has_battery": False, "decision": None, "level_kwh": None}
NOTHING_TO_PRESS = {"show_analysis": False, "show_controls": False}
LEARNING = {"missing": "load", "have_hours": 5.6, "need_hours": 24}
HEADLINES = [
    (plan(), "Holding", "The stored energy is worth €0.310 later, power costs €0.300 now."),
    (plan(decision=decision(price=0.312)), "Holding", "would gain too little"),
    (
        plan(decision=decision(mode="idle", reason="selling_solar", export_price=0.01)),
        "Idle",
        "would gain too little",
    ),
    (plan(decision=decision(reason="full")), "Holding", "full. Its energy is worth €0.310 later"),
    (plan(active_mode="charge"), "Would hold", "Its mode is still “Charge”."),
    (plan(active_mode="hold"), "Holding", "Likely nextNormal mode, 15:00"),
    (
        plan(decision=decision(mode="charge", reason="cheap", price=-0.052, reach_kwh=6.2)),
        "Charging to 62% by 15:00",
        "Power costs -€0.052 now, and is worth storing below €0.170.",
    ),
    (
        plan(override=OVERRIDE, decision=decision(**IMPOSED, reach_at="2027-01-12T13:24:00Z")),
        "Charging to 90% by 14:24",
        "An override is in force until Wed 06:30.",
    ),
    (
        plan(override=OVERRIDE | {"target_kwh": 4}, decision=decision(reason="override")),
        "Holding",
        "It stops at 40% and the battery is at 90%",
    ),
    (
        plan(
            limits=[{"kind": "import_limit", "kw": 5.75, "holds": ["batteries", "car"]}],
            loads=[car()],
        ),
        "Holding",
        "The import limit is 5.8 kW. Held back: Battery, <b>Car</b>.",
    ),
    (plan(limits=[{"kind": "dimmed", "kw": 4.2, "holds": []}]), "Holding", "devices to 4.2 kW."),
    (plan(peak_raise={"kw": 9, "cost": 12}), "Holding", "9.0 kW, and add up to €12.00"),
    (
        plan(charge_by=GOAL | {"reach_level": 93}),
        "Holding",
        "cannot reach 100% by 15:00. It will get to about 93%.",
    ),
    (
        plan(missed_level=GOAL | {"reached_level": 93}),
        "Holding",
        "missed 100% by 15:00. It was at 93%",
    ),
    (plan(missed_level=GOAL | {"reached_level": None}), "Holding", "may have missed 100%"),
    (plan(decision=decision(mode="discharge", reason="empty")), "In normal mode", "below €0.170"),
    (plan(control=False, status="advising"), "Would hold", "Control is off"),
    (
        plan(override=OVERRIDE, decision=decision(**IMPOSED, price=None)),
        "Charging to 90% by Wed 06:30",
        "An override is in force until Wed 06:30.",
    ),
    (plan(advice_only=True), "Would hold", "No battery controls are set up"),
    (plan(**NO_BATTERY, loads=[car()]), "<b>Car</b>: Starts Wed 04:00", "cheap"),
    (plan(**NO_BATTERY), "Nothing to plan yet", "Add a car"),
    (plan(**NO_BATTERY, status="no_price"), "No current price", "runs in time for its deadline"),
    (plan(status="command_failed"), "Would hold", "did not follow the last command"),
    (plan(decision=None, status="learning", learning=LEARNING), "Learning", "5 of the 24 hours"),
    (plan(decision=None, status="no_price", slots=[]), "No current price", "neither charged"),
    (plan(decision=None, status="starting", slots=[], past=[]), "Starting", "first plan"),
]


async def test_each_state_is_told_in_a_sentence(page, mount):
    for reply, heading, sentence in HEADLINES:
        await mount(reply)
        await expect(page.locator(".headline strong")).to_have_text(heading)
        await expect(page.locator(".summary")).to_contain_text(sentence)

    for reason in Reason:
        await mount(plan(decision=decision(reason=reason), override=OVERRIDE))
        await expect(page.locator(".reason")).to_have_text(re.compile(r"^[A-Z][^_{\u2013]+\.$"))
        await expect(page.locator(".reason")).not_to_contain_text("undefined")


async def test_a_card_without_a_plan_says_why(page, mount):
    await mount(plan(), config={"entity": ""})
    await expect(page.locator(".notice")).to_contain_text("choose its Decision sensor")

    await mount(plan(), config={"entity": "sensor.gone"})
    await expect(page.locator(".notice")).to_contain_text("no entity sensor.gone")

    await mount(plan())
    await expect(page.get_by_text("Holding")).to_be_visible()
    await page.evaluate("replies.get_plan = null")
    await page.clock.run_for("01:01")
    await expect(page.get_by_text("Dynamic Storage is starting…")).to_be_visible()
    await page.evaluate("replies.get_plan = {error: {message: 'Not loaded.'}}")
    await page.clock.run_for("01:01")
    await expect(page.locator(".notice")).to_have_text("The plan could not be loaded. Not loaded.")
    await expect(page.get_by_text("Holding")).to_be_hidden()

    refusal = "try { card.setConfig({past_hours: 'all'}) } catch (error) { error.message }"
    assert await page.evaluate(refusal) == "past_hours must be a number from 0 to 48"


async def test_it_follows_the_profile_and_keeps_text_as_text(page, mount):
    markup = "<img src=x><b>Shed</b>"
    await mount(plan(attribution=markup), config={"title": markup}, locale={"language": "de"})
    chart = page.get_by_role("slider")
    await expect(page.locator("h2, .credit")).to_have_text([markup, markup])
    await expect(page.locator(".real td")).to_have_text(["-0,12 €", "1.234,50 €"])
    await expect(chart).to_have_attribute(
        "aria-valuetext", re.compile("^14:00 \u2013 15:00, Preis")
    )

    # French has no texts, and the browser is in New York.
    locale = {"language": "fr", "number_format": "none", "time_format": "12", "time_zone": "local"}
    await page.evaluate("update", {"locale": locale})
    await expect(page.locator(".real td")).to_have_text(["-€0.12", "€1234.50"])
    await expect(chart).to_have_attribute("aria-valuetext", re.compile(r"^8:00\sAM.*Price"))

    # Amounts are in the prices' currency, also where Home Assistant's is another.
    await mount(plan(currency="GBP"))
    await expect(page.locator(".real td")).to_have_text(["-£0.12", "£1234.50"])


async def test_what_it_would_have_saved_is_kept_apart(page, mount):
    await mount(plan())
    await expect(page.locator(".savings td")).to_have_count(4)
    await expect(page.get_by_text("Would have saved")).to_have_count(0)

    await mount(plan(control=False))
    row = page.get_by_role("row", name="Would have saved")
    await expect(row.get_by_role("cell")).to_have_text(["€0.55", "€7.25"])
    await expect(page.locator(".real td")).to_have_text(["-€0.12", "€1,234.50"])


async def test_values_show_by_keyboard_mouse_and_touch(page, mount):
    await mount(plan())
    chart, tooltip = page.get_by_role("slider"), page.locator(".tooltip")
    await expect(chart).to_be_visible()

    for key in ("Tab", "Tab", "ArrowRight"):
        await page.keyboard.press(key)
    await expect(tooltip.locator("strong")).to_have_text("15:00 \u2013 16:00")
    await expect(tooltip.locator("b")).to_have_text(
        ["€0.321", "€0.080", "€0.170", "€0.310", "0.8 kW", "0.6 kW", "Normal mode", "78% · 7.8 kWh"]
    )
    await page.keyboard.press("Escape")
    await expect(tooltip).to_be_hidden()

    await chart.hover(position={"x": 2, "y": 80})
    await expect(tooltip).to_contain_text("02:00 \u2013 03:00")
    await page.mouse.move(0, 0)
    await expect(tooltip).to_be_hidden()

    await chart.tap(position={"x": (await chart.bounding_box())["width"] - 2, "y": 80})
    await expect(tooltip).to_contain_text("Likely range€0.260 \u2013 €0.340")
    assert await page.evaluate("document.documentElement.scrollWidth <= innerWidth")


async def test_spikes_are_named_and_do_not_flatten_the_chart(page, mount):
    async def height_of_usual_prices(reply):
        await mount(reply)
        await page.locator("polyline.price.estimated").wait_for()
        # In one step, since each drawing replaces the line.
        return await page.evaluate(
            "card.shadowRoot.querySelector('polyline.price.estimated').getBBox().height"
        )

    spiky = plan()
    for index, price in {2: -3.0, 6: 9.0, 7: 15.0, 8: 4.0}.items():
        spiky["past"][index]["price"] = price

    assert await height_of_usual_prices(spiky) > await height_of_usual_prices(plan()) / 2
    await mount(spiky)
    await expect(page.locator(".spike")).to_have_text(["▲ €15.00", "▼ -€3.00"])


async def test_it_refreshes_on_a_change_but_does_not_hammer(page, mount):
    async def fetches_after(seconds, entity):
        await page.evaluate("calls.length = 0")
        for tick in range(4 * seconds):
            await page.evaluate("update", {"states": {entity: {"state": tick, "attributes": {}}}})
            await page.clock.run_for(250)
        return await page.evaluate("calls.length")

    await mount(plan())
    await expect(page.get_by_text("Holding")).to_be_visible()
    await page.clock.pause_at("2027-01-12T14:00:00Z")

    assert await fetches_after(4, "sensor.kitchen") <= 1
    assert await fetches_after(5, "sensor.decision") == 2
    await page.evaluate("card.remove()")
    assert await fetches_after(4, "sensor.decision") == 0


async def test_options_and_rights_choose_the_parts(page, mount):
    folds = page.locator("summary")
    await mount(plan(), what_if=what_if(strategies=STRATEGIES))
    await expect(folds).to_have_text(
        ["Controls", "Compare strategies", "Find the best battery size"]
    )
    await expect(page.locator(".legend").nth(1)).to_have_text("SunHouse")
    await page.get_by_text("Compare strategies").click()
    await expect(page.locator(".verdict")).to_contain_text("Keep “Adaptive”")

    await mount(plan(), config={"show_analysis": False, "show_savings": False, "past_hours": 0})
    await expect(folds).to_have_text(["Controls"])
    await expect(page.locator(".savings")).to_have_count(0)
    await expect(page.get_by_role("slider")).to_have_attribute("aria-valuenow", "0")
    assert await page.evaluate("listeners.size") == 0

    for reply, config in (plan(may_control=False), {}), (plan(), NOTHING_TO_PRESS):
        await mount(reply, config=config)
        await expect(page.locator(".headline")).to_be_visible()
        await expect(folds).to_have_count(0)
